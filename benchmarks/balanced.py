"""How much less `balanced` blocks than `sa`, on the same arrivals and with the buffer.

The intervals are at 98%.

Its prices were tuned on eon19. The other three networks were chosen beforehand, and each one's
load only so that `sa` blocks a few percent. `--longer 10` narrows the intervals.
"""

import argparse
import math
import random
import time
from dataclasses import replace
from itertools import combinations

import networkx as nx

from benchmarks import report
from sparelight.models import Topology
from sparelight.networks import eon19
from sparelight.traffic.experiment import DemandClass, Point, Stopping
from sparelight.traffic.simulation.simulator import simulate, warm_up


def grid():
    """5 by 5 nodes, 40 links, 16 wavelengths."""
    links = [{"source": str(a), "target": str(b)} for a, b in nx.grid_2d_graph(5, 5).edges]
    return Topology(links=links, wavelengths=16)


def cubic():
    """14 nodes in a ring with chords (the Heawood graph); two fibres of 8 wavelengths."""
    links = [{"source": str(a), "target": str(b), "fibers": 2} for a, b in nx.heawood_graph().edges]
    return Topology(links=links, wavelengths=8)


def regional():
    """The Gabriel graph of 28 random points, less its stubs; 80 wavelengths, risk by length."""
    rng = random.Random(1)
    points = [(rng.random(), rng.random()) for _ in range(28)]
    graph = nx.Graph(
        (a, b)
        for a, b in combinations(points, 2)
        if all(math.dist(a, c) ** 2 + math.dist(b, c) ** 2 >= math.dist(a, b) ** 2 for c in points)
    )
    core = max(nx.k_edge_components(graph, 2), key=len)
    links = [
        {
            "source": str(points.index(a)),
            "target": str(points.index(b)),
            "failure_weight": math.dist(a, b),
        }
        for a, b in graph.edges
        if a in core and b in core
    ]
    return Topology(links=links, wavelengths=80)


PLAIN, OVERLAP = {}, {"allow_overlap": True}
MOVES, BOTH = {"movable": True}, {"allow_overlap": True, "movable": True}
# Name, topology, load, MCFP, arrivals, and each way to run `balanced` with its least gain.
CASES = [
    ("eon19", eon19, 350, 0.03, 600_000, [(PLAIN, 1.7), (OVERLAP, 2.7), (BOTH, 14)]),
    ("eon19", eon19, 220, 0.0, 100_000, [(PLAIN, 1), (MOVES, 1)]),
    ("grid", grid, 135, 0.03, 40_000, [(PLAIN, 1), (MOVES, 1)]),
    ("cubic", cubic, 165, 0.05, 40_000, [(PLAIN, 1), (MOVES, 1)]),
    ("regional", regional, 720, 0.03, 40_000, [(PLAIN, 1), (MOVES, 1)]),
]


def blocking(point):
    started = time.process_time()
    result = simulate(point).model_copy(update={"seconds": time.process_time() - started})
    what = f"  {point.algorithm}{' with overlap' if point.allow_overlap else ''}"
    what += ", movable" * point.movable
    interval = f"{result.ci_low:.3%} to {result.ci_high:.3%}"
    report.note(f"{what}: {interval}", 100 * result.blocking_probability, "%")
    if point.movable:
        report.note("  moves for each arrival", result.moves / result.arrivals)
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--longer", type=float, default=1, help="multiplies the arrivals")
    parser.add_argument("--cases", type=int, help="run only so many, from the first")
    arguments = parser.parse_args()
    warm_up()
    for name, topology, load, mcfp, arrivals, targets in CASES[: arguments.cases]:
        stopping = Stopping(arrivals=int(arrivals * arguments.longer))
        print(f"{name}, load {load}, MCFP {mcfp:g}, {stopping.arrivals:,} arrivals")
        point = Point(topology(), load, (DemandClass(mcfp),), stopping)
        sa = blocking(point)
        ours = sa
        for settings, target in targets:
            fixed, ours = ours, blocking(replace(point, algorithm="balanced", **settings))
            # With nothing blocked, only the top of the interval is known.
            gain = sa.blocking_probability / (ours.blocking_probability or ours.ci_high)
            report.at_least("  times less than sa", gain, target, "x")
            if settings is BOTH:
                report.at_least("  speed against no moves", fixed.seconds / ours.seconds, 0.7, "x")
            elif settings is MOVES:
                report.note("  speed against no moves", fixed.seconds / ours.seconds, "x")


if __name__ == "__main__":
    report.run(main)
