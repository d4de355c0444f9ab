import json
import re

from playwright.sync_api import expect

from sparelight.models import Topology
from tests.console.pages import demand, ring

MARKUP = "<img src=x onerror=alert(1)>"


def test_demands_are_paged_searched_drawn_and_released(open_console, new_topology, client):
    name = new_topology(ring())
    client.provision_all(name, [demand(f"bulk-{n}", "AB") for n in range(26)])
    chosen = client.provision(name, demand("odd/one #?%", "CD"))
    console = open_console(name, "demands")

    expect(console.rows).to_have_count(25)
    console.button("Next").click()
    expect(console.rows.locator("code")).to_have_text(["bulk-25", chosen.id])
    console.button("Previous").click()
    expect(console.rows).to_have_count(25)

    console.panel.get_by_label("Search demands").fill("odd")
    expect(console.rows).to_have_count(1)
    console.rows.click()
    console.expect_drawn("working", chosen.working.links)
    console.expect_drawn("protection", chosen.protection.links)

    console.button("Release…").click()
    console.answer("Cancel")
    console.button("Release…").click()
    assert len(client.demands(name)) == 27
    console.answer("Release")
    expect(console.panel).to_contain_text("No demand matches")
    console.expect_drawn("working", [])
    assert len(client.demands(name)) == 26


def test_spectrum_tells_kinds_of_channel_apart_and_names_holders(
    open_console, new_topology, client
):
    name = new_topology(ring(wavelengths=2))
    client.provision_all(name, [demand("first", "AB"), demand("second", "BC")])
    console = open_console(name, "spectrum")
    channel = console.page.locator("#channel")

    def select(link, row, wavelength):
        cells = console.panel.locator(f".lanes[data-key={link}] .cells")
        cell = cells.bounding_box()["width"] / 2
        cells.click(position={"x": (wavelength + 0.5) * cell, "y": (row + 0.5) * cell})

    for cell, kind, holders in [
        (("ab", 0, 0), "Working", ["A → B first"]),
        (("ab", 0, 1), "Free", []),
        (("ab", 1, 0), "Spare", ["B → C second"]),
        (("cd", 1, 0), "Shared spare", ["A → B first", "B → C second"]),
    ]:
        select(*cell)
        expect(channel.locator("header b")).to_have_text(kind)
        expect(channel.locator("button.chip")).to_have_text(holders)

    client.set_risk_state(name, "ab", "down")
    expect(channel).to_contain_text("A → B first (on it now)")
    expect(console.panel).to_contain_text("4 links, held in place")
    channel.get_by_role("button", name="Close").click()
    expect(console.panel).to_contain_text("4 links, fullest first")
    console.click_link("bc")
    expect(console.panel.locator(".lanes")).to_have_text([re.compile("^bc")])


def test_what_if_predicts_a_cut_that_needs_confirming(open_console, new_topology, client):
    name = new_topology(ring(risk_groups=[{"id": "duct/7", "links": ["ab", "cd"]}]))
    client.provision(name, demand("protected", "AB", mcfp=0.2))
    client.provision(name, demand("bare", "BA", mcfp=1, labels={"customer": "Acme"}))
    console = open_console(name)
    switched, lost = (
        console.panel.locator(f"[data-outcome={outcome}] button")
        for outcome in ("switched", "down")
    )

    def states():
        return [each.state for each in client.demands(name)]

    console.click_link("ab")
    expect(switched).to_have_text(["A → B protected"])
    expect(lost).to_have_text(["B → A bare · Acme"])
    switched.hover()
    console.expect_drawn("protection", ["da", "cd", "bc"])
    console.button("Report cut…").click()
    console.expect_outcomes("1 down", "1 switched to protection")
    console.page.keyboard.press("Escape")
    console.button("Report cut…").click()
    expect(console.dialog).to_be_visible()
    assert states() == ["working", "working"]

    console.answer("Report cut")
    expect(console.page.locator("#alarm")).to_contain_text("1 failure")
    expect(console.link("ab")).to_have_attribute("data-load", "down")
    expect(console.figure("Down")).to_have_text("1")
    assert states() == ["switched", "down"]

    console.button("Report repair…").click()
    console.answer("Report repair")
    expect(console.page.locator("#alarm")).to_be_hidden()
    assert states() == ["working", "working"]

    console.rows.filter(has_text="duct/7").click()
    console.expect_drawn("selected", ["ab", "cd"])
    expect(lost).to_have_count(2)


