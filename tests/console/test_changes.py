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
    expect(console.dialog).to_contain_text("The network changed after the dry run")
    console.expect_outcomes("0 restored", "3 protected again", "0 not fully healed")
    expect(console.figure("Exposed")).to_have_text("0")


def test_demand_is_rerouted_and_edited_and_follows_other_changes(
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
    client.change(name, "only", DemandChange(mcfp=1))
    console.answer("Save")
    expect(console.rows.locator("code")).to_have_text(["only · Acme · 7"])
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
    console.expect_outcomes("0 would go down during the work", "1 cannot move", "0 moved away")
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
    expect(console.dialog.locator("[data-outcome=down] b")).to_have_text(["D → B bare"])


def test_dropped_sheet_names_its_bad_rows_and_places_the_rest(open_console, new_topology, client):
    name = new_topology(ring(wavelengths=1))
    console = open_console(name, "demands")

    console.drop_file("plan.csv", "from,to,customer\nA,B,Acme\nA,Q,Beta\nA,B,Gamma\n")
    expect(console.dialog.locator("[data-outcome=down] b")).to_have_text(["line 3:", "line 4:"])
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
    console.dialog.get_by_label("Read Class as").select_option("scheme")
    console.dialog.get_by_label("Read <b>SLA</b> as").select_option("label")
    expect(console.dialog).to_contain_text("1 with full dedicated protection")
    console.answer("Reserve")
    expect(console.rows).to_have_count(1)
    [demand] = client.demands(name)
    assert (demand.scheme, demand.labels) == ("dedicated", {"<b>SLA</b>": "gold"})
