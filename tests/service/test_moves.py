"""A moved signal can be lit beside the old one, and a change says what it means."""

import pytest

from sparelight.errors import BlockedError, InvalidError
from sparelight.models import DemandChange
from sparelight.service.use_cases import changes, risks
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
