"""With no token, the guard against pages of other sites. Only headers name those sites."""

import pytest
from starlette.responses import Response
from starlette.testclient import TestClient

from sparelight.api.access import Access, AccessGuard
from tests.production.crowd import small_network

OTHER = "other.example"
WANTED = {"source": "A", "destination": "C"}


@pytest.fixture
def path(new_topology):
    return f"/v1/topologies/{new_topology(small_network())}"


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Origin": f"https://{OTHER}"}, "cross_site"),
        ({"Origin": "null"}, "cross_site"),
        ({"Origin": "http://127.0.0.1:1"}, "cross_site"),
        ({"Sec-Fetch-Site": "cross-site"}, "cross_site"),
        ({"Sec-Fetch-Site": "same-site"}, "cross_site"),
        ({"Host": OTHER, "Origin": f"http://{OTHER}"}, "unknown_host"),
        ({"Host": f"localhost.{OTHER}"}, "unknown_host"),
        ({"Host": "[broken"}, "unknown_host"),
    ],
)
def test_another_site_changes_nothing(http, path, headers, code):
    before = http.get(path).json()
    replies = [
        # A plain form can send this one, and no browser asks first.
        http.post(f"{path}/import", content="A B\nB C\nC A\n", headers=headers),
        http.post(f"{path}/demands", json=WANTED, headers=headers),
        http.put(f"{path}/risks/AB/state", json={"state": "down"}, headers=headers),
        http.delete(path, headers=headers),
    ]
    assert {(reply.status_code, reply.json()["code"]) for reply in replies} == {(403, code)}
    assert http.get(path).json() == before
    assert "data:" not in http.get(f"{path}/events?follow=false").text


def test_another_site_reads_nothing(http, path):
    assert http.get(path, headers={"Host": OTHER}).status_code == 403
    for method in ("GET", "OPTIONS"):
        reply = http.request(method, path, headers={"Origin": f"https://{OTHER}"})
        assert "Access-Control-Allow-Origin" not in reply.headers
    assert http.get("/docs").headers["X-Frame-Options"] == "DENY"


@pytest.mark.parametrize("host", ["127.0.0.1:8000", "localhost:8000", "[::1]:8000"])
def test_the_service_s_own_pages_may_change_it(http, path, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert http.post(f"{path}/demands", json=WANTED, headers=headers).status_code == 201


@pytest.mark.parametrize(
    ("access", "from_program", "from_page"),
    [
        (Access(), 403, 403),
        (Access(any_host=True), 200, 403),
        (Access(allowed_hosts=frozenset({"pce.example"})), 200, 200),
    ],
)
def test_names_other_than_localhost(access, from_program, from_page):
    guard = TestClient(AccessGuard(Response(), access), base_url="http://pce.example")
    assert guard.post("/v1").status_code == from_program
    assert guard.post("/v1", headers={"Origin": "http://pce.example"}).status_code == from_page
