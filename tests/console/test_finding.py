"""Searching, sorting, and getting to see what was selected."""

from playwright.sync_api import expect

from sparelight.models import Topology
from tests.console.pages import demand, ring


def test_demand_search_reads_arrows(new_topology, client, server, browser):
    name = new_topology()
    there, back = ("Lisbon", "Moscow"), ("Moscow", "Lisbon")
    both = demand("both", back, bidirectional=True)
    client.provision_all(name, [demand("there", there), demand("back", back), both])

    for words, wanted in [
        ("Lisbon → Moscow", ["there", "both"]),
        ("moscow->lis", ["back", "both"]),
        ("Moscow ↔ Lisbon", ["there", "back", "both"]),
        ("Moscow-Lisbon", ["there", "back", "both"]),
        ("Lisbon → Oslo", []),
    ]:
        url = f"{server.url}/v1/topologies/{name}/demands"
        found = browser.request.get(url, params={"search": words}).json()["items"]
        assert [each["id"] for each in found] == wanted, words


def test_nodes_and_links_are_found_as_people_name_them(open_console, new_topology):
    ends = [("Atlanta (697)", "Paris (1)"), ("Paris (1)", "Paris (2)")]
    links = [{"source": a, "target": b} for a, b in ends]
    console = open_console(new_topology(Topology.model_validate({"links": links})))

    console.ask_for("atlanta", "Paris", mcfp=1)
    console.button("Paris (2)").click()
    expect(console.panel.locator("#plan h2")).to_have_text("Atlanta (697) → Paris (2)")
    console.open_tab("Spectrum")
    console.panel.get_by_label("Show one link").fill("Paris-Atlanta")
    expect(console.panel.locator(".lanes")).to_have_text(["Atlanta (697)-Paris (1)0%"])
    console.open_tab("Failures")
    console.panel.get_by_role("searchbox").fill("Paris → Atlanta")
    expect(console.rows.get_by_role("button")).to_have_text(["Atlanta (697)-Paris (1)"])


def test_links_sort_by_load_and_a_row_that_moves_keeps_the_focus(
    open_console, new_topology, client
):
    name = new_topology(ring())
    client.provision(name, demand("narrow", "CD", mcfp=1))
    console = open_console(name, "what-if")
    names = console.rows.locator("button span")

    console.panel.get_by_role("button", name="Full").click()
    expect(names).to_have_text(["cd", "ab", "bc", "da"])
    console.rows.last.get_by_role("button").focus()
    client.provision(name, demand("wide", "DA", mcfp=1, slots=2))
    expect(names).to_have_text(["da", "cd", "ab", "bc"])
    expect(console.rows.first.get_by_role("button")).to_be_focused()
    console.panel.get_by_role("button", name="Full").click()
    expect(names).to_have_text(["ab", "bc", "cd", "da"])


def test_selection_is_zoomed_to_and_kept_in_the_address(open_console, new_topology, client):
    name = new_topology()
    chosen = client.provision(name, demand("odd/one #?%", ("Paris", "Brussels"), mcfp=1))
    console = open_console(name, "spectrum")
    page, moscow = console.page, console.node("Moscow")
    home = moscow.get_attribute("cx")

    console.open_tab("Demands")
    console.rows.click()
    expect(moscow).not_to_have_attribute("cx", home)
    page.reload()
    console.expect_drawn("working", chosen.working.links)
    expect(moscow).not_to_have_attribute("cx", home)
    console.button("Close").click()
    expect(moscow).to_have_attribute("cx", home)
    assert page.url.endswith(f"#{name}/demands")

    page.evaluate("location.hash = '#eon19/spectrum?id=Paris-Milan'")
    expect(console.panel.locator(".lanes")).to_have_text(["Paris-Milan0%"])
    console.expect_drawn("selected", ["Paris-Milan"])


def test_on_a_phone_a_tap_brings_its_answer_into_view(open_console, new_topology, client):
    name = new_topology()
    client.provision(name, demand("hit", ("Berlin", "Moscow")))
    console = open_console(name, screen=(390, 664))

    console.node("Lisbon").click()
    console.node("Moscow").click()
    expect(console.panel.locator("[data-path=working]")).to_be_in_viewport()
    console.page.evaluate("scrollTo(0, 0)")
    console.click_link("Berlin-Moscow")
    switched = console.button("Berlin → Moscow hit").first
    expect(switched).to_be_in_viewport()
    switched.click()
    expect(console.button("Release…")).to_be_in_viewport()
