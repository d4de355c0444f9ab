"""The bound against the truth, and targets against everything that could break them."""

import math
import random
from collections import Counter
from itertools import combinations

import pytest

from sparelight.engine.live.admission.topology_change import on_new_topology
from sparelight.engine.live.state.network import Network
from sparelight.errors import BlockedError, ConflictError
from sparelight.models import Topology
from tests.engine.networks import (
    build,
    decide,
    demands,
    fill,
    on,
    provision,
    put,
    random_request,
    random_topology,
    refusal,
    reserve,
    set_down,
    topology,
    violations,
)

U = 0.001
"""The downtime of each link in the small networks here."""
LADDER = "AB CD AE CE EF FB FD"
"""The demands AB and CD can be protected only over EF."""


def rated(links, hours=999, **settings):
    each = {link: {"mttf_hours": hours, "mttr_hours": 1} for link in links.split()}
    return topology(links, each=each, **settings)


def busy(seed, **shape):
    rng = random.Random(seed)
    return fill(Network(random_topology(rng, has_rates=True, **shape)), rng, 25), rng


def enumerated(network):
    """Each demand's share of time down, over every set of risks that fail together."""
    shares = dict(zip(network.layout.risk_ids, network.layout.downtime, strict=False))
    failing, down = [risk for risk in shares if shares[risk]], Counter()
    for size in range(1, len(failing) + 1):
        for cut in combinations(failing, size):
            chance = math.prod(shares[x] if x in cut else 1 - shares[x] for x in failing)
            for key, state in set_down(network, *cut).items():
                down[key] += chance * (state == "down")
            set_down(network)
    return down


def simulated(network, rng, changes):
    """The same from a run of random cuts and repairs, in which their order decides who switches."""
    shares = dict(zip(network.layout.risk_ids, network.layout.downtime, strict=False))
    cut, down, total = set(), Counter(), 0.0
    for _ in range(changes):
        rates = [1 if risk in cut else share / (1 - share) for risk, share in shares.items()]
        total += (stay := 1 / sum(rates))  # its mean serves as well as a random time, with no noise
        down.update({x.id: stay for x in demands(network) if x.state == "down"})
        cut ^= set(rng.choices(list(shares), rates))
        set_down(network, *cut)
    set_down(network)
    return Counter({key: time / total for key, time in down.items()})


def bounds(network):
    return {key: 1 - network.demand(key).availability_bound for key in network.bookings}


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_never_above_the_enumerated_truth(seed):
    network, _ = busy(seed, nodes=5, **[{}, {"flexible": True, "width": 8, "pools": [2]}][seed % 2])
    truth, bound = enumerated(network), bounds(network)
    assert all(truth[key] <= bound[key] + 1e-15 for key in bound)
    assert 0 < sum(bound.values()) < 1.5 * sum(truth.values())


def test_the_bound_holds_through_random_cuts_and_repairs():
    network = Network(rated(LADDER, hours=19, wavelengths=1))
    for ends in ("AB", "CD"):
        provision(network, ends)
    measured, bound = simulated(network, random.Random(0), 20_000), bounds(network)
    assert all(0.6 * bound[key] < measured[key] < bound[key] for key in bound)


def test_the_bound_counts_each_sharer_for_as_long_as_it_shares():
    network = Network(rated(LADDER, wavelengths=1))
    assert provision(network, "AB", id="a").availability_bound == pytest.approx(1 - 3 * U**2, 1e-12)
    provision(network, "CD", id="b")
    assert bounds(network) == pytest.approx({"a": 4 * U**2, "b": 4 * U**2})
    network.remove("b")
    assert bounds(network) == pytest.approx({"a": 3 * U**2})


def test_an_end_node_counts_in_full_and_one_on_the_way_can_be_protected():
    nodes = [{"name": x, "mttf_hours": 9999, "mttr_hours": 1} for x in "ABCD"]
    network = Network(rated("AB BC CD DA", nodes=nodes))
    demand = provision(network, "AC", availability=0.9997)
    assert 1 - demand.availability_bound == pytest.approx(2e-4 + (2 * U + 1e-4) ** 2)
    assert refusal(network, "AC", availability=0.9998).code == "availability_unreachable"


@pytest.mark.parametrize("algorithm", ["sa", "ff", "exact", "balanced"])
def test_a_target_buys_no_more_protection_than_it_needs(algorithm):
    network = Network(rated(LADDER, wavelengths=2))
    assert provision(network, "EF", availability=0.99, algorithm=algorithm).protection is None
    network = Network(rated(LADDER, wavelengths=2))
    provision(network, "AB", availability=1 - 3.5 * U**2, algorithm=algorithm)
    # Even a newcomer with no target keeps off the channel of a demand that cannot afford a sharer.
    assert provision(network, "CD", algorithm=algorithm).protection.shared_links == []
    assert violations(network) == []


