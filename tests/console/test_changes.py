"""Changes to a live network, each of which is a dry run until it is confirmed."""

from playwright.sync_api import expect

from sparelight.models import DemandChange
from tests.console.pages import demand, network, ring


def three_ways(**fields):
    """From A to B directly, through C, and through D."""
    return network("ab", "ac", "cb", "ad", "db", **fields)


def test_exposure_is_shown_and_healed(open_console, new_topology, client):
    name = new_topology(three_ways())
    client.provision_all(name, [demand("hit", "AB"), demand("bare", "AB", mcfp=1)])
    client.provision_all(name, [demand("beside", "AC"), demand("far", "DB", mcfp=1)])
    paths = {
        "working": {"links": ["ab"], "wavelength": 5},
        "protection": {"links": ["ad", "db"], "wavelength": 9},
    }
    client.provision(name, demand("second", "AB", **paths))
    client.set_risk_state(name, "ab", "down")
    console = open_console(name, "demands")
    ids = console.rows.locator("code")

    expect(console.figure("Exposed")).to_have_text("3")
    expect(console.rows.locator(".state-column")).to_have_text(
        ["SwitchedExposed", "Down", "Exposed", "Working", "SwitchedExposed"]
    )
    expect(console.rows.locator("td:last-child")).to_contain_text(
        ["In use", "None", "Unusable", "None", "In use"]
    )
    expect(console.rows.locator("[data-state=unprotected]")).to_have_text(["Working"])
    expect(console.rows.last.locator(".narrow")).to_have_text("9")
    console.button("State").click()
    expect(ids).to_have_text(["bare", "hit", "second", "beside", "far"])
    console.page.get_by_role("button", name="3 demands exposed").click()
    expect(ids).to_have_text(["hit", "second", "beside"])

    console.page.get_by_role("button", name="Heal…").click()
    console.expect_outcomes("1 restored", "3 protected again", "0 not fully healed")
    assert client.demand(name, "bare").state == "down"
    client.release(name, "bare")
    console.answer("Heal")
    expect(console.dialog).to_contain_text("The outcome differs from the dry run")
    console.expect_outcomes("0 restored", "3 protected again", "0 not fully healed")
    expect(console.figure("Exposed")).to_have_text("0")


def test_demand_is_rerouted_and_edited_without_undoing_another_edit(
    open_console, new_topology, client
):
    name = new_topology(three_ways())
    client.provision(name, demand("only", "AB", labels={"customer": "Acme"}))
    console = open_console(name, "demands?id=only")
    dialog = console.dialog

    console.button("Reroute…").click()
    expect(dialog).to_contain_text("on the best paths already")
    expect(dialog.get_by_role("button", name="Reroute")).to_be_disabled()
    dialog.get_by_label("Pass through").fill("d")
    console.expect_drawn("working", ["ad", "db"])
    assert client.demand(name, "only").working.links == ["ab"]
    console.answer("Reroute")
    expect(console.panel).to_contain_text("Pass through: D")

    console.button("Edit…").click()
    dialog.get_by_label("Label name").last.fill("order")
    dialog.get_by_label("Label text").nth(1).fill("7")
    expect(dialog).to_contain_text("order: 7")
    client.change(name, "only", DemandChange(mcfp=1, labels={"customer": "Acme", "site": "2"}))
    console.answer("Save")
    expect(dialog).to_contain_text("has been changed since the preview")
    console.answer("New preview")
    console.answer("Save")
    expect(console.rows.locator("code")).to_have_text(["only · Acme · 2 · 7"])
    console.expect_drawn("protection", [])
    assert client.demand(name, "only").mcfp == 1


def test_worst_risk_is_found_combined_with_a_node_and_drained(open_console, new_topology, client):
    nodes = [{"name": "A"}, {"name": "B"}, {"name": "C", "failure_weight": 1}, {"name": "D"}]
    name = new_topology(three_ways(nodes=nodes))
    client.provision(name, demand("only", "AB", constraints={"include_nodes": ["C"]}, mcfp=0))
    client.provision(name, demand("bare", "DB", mcfp=1))
    console = open_console(name, "what-if")
    page = console.page

    console.panel.get_by_label("Auto-heal").click()
    console.answer("Turn on")
    expect(console.panel.get_by_label("Auto-heal")).to_be_checked()
    expect(page.locator("#auto-heal")).to_be_visible()
    assert client.topology(name).auto_heal
    console.button("Harm").click()
    expect(console.rows.locator(".harm").first).to_have_text("1 / 0 / 0")
    console.node("C").click()
    console.expect_outcomes("0 would be lost", "1 would switch", "1 would be exposed")
    page.get_by_label("Fail several together").check()
    console.node("D").click()
    expect(console.panel).to_contain_text("If node C and node D fail together")
    console.expect_outcomes("1 would be lost", "1 would switch", "1 would be exposed")
    assert page.url.endswith("what-if?id=node%3AC&id=node%3AD")

    console.node("D").click()
    console.button("Drain…").click()
    console.expect_outcomes("0 would go down", "1 would switch", "1 cannot move", "0 moved away")
    assert not any(risk.maintenance for risk in client.risks(name))
    console.answer("Drain")
    expect(page.locator("#maintenance")).to_contain_text("node C")
    expect(page.locator("#map .badge.maintenance")).to_have_count(1)
    console.button("End maintenance…").click()
    console.answer("End maintenance")
    expect(page.locator("#maintenance")).to_be_hidden()

    page.get_by_label("Fail several together").uncheck()
    console.node("D").click()
    expect(console.panel).to_contain_text("If node D fails")
    console.button("Drain…").click()
    expect(console.dialog.locator("[data-outcome=down] .chip")).to_have_text(["D → B bare"])


