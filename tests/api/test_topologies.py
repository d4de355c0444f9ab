from uuid import uuid4

import pytest

from tests.api.shorthand import LISBON_MOSCOW, between, body, ids, network, problem

LINK_LIST = b"source,target\nA,B\nB,C\nC,A\nC,C\n"


@pytest.fixture
def unused():
    return f"/v1/topologies/{uuid4().hex}"


def test_put_creates_and_then_changes(http, unused):
    links = [{"source": "A", "target": "B"}]
    created = body(http.put(unused, json={"links": links}), 201)
    assert (created["links"][0]["id"], created["links"][0]["failure_probability"]) == ("A-B", 1)
    assert body(http.put(unused, json={"links": links, "wavelengths": 400}))["wavelengths"] == 400
    listed = body(http.get("/v1/topologies?limit=5000"))["items"]
    assert {"name": created["name"], "nodes": 2, "links": 1, "demands": 0} in listed


def test_what_get_returns_can_be_put_back_with_no_change(http, base):
    read = http.get(base)
    again = http.put(base, json=read.json(), headers={"If-Match": read.headers["etag"]})
    assert (body(again), again.headers["etag"]) == (read.json(), read.headers["etag"])


def test_second_editor_cannot_overwrite_the_first(http, base):
    read = http.get(base)
    headers = {"If-Match": read.headers["etag"]}
    http.post(f"{base}/demands", json=LISBON_MOSCOW)
    body(http.put(base, json=read.json() | {"wavelengths": 40}, headers=headers))
    problem(http.put(base, json=read.json(), headers=headers), 412, "topology_changed")
    problem(http.delete(base, headers=headers), 412, "topology_changed")
    assert body(http.get(base))["wavelengths"] == 40


def test_tag_of_a_deleted_topology_matches_no_later_one(http, base):
    read = http.get(base)
    headers = {"If-Match": read.headers["etag"]}
    http.delete(base)
    problem(http.put(base, json=read.json(), headers=headers), 412, "topology_changed")
    body(http.put(base, json=read.json()), 201)
    problem(http.put(base, json=read.json(), headers=headers), 412, "topology_changed")


def test_topology_with_demands_is_removed_only_by_force(http, base):
    topology = body(http.get(base))
    http.post(f"{base}/demands", json=LISBON_MOSCOW)
    problem(http.delete(base), 409, "topology_in_use")
    assert http.delete(f"{base}?force=true").status_code == 204
    problem(http.get(f"{base}/demands"), 404, "unknown_topology")
    body(http.put(base, json=topology), 201)
    assert ids(http.get(f"{base}/demands")) == []


def test_growth_keeps_demands_and_restates_their_risk(start_server):
    server, base = start_server(), "/v1/topologies/grown"
    with server.http() as http:
        http.put(base, json=network("AB BC CA").model_dump())
        before = body(http.post(f"{base}/demands", json=between("AB", id="d", mcfp=0.34)), 201)
        body(http.put(base, json=network("CD AB BC CA").model_dump()))
    server.kill()
    with server.start().http() as http:
        after = body(http.get(f"{base}/demands/d"))
        assert (after["working"], after["failure_probability"]) == (before["working"], 0.25)
        assert body(http.get(f"{base}/audit"))["ok"]


@pytest.mark.parametrize("links", ["BC CA", "AB BC"], ids=["loses its link", "exceeds its mcfp"])
def test_change_that_breaks_a_demand_lists_it_and_changes_nothing(http, base_of, links):
    base = base_of(network("AB BC CA"))
    before = body(http.get(base))
    http.post(f"{base}/demands", json=between("AB", id="d", mcfp=0.34))
    response = http.put(base, json=network(links).model_dump())
    assert problem(response, 409, "demands_in_the_way")["demands"] == ["d"]
    assert body(http.get(base)) == before


@pytest.mark.parametrize("upload", [{"content": LINK_LIST}, {"files": {"file": ("x", LINK_LIST)}}])
def test_import_takes_a_body_or_a_form(http, unused, upload):
    imported = body(http.post(f"{unused}/import?wavelengths=96", **upload), 201)
    assert (len(imported["links"]), imported["wavelengths"]) == (3, 96)
    assert any("'C'" in warning for warning in imported["warnings"])
    assert body(http.put(unused, json=imported)) == body(http.get(unused))
    refused = http.post(f"{unused}/import", headers={"If-None-Match": "*"}, **upload)
    problem(refused, 412, "topology_exists")


def test_option_in_a_form_field_is_not_ignored(http, unused):
    response = http.post(f"{unused}/import", files={"file": LINK_LIST}, data={"wavelengths": "8"})
    assert "query" in problem(response, 422, "invalid_request")["detail"]


def test_broken_file_stores_nothing(http, unused):
    response = http.post(f"{unused}/import", content=b"source,target,km\nA,B,far\n")
    assert "ine 2" in body(response, 422)["detail"]
    problem(http.get(unused), 404, "unknown_topology")


@pytest.mark.parametrize("format", ["json", "graphml", "csv"])
def test_export_imports_back(http, base, unused, format):
    http.post(f"{unused}/import", content=http.get(f"{base}/export?format={format}").content)
    assert body(http.get(unused)) | {"name": None} == body(http.get(base)) | {"name": None}
