"""`If-Match` is honoured or refused, and a batch can be made safe to repeat."""

import re

import pytest

from sparelight.client import ApiError
from sparelight.models import DemandChange, DemandRequest
from tests.api.shorthand import between, body, ids, network, problem

STALE = {"If-Match": '"stale"'}
CHANGES = [("PATCH", "", {"mcfp": 1}), ("POST", "/reroute", {"mcfp": 1}), ("DELETE", "", None)]


@pytest.fixture
def ring(base_of):
    return base_of(network("AB BC CD DA"))


@pytest.mark.parametrize(("method", "rest", "change"), CHANGES)
def test_a_change_goes_ahead_only_with_the_present_tag(http, ring, method, rest, change):
    url = f"{ring}/demands/d"
    old = http.post(f"{ring}/demands", json=between("AB", id="d")).headers["etag"]
    edited = http.patch(url, json={"labels": {"by": "another"}})
    refused = http.request(method, url + rest, json=change, headers={"If-Match": old})
    problem(refused, 412, "demand_changed")
    read = http.get(url)
    assert (body(read), read.headers["etag"]) == (body(edited), edited.headers["etag"])
    lines = [("If-Match", old), ("If-Match", f'"other", {read.headers["etag"]}')]
    assert http.request(method, url + rest, json=change, headers=lines).is_success
    assert http.get(url).headers.get("etag") != read.headers["etag"]


def test_the_tag_ignores_neighbours_and_dry_runs_but_not_a_new_life(http, ring):
    url, wanted = f"{ring}/demands/d", between("AB", id="d")
    assert "etag" not in http.post(f"{ring}/demands?dry_run=true", json=wanted).headers
    first = http.post(f"{ring}/demands", json=wanted)
    http.post(f"{ring}/demands", json=between("BC"))
    http.put(f"{ring}/risks/da/state", json={"state": "down"})
    http.patch(f"{ring}/links/cd", json={"fibers": 2})
    assert body(http.get(url))["exposed"]
    http.put(f"{ring}/risks/da/state", json={"state": "up"})
    preview = http.patch(f"{url}?dry_run=true", json={"mcfp": 1})
    assert http.get(url).headers["etag"] == preview.headers["etag"] == first.headers["etag"]
    http.delete(url)
    assert http.post(f"{ring}/demands", json=wanted).headers["etag"] != first.headers["etag"]


def test_the_client_sends_a_demand_s_tag_which_outlasts_a_restart(start_server):
    server = start_server()
    with server.client() as client:
        client.provision("eon19", DemandRequest(id="d", source="Oslo", destination="Rome"))
        _, old = client.demand_with_etag("eon19", "d")
        client.change("eon19", "d", DemandChange(movable=True), if_match=old)
        _, new = client.demand_with_etag("eon19", "d")
    server.kill()
    with server.start().client() as client:
        for call in (client.reroute, client.release):
            with pytest.raises(ApiError, match="has changed since"):
                call("eon19", "d", if_match=old)
        client.release("eon19", "d", if_match=new)
        assert client.demands("eon19") == []


def test_no_route_passes_over_a_condition(start_server):
    with start_server(tapi_topology="eon19").http() as http:
        for path, methods in http.get("/openapi.json").json()["paths"].items():
            url = re.sub("{.*?}", "x", path)
            for method, operation in methods.items():
                declared = {each["name"] for each in operation.get("parameters", [])}
                for header in {"if-match"} if method == "get" else {"if-match", "if-none-match"}:
                    text = http.request(method, url, headers={header: "*"}).text
                    assert (f"cannot honour {header}" in text.lower()) == (header not in declared)
        services = "/restconf/data/tapi-common:context/tapi-connectivity:connectivity-context"
        for method, url in [("POST", services), ("DELETE", f"{services}/connectivity-service=x")]:
            refused = body(http.request(method, url, headers=STALE), 400)
            assert "If-Match" in refused["ietf-restconf:errors"]["error"][0]["error-message"]
        assert http.head("/console/app.js", headers=STALE).status_code == 422
        problem(http.get("/nowhere", headers=STALE), 404, "not_found")


def test_a_topology_s_tag_may_come_on_any_line(http, base):
    read = http.get(base)
    lines = [("If-Match", '"other"'), ("If-Match", read.headers["etag"])]
    body(http.put(base, json=read.json(), headers=lines))


@pytest.mark.parametrize("optimize", [False, True])
def test_a_sheet_with_an_id_prefix_is_reserved_only_once(http, ring, optimize):
    url = f"{ring}/demands/batch?id_prefix=may&optimize={optimize}"
    sheet = "from,to,id,count\nA,B,,2\nB,C,own,1\nC,D,,1\n"
    named = ["may-1", "may-2", "own", "may-4"]
    assert [x["id"] for x in body(http.post(url, content=sheet), 201)["items"]] == named
    assert body(http.post(url, content=sheet))["repeated"] == named
    assert sorted(ids(http.get(f"{ring}/demands"))) == sorted(named)
