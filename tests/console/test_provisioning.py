from playwright.sync_api import expect

from sparelight.models import DemandChange
from tests.console.pages import demand, network, ring


def test_two_clicks_show_a_route_that_is_reserved_only_once(open_console, new_topology, client):
    name = new_topology()
    console = open_console(name)
    planned = client.provision(name, demand(None, ("Lisbon", "Moscow")), dry_run=True)

    console.node("Lisbon").click()
    console.node("Moscow").click()
    console.expect_drawn("working", planned.working.links)
    console.expect_drawn("protection", planned.protection.links)
    expect(console.panel.locator("[data-path=working] li")).to_have_text(planned.working.nodes)
    assert client.demands(name) == []

    console.lose_next_reply("**/demands")
    console.button("Reserve").click()
    expect(console.panel).to_contain_text("may or may not have been made")
    assert len(client.demands(name)) == 1

    console.button("Reserve").click()
    expect(console.panel).to_contain_text("Reserved as")
    expect(console.figure("Demands")).to_have_text("1")
    [reserved] = client.demands(name)
    assert (reserved.working, reserved.protection) == (planned.working, planned.protection)


def test_unprotected_and_shared_links_are_named_and_marked(open_console, new_topology, client):
    name = new_topology(network("ab", "bc", "cd", "da", "de", wavelengths=1))
    client.provision(name, demand("first", "AB"))
    console = open_console(name)

    console.ask_for("b", "c", mcfp=0)
    expect(console.panel).to_contain_text("Shares spare spectrum on: da, cd")
    expect(console.page.locator("#map .badge.shared")).to_have_count(2)

    console.panel.get_by_label("Unprotected", exact=True).check()
    expect(console.panel.get_by_label("MCFP")).to_have_value("1")
    console.ask_for("D", "E", mcfp=0.2)
    expect(console.panel.get_by_label("Protected", exact=True)).to_be_checked()
    expect(console.panel).to_contain_text("Not protected against: de")
    expect(console.page.locator("#map .badge.unprotected")).to_have_count(1)


def test_blocked_request_says_why_and_offers_the_lowest_mcfp(open_console, new_topology, client):
    name = new_topology(network("ab", "bc", "cd"))
    console = open_console(name)

    console.ask_for("A", "Nowhere")
    expect(console.panel).to_contain_text("No node is named “Nowhere”")
    console.ask_for("A", "B")
    expect(console.panel).to_contain_text("Blocked")
    expect(console.panel).to_contain_text("has a protection route")
    expect(console.button("Try again")).to_have_count(0)

    console.button("Use MCFP 0.333334").click()
    console.button("Reserve").click()
    expect(console.panel).to_contain_text("Reserved as")
    assert [each.mcfp for each in client.demands(name)] == [0.333334]


def test_route_taken_since_the_dry_run_is_shown_anew_not_reserved(
    open_console, new_topology, client
):
    name = new_topology(ring())
    console = open_console(name)
    console.ask_for("A", "B")
    expect(console.panel.locator("[data-path=working]")).to_contain_text("λ 0")
    client.provision(name, demand("quicker", "AB"))

    console.button("Reserve").click()
    expect(console.panel).to_contain_text("The network changed")
    expect(console.panel.locator("[data-path=working]")).to_contain_text("λ 1")
    assert [each.id for each in client.demands(name)] == ["quicker"]

    client.set_risk_state(name, "ab", "down")
    console.button("Reserve").click()
    expect(console.panel).to_contain_text("Blocked")
    client.set_risk_state(name, "ab", "up")
    expect(console.panel.locator("#plan")).to_contain_text("Not reserved yet")
    client.provision(name, demand("quicker again", "AB"))
    console.button("Reserve").click()
    console.button("Take any route that fits").click()
    expect(console.panel).to_contain_text("Reserved as")
    assert client.demands(name)[-1].working.wavelength == 2


def test_keyboard_alone_reserves_inspects_and_releases(open_console, new_topology, client):
    name = new_topology(ring())
    console = open_console(name)
    page, keys = console.page, console.page.keyboard

    def tab_to(target, key="Tab"):
        expect(target).to_be_visible()
        for _ in range(20):
            keys.press(key)
            if target.evaluate("element => element === document.activeElement"):
                return
        raise AssertionError(f"the Tab key never reaches {target}")

    tab_to(page.get_by_label("From", exact=True))
    keys.type("A")
    tab_to(page.get_by_label("To", exact=True))
    keys.type("B\n")
    tab_to(console.button("Reserve"))
    keys.press("Enter")
    expect(console.panel).to_contain_text("Reserved as")

    tab_to(page.get_by_role("tab", name="Provision"), "Shift+Tab")
    keys.press("ArrowRight")
    keys.press("ArrowRight")
    expect(page.locator(".lanes")).to_have_count(4)
    tab_to(page.locator("#spectrum-grid"))
    keys.press("ArrowDown")
    tab_to(console.panel.get_by_role("button", name="A → B"))
    keys.press("Enter")

    tab_to(console.button("Release…"))
    keys.press("Enter")
    expect(console.dialog.get_by_role("button", name="Cancel")).to_be_focused()
    expect(console.dialog.get_by_role("button", name="Release")).to_be_enabled()
    keys.press("Tab")
    keys.press("Enter")
    expect(console.panel).to_contain_text("No demands yet")
    assert client.demands(name) == []


def test_refusal_says_where_and_a_dry_run_says_who_would_move(open_console, new_topology, client):
    name = new_topology(network("ab", "ac", "cb", "ad", "db", wavelengths=1))
    client.provision(name, demand("holder", "AB"))
    console = open_console(name)
    panel = console.panel

    panel.get_by_text("Constraints", exact=True).click()
    panel.get_by_label("Maximum hops").fill("1")
    panel.get_by_label("Avoid links").fill("db, C-A")
    console.ask_for("A", "C", mcfp=1)
    expect(panel).to_contain_text("Ruled out by the constraint")
    panel.get_by_label("Avoid links").fill("db")
    expect(panel).to_contain_text("In the way: ac")
    console.expect_drawn("blocked", ["ac"])

    client.change(name, "holder", DemandChange(movable=True))
    console.button("Try again").click()
    expect(panel).to_contain_text("1 demand would move:holder")
    console.button("Reserve").click()
    expect(panel).to_contain_text("1 demand moved:holder")
    assert client.demands(name)[-1].constraints.exclude_links == ["db"]
