"""Each kind of violation, planted in demands that are otherwise sound."""

import pytest

from sparelight.engine.audit import audit
from sparelight.engine.live.state.usage import occupied_channels
from tests.engine.networks import build, demands, on, provision

# Both are protected through X-Y, on one spare channel.
LINKS = "AB CD AX XY YB CX YD"


@pytest.fixture
def network():
    network = build(LINKS, wavelengths=2)
    provision(network, "AB", id="one", mcfp=0.1, working=on("AB"), protection=on("AX XY YB"))
    provision(network, "CD", id="two", working=on("CD"), protection=on("CX XY YD"))
    return network


def codes(topology, demands, *more):
    return {violation.code for violation in audit(topology, demands, *more)}


def changed(document, **fields):
    return document.model_copy(update=fields)


def test_sound_demands_pass(network):
    assert (
        audit(
            network.topology,
            demands(network),
            (),
            occupied_channels(network.layout, network.occupancy.free),
        )
        == []
    )


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"protection": None}, {"missing_protection"}),
        ({"failure_probability": 0.01}, {"misstated_risk"}),
        ({"unprotected_risks": ["XY"]}, {"misstated_risk"}),
        ({"scheme": "dedicated"}, {"dedicated_shared"}),
        ({"state": "down"}, {"wrong_state"}),
        ({"destination": "D"}, {"invalid_path"}),
        (
            {"unprotected_risks": ["AB"], "failure_probability": 1 / 7, "protection": None},
            {"mcfp_exceeded"},
        ),
        (
            {"unprotected_risks": ["AB"], "failure_probability": 1 / 7, "mcfp": 1},
            {"needless_protection"},
        ),
    ],
)
def test_a_false_promise_is_caught(network, fields, expected):
    one, two = demands(network)
    assert codes(network.topology, [changed(one, **fields), two]) == expected


@pytest.mark.parametrize(
    "fields",
    [
        {"wavelength": 2},
        {"wavelength": -1},
        {"fibers": [0, 1, 0]},
        {"fibers": [0]},
        {"links": ["AX", "CD", "YB"]},
        {"links": ["AX", "gone", "YB"]},
        {"nodes": list("AXAB"), "links": ["AX", "AX", "AB"]},
    ],
)
def test_a_path_that_cannot_exist_is_caught(network, fields):
    one, _ = demands(network)
    broken = changed(one, protection=changed(one.protection, **fields))
    assert codes(network.topology, [broken]) == {"invalid_path"}


def test_a_working_channel_with_a_second_holder_is_caught(network):
    one, two = demands(network)
    alone = build(LINKS)
    on_working = provision(alone, "AB", mcfp=1, working=on("AB"))
    on_spare = provision(alone, "XY", mcfp=1, working=on("XY"))
    backwards = provision(alone, "BA", mcfp=1, working=on("AB"))
    assert codes(network.topology, [one, on_working]) == {"double_booked"}
    assert codes(network.topology, [two, on_spare]) == {"double_booked"}
    assert codes(network.topology, [one, backwards]) == set()
    assert codes(network.topology, [changed(one, bidirectional=True), backwards]) == {
        "double_booked"
    }


def test_a_spare_channel_that_one_failure_needs_twice_is_caught(network):
    (violation,) = audit(build(LINKS, groups={"duct": "AB CD"}).topology, demands(network))
    assert (violation.code, violation.demands) == ("spare_conflict", ["one", "two"])
    assert "'duct'" in violation.detail


def test_a_group_that_cuts_both_paths_is_caught(network):
    topology = build(LINKS, groups={"duct": "AB YB"}).topology
    assert codes(topology, demands(network)) == {"protection_cut"}


def test_overlap_that_was_not_allowed_is_caught():
    network = build("AB BC BD DC")
    demand = provision(network, "AC", mcfp=0.25, allow_overlap=True)
    assert codes(network.topology, [changed(demand, allow_overlap=False)]) == {"paths_overlap"}


def test_a_demand_that_did_not_switch_is_caught(network):
    assert codes(network.topology, demands(network), ["AB"]) == {"wrong_state"}


def test_two_signals_on_one_channel_are_caught(network):
    switched = [changed(demand, state="switched") for demand in demands(network)]
    assert codes(network.topology, switched, ["AB", "CD"]) == {"two_live_signals"}


def test_a_channel_that_leaked_is_caught(network):
    occupied = occupied_channels(network.layout, network.occupancy.free)
    assert codes(network.topology, demands(network)[1:], (), occupied) == {"memory_mismatch"}


MODES = [
    {"name": "near", "rate_gbps": 100, "slots": 3, "reach_km": 300},
    {"name": "clean", "rate_gbps": 100, "slots": 4, "required_gsnr_db": 15},
]


def flexible(km=100, gsnr_db=21, **settings):
    each = {link: {"length_km": km, "signal": {"gsnr_db": gsnr_db}} for link in LINKS.split()}
    return build(LINKS, wavelengths=80, modes=MODES, each=each, **settings)


@pytest.mark.parametrize(("first", "expected"), [(64, {"double_booked"}), (65, set())])
def test_blocks_that_overlap_by_one_slot_are_found(first, expected):
    network = flexible()
    low = provision(network, "AB", mcfp=1, slots=3, working=on("AB", 62))
    high = provision(network, "AB", mcfp=1, slots=3, working=on("AB", 70))
    high = changed(high, working=changed(high.working, wavelength=first))
    assert codes(network.topology, [low, high]) == expected


def test_spare_blocks_that_share_one_slot_against_one_risk_are_found():
    network = flexible()
    one = provision(network, "AB", slots=3, working=on("AB"), protection=on("AX XY YB"))
    two = provision(network, "AB", slots=3, working=on("AB", 3), protection=on("AX XY YB", 3))
    two = changed(two, protection=changed(two.protection, wavelength=2))
    assert codes(network.topology, [one, two]) == {"spare_conflict"}


@pytest.mark.parametrize(
    ("mode", "plant", "expected"),
    [
        ("near", {}, set()),
        ("near", {"km": 100.1}, {"beyond_reach"}),
        ("clean", {}, set()),
        ("clean", {"gsnr_db": 20.3}, {"beyond_reach"}),
        ("clean", {"system_margin_db": 0.8}, {"beyond_reach"}),
        ("near", {"guard_slots": 1}, {"wrong_width"}),
        ("near", {"reserved": [{"links": ["XY"], "first": 2, "last": 9}]}, {"reserved_slot"}),
    ],
)
def test_a_path_that_its_mode_cannot_light_is_found(mode, plant, expected):
    demand = provision(flexible(), "AB", mode=mode, working=on("AB"), protection=on("AX XY YB"))
    assert codes(flexible(**plant).topology, [demand]) == expected
