"""The service behind a proxy's path prefix, on a machine that calls every file plain text."""

import pytest
from playwright.sync_api import expect

from sparelight.api.prefix import checked_prefix
from sparelight.client import Client
from sparelight.errors import InvalidError
from tests.api.shorthand import LISBON_MOSCOW
from tests.console.pages import Console
from tests.proxy import proxy
from tests.servers import Server

PREFIX = "/optical/pce"
BAD_REGISTRY = """
import mimetypes
for suffix in (".js", ".css", ".svg", ".html"):
    mimetypes.add_type("text/plain", suffix)
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    settings = {"root_path": f"{PREFIX}/", "token": "write", "read_token": "read"}
    with Server(tmp_path_factory.mktemp("prefixed"), BAD_REGISTRY, **settings) as running:
        yield running


@pytest.fixture(params=[True, False], ids=["stripped", "passed on"])
def origin(request, server):
    with proxy(server, PREFIX, strips=request.param) as url:
        yield url


def test_location_and_access_hold_under_the_prefix(server, origin):
    demands = f"{origin}{PREFIX}/v1/topologies/eon19/demands"
    write, read = ({"Authorization": f"Bearer {token}"} for token in ("write", "read"))
    with server.http() as http, Client(origin + PREFIX, "read") as client:
        for path in ("", "/readyz", "/console/app.js", "/docs/static/swagger-ui.css"):
            assert http.get(origin + PREFIX + path).status_code == 200
        assert http.get("/readyz").status_code == 200
        assert http.get(demands).status_code == 401
        assert http.post(demands, json=LISBON_MOSCOW, headers=read).status_code == 403
        assert http.post(f"{demands}?dry_run=true", json=LISBON_MOSCOW, headers=read).is_success
        created = http.post(demands, json=LISBON_MOSCOW, headers=write)
        assert http.get(origin + created.headers["Location"], headers=read).json() == created.json()
        assert client.demand("eon19", created.json()["id"]).source == "Lisbon"


@pytest.mark.parametrize("origin", [True], ids=["stripped"], indirect=True)
def test_the_console_and_swagger_ui_work_under_the_prefix(visit, origin):
    console = Console(visit(origin + PREFIX))  # with no final slash
    console.sign_in("read")
    expect(console.wait_until_live().nodes).to_have_count(19)

    page = console.page
    page.get_by_role("link", name="API").click()
    page.locator("#operations-Operations-health").click()
    with page.expect_response("**/healthz") as answered:
        page.get_by_role("button", name="Execute").click()
    assert (answered.value.url, answered.value.status) == (f"{origin}{PREFIX}/healthz", 200)


@pytest.mark.parametrize("given", ["pce", "//pce", "/a/../b", '/a"b', "/é", "/v1", "/docs/pce"])
def test_a_prefix_that_cannot_work_is_refused(given):
    with pytest.raises(InvalidError, match="--root-path"):
        checked_prefix(given)
