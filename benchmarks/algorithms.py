"""Each algorithm on eon19 at load 300, beside its plain-Python version from the tests."""

from dataclasses import replace

import psutil

from benchmarks import report
from benchmarks.plain_simulator import PLAIN, compiled_seconds, plain_seconds
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.networks import eon19
from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.experiment import DemandClass, Point, Stopping
from sparelight.traffic.simulation.simulator import Simulator, warm_up

LAYOUT = Layout(eon19())
POINT = Point(LAYOUT.topology, 300.0, (DemandClass(0.03),), Stopping())
TIMED = 1_000
# Algorithm, MCFP, and the arrivals a second to expect on a machine like the one in the docs.
RATES = [("ff", 1.0, 1e6), ("sa", 0.03, 40e3), ("exact", 0.03, 250e3), ("balanced", 0.03, 50e3)]


def megabytes_grown():
    point = replace(POINT, algorithm="exact")
    simulator, stream, sizes = Simulator(point, MatrixCache(LAYOUT)), ArrivalStream(point), []
    for _ in range(200):
        simulator.offer(stream.take(10_000))
        sizes.append(psutil.Process().memory_info().rss / 1e6)
    return sizes[-1] - sizes[9]


def main():
    warm_up()
    for algorithm in PLAIN:
        point = replace(POINT, algorithm=algorithm)
        ratio = plain_seconds(point, TIMED) / compiled_seconds(point, TIMED)
        report.at_least(f"{algorithm} against plain Python, on the same arrivals", ratio, 50, "x")
    for algorithm, mcfp, expected in RATES:
        point, count = (
            replace(POINT, algorithm=algorithm, classes=(DemandClass(mcfp),)),
            int(expected),
        )
        rate = count / compiled_seconds(point, count)
        report.at_least(f"{algorithm} at MCFP {mcfp:g}", rate, expected, "/s")
    report.at_most("Memory grown from 100,000 to 2,000,000 arrivals", megabytes_grown(), 1, "MB")


if __name__ == "__main__":
    report.run(main)
