"""`balanced` refuses a demand only if no route has room, however small its matrix."""

import math
import os
import random
from collections import Counter
from contextlib import suppress

import pytest

from sparelight.engine.live.admission.wanted import new_demand
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.usage import occupied_channels
from sparelight.errors import BlockedError, InvalidError
from sparelight.models import Topology
from tests.engine.brute_force import BruteForce
from tests.engine.networks import (
    build,
    decide,
    provision,
    random_request,
    random_topology,
    refusal,
    reserve,
    violations,
)

TINY = {"k1": 1, "k2": 1}
# `make test-plain`, and so CI, tries them all. They take two minutes.
SEEDS = 12 if os.environ.get("THOROUGH") else 4
SHAPES = {
    "2 wavelengths": {"width": 2},
    "8 slots, with modes": {"flexible": True, "width": 8},
    "3 wavelengths and pools": {"width": 3, "fibers": 1, "pools": (0, 1, 2)},
    "8 slots, with modes and pools": {"flexible": True, "width": 8, "pools": (0, 2, 4)},
}


def outcomes(seeds, **shape):
    """How often a demand that fits was placed from the matrix, placed beyond it, or missed."""
    counts = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        document = random_topology(rng, extra_links=6, **shape).model_dump()
        rng.choice(document["nodes"])["failure_weight"] = rng.choice([None, 0.3])
        network = Network(Topology(**document | {"candidates": TINY}))
        for _ in range(40):
            limits = [{"node_disjoint": True}, {"max_hops": 3}, {"max_length_km": 14}]
            limits += [{"include_nodes": [rng.choice("ABCDEF")]}, *[None] * 8]
            limits += [{"max_regenerations": 1}] * network.layout.has_pools
            more = {"constraints": rng.choice(limits)} | rng.choice([{}, {}, {"mcfp": 1}])
            wanted = random_request(rng, network, algorithm="balanced", **more)
            with suppress(BlockedError, InvalidError):
                brute_force = BruteForce(network, new_demand("new", wanted))
                counts[outcome(network, wanted, brute_force, counts), kind_of(wanted)] += 1
        assert violations(network) == []
    return counts


def kind_of(wanted):
    return "bare" if wanted.mcfp == 1 else "protected"


def outcome(network, wanted, brute_force, counts):
    def held():
        return sum(
            channel[2] < 0 for channel in occupied_channels(network.layout, network.occupancy.free)
        )

    try:
        decide(network, wanted.model_copy(update={"algorithm": "exact"}))
        how = "matrix"
    except BlockedError as error:
        how, said = "beyond", "'balanced' would place it" in error.detail
    fewest, before = brute_force.fewest_new_units(), held()
    try:
        demand = reserve(network, wanted)
    except BlockedError as error:
        counts[error.code] += 1
        return "missed" if fewest < math.inf else "full"
    assert fewest <= held() - before
    assert how == "matrix" or said
    if any(path and path.segments for path in (demand.working, demand.protection)):
        counts["more units than needed"] += fewest < held() - before
        return "beyond"
    assert fewest == 0
    return how


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_what_brute_force_can_place_is_placed(shape):
    counts = outcomes(range(SEEDS), **shape)
    rarest = min(counts[x, kind] for x in ("beyond", "full") for kind in ("bare", "protected"))
    assert rarest > SEEDS // 6
    assert counts["missed", "bare"] == 0
    placed = counts["matrix", "protected"] + counts["beyond", "protected"]
    assert counts["missed", "protected"] <= placed / 100
    assert counts["more units than needed"] <= placed / 50
    assert (counts["no_regenerator"] > 0) == ("pools" in shape)


@pytest.mark.parametrize("algorithm", ["sa", "ff", "exact"])
def test_the_papers_algorithms_keep_to_the_matrix_and_point_to_balanced(algorithm):
    network = build("AB AC CB", wavelengths=1, candidates=TINY)
    provision(network, "AB", mcfp=1)
    error = refusal(network, "AB", mcfp=1, algorithm=algorithm)
    assert "'balanced' would place it" in error.detail
    assert provision(network, "AB", mcfp=1, algorithm="balanced").working.links == ["AC", "CB"]
    assert "balanced" not in refusal(network, "AB", mcfp=1, algorithm=algorithm).detail


@pytest.mark.parametrize("algorithm", ["sa", "ff", "exact", "balanced"])
@pytest.mark.parametrize(
    "narrow",
    [
        {"each": {"AB": {"wavelengths": 1}}},
        {"reserved": [{"links": ["AB"], "first": 1, "last": 2}]},
    ],
)
def test_a_link_that_could_never_carry_the_demand_hides_no_route(algorithm, narrow):
    network = build("AB AC CB", wavelengths=4, candidates=TINY, **narrow)
    demand = provision(network, "AB", mcfp=1, slots=2, algorithm=algorithm)
    assert demand.working.links == ["AC", "CB"]
