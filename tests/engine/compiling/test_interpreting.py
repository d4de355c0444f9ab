"""Every feature decides alike, whether its kernels are interpreted or compiled."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

from sparelight.engine.compiling.kernels import Kernel
from sparelight.engine.live.state.network import Network
from sparelight.errors import SparelightError
from sparelight.models import Event, OptimizationRequest, Reroute
from sparelight.models.batches import BatchEntry
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases import changes, demands
from sparelight.service.use_cases.failures import healing, risks
from sparelight.service.use_cases.planning import optimizing
from sparelight.service.use_cases.planning.searching import Start
from sparelight.service.use_cases.planning.whole_batches import plan_network
from sparelight.store.topologies import Head
from sparelight.traffic.experiment import DemandClass, Point, Stopping
from sparelight.traffic.simulation.simulator import simulate
from tests.engine.networks import random_constraints, random_request, random_topology, rounds

# A grid of 70 slots has its busy part across two words of the masks, with bit 63 in use.
SHAPES = {
    "wavelengths": {"fibers": 1, "width": 2},
    "fibres": {"fibers": 3, "width": 1},
    "flexible grid": {"flexible": True, "width": 70, "fibers": 1},
    "regenerators": {"flexible": True, "width": 8, "pools": [0, 2, 4]},
    "availability": {"has_rates": True},
    "all at once": {"flexible": True, "width": 70, "pools": [0, 3], "has_rates": True},
}


@pytest.fixture
def both_ways(monkeypatch):
    """Returns what some work gives when it is compiled, and when it is interpreted."""
    monkeypatch.setattr("sparelight.engine.planning.worker.ROUND", 20_000)

    def run(work):
        compiled = work()
        monkeypatch.setattr(Kernel, "__call__", Kernel.interpret)
        return compiled, work()

    return run


def a_life(shape):
    """Provision until some demands are refused, and then reroute, cut, heal and optimise."""
    rng = random.Random(1)
    network = Network(random_topology(rng, extra_links=5, **shape))
    journal, refusals = Journal(network, Head(0, 0, 0, 0)), []
    for number in range(40):
        limits = {"constraints": random_constraints(rng, network)} if number % 4 == 3 else {}
        try:
            wanted = random_request(rng, network, id=f"d{number}", movable=True, **limits)
            demands.provision(journal, wanted)
        except SparelightError as error:
            refusals.append((error.code, error.detail, error.extra))
    for key in list(network.bookings)[:3]:
        with suppress(SparelightError):
            changes.reroute(journal, key, Reroute())
    risks.report(journal, network.layout.risk_ids[0], "down")
    healing.heal(journal)
    start = Start.of(journal)
    moves = optimizing.find_moves(OptimizationRequest(scope="all"), start, rounds(3)).moves
    optimizing.apply_moves(journal, start, moves, "all")
    events = (Event.model_validate_json(entry.to_json()) for entry in journal.events)
    timeless = {"time": True, "demand": {"created_at"}}
    return refusals, [each.model_dump(exclude=timeless) for each in events]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_service(both_ways, shape):
    compiled, interpreted = both_ways(lambda: a_life(SHAPES[shape]))
    assert all(compiled)
    assert interpreted == compiled


@pytest.mark.parametrize("goal", ["spectrum", "slot-hops"])
@pytest.mark.parametrize("shape", ["fibres", "all at once"])
def test_the_planner(both_ways, shape, goal):
    rng = random.Random(2)
    network = Network(random_topology(rng, extra_links=5, **SHAPES[shape]))
    entries = [BatchEntry(random_request(rng, network)) for _ in range(14)]
    compiled, interpreted = both_ways(
        lambda: plan_network(network.topology, entries, goal, rounds(30, seed=2**40))
    )
    assert compiled.demands
    assert interpreted == compiled


@pytest.mark.parametrize("algorithm", ["ff", "sa", "exact", "balanced"])
def test_the_simulator(both_ways, algorithm):
    topology = random_topology(random.Random(3), extra_links=6, has_rates=True)
    point = Point(topology, 15.0, (DemandClass(0.1),), Stopping(arrivals=80), warm_up=1.0)
    point = replace(point, algorithm=algorithm, availability=0.99 if algorithm == "ff" else None)
    compiled, interpreted = both_ways(lambda: simulate(point).model_dump(exclude={"seconds"}))
    assert compiled["blocked"]
    assert interpreted == compiled
