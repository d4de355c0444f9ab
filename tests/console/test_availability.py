from playwright.sync_api import expect

from sparelight.models import Topology


def test_rates_are_set_a_target_is_asked_for_and_the_history_is_shown(
    open_console, new_topology, client
):
    links = [{"source": a, "target": b, "length_km": 500} for a, b in ("AB", "BC", "CA")]
    name = new_topology(Topology(links=links))
    console = open_console(name)
    panel = console.panel
    panel.get_by_label("By availability").check()
    expect(panel).to_contain_text("This topology has no failure rates")
    console.open_tab("Topologies")
    console.button("Failure rates…").click()
    console.dialog.get_by_label("Cuts a year").fill("2")
    console.dialog.get_by_label("Hours to repair").fill("12")
    console.answer("Save rates")
    expect(panel).to_contain_text("2 cuts a year per 1,000 km · 12 hours to repair")

    console.open_tab("Provision")
    console.ask_for("A", "B")
    panel.get_by_label("Availability in %").fill("99.9999")
    console.button("Use availability 99.999625%").click()
    for shown in ("Availability, at least99.999625%", "most1.97 minutes", "500 km · 2.50 ms"):
        expect(panel).to_contain_text(shown)
    console.button("Reserve").click()
    console.button("Show in Demands").click()
    [demand] = client.demands(name)
    assert (demand.availability, demand.mcfp) == (0.99999625, 1)

    expect(console.rows.locator("td:last-child")).to_have_text("FullTarget 99.999625%")

    client.set_risk_state(name, "A-B", "down")
    panel.get_by_text("History: never down").click()
    expect(panel.locator(".history li")).to_contain_text(["Switched to protection A-B", "Reserved"])
