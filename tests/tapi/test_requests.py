"""What each member of a request does to the demand, or why it is refused."""

import pytest

from tests.tapi.shorthand import (
    CHANNEL,
    CONNECTIVITY,
    FIXED,
    capacity,
    edges,
    error_of,
    named,
    names,
    protection,
    refusal,
    spectrum,
)

SECOND_CHANNEL = 191_375_000, 191_425_000


def test_the_default_is_one_shared_channel_both_ways_at_the_service_s_mcfp(tapi, replica):
    demand = tapi.create()
    assert (demand["scheme"], demand["mcfp"], demand["slots"]) == ("shared", 0, 1)
    assert demand["bidirectional"]
    assert demand["protection"]["links"] == ["AC", "CB"]
    assert replica.create("other")["mcfp"] == 0.5


@pytest.mark.parametrize(
    ("kind", "scheme", "mcfp"),
    [
        ("PRE_COMPUTED_RESTORATION", "shared", 0),
        ("ONE_FOR_ONE_PROTECTION", "dedicated", 0),
        ("ONE_PLUS_ONE_PROTECTION", "dedicated", 0),
        ("NO_PROTECTON", "shared", 1),
    ],
)
def test_a_protection_type_overrides_the_default_mcfp(replica, kind, scheme, mcfp):
    demand = replica.create("s", protection(kind))
    assert (demand["scheme"], demand["mcfp"]) == (scheme, mcfp)
    assert (demand["protection"] is None) == (mcfp == 1)
    assert replica.service()["resilience-type"]["protection-type"] == kind


def test_an_availability_is_a_name_that_takes_the_place_of_the_mcfp(tapi):
    demand = tapi.create("s", named(Availability="99.99%"))
    assert (demand["availability"], demand["mcfp"], demand["scheme"]) == (0.9999, 1, "shared")
    assert demand["protection"]
    assert names(tapi.service())["availability"] == "0.9999"


def test_names_are_kept_and_mcfp_is_one_of_them(tapi):
    assert tapi.create("s", named(MCFP=0.25, owner="R&D"), (named(port="7"), {}))["mcfp"] == 0.25
    service = tapi.service()
    assert names(service) == {"mcfp": "0.25", "owner": "R&D"}
    assert [end["local-id"] for end in service["end-point"]] == ["end-0", "end-1"]
    assert names(service["end-point"][0]) == {"port": "7"}


@pytest.mark.parametrize(
    ("members", "slots", "shown"),
    [
        ({}, 4, ("50", "GHz")),
        (capacity(37.5, "ghz"), 3, ("37500", "MHz")),
        (capacity("40000", "MHz"), 4, ("40", "GHz")),
        (capacity(1, "GBPS"), 3, ("1", "GBPS")),
        (capacity("0.2", "TBPS"), 6, ("200", "GBPS")),
    ],
)
def test_capacity_becomes_slots_or_a_rate(flexible, members, slots, shown):
    assert flexible.create("s", members)["working"]["slots"] == slots
    assert tuple(flexible.service()["requested-capacity"]["total-size"].values()) == shown


def test_with_no_modes_a_rate_gets_one_channel_or_is_refused(tapi):
    assert tapi.create("s", capacity(100, "GBPS"))["slots"] == 1
    reply = tapi.post(tapi.request("more", capacity(400, "GBPS")))
    assert refusal(reply) == (400, "invalid-value", "no_modes")


def test_spectrum_alone_is_the_block_and_with_a_capacity_a_window(flexible):
    band = 193_200_000, 193_300_000
    pinned = spectrum(*band, grid_type="FLEX", adjustment_granularity="G_50GHZ")
    demand = flexible.create("s", {}, (pinned, pinned))
    for path in (demand["working"], demand["protection"]):
        assert (path["frequency_thz"], path["width_ghz"]) == (193.25, 100)
    assert edges(flexible.service()["end-point"][1][CHANNEL]["mc-config"]["spectrum"]) == band
    window = spectrum("193300000", "193400000")
    demand = flexible.create("within", capacity(25, "GHz"), ({}, window))
    assert (demand["slots"], demand["constraints"]["wavelength_range"]) == (2, [16, 23])


