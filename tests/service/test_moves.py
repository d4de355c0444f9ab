"""A moved signal can be lit beside the old one, and a change says what it means."""

import pytest

from sparelight.errors import BlockedError, ConflictError, InvalidError
from sparelight.models import DemandChange
from sparelight.service.use_cases import changes
from sparelight.service.use_cases.failures import risks
from tests.engine.networks import on
from tests.service.scenes import Scene

MODES = [
    {"name": "dense", "rate_gbps": 200, "slots": 2},
    {"name": "wide", "rate_gbps": 100, "slots": 2},
]


def detour(**settings):
    scene = Scene("AB BC BD DC", **settings)
    scene.add("x", "AC", mcfp=1, slots=3, working=on("AB BC", 1))
    return scene


def test_on_a_fibre_that_it_keeps_a_drained_demand_keeps_its_block_or_leaves_it_wholly():
    scene = detour(wavelengths=8)
    scene.do(risks.drain, "BC")
    assert scene["x"].working.wavelength in (1, 4, 5)
    scene = detour(wavelengths=8, reserved=[{"links": ["BD"], "first": 3, "last": 3}])
    scene.do(risks.drain, "BC")
    assert scene["x"].working.wavelength in (4, 5)


def test_a_move_that_would_interrupt_the_signal_is_refused_with_that_reason():
    scene = detour(wavelengths=4, reserved=[{"links": ["BD"], "first": 3, "last": 3}])
    [failed] = scene.do(risks.drain, "BC").failed
    assert "On 'AB', the remaining room overlaps the demand's present slots" in failed.detail
    with pytest.raises(BlockedError):
        scene.reroute("x")


def test_only_a_new_size_may_interrupt_and_only_if_it_must():
    assert not detour(wavelengths=8).reroute("x", slots=4).interrupted
    scene = detour(wavelengths=5)
    assert scene.reroute("x", slots=4).interrupted
    assert scene.journal.events[-1].demand.interrupted
    assert not scene["x"].interrupted


def test_null_clears_a_setting_or_is_refused():
    scene = Scene("AB", modes=MODES, default_algorithm="balanced")
    given = {"labels": {"a": "b"}, "constraints": {"max_hops": 1}, "algorithm": "ff"}
    assert scene.add("x", "AB", mcfp=1, rate_gbps=200, mode="wide", **given).working.slots == 4
    new = scene.reroute("x", mode=None, constraints=None, algorithm=None)
    assert (new.working.mode, new.constraints, new.algorithm) == ("dense", None, "balanced")
    assert scene.do(changes.change, "x", DemandChange(labels=None)).labels == {}
    with pytest.raises(InvalidError, match="mcfp cannot be null"):
        scene.do(changes.change, "x", DemandChange(mcfp=None))


def test_movable_protection_gives_up_a_regenerator():
    links = "AB AX XB AY YB CX XD"
    scene = Scene(
        links,
        each={link: {"length_km": 100} for link in links.split()},
        nodes=[{"name": name, "regenerators": int(name in "XY")} for name in "ABCDXY"],
        modes=[{"name": "m", "rate_gbps": 100, "slots": 1, "reach_km": 150}],
    )
    through_x = {"segments": [on("AX"), on("XB")]}
    scene.add("holder", "AB", mode="m", movable=True, working=on("AB"), protection=through_x)
    assert scene.add("new", "CD", mode="m", mcfp=1).moved == ["holder"]
    assert scene["holder"].protection.nodes == ["A", "Y", "B"]


def test_a_switched_demand_never_gives_up_the_path_that_carries_its_signal():
    """The demand needs the spare channels of two others, and they need the ones that it lights."""
    scene = Scene("AB AP PB AQ QB AR QR PR SB SQ SP", wavelengths=1)
    scene.add("x", "AB", scheme="dedicated", working=on("AB"), protection=on("AP PB"))
    scene.add("one", "AR", movable=True, working=on("AR"), protection=on("AQ QR"))
    scene.add("two", "SB", movable=True, working=on("SB"), protection=on("SQ QB"))
    scene.report("AB", "down")
    moved = scene.reroute("x", mcfp=1, constraints={"include_nodes": ["Q"], "max_hops": 2})
    assert (sorted(moved.moved), moved.interrupted) == (["one", "two"], False)
    assert [x.reason for x in scene.journal.events if x.demand_id == "x"][-2:] == [None, "rerouted"]


def regenerated(units):
    scene = Scene(
        "AR RB",
        each={link: {"length_km": 300} for link in ("AR", "RB")},
        modes=[{"name": "m", "rate_gbps": 100, "slots": 1, "reach_km": 400}],
        nodes=[{"name": "A"}, {"name": "B"}, {"name": "R", "regenerators": units}],
    )
    scene.add("x", "AB", rate_gbps=100, mcfp=1)
    return scene


def test_a_signal_on_new_slots_takes_another_regenerator():
    scene = regenerated(units=2)
    assert scene.reroute("x").altered == []
    moved = scene.reroute("x", constraints={"wavelength_range": (4, 9)})
    assert (moved.working.segments[0].regenerators, moved.altered) == (
        [1],
        ["working", "constraints"],
    )


def test_a_move_that_has_no_second_regenerator_is_refused_and_asks_for_one():
    scene = regenerated(units=1)
    with pytest.raises(ConflictError) as caught:
        scene.reroute("x", constraints={"wavelength_range": (4, 9)})
    assert caught.value.extra["regenerators"] == {"R": 1}
    segments = [on("AR", 4, regenerators=[0]), on("RB", 4)]
    with pytest.raises(ConflictError, match="'node:R', the new signal overlaps"):
        scene.reroute("x", working={"segments": segments})


def test_keeping_further_apart_than_asked_is_not_worth_a_regenerator():
    km = {"AB": 50, "AC": 50, "CB": 50, "AR": 300, "RB": 300}
    scene = Scene(
        " ".join(km),
        each={link: {"length_km": length} for link, length in km.items()},
        modes=[{"name": "m", "rate_gbps": 100, "slots": 1, "reach_km": 400}],
        nodes=[{"name": name, "regenerators": 1} for name in "ABCR"],
    )
    scene.add("x", "CB", mcfp=1)
    apart = scene.add("y", "AB", rate_gbps=100, constraints={"diverse_from": ["x"]})
    assert (apart.protection.nodes, apart.meets_after_a_cut) == (list("ACB"), ["x"])