def test_a_holder_that_can_afford_it_is_shared_with():
    network = Network(rated(LADDER, wavelengths=1))
    provision(network, "AB", availability=1 - 4.5 * U**2)
    assert refusal(network, "CD", availability=1 - 3.5 * U**2).code == "no_protection_wavelength"
    assert provision(network, "CD", availability=0.9999).protection.shared_links == ["EF"]


def test_no_adoption_or_new_topology_takes_a_demand_below_its_target():
    network = Network(rated(LADDER, wavelengths=1))
    provision(network, "AB", id="gold", availability=1 - 3.5 * U**2)
    error = refusal(network, "CD", working=on("CD"), protection=on("CE EF FD"))
    assert (error.code, error.extra["demands"]) == ("availability_missed", ["gold"])
    assert refusal(network, "CD", working=on("CD"), availability=0.9999).code == error.code
    assert "below their availability targets" in refusal(network, "CD").detail

    for worse in (rated(LADDER, hours=900, wavelengths=1), topology(LADDER, wavelengths=1)):
        with pytest.raises(ConflictError, match="gold"):
            on_new_topology(network, worse)
    better = on_new_topology(network, rated(LADDER, hours=9999, wavelengths=1))
    assert bounds(better) == pytest.approx({"gold": 3e-8})


@pytest.mark.parametrize("seed", range(8))
def test_every_target_is_kept_and_the_highest_that_a_refusal_gives_is_granted(seed):
    shape = [{}, {"flexible": True, "width": 12, "pools": [0, 3]}][seed % 2]
    network, rng = busy(seed, extra_links=7, **shape)
    granted = 0
    for key in rng.sample(list(network.bookings), len(network.bookings) // 2):
        network.remove(key)
        wanted = random_request(rng, network, availability=1 - 1e-9, mcfp=1)
        with pytest.raises(BlockedError) as caught:
            decide(network, wanted)
        if highest := caught.value.extra["highest_feasible_availability"]:
            demand = reserve(network, wanted.model_copy(update={"availability": highest}))
            assert demand.availability_bound == pytest.approx(highest, abs=1e-12)
            granted += 1
        assert violations(network) == []
    assert granted


def test_the_audit_finds_a_missed_target_by_itself():
    network = Network(rated(LADDER, wavelengths=1))
    first, second = provision(network, "AB"), provision(network, "CD")
    network.remove(first.id)
    put(network, first.model_copy(update={"availability": first.availability_bound}), 0)
    assert [each.demands for each in violations(network)] == [[first.id]]
    network.remove(second.id)
    assert violations(network) == []


def test_a_target_needs_rates_and_rates_need_to_be_whole():
    error = refusal(build("AB"), "AB", availability=0.99)
    assert error.code == "no_failure_rates"
    assert "cuts_per_1000km_year" in error.detail
    assert provision(build("AB"), "AB", mcfp=1).availability_bound is None
    link = {"source": "A", "target": "B"}
    with pytest.raises(ValueError, match="its length_km"):
        Topology(links=[link], failure_rates={"cuts_per_1000km_year": 2, "repair_hours": 12})
    with pytest.raises(ValueError, match="no time to repair"):
        Topology(links=[link | {"mttf_hours": 5}])


def test_latency_limits_both_paths():
    lengths = {"AB": 100, "AC": 900, "CB": 900, "AD": 200, "DE": 200, "EB": 200}
    network = build(" ".join(lengths), each={x: {"length_km": km} for x, km in lengths.items()})
    demand = provision(network, "AB", constraints={"max_latency_ms": 3})
    assert (demand.working.latency_ms, demand.protection.latency_ms) == (0.5, 3)
    error = refusal(network, "AB", constraints={"max_latency_ms": 2.9})
    assert error.extra["constraint"] == "max_latency_ms"
    assert "max_latency_ms 3.0 would pass" in error.detail


@pytest.mark.parametrize("algorithm", ["sa", "balanced"])
def test_diverse_demands_stay_apart_after_a_cut_if_they_can_and_else_say_so(algorithm):
    def pair(links):
        network = build(links)
        provision(network, "AB", id="a", algorithm=algorithm)
        provision(network, "AB", id="b", algorithm=algorithm, constraints={"diverse_from": ["a"]})
        return network.demand("a"), network.demand("b")

    first, second = pair("AB AC CB AD DE EB")
    assert not {*first.working.links} & {*second.protection.links}
    assert not {*second.working.links} & {*first.protection.links}
    assert first.meets_after_a_cut == second.meets_after_a_cut == []
    assert [each.meets_after_a_cut for each in pair("AB AC CB")] == [["b"], ["a"]]
