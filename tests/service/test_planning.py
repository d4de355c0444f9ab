"""The optimiser, through the use case that `sparelight plan` runs."""

import random
from itertools import permutations, product

import networkx as nx
import pytest
import scipy.optimize

from sparelight.engine.audit import audit
from sparelight.engine.live.state.frozen import Frozen
from sparelight.engine.planning import demand_set
from sparelight.engine.planning.optimiser import Effort
from sparelight.errors import TooLargeError
from sparelight.models import OptimizationRequest, Topology
from sparelight.models.batches import BatchEntry
from sparelight.networks import conus, eon19
from sparelight.service.use_cases import demands
from sparelight.service.use_cases.planning import optimizing, whole_batches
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


def test_diverse_nodes_are_kept_apart_by_the_plan_itself():
    # In order, the first takes the route through M that the second cannot do without.
    network = topology("AM MB CM MD AX XY YB", wavelengths=1)
    apart = {"diverse_from": ["one"], "diverse_nodes": True}
    requests = [request("AB", mcfp=1, id="one"), request("CD", mcfp=1, constraints=apart)]
    found = plan(network, requests, "slot-hops")
    assert [each.working.nodes for each in found.demands] == [list("AXYB"), list("CMD")]


@pytest.mark.parametrize("partner", ["unreachable", "mistyped"])
def test_no_room_is_kept_for_a_demand_whose_partner_is_not_placed(partner):
    requests = [
        request("AC", mcfp=1, id="unreachable", constraints={"max_hops": 1}),
        request("AB", mcfp=1, slots=4, constraints={"diverse_from": [partner]}),
        *[request("AB", mcfp=1)] * 2,
    ]
    found = plan(topology("AB BC CD DA"), requests)
    assert (len(found.demands), found.summary.slots_needed, found.lower_bound) == (2, 1, 1)


@pytest.mark.parametrize(("goal", "bound"), [("spectrum", 21), ("slot-hops", 4)])
def test_the_bound_counts_given_paths(goal, bound):
    given = request("AB", mcfp=1, working=on("DA CD BC", 20))
    found = plan(topology("AB BC CD DA", wavelengths=32), [given, request("AB", mcfp=1)], goal)
    assert (found.lower_bound, found.gap) == (bound, 0)


def test_the_bound_is_at_least_the_widest_demand():
    modes = [
        {"name": "short", "rate_gbps": 400, "slots": 2, "reach_km": 500},
        {"name": "long", "rate_gbps": 400, "slots": 8, "reach_km": 2500},
    ]
    links = [{"source": a, "target": b, "length_km": 2000} for a, b in ("AB", "BC", "AD", "DC")]
    nodes = [{"name": name, "regenerators": 2} for name in "ABCD"]
    network = Topology(nodes=nodes, links=links, modes=modes, wavelengths=32)
    found = plan(network, [request("AC", rate_gbps=400)])
    assert found.lower_bound == found.summary.slots_needed == 8


def test_a_demand_that_is_refused_late_is_not_in_the_bound(monkeypatch):
    def refuse_wide(network, reservation):
        if reservation.working[0].slots > 1:
            raise TooLargeError("too_large", "This demand is too large.")

    monkeypatch.setattr("sparelight.engine.live.admission.admit.check_size", refuse_wide)
    found = plan(topology("AB"), [request("AB", mcfp=1), request("AB", mcfp=1, slots=4)])
    assert (len(found.demands), found.lower_bound) == (1, 1)


def test_highs_is_given_its_share_of_the_time(monkeypatch):
    limits, linprog = [], scipy.optimize.linprog

    def noting(*given, options, **named):
        limits.append(options["time_limit"])
        return linprog(*given, options=options, **named)

    monkeypatch.setattr(scipy.optimize, "linprog", noting)
    entries = [BatchEntry(request("AB", mcfp=1))] * 4
    plan_network(topology("AB BC CD DA"), entries, "spectrum", rounds(5)._replace(seconds=10))
    assert limits == [0.5]


@pytest.mark.parametrize("seed", range(4))
def test_an_upgrade_admits_no_more_demands_than_were_left_out(seed):
    rng = random.Random(seed)
    requests = [request(rng.sample("ABCDEF", 2)) for _ in range(16)]
    found = plan(random_topology(rng, extra_links=3, width=3), requests, effort=1)
    assert found.failed
    assert all(each.admits <= len(found.failed) for each in found.upgrades)


def test_a_continent_is_planned_with_regenerators():
    ends = [("New_York", "Los_Angeles"), ("Seattle", "Miami"), ("Boston", "San_Diego")]
    found = plan(conus(), [request(each, rate_gbps=400) for each in ends], effort=8)
    assert all(each.working.segments and each.protection for each in found.demands)
    assert sum(found.summary.transponders.values()) >= 6
    assert not found.failed
    assert found.summary.regenerators


def optimize(scene, between=lambda: None, **asked):
    start, asked = Start.of(scene.journal), OptimizationRequest(**asked)
    moves = optimizing.find_moves(asked, start, rounds(6)).moves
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


def test_a_moved_signal_takes_another_regenerator():
    modes = [{"name": "m", "rate_gbps": 100, "slots": 1, "reach_km": 250}]
    lengths = {"AX": 100, "XM": 100, "AM": 200, "MB": 200}
    each = {link: {"length_km": km} for link, km in lengths.items()}
    nodes = [{"name": name, "regenerators": 2 * (name == "M")} for name in "AXMB"]
    scene = Scene("AX XM AM MB", each=each, nodes=nodes, modes=modes)
    scene.report("AM", "down")
    before = scene.add("d", "AB", mcfp=1, rate_gbps=100, movable=True)
    scene.report("AM", "up")
    assert optimize(scene, scope="all").moved == ["d"]
    assert scene["d"].working.segments[0].regenerators == [1]
    assert before.working.segments[0].regenerators == [0]


def test_a_demand_that_the_plan_leaves_out_may_move_idle_protection():
    scene = Scene("AB AC CB AD DB", wavelengths=1)
    scene.add("live", "AB", movable=True, working=on("AB"), protection=on("AC CB"))
    entries = [BatchEntry(request("AC", mcfp=1, id="new", constraints={"max_hops": 1}))]
    copy = Frozen.of(scene.journal.network).thawed()
    found = whole_batches.plan_batch(copy, entries, "spectrum", rounds(4))
    [placed] = scene.do(whole_batches.reserve, entries, found, partial=False).result.items
    assert (found.planned.reservations, placed.moved) == ([None], ["live"])
    assert scene["live"].protection.links == ["AD", "DB"]


def test_with_no_time_to_prepare_only_some_demands_may_move(monkeypatch):
    monkeypatch.setattr(demand_set, "_FEWEST_TO_MOVE", 1)
    scene = Scene("AB BC CA")
    for ends in ("AB", "BC", "CA"):
        scene.add(ends, ends, movable=True)
    out_of_time = Effort(lambda _: 1.0, seconds=1)
    found = optimizing.find_moves(OptimizationRequest(), Start.of(scene.journal), out_of_time)
    assert found.passed_over == 2