def test_dropped_sheet_names_its_bad_rows_and_places_the_rest(open_console, new_topology, client):
    name = new_topology(ring(wavelengths=1))
    console = open_console(name, "demands")

    console.drop_file("plan.csv", "from,to,customer\nA,B,Acme\nA,Q,Beta\nA,B,Gamma\n")
    console.dialog.get_by_label("Place the rows").select_option("In order")
    expect(console.dialog).to_contain_text("Place the rows as a whole to see")
    console.expect_outcomes("1 to mend in the sheet", "1 blocked", "1 newly placed")
    expect(console.dialog.locator("[data-outcome=down] b:visible")).to_have_text(["line 3:"])
    expect(console.dialog.get_by_role("button", name="Reserve")).to_be_disabled()
    assert client.demands(name) == []
    console.dialog.get_by_label("Place what fits").check()
    console.answer("Reserve")
    expect(console.rows).to_contain_text(["Acme"])
    assert [each.labels for each in client.demands(name)] == [{"customer": "Acme"}]


def test_a_sheet_s_columns_are_shown_and_can_be_chosen(open_console, new_topology, client):
    name = new_topology(ring())
    console = open_console(name, "demands")

    console.drop_file("plan.csv", "from,to,Class,<b>SLA</b>\nA,B,1+1,gold\n")
    expect(console.dialog).to_contain_text("There is no demand column 'Class'")
    expect(console.dialog).to_contain_text("Set “Class” to “Spare capacity” to read it")
    expect(console.dialog.get_by_label("Read Class as")).to_have_attribute("aria-invalid", "true")
    console.answer("Read as Spare capacity")
    console.dialog.get_by_label("Read <b>SLA</b> as").select_option("label")
    console.answer("New preview")
    expect(console.dialog).to_contain_text("1 with full dedicated protection")
    console.answer("Reserve")
    expect(console.rows).to_have_count(1)
    [demand] = client.demands(name)
    assert (demand.scheme, demand.labels) == ("dedicated", {"<b>SLA</b>": "gold"})


def test_copy_is_optimised_as_previewed_unless_stale(open_console, new_topology, client):
    name = new_topology(ring())
    detour = {"links": ["da", "cd", "bc"], "wavelength": 0}
    client.provision(name, demand("detour", "AB", mcfp=1, working=detour))
    console = open_console(name, "topologies")
    dialog, copy = console.dialog, f"{name}-copy"
    slot_hops = console.panel.locator("dt:text('Working slot-hops') + dd")

    console.button("Copy…").click()
    console.answer("Copy")
    expect(console.panel.locator(".card h2")).to_have_text(copy)
    expect(slot_hops).to_have_text("3")

    console.button("Optimise…").click()
    expect(dialog).to_contain_text("No demand is movable")
    dialog.get_by_label("Which demands").select_option("All demands")
    console.answer("New preview")
    expect(dialog).to_contain_text("Nothing to gain")
    dialog.get_by_label("What may move").select_option("Live signals too")
    console.answer("New preview")
    expect(dialog.locator("tr:has-text('Working') td")).to_have_text(["3", "1", "-2"])
    console.expect_outcomes("1 with the live signal moved", "0 unprotected", "1 moved in all")

    client.provision(copy, demand("late", "CD", mcfp=1))
    console.answer("Optimise")
    expect(dialog).to_contain_text("The network has changed since this preview")
    console.answer("New preview")
    console.answer("Optimise")
    expect(slot_hops).to_have_text("2")
    assert client.demand(copy, "detour").working.links == ["ab"]
    assert client.demand(name, "detour").working.links == detour["links"]


def test_too_large_sheet_ranks_links_and_is_searched_once(open_console, new_topology, client):
    name = new_topology(network("ab", "bc", "cd", wavelengths=1))
    console = open_console(name, "demands")
    dialog, batches = console.dialog, []
    console.page.on("request", lambda sent: "/batch" in sent.url and batches.append(sent))

    # In order, the first row would take the room of the next three.
    rows = "".join(f"{a},{b},1\n" for a, b in ("AD", "AB", "BC", "CD", "AB"))
    console.drop_file("plan.csv", f"from,to,mcfp\n{rows}")
    expect(dialog.locator("dt:text-is('Placed') + dd")).to_have_text("3 of 5")
    expect(dialog.locator(".ranking span")).to_have_text(["ab admitted 1 more demand"])
    console.expect_drawn("blocked", ["ab"])

    dialog.get_by_label("Place what fits").check()
    console.answer("Reserve")
    expect(console.rows).to_have_count(3)
    assert ["optimize=true" in each.url for each in batches] == [True, False]
    previewed = {each["id"] for each in batches[0].response().json()["items"]}
    assert {each.id for each in client.demands(name)} == previewed
