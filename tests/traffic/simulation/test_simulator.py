import tracemalloc
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from sparelight.engine.channels.occupancy import empty_occupancy
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.models import Topology
from sparelight.networks import eon19
from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.experiment import DemandClass, Stopping
from sparelight.traffic.measuring.measure import AbandonedError, measure
from sparelight.traffic.simulation.simulator import Simulator, simulate
from tests.traffic.networks import mesh, mesh_with_a_spur, network, point, untimed


def test_releasing_the_live_demands_leaves_the_network_empty():
    busy = point(eon19(), load=500.0, mcfp=0.03, algorithm="exact", bidirectional=True)
    layout = Layout(busy.topology)
    simulator = Simulator(busy, MatrixCache(layout))
    simulator.offer(ArrivalStream(busy).take(5000))
    numbers = simulator.run.live.number[: simulator.run.state[0]["live"]]
    assert len(numbers) > 100
    for number in numbers.tolist():
        simulator.solver.release(number)
    occupancy = simulator.solver.store.occupancy
    assert np.array_equal(occupancy.free, empty_occupancy(layout).free)
    assert not occupancy.holders.any()


@pytest.mark.parametrize("max_bytes", [8, 20_000])
def test_a_small_cache_of_matrices_changes_nothing(max_bytes, monkeypatch):
    short = point(arrivals=300)
    expected = simulate(short)
    monkeypatch.setattr("sparelight.traffic.simulation.simulator._INDEX_LENGTH", 7)
    pool = MatrixCache(Layout(short.topology), max_bytes)
    assert untimed(measure(Simulator(short, pool))) == untimed(expected)


def test_a_demand_that_could_never_be_placed_does_not_hold_the_buffer():
    result = simulate(point(mesh_with_a_spur(), load=0.5, arrivals=6000))
    assert result.blocked == result.unplaceable
    assert result.ci_low < 10 / 30 < result.ci_high  # the pairs with F in them


def test_a_network_that_can_carry_nothing_has_no_hop_counts():
    result = simulate(point(network("AB CD", 4), arrivals=500))
    assert (result.blocking_probability, result.ci_high, result.unplaceable) == (1, 1, 500)
    assert result.working_hops is result.excess_reliability is None


def test_there_is_no_excess_where_only_a_target_limits_the_risk():
    links = [{"source": "A", "target": "B", "mttf_hours": 1000, "mttr_hours": 1}] * 2
    case = point(Topology(links=links), mcfp=1, arrivals=100, availability=0.9999)
    assert simulate(case).excess_reliability is None
    assert simulate(replace(case, classes=(DemandClass(0.5),))).excess_reliability == 1


def test_hops_and_excess_are_those_of_the_only_route():
    result = simulate(
        point(network("AB BC CD DA", 8), load=1.0, mcfp=0.3, matrix={("A", "C"): 1.0})
    )
    assert (result.working_hops, result.protection_hops) == (2, 2)
    assert result.excess_reliability == pytest.approx((0.3 - 1 / 4) / 0.3)


def test_each_class_of_a_mix_has_its_own_blocking():
    mix = (DemandClass(0.0, 0.5), DemandClass(1.0, 0.5))
    result = simulate(point(load=25.0, classes=mix, buffer=False, arrivals=20_000))
    protected, unprotected = result.classes
    assert result.mcfp is None
    assert protected.ci_low > unprotected.ci_high
    assert unprotected.protection_hops is None
    assert protected.arrivals + unprotected.arrivals == result.arrivals
    assert protected.blocked + unprotected.blocked == result.blocked


@pytest.mark.parametrize("arrivals", [1, 3, 101, 6401, 12_345])
def test_exactly_the_arrivals_asked_for_are_counted(arrivals):
    result = simulate(point(arrivals=arrivals, algorithm="ff"))
    assert (result.arrivals, result.stopped_by, result.precision_met) == (
        arrivals,
        "arrivals",
        None,
    )
    assert result.blocking_probability == result.blocked / arrivals
    assert result.ci_low <= result.blocking_probability <= result.ci_high


def test_the_warm_up_fills_the_network_before_counting():
    def blocked(warm_up):
        return simulate(point(mesh(64), load=5000.0, arrivals=50, warm_up=warm_up)).blocked

    assert blocked(0.0) == 0
    assert blocked(1.0) > 25


def test_a_run_stops_once_it_is_precise_enough():
    result = simulate(point(stopping=Stopping(precision=0.05, seconds=60), algorithm="ff"))
    assert (result.stopped_by, result.precision_met) == ("precision", True)
    assert 0.04 < result.precision <= 0.05


def test_a_point_with_no_drops_is_an_upper_bound_and_misses_its_precision():
    result = simulate(point(mesh(32), load=0.5, stopping=Stopping(precision=0.05, seconds=0.2)))
    assert (result.stopped_by, result.precision_met) == ("time_limit", False)
    assert result.upper_bound
    assert result.ci_low == 0 < result.ci_high


def test_the_time_limit_holds_even_when_batches_are_short(monkeypatch):
    monkeypatch.setattr(
        "sparelight.traffic.measuring.measure.perf_counter", count(step=0.001).__next__
    )
    result = simulate(point(load=1.0, algorithm="ff", stopping=Stopping(seconds=0.1)))
    assert result.stopped_by == "time_limit"
    assert result.seconds < 0.1


def test_a_warm_up_cut_short_by_the_time_limit_is_marked():
    result = simulate(point(stopping=Stopping(seconds=0.05), warm_up=1e9))
    assert not result.warmed_up
    assert result.arrivals > 0


def test_progress_rises_to_one_and_a_watcher_can_abandon_the_run():
    shares = []
    simulate(point(), shares.append)
    assert shares == sorted(shares)
    assert shares[0] < 0.1 < shares[-1] == 1

    def abandon(_):
        raise AbandonedError

    with pytest.raises(AbandonedError):
        simulate(point(arrivals=10**12), abandon)


def test_memory_does_not_grow_with_the_arrivals():
    def peak(arrivals):
        tracemalloc.start()
        try:
            simulate(point(mcfp=1.0, algorithm="ff", arrivals=arrivals))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    simulate(point())  # the matrices are not part of it
    assert peak(600_000) < 2 * 2**20  # one number for each arrival would be twice this
