"""The console shows what the service says, and an error of its own as just that."""

import re

from playwright.sync_api import expect

from sparelight.models import DemandChange, Topology
from tests.console.pages import demand, network, ring


def test_an_error_in_drawing_is_no_outage(open_console, new_topology, client, faults):
    name = new_topology(ring())
    client.drain(name, "node:C")
    console = open_console(name, "what-if")
    page = console.page
    expect(console.rows.first).to_contain_text("CNode with 2 linksMaintenance0 / 0 / 0")

    page.route("**/risks?sort=harm*", lambda route: route.fulfill(json={"items": [None]}))
    client.provision(name, demand("late", "AB", mcfp=1))
    expect(page.locator("#fault")).to_contain_text("could not draw a part of this page")
    console.rows.first.click()
    console.button("End maintenance…").click()
    console.answer("End maintenance")
    expect(page.locator("#maintenance")).to_be_hidden()
    expect(console.connection).to_have_text("Live")
    page.close()
    assert all("TypeError" in fault for fault in faults)
    faults.clear()


def test_a_reroute_names_a_later_segment_that_is_retuned(open_console, new_topology, client):
    links = [{"id": a + b, "source": a, "target": b, "length_km": 80} for a, b in ("AB", "BC")]
    nodes = [{"name": "A"}, {"name": "B", "regenerators": 2}, {"name": "C"}]
    modes = [{"name": "short", "rate_gbps": 100, "slots": 1, "reach_km": 100}]
    name = new_topology(Topology(nodes=nodes, links=links, modes=modes))
    client.provision(name, demand("first", "BC", mcfp=1))
    client.provision(name, demand("far", "AC", mcfp=1, rate_gbps=100))
    client.release(name, "first")
    console = open_console(name, "demands?id=far")

    console.button("Reroute…").click()
    expect(console.dialog).to_contain_text(
        re.compile("working path changes. Before: .*; B . C, slot 1")
    )


def test_an_edit_names_the_demands_that_make_room(open_console, new_topology, client):
    name = new_topology(network("ab", "ac", "cb", "ad", "db", "ae", "ec", wavelengths=1))
    client.provision(name, demand("holder", "AB", scheme="dedicated", movable=True))
    client.provision(name, demand("bare", "AE", mcfp=1, constraints={"max_hops": 2}))
    console = open_console(name, "demands?id=bare")

    console.button("Edit…").click()
    console.dialog.get_by_label("MCFP").fill("0")
    expect(console.dialog).to_contain_text("the idle protection of 1 demand moves:holder")


def test_a_drain_counts_present_cuts_and_other_maintenance(open_console, new_topology, client):
    name = new_topology(ring())
    client.provision_all(name, [demand("both", "AB"), demand("dark", "AC", mcfp=1)])
    client.drain(name, "da")
    console = open_console(name, "what-if?id=ab")
    chips = console.dialog.locator("[data-outcome=down] .chip code")
    console.button("Drain…").click()
    console.expect_outcomes("2 would go down", "0 would switch", "2 cannot move")
    console.answer("Cancel")

    client.set_risk_state(name, "bc", "down")
    console.button("Drain…").click()
    console.expect_outcomes("1 would go down", "0 would switch", "1 down already")
    expect(chips).to_have_text(["both", "dark"])


def test_healing_warns_of_lasting_loss_and_the_cut_counts_it(open_console, new_topology, client):
    name = new_topology(ring())
    client.provision(name, demand("only", "AB"))
    client.set_risk_state(name, "ab", "down")
    console = open_console(name, "what-if?id=ab")

    console.page.get_by_role("button", name="Heal…").click()
    expect(console.dialog).to_contain_text("The repair will not bring that protection back")
    console.answer("Heal")
    expect(console.dialog).to_have_count(0)
    console.expect_outcomes("0 down", "0 switched", "1 exposed")
    assert client.demand(name, "only").degraded


def test_history_runs_during_an_outage_and_says_what_happened(open_console, new_topology, client):
    name = new_topology(ring())
    client.provision(name, demand("only", "AB"))
    client.change(name, "only", DemandChange(labels={"order": "7"}))
    client.report(name, down=["ab", "cd"])
    console = open_console(name, "demands?id=only")
    record = console.panel.locator(".history summary")

    expect(record).to_contain_text("down for")
    expect(record).not_to_have_text(record.inner_text())
    client.set_risk_state(name, "cd", "up")
    expect(console.panel.locator(".history li")).to_contain_text(
        ["Up again, on its protection path", "Down", "Edited Changed: Labels", "Reserved"]
    )


def test_provision_and_a_link_say_whether_a_demand_exists(open_console, new_topology, client):
    name = new_topology(ring())
    client.provision(name, demand("live", "AB", metric="hops"))
    console = open_console(name, "demands?id=never")
    expect(console.panel.locator("#demand-detail .state")).to_have_text("Not found")

    console.open_tab("Provision")
    console.panel.get_by_text("More options").click()
    console.panel.get_by_label("Demand id").fill("live")
    console.ask_for("A", "B")
    expect(console.panel).to_contain_text("reserved already")
    client.release(name, "live")
    expect(console.panel.locator("#plan .state")).to_have_text("Released")
