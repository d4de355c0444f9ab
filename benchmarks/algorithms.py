"""Each algorithm on eon19 at load 300, beside its plain-Python version from the tests."""

import heapq
from dataclasses import replace
from functools import cache
from math import inf

import psutil

from benchmarks import report
from sparelight.engine.routes.candidates import build_matrix
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import to_rows
from sparelight.engine.routes.router import Scope
from sparelight.models import DemandRequest
from sparelight.networks import eon19
from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.experiment import DemandClass, Point, Stopping
from sparelight.traffic.simulation.matrix_pool import MatrixPool
from sparelight.traffic.simulation.simulator import Simulator, warm_up
from tests.engine.algorithms import plain_algorithms, plain_balanced
from tests.engine.algorithms.plain import Channels, Problem

LAYOUT = Layout(eon19())
POINT = Point(LAYOUT.topology, 300.0, (DemandClass(0.03),), Stopping())
PLAIN = {
    "ff": plain_algorithms.first_fit,
    "sa": plain_algorithms.anneal,
    "exact": plain_algorithms.exact,
    "balanced": plain_balanced.balanced,
}
FILLING, TIMED = 900, 1_000
# Algorithm, MCFP, and the arrivals a second to expect on a machine like the one in the docs.
RATES = [("ff", 1.0, 1e6), ("sa", 0.03, 40e3), ("exact", 0.03, 250e3), ("balanced", 0.03, 50e3)]


@cache
def rows_of(pair):
    return to_rows(build_matrix(LAYOUT, Scope(*divmod(pair, len(LAYOUT.node_names)))))


class PlainSimulator:
    """The event loop, with the single-slot buffer."""

    def __init__(self, point):
        self.algorithm, self.channels = PLAIN[point.algorithm], Channels(LAYOUT)
        self.request = DemandRequest(source="a", destination="b", mcfp=point.classes[0].mcfp)
        self.now, self.live, self.waiting = 0.0, [], None

    def offer(self, arrivals):
        for gap, holding, pair, _, seed in zip(
            *(field.tolist() for field in arrivals), strict=True
        ):
            self.now += gap
            while self.live and self.live[0][0] <= self.now:
                departure, held = heapq.heappop(self.live)
                self.channels.give_back(*held)
                if self.waiting:
                    self.try_to_place(departure, *self.waiting)
            if not self.waiting:
                self.try_to_place(self.now, pair, holding, seed)

    def try_to_place(self, now, pair, holding, seed):
        self.request.seed = seed
        problem = Problem(self.channels, rows_of(pair), self.request)
        choice = self.algorithm(problem)
        self.waiting = (pair, holding, seed + 1) if choice.cost == inf else None
        if not self.waiting:
            held = problem.held_by(choice)
            self.channels.take(*held)
            heapq.heappush(self.live, (now + holding, held))


def seconds_for(simulator, point, count):
    """The time for `count` arrivals on a network that is already loaded."""
    stream = ArrivalStream(point)
    simulator.offer(stream.take(FILLING))
    arrivals = stream.take(count)
    return report.cpu_seconds(lambda: simulator.offer(arrivals))


def compiled_seconds(pool, point, count):
    return min(seconds_for(Simulator(point, pool), point, count) for _ in range(3))


def megabytes_grown(pool):
    point = replace(POINT, algorithm="exact")
    simulator, stream, sizes = Simulator(point, pool), ArrivalStream(point), []
    for _ in range(200):
        simulator.offer(stream.take(10_000))
        sizes.append(psutil.Process().memory_info().rss / 1e6)
    return sizes[-1] - sizes[9]


def main():
    warm_up()
    pool = MatrixPool(LAYOUT, overlap=False)
    for pair in set(ArrivalStream(POINT).take(10_000).pair.tolist()):
        pool.add(pair)
        rows_of(pair)
    for algorithm in PLAIN:
        point = replace(POINT, algorithm=algorithm)
        ratio = seconds_for(PlainSimulator(point), point, TIMED) / compiled_seconds(
            pool, point, TIMED
        )
        report.at_least(f"{algorithm} against plain Python, on the same arrivals", ratio, 50, "x")
    for algorithm, mcfp, expected in RATES:
        point, count = (
            replace(POINT, algorithm=algorithm, classes=(DemandClass(mcfp),)),
            int(expected),
        )
        rate = count / compiled_seconds(pool, point, count)
        report.at_least(f"{algorithm} at MCFP {mcfp:g}", rate, expected, "/s")
    report.at_most(
        "Memory grown from 100,000 to 2,000,000 arrivals", megabytes_grown(pool), 1, "MB"
    )


if __name__ == "__main__":
    main()
