"""The simulator's event loop over the tests' plain-Python algorithms, to time the kernels by."""

import heapq
from functools import cache, partial
from math import inf

from benchmarks import report
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import to_rows
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.engine.routes.scope import scope_of
from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.simulation.simulator import Simulator
from tests.engine.algorithms import plain_algorithms, plain_balanced
from tests.engine.algorithms.plain import Channels, Problem

PLAIN = {
    "ff": plain_algorithms.first_fit,
    "sa": plain_algorithms.anneal,
    "exact": plain_algorithms.exact,
    "balanced": plain_balanced.balanced,
}
FILLING = 900


class PlainSimulator:
    def __init__(self, point):
        self.point, self.algorithm = point, PLAIN[point.algorithm]
        self.layout = layout = Layout(point.topology)
        self.channels, candidates = Channels(layout), MatrixCache(layout)
        self.rows_of = cache(lambda scope: to_rows(candidates.matrix(scope)))
        self.now, self.live, self.waiting = 0.0, [], None

    def calls_for(self, arrivals):
        """Makes the requests and finds their candidates, which neither side is timed on."""
        calls, point = [], self.point
        fields = (field.tolist() for field in arrivals)
        for gap, holding, pair, _, seed, rate in zip(*fields, strict=True):
            ends = divmod(pair, len(point.topology.nodes))
            request = point.request(*ends, rate, mcfp=point.classes[0].mcfp, seed=seed)
            rows = self.rows_of(scope_of(self.layout, request, frozenset()))
            if point.rates:
                for path in rows:
                    self.channels.modes_for(path, point.bidirectional)
            calls.append((gap, holding, request, rows))
        return calls

    def offer(self, calls):
        for gap, *call in calls:
            self.now += gap
            while self.live and self.live[0][0] <= self.now:
                departure, held = heapq.heappop(self.live)
                self.channels.give_back(*held)
                if self.waiting:
                    self.try_to_place(departure, *self.waiting)
            if not self.waiting:
                self.try_to_place(self.now, *call)

    def try_to_place(self, now, holding, request, rows):
        problem, self.waiting = Problem(self.channels, rows, request), None
        choice = self.algorithm(problem)
        if choice.cost < inf:
            held = problem.held_by(choice)
            self.channels.take(*held)
            heapq.heappush(self.live, (now + holding, held))
        elif self.point.buffer:
            request.seed += 1
            self.waiting = holding, request, rows


def plain_seconds(point, count):
    """The time for `count` arrivals on a network that is already loaded."""
    simulator, stream = PlainSimulator(point), ArrivalStream(point)
    simulator.offer(simulator.calls_for(stream.take(FILLING)))
    calls = simulator.calls_for(stream.take(count))
    return report.cpu_seconds(lambda: simulator.offer(calls))


def compiled_seconds(point, count):
    """The same for the kernels: the best of some runs, the first of which builds the matrices."""
    pool, times = MatrixCache(Layout(point.topology)), []
    for _ in range(4):
        simulator, stream = Simulator(point, pool), ArrivalStream(point)
        simulator.offer(stream.take(FILLING))
        arrivals = stream.take(count)
        times.append(report.cpu_seconds(partial(simulator.offer, arrivals)))
    return min(times)
