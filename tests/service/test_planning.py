"""The optimiser, through the use case that `sparelight plan` runs."""

import random
from itertools import permutations, product

import networkx as nx
import pytest

from sparelight.engine.audit import audit
from sparelight.models import OptimizationRequest, Topology
from sparelight.models.batches import BatchEntry
from sparelight.networks import conus, eon19
from sparelight.service.use_cases import demands
from sparelight.service.use_cases.planning import optimizing
from sparelight.service.use_cases.planning.searching import Start
from sparelight.service.use_cases.planning.whole_batches import plan_network
from tests.engine.networks import on, random_topology, request, rounds, topology
from tests.service.scenes import Scene


def plan(network, requests, goal="spectrum", effort=30, **settings):
    found = plan_network(network, list(map(BatchEntry, requests)), goal, rounds(effort, **settings))
    assert audit(network, found.demands, []) == []
    return found


def test_a_set_fits_that_does_not_fit_in_order():
    # The first demand's shortest route is the only one that the last two can spare.
    ring, ends = topology("AB BC CD DA", wavelengths=1), ["AC", "AB", "BC"]
    found = plan(ring, [request(each, mcfp=1) for each in ends])
    assert [each.working.links for each in found.demands] == [["DA", "CD"], ["AB"], ["BC"]]


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_is_the_best_there_is_and_the_bound_is_below_it(seed):
    rng = random.Random(seed)
    edges = nx.connected_watts_strogatz_graph(5, 3, 0.5, seed=seed)
    edges.add_edge(0, 2)
    network = Topology(links=[{"source": str(a), "target": str(b)} for a, b in edges.edges])
    pairs = [rng.sample(range(5), 2) for _ in range(6)]
    routes = [[set(nx.utils.pairwise(x)) for x in nx.all_simple_paths(edges, *p)] for p in pairs]

    def colours(paths):
        clashes = [(i, j) for i in range(6) for j in range(i) if paths[i] & paths[j]]
        fits = (
            k
            for k in range(1, 7)
            for x in product(range(k), repeat=6)
            if all(x[i] != x[j] for i, j in clashes)
        )
        return next(fits)

    found = plan(network, [request([str(a), str(b)], mcfp=1) for a, b in pairs])
    assert found.lower_bound <= min(map(colours, product(*routes))) == found.summary.slots_needed


@pytest.mark.parametrize("goal", ["spectrum", "slot-hops"])
@pytest.mark.parametrize("seed", range(8))
def test_no_plan_is_below_the_bound(seed, goal):
    rng = random.Random(seed)
    network = random_topology(rng, extra_links=7, width=40, flexible=seed % 2, has_rates=seed > 5)
    settings = {"mcfp": [0, 0.15, 0.3][seed % 3], "bidirectional": seed == 2}
    settings |= {"scheme": "dedicated"} if seed == 3 else {"allow_overlap": seed == 4}
    settings |= {"rate_gbps": 200} if seed % 2 else {}
    settings |= {"availability": 0.995} if seed > 5 else {}
    found = plan(
        network, [request(rng.sample("ABCDEF", 2), **settings) for _ in range(12)], goal, 12
    )
    assert found.lower_bound > 0
    assert found.gap >= 0


def test_a_plan_repeats_exactly_with_several_workers():
    requests = [request(ends) for ends in permutations([x.name for x in eon19().nodes], 2)]
    network = eon19().model_copy(update={"wavelengths": 40})
    one, other = (plan(network, requests[::3], effort=12, seed=5, workers=2) for _ in range(2))
    assert one == other
    assert not one.failed


def test_the_best_link_for_a_fibre_is_found_by_trying():
    # AB is the fullest link by far, but only what crosses CD is left out.
    network = topology("AB BC CD", wavelengths=1, each={"AB": {"fibers": 3}})
    found = plan(network, [request(ends, mcfp=1) for ends in ["AB"] * 3 + ["CD"] * 3])
    assert [(each.link, each.admits) for each in found.upgrades] == [("CD", 1)]
    assert [each.code for each in found.failed] == ["no_working_wavelength"] * 2


def test_demands_of_one_set_are_kept_diverse():
    network = topology("AB AC CB AD DB", groups={"duct": "AB AC"})
    second = request("AB", mcfp=1, constraints={"diverse_from": ["one"]})
    found = plan(network, [request("AB", mcfp=1, id="one"), second], "slot-hops")
    assert sorted(each.working.links for each in found.demands) == [["AB"], ["AD", "DB"]]


def test_a_continent_is_planned_with_regenerators():
    ends = [("New_York", "Los_Angeles"), ("Seattle", "Miami"), ("Boston", "San_Diego")]
    found = plan(conus(), [request(each, rate_gbps=400) for each in ends], effort=8)
    assert all(each.working.segments and each.protection for each in found.demands)
    assert sum(found.summary.transponders.values()) >= 6
    assert not found.failed
    assert found.summary.regenerators


def optimize(scene, between=lambda: None, **asked):
    start, asked = Start.of(scene.journal), OptimizationRequest(**asked)
    moves = optimizing.find_moves(asked, start, rounds(6))
    between()
    return scene.do(optimizing.apply_moves, start, moves, asked.scope)


@pytest.fixture
def untidy():
    """Two demands that could share the spare channel on AD, DC and CB, and do not."""
    scene = Scene("AB AB2 AD DC CB", wavelengths=3)
    for key, link, spare in (("one", "AB", 0), ("two", "AB2", 1)):
        scene.add(key, "AB", movable=True, working=on(link), protection=on("AD DC CB", spare))
    return scene


def test_only_the_listed_or_movable_demands_move(untidy):
    assert optimize(untidy, demands=[]).moved == []
    done = optimize(untidy, demands=["two"])
    assert done.moved == ["two"]
    assert done.after.spare_slot_hops < done.before.spare_slot_hops == 6


def test_a_demand_that_changes_during_the_search_is_left_alone(untidy):
    def change_both():
        untidy.do(demands.release, "one")
        untidy.reroute("two", protection=on("AD DC CB", 2))

    assert optimize(untidy, change_both).moved == []
    assert untidy["two"].protection.wavelength == 2


def test_a_place_that_is_taken_during_the_search_is_not_overwritten(untidy):
    def fill_the_short_detours():
        for link, wavelength in product(("AB", "AB2"), (1, 2)):
            untidy.add(f"{link}/{wavelength}", "AB", mcfp=1, working=on(link, wavelength))

    done = optimize(untidy, fill_the_short_detours)
    assert (done.before.spare_slot_hops, done.after.spare_slot_hops) == (6, 3)


def test_after_a_repair_only_the_scope_all_brings_a_signal_back():
    scene = Scene("AB AC CD DB")
    scene.add("bare", "AB", mcfp=1)
    scene.add("as asked", "AB", mcfp=1, working=on("AC CD DB", 5))
    scene.report("AB", "down")
    scene.heal()
    assert optimize(scene, scope="all").moved == []
    scene.report("AB", "up")
    assert optimize(scene).moved == []
    assert [(x.id, x.reason) for x in optimize(scene, scope="all").steps] == [("bare", "rerouted")]
    assert scene["bare"].working.links == ["AB"]