def test_dropped_file_shows_its_warnings_and_replaces_only_when_told(
    open_console, new_topology, client
):
    first = new_topology(ring())
    console = open_console(first)
    name = f"{first}-Malmo"

    console.drop_file(f"{first} Malmö.csv", "source,target\nX,Y\nY,Z\nZ,Z\n")
    expect(console.dialog).to_contain_text(f"{name} is a new topology, with 3 nodes and 2 links")
    expect(console.dialog.locator(".note.warn")).to_contain_text("loop")
    assert name not in [each.name for each in client.topologies()]
    console.answer("Import")
    expect(console.nodes).to_have_count(3)

    larger = {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": b"from,to\nW,X\nX,Y\nY,Z\n"}
    console.open_tab("Topologies")
    console.panel.locator("[type=file]").set_input_files(larger)
    console.dialog.get_by_text("Import options", exact=True).click()
    console.dialog.get_by_label("Wavelengths").fill("8")
    expect(console.dialog).to_contain_text("wavelengths, from 32 to 8")
    assert len(client.topology(name).nodes) == 3
    console.answer("Replace")
    expect(console.nodes).to_have_count(4)
    assert client.topology(name).wavelengths == 8

    console.drop_file("broken.json", '{"links": [')
    expect(console.dialog).to_contain_text("Refused")
    expect(console.dialog.get_by_label("Wavelengths")).to_have_value("")
    console.answer("Cancel")
    console.page.get_by_label("Topology", exact=True).select_option(first)
    expect(console.node("A")).to_be_visible()


def test_topology_is_audited_downloaded_and_removed_with_its_demands(
    open_console, new_topology, client
):
    name = new_topology(ring())
    client.provision(name, demand("only", "AB"))
    console = open_console(name, "topologies")

    console.button("Audit every guarantee").click()
    expect(console.panel).to_contain_text("the guarantee held for 1 demand")
    with console.page.expect_download() as download:
        console.button("JSON").click()
    assert download.value.path().read_bytes() == client.export_topology(name)

    console.button("Remove…").click()
    expect(console.dialog).to_contain_text("It has 1 demand")
    expect(console.dialog.get_by_role("button", name="Remove")).to_be_disabled()
    console.dialog.get_by_label("Delete its demands too").check()
    console.answer("Remove")
    expect(console.page.locator("#toast")).to_have_text(f"Removed {name}.")
    expect(console.node("Lisbon")).to_be_visible()
    assert name not in [each.name for each in client.topologies()]


def test_markup_in_names_stays_text_everywhere(open_console, new_topology, client):
    links = [{"source": a, "target": b} for a, b in [(MARKUP, "B"), ("B", "C"), ("C", MARKUP)]]
    name = new_topology(Topology.model_validate({"links": links}))
    client.provision(name, demand(MARKUP, (MARKUP, "B")))
    console = open_console(name)
    page = console.page

    def expect_text_in(part):
        expect(part).to_contain_text(MARKUP)
        assert page.locator("img[src=x]").count() == 0

    console.node(MARKUP).hover()
    expect_text_in(page.locator("#map"))
    expect_text_in(page.locator("#tip"))
    console.ask_for(MARKUP, "C")
    expect_text_in(page.locator("#plan"))
    for tab in ("Demands", "Spectrum", "Failures"):
        console.open_tab(tab)
        expect_text_in(console.panel)
    console.rows.first.click()
    console.button("Report cut…").click()
    expect_text_in(console.dialog)
    console.answer("Report cut")
    expect_text_in(page.locator("#alarm"))
    loop = {"source": MARKUP, "target": MARKUP}
    console.drop_file(f"{name}-loop.json", json.dumps({"links": [*links, loop]}))
    expect_text_in(console.dialog)
