"""Advice is in the form's own words, and its buttons lead to what it promises."""

import re
from pathlib import Path

from playwright.sync_api import expect

import sparelight
from sparelight.models import Topology
from tests.console.pages import demand, network, ring


def test_a_constraint_is_loosened_and_a_cut_is_repaired_from_a_refusal(
    open_console, new_topology, client
):
    name = new_topology(ring())
    client.set_risk_state(name, "cd", "down")
    console = open_console(name)
    panel = console.panel

    console.ask_for("A", "B")
    console.button("Report cd as repaired…").click()
    console.answer("Report repair")
    expect(panel).to_contain_text("Not reserved yet")

    panel.get_by_text("Constraints", exact=True).click()
    panel.get_by_label("Maximum hops").fill("2")
    expect(panel.locator(".advice")).to_contain_text("They would be: Maximum hops: 3")
    expect(panel.locator("#plan")).not_to_contain_text(re.compile("mcfp|_"))
    console.button("Use looser constraints").click()
    console.button("Reserve").click()
    expect(panel).to_contain_text("Reserved as")
    assert client.demands(name)[0].constraints.max_hops == 3


def test_missing_regenerators_are_added_from_a_refusal(open_console, new_topology, client):
    links = [{"source": a, "target": b, "length_km": 80} for a, b in ("AB", "BC")]
    modes = [{"name": "short", "rate_gbps": 100, "slots": 1, "reach_km": 100}]
    name = new_topology(Topology(links=links, modes=modes))
    console = open_console(name)

    console.ask_for("A", "C", mcfp=1)
    console.button("Add the regenerators…").click()
    console.answer("Add")
    console.button("Reserve").click()
    expect(console.panel).to_contain_text("Regenerated at B")
    expect(console.figure("Demands")).to_have_text("1")


def test_a_drain_s_advice_opens_the_demand_and_comes_back(open_console, new_topology, client):
    name = new_topology(ring())
    client.provision(name, demand("only", "AB"))
    console = open_console(name, "what-if?id=cd")

    console.button("Drain…").click()
    console.answer("Use MCFP 0.25")
    expect(console.dialog.get_by_label("MCFP")).to_have_value("0.25")
    console.answer("Save")
    console.expect_outcomes("0 would go down", "0 would switch", "0 cannot move")
    assert client.demand(name, "only").mcfp == 0.25


def test_an_edit_s_advice_leads_to_a_reroute(open_console, new_topology, client):
    # The path A-B-C-D leaves no other way from A to D.
    name = new_topology(network("ab", "bc", "cd", "ac", "bd"))
    trap = {"links": ["ab", "bc", "cd"], "wavelength": 0}
    client.provision(name, demand("trapped", "AD", mcfp=1, working=trap))
    console = open_console(name, "demands?id=trapped")

    console.button("Edit…").click()
    console.dialog.get_by_label("MCFP").fill("0")
    console.answer("Reroute with MCFP 0…")
    console.answer("Reroute")
    expect(console.dialog).to_contain_text("Nothing would change")
    assert client.demand(name, "trapped").unprotected_risks == []


def test_a_lit_wave_in_one_duct_is_accepted_as_degraded(open_console, new_topology, client):
    duct = [{"id": "duct", "links": ["ab", "cd"]}]
    source, name = new_topology(ring()), new_topology(ring(risk_groups=duct))
    lit = client.provision(source, demand("lit", "AB"))
    console = open_console(name, "demands")
    paths = lit.model_dump_json(include={"id", "source", "destination", "working", "protection"})

    console.drop_file("lit.json", f"[{paths}]")
    expect(console.dialog).to_contain_text("choose Accept lit waves as degraded")
    console.dialog.get_by_label("Accept lit waves as degraded").check()
    console.answer("New preview")
    console.answer("Reserve")
    expect(console.rows).to_contain_text(["Exposed"])
    assert client.demand(name, "lit").degraded


def test_every_colour_and_size_that_the_styles_use_is_defined():
    folder = Path(sparelight.__file__).parent / "console" / "styles"
    styles = "".join(file.read_text() for file in folder.glob("*.css"))
    used = set(re.findall(r"var\((--[\w-]+)\)", styles))
    assert "--ink" in used
    assert used <= set(re.findall(r"(--[\w-]+):", styles))