def test_a_one_way_service_runs_from_its_input(tapi):
    demand = tapi.create("s", {}, ({"direction": "OUTPUT"}, {"direction:": "INPUT"}))
    assert (demand["source"], demand["bidirectional"]) == ("B", False)
    ends = [(end["local-id"], end["direction"]) for end in tapi.service()["end-point"]]
    assert ends == [("end-1", "INPUT"), ("end-0", "OUTPUT")]


def test_include_node_has_no_order_and_each_service_is_counted(tapi):
    def accepted():
        series = 'sparelight_demand_requests_total{code="",outcome="accepted"} '
        return float(tapi.http.get("/metrics").text.partition(series)[2].split()[0])

    links = [{"id": x, "source": x[0], "target": x[1]} for x in ("AC", "CD", "DB")]
    tapi, before = tapi.store({"links": links}), accepted()
    for order in ("DC", "CD"):
        members = {"include-node": [tapi.nodes[x] for x in order]} | protection("NO_PROTECTON")
        assert tapi.create("same", members)["working"]["nodes"] == list("ACDB")
    assert accepted() == before + 1


def test_constraints_shape_the_paths_and_are_shown(tapi):
    bare = protection("NO_PROTECTON")
    apart = {"diversity-exclusion": [{"connectivity-service-uuid": uuid} for uuid in "02"]}
    cases = [
        ({"exclude-node": [tapi.nodes["C"]]}, "protection", ["AD", "DB"]),
        ({"exclude-link": [tapi.links[x] for x in ("AB", "DB")]} | bare, "working", ["AC", "CB"]),
        ({"include-node": [tapi.nodes["D"]]}, "working", ["AD", "DB"]),
        (apart, "working", ["AC", "CB"]),
    ]
    for uuid, (members, role, links) in enumerate(cases):
        assert tapi.create(str(uuid), members)[role]["links"] == links
        member = next(iter(members))
        assert tapi.service(str(uuid))[member] == members[member]


def test_limits_hold_for_both_paths(tapi):
    for limit in ({"max-allowed-hops": {"value": 1}}, {"max-allowed-delay": {"value": 849}}):
        reply = tapi.post(tapi.request("s", limit))
        assert refusal(reply) == (409, "resource-denied", "no_protection_route")
        assert error_of(reply)["error-info"]["sparelight:lowest_feasible_mcfp"] == 1 / 6
    members = {
        "max-allowed-delay": {"value": "850"},
        "max-allowed-hops": {"value": str(2**64 - 1), "priority": "1"},
        "diversity-policy": "NODE",
        "route-objective-function": "MIN_SUM_OF_WORK_AND_PROTECTION_ROUTE_LATENCY",
    }
    demand = tapi.create("s", members)
    assert demand["protection"]["length_km"] == demand["constraints"]["max_length_km"] == 170
    assert (demand["constraints"]["node_disjoint"], demand["metric"]) == (True, "length")
    assert tapi.service()["max-allowed-delay"] == {"value": "850"}


def test_loose_spelling_is_read(tapi):
    members = {
        "tapi-connectivity:resilience-constraint": protection("one_for_one_protection"),
        "topology-constraint": {"exclude-node": tapi.nodes["C"].upper(), "include-link": []},
        "schedule": None,
    }
    reply = tapi.http.post(CONNECTIVITY, json={"connectivity-service": tapi.request("s", members)})
    assert reply.status_code == 201
    assert tapi.service()["exclude-node"] == [tapi.nodes["C"]]
    assert tapi.service()["resilience-type"]["protection-type"] == "ONE_FOR_ONE_PROTECTION"


def test_a_service_that_was_read_can_be_created_again(tapi):
    tapi.create("s", named(owner="x") | {"max-allowed-hops": {"value": 2}})
    before = tapi.service()
    tapi.call("delete-connectivity-service", {"service-id-or-name": "s"})
    assert tapi.post(before).status_code == 201
    assert tapi.service() == before


