"""Requests shaped like each orchestrator's, and the members that it reads in the replies."""

import re

import pytest

from tests.tapi.shorthand import (
    CONNECTIVITY,
    CONTEXT,
    FIXED,
    FLEXIBLE,
    NATIVE,
    NMC,
    OPERATION,
    SERVICES,
    TOKEN,
    capacity,
    names,
)

UUID = "0d4f6c1e-92b7-4a35-8e60-5c7a1b3f9d28"
POINT_SPEC = "tapi-photonic-media:media-channel-service-interface-point-spec"
both_grids = pytest.mark.parametrize("topology", [FIXED, FLEXIBLE], ids=["fixed", "flexible"])


@pytest.fixture
def send(stranger):
    def request(method, path, status=200, **options):
        reply = stranger.request(method, path, auth=("admin", TOKEN), **options)
        assert reply.status_code == status, reply.text
        return reply.json() if reply.content else None

    return request


def creation(points, members):
    ends = [
        {
            "local-id": point["uuid"],
            "layer-protocol-name": point["layer-protocol-name"],
            "layer-protocol-qualifier": point["supported-layer-protocol-qualifier"][0],
            "service-interface-point": {"service-interface-point-uuid": point["uuid"]},
        }
        for point in points[:2]
    ]
    return {"tapi-connectivity:connectivity-service": [{"uuid": UUID, "end-point": ends} | members]}


@both_grids
def test_teraflowsdn(absent, send, topology):
    def services():
        context = send("GET", CONTEXT)["tapi-common:context"]
        return context["tapi-connectivity:connectivity-context"]["connectivity-service"]

    tapi = absent.store(topology)
    points = send("GET", CONTEXT)["tapi-common:context"]["service-interface-point"]
    assert [names(point)["local-name"] for point in points] == list("ABCD")
    assert {point["direction"] for point in points} == {"BIDIRECTIONAL"}
    assert services() == []

    constraint = capacity(50.0, "GHz") | {"connectivity-direction": "UNIDIRECTIONAL"}
    send("POST", CONNECTIVITY, 201, json=creation(points, {"connectivity-constraint": constraint}))
    demand = tapi.http.get(f"{NATIVE}/demands/{UUID}").json()
    assert (demand["protection"]["width_ghz"], demand["bidirectional"]) == (50, False)
    [service] = services()
    ends = [end["service-interface-point"] for end in service["end-point"]]
    assert [end["service-interface-point-uuid"] for end in ends] == [tapi.points[x] for x in "AB"]

    send("DELETE", f"{SERVICES}={UUID}", 204)
    assert services() == []


@both_grids
def test_osm(absent, send, topology):
    def get(path):
        return send("GET", path, headers={"Content-Type": "application/json"})

    tapi = absent.store(topology)
    points = get(f"{CONTEXT}/service-interface-point")["tapi-common:service-interface-point"]
    members = capacity(1, "GBPS") | {"connectivity-direction": "BIDIRECTIONAL"}
    send("POST", CONNECTIVITY, 201, json=creation(points, members))
    demand = tapi.http.get(f"{NATIVE}/demands/{UUID}").json()
    assert (demand["protection_available"], demand["bidirectional"]) == (True, True)
    assert [x["uuid"] for x in get(SERVICES)["tapi-connectivity:connectivity-service"]] == [UUID]

    body = {"tapi-connectivity:input": {"uuid": UUID}}
    send("POST", f"{OPERATION}delete-connectivity-service", 204, json=body)
    assert get(SERVICES) == {"tapi-connectivity:connectivity-service": []}


def test_onos(tapi, send):
    def get(path):
        return send("GET", path, headers={"Accept": "application/json"})

    tapi.http.post(f"{NATIVE}/demands", json={"id": "native", "source": "A", "destination": "B"})
    points = get(CONTEXT)["tapi-common:context"]["service-interface-point"]
    for point in points:
        assert re.fullmatch("[1-9][0-9]{11}", point["uuid"].split("-")[-1])
        assert point["supported-layer-protocol-qualifier"] == [NMC]
        alone = get(f"{CONTEXT}/service-interface-point={point['uuid']}")
        assert alone["tapi-common:service-interface-point"] == [point]
        [band] = alone[POINT_SPEC]["mc-pool"]["available-spectrum"]
        assert band["frequency-constraint"]["grid-type"] == "DWDM"

    members = {"service-layer": "PHOTONIC_MEDIA", "service-type": "POINT_TO_POINT_CONNECTIVITY"}
    send("POST", f"{CONNECTIVITY}/", 201, json=creation(points, members))
    assert tapi.demands() == ["native", UUID]

    listed = get(f"{CONNECTIVITY}/")["tapi-connectivity:connectivity-context"]
    for service in listed["connectivity-service"]:  # as it does whenever it connects
        send("DELETE", f"{SERVICES}={service['uuid']}", 204)
    assert tapi.demands() == ["native"]
