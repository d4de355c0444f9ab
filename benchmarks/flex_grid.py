"""Blocking and speed on a flexible grid, in the published benchmark's setting.

The prices of blocks were tuned on nsfnet and cost239. The other three networks were chosen
beforehand, and each one's load only so that first fit blocks a few percent.
"""

import argparse
import random
from dataclasses import replace

import networkx as nx

from benchmarks import report
from benchmarks.mscl import mscl
from benchmarks.plain_simulator import compiled_seconds, plain_seconds
from sparelight.models import CandidateSettings, Topology
from sparelight.networks import cost239, eon19, nsfnet
from sparelight.traffic.experiment import DemandClass, Point, Rate, Stopping
from sparelight.traffic.simulation.simulator import simulate, warm_up

FIVE_SHORTEST = CandidateSettings(k1=5, k2=1, metric="length")
FIFTY_BY_HOPS = CandidateSettings(k1=50, k2=1)
ROWS = [("ff", FIVE_SHORTEST), ("ff", FIFTY_BY_HOPS), ("balanced", FIFTY_BY_HOPS)]


def on_the_benchmark_s_grid(links):
    grid = nsfnet().model_dump(include={"wavelengths", "grid", "guard_slots", "modes"})
    return Topology(**grid, links=links)


def europe():
    return on_the_benchmark_s_grid(eon19().links)


def lattice():
    """4 by 5 nodes, with links of 150 to 600 km."""
    rng, edges = random.Random(1), nx.grid_2d_graph(4, 5).edges
    return on_the_benchmark_s_grid(
        [{"source": str(a), "target": str(b), "length_km": rng.randint(150, 600)} for a, b in edges]
    )


def hundred_nodes():
    """A random small world of 100 nodes and 200 links, of 80 to 400 km."""
    rng, edges = random.Random(1), nx.connected_watts_strogatz_graph(100, 4, 0.3, seed=1).edges
    return on_the_benchmark_s_grid(
        [{"source": str(a), "target": str(b), "length_km": rng.randint(80, 400)} for a, b in edges]
    )


# Network, load, and the most that `balanced` should block, in percent.
CASES = [(nsfnet, 250, 0.95), (cost239, 600, 0.92)]
CASES += [(europe, 350, None), (lattice, 400, None), (hundred_nodes, 1500, None)]


def point_of(network, load, algorithm, candidates, arrivals=0):
    return Point(
        network().model_copy(update={"candidates": candidates}),
        load,
        (DemandClass(1.0),),
        Stopping(arrivals),
        algorithm=algorithm,
        buffer=False,
        rates=tuple(Rate(float(gbps)) for gbps in range(25, 101)),
        longest_holding=2.0,
    )


def blocking(arrivals):
    for network, load, most in CASES:
        print(f"{network.__name__}, load {load}, {arrivals:,} arrivals")
        for row in ROWS:
            result = simulate(point_of(network, load, *row, arrivals))
            what = (
                f"  {row[0]}, {row[1].k1} by {row[1].metric}: {result.ci_low:.2%} to "
                f"{result.ci_high:.2%}; of Gb/s {result.bitrate_blocking_probability:.2%}"
            )
            if most and row[0] == "balanced":
                report.at_most(what, 100 * result.blocking_probability, most, "%")
            else:
                report.note(what, 100 * result.blocking_probability, "%")


def rival(arrivals):
    """MSCL is plain Python, so it gets only the first arrivals of the runs above."""
    for network, load, _ in CASES[:2]:
        point = point_of(network, load, *ROWS[2], arrivals)
        theirs, ours = simulate(replace(point, policy=mscl(50))), simulate(point)
        for name, result in (("MSCL", theirs), ("balanced", ours)):
            what = (
                f"{network.__name__}, {name}: {result.ci_low:.2%} to {result.ci_high:.2%}; "
                f"of Gb/s {result.bitrate_blocking_probability:.2%}"
            )
            report.note(what, 100 * result.blocking_probability, "%")


def speed():
    # Plain Python prices each block slowly, so `balanced` is compared on fewer arrivals.
    for row, compared, expected in ((ROWS[0], 3000, 400_000), (ROWS[2], 200, 50_000)):
        point = point_of(nsfnet, 250, *row)
        ratio = plain_seconds(point, compared) / compiled_seconds(point, compared)
        report.at_least(f"{row[0]} against plain Python, on the same arrivals", ratio, 100, "x")
        report.at_least(row[0], expected / compiled_seconds(point, expected), expected, "/s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--arrivals", type=float, default=2e6)
    parser.add_argument("--only", choices=["blocking", "rival", "speed"])
    arguments = parser.parse_args()
    warm_up()
    if arguments.only in (None, "blocking"):
        blocking(int(arguments.arrivals))
    if arguments.only in (None, "rival"):
        rival(int(arguments.arrivals) // 10)
    if arguments.only in (None, "speed"):
        speed()


if __name__ == "__main__":
    report.run(main)
