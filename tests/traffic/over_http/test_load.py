"""The load generator against a real service."""

import random
import time
from threading import Event

import pytest

from sparelight.client import Client, Unreachable
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.errors import UnavailableError
from sparelight.models import Annealing, CandidateSettings
from sparelight.networks import nsfnet
from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.experiment import DemandClass, Rate
from sparelight.traffic.measuring.measure import measure
from sparelight.traffic.over_http.load import LoadGenerator, scratch_copy
from sparelight.traffic.over_http.real_time import Pace, RealTime
from sparelight.traffic.over_http.virtual_clock import VirtualClock
from sparelight.traffic.simulation.simulator import Simulator, simulate
from sparelight.traffic.statistics.latency import Histogram
from tests.engine.networks import random_topology
from tests.traffic.networks import mesh, mesh_with_a_spur, network, point

MIX = (DemandClass(0.0, 0.3), DemandClass(0.13, 0.7))
DUCTS = network(
    "AB AB BC CD DE EA AC BD",
    3,
    risk_groups=[{"id": "duct", "links": ["B-C", "B-D"], "failure_weight": 0.4}],
    candidates=CandidateSettings(method="lb", k=8),
)
CASES = {
    "annealing with the buffer": point(mcfp=0.15, load=28.0, annealing=Annealing(rep=3)),
    "first fit with no buffer": point(algorithm="ff", buffer=False),
    "a mix, a bridge and overlap": point(
        mesh_with_a_spur(), classes=MIX, algorithm="balanced", allow_overlap=True, load=30.0
    ),
    "groups, both ways, dedicated": point(
        DUCTS, load=6.0, mcfp=0.13, algorithm="exact", bidirectional=True, scheme="dedicated"
    ),
    "movable protection": point(mcfp=0.15, load=28.0, algorithm="balanced", movable=True),
    "movable blocks, with overlap": point(
        nsfnet(), load=70.0, mcfp=0.05, rates=(Rate(300),), movable=True, allow_overlap=True
    ),
    "rates, one of which fits only the nearest modes": point(
        nsfnet(),
        load=90.0,
        mcfp=0.05,
        algorithm="balanced",
        rates=(Rate(100, 5), Rate(300, 2), Rate(2000, 0.3)),
        longest_holding=2,
    ),
    "a target of availability, with moves": point(
        random_topology(random.Random(6), extra_links=7, has_rates=True),
        load=14.0,
        mcfp=1,
        availability=0.9997,
        algorithm="balanced",
        movable=True,
    ),
    "pools that run out, and some that are too small": point(
        random_topology(random.Random(4), flexible=True, width=8, pools=(0, 2, 4)),
        load=9.0,
        mcfp=0.1,
        rates=(Rate(100), Rate(250)),
        movable=True,
    ),
}


@pytest.mark.parametrize(
    ("named", "one_by_one"), [*((each, False) for each in CASES), (next(iter(CASES)), True)]
)
def test_load_and_simulate_decide_every_arrival_alike(named, one_by_one, client):
    case = CASES[named]
    simulator = Simulator(case, MatrixCache(Layout(case.topology)))
    stream, waits = ArrivalStream(case), 0
    with scratch_copy(client, case.topology) as name:
        remote = VirtualClock(case, client, name, one_by_one=one_by_one)
        for count in [1] * 40 + [2, 3, 5, 10, 20] * 3:
            arrival = stream.take(count)
            simulator.offer(arrival)
            remote.offer(arrival)
            for ours, theirs in zip(simulator.totals.tolist(), remote.totals.tolist(), strict=True):
                assert theirs == pytest.approx(ours)
            waits += simulator.run.state[0]["is_waiting"]
        assert client.audit(name).ok
        assert len(client.demands(name)) == simulator.run.state[0]["live"]
    assert simulator.totals["blocked"].sum() > 10
    assert simulator.totals["moves"].any() == case.movable
    assert (waits > 2) == case.buffer


class FailingOnce(Client):
    """As if the second list were lost on its way there, or its answer on the way back."""

    lists, is_applied = 0, False

    def operate(self, *arguments, **options):
        self.lists += 1
        if self.lists != 2:
            return super().operate(*arguments, **options)
        if self.is_applied:
            super().operate(*arguments, **options)
        raise Unreachable("unreachable", "No answer.")


def test_a_list_is_sent_again_only_if_it_did_nothing(server):
    case = point(mesh(32), load=20.0, arrivals=400, warm_up=1.0)
    with FailingOnce(server.url) as client, scratch_copy(client, case.topology) as name:
        result = measure(VirtualClock(case, client, name, one_by_one=False))
        assert result.shared_hops == simulate(case).shared_hops
        assert 2 < client.lists < 20
    with FailingOnce(server.url) as client, scratch_copy(client, case.topology) as name:
        client.is_applied = True
        with pytest.raises(UnavailableError, match="--one-by-one"):
            measure(VirtualClock(case, client, name, one_by_one=False))


class NeverBrief(Client):
    """As if the service, or a proxy before it, ignored the header `Prefer`."""

    def operate(self, *arguments, brief):
        return super().operate(*arguments)


def test_full_results_give_the_same_figures(server):
    case = point(mesh_with_a_spur(), classes=MIX, load=30.0, arrivals=150, warm_up=1.0)
    with NeverBrief(server.url) as client, scratch_copy(client, case.topology) as name:
        result = measure(VirtualClock(case, client, name, one_by_one=False))
    expected = simulate(case)
    assert result.blocked == expected.blocked > result.unplaceable == expected.unplaceable > 0
    assert result.shared_hops == expected.shared_hops


def test_real_time_keeps_its_rate_and_blocks_like_the_simulator(server):
    case = point(load=25.0, buffer=False, arrivals=150, warm_up=2.0)
    with LoadGenerator(server.url, pace=Pace(rate=100, connections=1)) as generator:
        result = generator.run(case)
    timing = result.real_time
    # One connection keeps the requests in order.
    assert result.blocked == simulate(case).blocked > 0
    assert (timing.errors, timing.provision_ms.requests) == (0, 150)
    assert timing.achieved_rate < 130
    assert 0 < timing.release_ms.p50 <= timing.release_ms.p99 <= timing.release_ms.max


class SlowClient(Client):
    def provision(self, *arguments):
        time.sleep(0.03)
        return super().provision(*arguments)


def test_latency_includes_the_wait_for_a_connection(server):
    case = point(mesh(32), load=100.0, buffer=False, arrivals=20, warm_up=0.0)
    with SlowClient(server.url) as client, scratch_copy(client, case.topology) as name:
        result = measure(RealTime(case, client, name, Pace(10_000, connections=1), Event()))
    assert result.real_time.provision_ms.max > 19 * 30


def test_many_connections_lose_no_demand(client):
    case = point(load=25.0, buffer=False, arrivals=200, warm_up=1.0)
    with scratch_copy(client, case.topology) as name:
        result = measure(RealTime(case, client, name, Pace(5000, connections=8), Event()))
        assert client.audit(name).ok
    assert (result.arrivals, result.real_time.errors) == (200, 0)


def test_percentiles_are_within_one_percent():
    histogram = Histogram()
    assert histogram.summary() is None
    for milliseconds in range(1000, 0, -1):
        histogram.add(milliseconds / 1000)
    latency = histogram.summary()
    assert [latency.p50, latency.p90, latency.p99] == pytest.approx([500, 900, 990], rel=0.01)
    assert (latency.requests, latency.max) == (1000, 1000)
