"""Editing a network loses nothing, and other clients' edits cost the user nothing."""

from playwright.sync_api import expect

from sparelight.models import FailureRates, LinkChange, Topology
from tests.console.pages import demand, network, ring

RATES = FailureRates(cuts_per_1000km_year=1.5, repair_hours=12)


def test_an_edited_file_keeps_its_columns_and_what_it_does_not_speak_of(
    open_console, new_topology, client
):
    name = f"{new_topology(ring())}-metro"
    console = open_console(name.removesuffix("-metro"))
    dialog = console.dialog
    links = "from,to,km,Trench\nA,B,{},north\nB,C,20,north\nC,A,30,\n"

    console.drop_file(f"{name}.csv", links.format(10))
    console.answer("Read as Risk groups")
    expect(dialog).to_contain_text("1 risk group")
    console.answer("Import")
    expect(console.nodes).to_have_count(3)
    settings = {"wavelengths": 8, "auto_heal": True, "failure_rates": RATES}
    client.put_topology(name, client.topology(name).model_copy(update=settings))
    console.page.reload()

    console.wait_until_live().drop_file(f"{name}.csv", links.format(11))
    expect(dialog.get_by_label("Read Trench as")).to_have_value("risk_groups")
    dialog.get_by_label("Keep what the file").uncheck()
    expect(dialog.locator(".note.bad")).to_contain_text("failure rates")
    dialog.get_by_label("Keep what the file").check()
    expect(dialog.locator(".note.bad")).to_have_count(0)
    console.answer("Replace")
    expect(dialog).to_have_count(0)
    stored = client.topology(name)
    assert {field: getattr(stored, field) for field in settings} == settings
    assert (stored.links[0].length_km, stored.risk_groups[0].links) == (11, ["A-B", "B-C"])

    console.drop_file(f"{name}.csv", "from,to\nA,B\nB,C\nC,A\n")
    expect(dialog).to_contain_text("would change nothing")


def test_a_number_is_never_misread(open_console, new_topology, client):
    links = [{"source": "A", "target": "B", "length_km": 9, "wavelengths": 8}]
    name = new_topology(Topology(links=links, failure_rates=RATES))
    console = open_console(name, "topologies")
    expect(console.panel.locator(".card")).to_contain_text("8 wavelengths")
    console.button("Failure rates…").click()
    cuts = console.dialog.get_by_label("Cuts a year")

    for typed, fault in [("2,5", "without a comma"), ("few", "“few” is not a number")]:
        cuts.clear()
        cuts.press_sequentially(typed)
        expect(console.dialog).to_contain_text(fault)
        expect(console.dialog.get_by_role("button", name="Save rates")).to_be_disabled()
    cuts.fill("2.5")
    console.answer("Save rates")
    expect(console.panel).to_contain_text("2.5 cuts a year")
    assert client.topology(name).failure_rates.repair_hours == 12


def test_a_fibre_is_added_from_the_ranking_and_from_the_link(open_console, new_topology, client):
    name = new_topology(network("ab", "bc", wavelengths=1))
    console = open_console(name, "demands")
    placed = console.dialog.locator("dt:text-is('Placed') + dd")

    console.drop_file("plan.csv", "from,to,mcfp\nA,B,1\nA,B,1\n")
    expect(placed).to_have_text("1 of 2")
    console.answer("Add a fibre to ab…")
    console.answer("Save")
    expect(placed).to_have_text("2 of 2")
    console.answer("Reserve")
    expect(console.rows).to_have_count(2)

    console.open_tab("Failures")
    console.click_link("bc")
    console.button("Edit link…").click()
    console.dialog.get_by_label("Length in km").fill("70")
    console.answer("Save")
    expect(console.panel).to_contain_text("1 fibre each way · 70 km")
    assert [(x.fibers, x.length_km) for x in client.topology(name).links] == [(2, None), (1, 70)]


def test_another_client_s_edit_is_announced_and_keeps_the_form_and_the_dialog(
    open_console, new_topology, client
):
    name = new_topology(ring())
    client.provision(name, demand("only", "AB"))
    console = open_console(name)
    console.panel.get_by_text("More options").click()
    console.panel.get_by_label("Route by").select_option("length")
    console.open_tab("Demands")
    console.rows.click()
    console.button("Edit…").click()
    console.dialog.get_by_label("Movable protection").check()
    expect(console.dialog).to_contain_text("Its paths stay as they are")

    client.change_link(name, "cd", LinkChange(fibers=2))
    expect(console.dialog).to_contain_text(f"The topology {name} has been edited")
    console.answer("New preview")
    console.answer("Save")
    expect(console.panel.locator("#demand-detail")).to_contain_text("Movable protection")
    console.open_tab("Provision")
    expect(console.panel.get_by_label("Route by")).to_have_value("length")
