import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from tests.console.pages import Console, demand, network, ring
from tests.servers import Server


@pytest.fixture(scope="module")
def guarded(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("guarded"), token="write", read_token="read") as running:
        yield running


def test_changes_made_elsewhere_appear_without_a_reload(open_console, new_topology, client):
    name = new_topology(ring())
    console = open_console(name, "demands")
    expect(console.panel).to_contain_text("No demands yet")

    client.provision(name, demand("elsewhere", "AB"))
    expect(console.rows).to_contain_text(["Working"])
    client.set_risk_state(name, "ab", "down")
    expect(console.rows).to_contain_text(["Switched"])
    client.put_topology(name, network("ab", "bc", "cd", "da", "de"))
    expect(console.nodes).to_have_count(5)

    client.delete_topology(name, force=True)
    expect(console.page.locator("#toast")).to_contain_text(f"There is no topology {name}")
    expect(console.node("Lisbon")).to_be_visible()


def test_burst_of_events_costs_few_requests_and_keeps_focus(open_console, new_topology, client):
    name = new_topology(ring(wavelengths=600))
    client.provision_all(name, [demand(id, "CD", mcfp=1) for id in ("before", "watched")])
    console = open_console(name, "demands")
    watched = console.rows.filter(has_text="watched").get_by_role("button")
    watched.click()
    requests = []
    console.page.on("request", lambda request: requests.append(request.url))

    def churn():
        client.provision_all(name, [demand(None, "AB", mcfp=1) for _ in range(500)])
        for state in ("down", "up") * 3:
            client.set_risk_state(name, "ab", state)
        for number in range(60):
            client.provision(name, demand(f"single-{number}", "BC", mcfp=1))
        client.release(name, "before")
        client.release(name, "watched")

    started = time.monotonic()
    with ThreadPoolExecutor() as pool:
        churning = pool.submit(churn)
        expect(console.page.locator("#demand-detail")).to_contain_text("Released")
        churning.result()
    expect(console.figure("Demands")).to_have_text("560")
    expect(watched).to_be_focused()
    readings = sum("/links" in url for url in requests)
    assert 1 <= readings <= time.monotonic() - started + 1


def test_outage_is_shown_and_an_empty_service_says_what_to_do(visit, start_server):
    server = start_server()
    console = Console(visit(server.url)).wait_until_live()
    page = console.page

    server.kill()
    expect(console.connection).to_have_text("Unreachable")
    expect(page.get_by_role("alert")).to_contain_text("may be out of date")

    with server.start().client() as client:
        client.provision("eon19", demand("meanwhile", ("Oslo", "Rome")))
        expect(console.figure("Demands")).to_have_text("1")
        console.wait_until_live()
        expect(page.locator("#unreachable")).to_be_hidden()
        for each in client.topologies():
            client.delete_topology(each.name, force=True)

    expect(page.get_by_text("Drop a file anywhere on this page")).to_be_visible()
    console.drop_file("first.csv", page.locator("#no-topology pre").inner_text())
    console.answer("Import")
    expect(console.nodes).to_have_count(3)
    expect(page.get_by_text("No topology yet")).to_be_hidden()


def test_console_works_behind_a_path_prefix(visit, server):
    page = visit(f"{server.url}/healthz")
    outside = []

    def strip_prefix(route):
        if "/noc/" not in route.request.url:
            outside.append(route.request.url)
        route.continue_(url=route.request.url.replace("/noc/", "/"))

    page.route(f"{server.url}/**", strip_prefix)
    page.goto(f"{server.url}/noc/#eon19/provision")
    expect(Console(page).wait_until_live().nodes).to_have_count(19)
    assert page.get_by_role("link", name="API").evaluate("link => link.pathname") == "/noc/docs"
    assert [url for url in outside if not url.endswith("favicon.ico")] == []


def test_token_is_asked_for_and_a_read_only_one_cannot_reserve(visit, guarded):
    console = Console(visit(guarded.url))
    console.sign_in("wrong")
    expect(console.dialog.get_by_text("refused that token")).to_be_visible()
    console.sign_in("read")
    console.wait_until_live().ask_for("Oslo", "Rome")
    console.button("Reserve").click()
    expect(console.panel).to_contain_text("change nothing")
    console.open_tab("Topologies")
    console.button("Optimise…").click()
    expect(console.dialog).to_contain_text("There are no demands to move")
    console.answer("Cancel")

    console.page.get_by_role("button", name="Sign out").click()
    console.sign_in("write")
    console.wait_until_live().open_tab("Provision")
    console.page.reload()
    console.wait_until_live().ask_for("Oslo", "Rome")
    console.button("Reserve").click()
    expect(console.panel).to_contain_text("Reserved as")
    with guarded.client() as client:
        assert len(client.demands("eon19", node="Rome")) == 1


def test_swagger_ui_provisions_with_a_token_and_no_internet(visit, guarded):
    page = visit(f"{guarded.url}/docs")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill("write")
    page.locator(".modal-ux .authorize").click()
    page.locator(".modal-ux .btn-done").click()

    operation = page.locator(".opblock").first
    operation.locator(".opblock-summary-control").click()
    expect(operation.locator("textarea")).to_contain_text("Moscow")
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table .response .response-col_status")).to_have_text(
        "201"
    )
    with guarded.client() as client:
        assert client.demand("eon19", "lisbon-moscow").destination == "Moscow"