REFUSED_IN_A_SERVICE = [
    ("include-link", {"include-link": ["x"]}),
    ("coroute-inclusion", {"coroute-inclusion": {"connectivity-service-uuid": "x"}}),
    ("schedule", {"connectivity-constraint": {"schedule": {"end-time": "2030-01-01"}}}),
    ("max-allowed-cost", {"max-allowed-cost": {"value": 3}}),
    ("exclude-nodes", {"exclude-nodes": ["x"]}),
    ("routing-constraint", {"routing-constraint": "shortest"}),
    ("exclude-node", {"exclude-node": ["x"]}),
    ("exclude-link", {"exclude-link": ["x"]}),
    ("max-allowed-hops", {"max-allowed-hops": {"value": 0}}),
    ("max-allowed-hops", {"max-allowed-hops": {"value": True}}),
    ("service-layer", {"service-layer": "ODU"}),
    ("service-type", {"service-type": "MULTIPOINT_CONNECTIVITY"}),
    ("administrative-state", {"administrative-state": "LOCKED"}),
    ("protection-type", protection("DYNAMIC_RESTORATION")),
    ("protection-type", protection("NO_PROTECTON") | named(mcfp="0")),
    ("protection-type", protection("ONE_FOR_ONE_PROTECTION") | named(mcfp="1")),
    ("reversion-mode", {"reversion-mode": "NON-REVERTIVE"}),
    ("hold-off-time", {"hold-off-time": 50}),
    ("is-frozen", {"is-frozen": True}),
    ("diversity-policy", {"diversity-policy": "SRNG"}),
    ("route-objective-function", {"route-objective-function": "MIN_WORK_ROUTE_HOP"}),
    ("mcfp", named(mcfp="nan")),
    ("mcfp", named(mcfp="3%")),
    ("value-name", named(mcfp="0", MCFP="1")),
    ("requested-capacity", capacity(201, "GHz")),
    ("requested-capacity", capacity(0, "GHz")),
    ("requested-capacity", capacity(1, "GB")),
    ("requested-capacity", capacity(50, "GHz") | {"connectivity-constraint": capacity(1, "GBPS")}),
    (
        "connectivity-direction",
        {"connectivity-direction": "BIDIRECTIONAL", "route-direction": "UNIDIRECTIONAL"},
    ),
    ("end-point", {"end-point": [{}, {}, {}]}),
    ("uuid", {"uuid": "two\r\nlines"}),
]
REFUSED_IN_END_POINTS = [
    (
        "service-interface-point",
        {"service-interface-point": {"service-interface-point-uuid": "x"}},
        {},
    ),
    ("local-id", {"local-id": "same"}, {"local-id": "same"}),
    ("layer-protocol-qualifier", {"layer-protocol-qualifier": "ODU_TYPE_ODU4"}, {}),
    ("direction", {"direction": "INPUT"}, {"direction": "INPUT"}),
    ("spectrum", spectrum(191_380_000, 191_430_000), {}),
    ("spectrum", spectrum(191_275_000, 191_325_000), {}),
    ("spectrum", spectrum(191_375_000, None), {}),
    ("spectrum", spectrum(*SECOND_CHANNEL), spectrum(191_325_000, 191_375_000)),
    ("grid-type", spectrum(*SECOND_CHANNEL, grid_type="CWDM"), {}),
    ("adjustment-granularity", spectrum(None, None, adjustment_granularity="G_100GHZ"), {}),
    (
        "power-management-config-pac",
        {CHANNEL: {"mc-config": {"power-management-config-pac": {"x": 1}}}},
        {},
    ),
]


def test_what_cannot_be_honoured_is_refused_by_name(tapi):
    cases = [(name, tapi.request("s", members)) for name, members in REFUSED_IN_A_SERVICE]
    cases += [(name, tapi.request("s", {}, ends)) for name, *ends in REFUSED_IN_END_POINTS]
    cases += [("end-point", tapi.request(between="AA"))]
    for name, service in cases:
        reply = tapi.post(service)
        assert reply.status_code == 400, service
        assert name in error_of(reply)["error-message"], service
    assert tapi.demands() == []


def test_with_auto_heal_a_service_does_not_revert(absent):
    tapi = absent.store(FIXED | {"auto_heal": True})
    assert tapi.post(tapi.request("s", {"reversion-mode": "REVERTIVE"})).status_code == 400
    tapi.create("s", {"reversion-mode": "NON-REVERTIVE"})
    assert tapi.service()["reversion-mode"] == "NON-REVERTIVE"
