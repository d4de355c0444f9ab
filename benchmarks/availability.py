"""Targets of availability: how tight the bound is, what sharing gains, and what the checks cost."""

import argparse
import random
import statistics
from dataclasses import replace

import numpy as np

from benchmarks import report
from sparelight.engine.live.state.network import Network
from sparelight.formats import load_topology
from sparelight.models import ImportOptions
from sparelight.traffic.experiment import DemandClass, Point, Stopping
from sparelight.traffic.simulation.simulator import simulate, warm_up
from tests.engine.live.test_availability import bounds, busy, enumerated, simulated
from tests.engine.networks import fill

GAINS = {0.9999: 1.5, 0.99999: 1.3}
RATES = {"cuts_per_1000km_year": 2, "repair_hours": 12}


def tightness():
    def pairs(network, truth):
        return [(truth[key], bound) for key, bound in bounds(network).items() if truth[key]]

    small = [busy(seed)[0] for seed in range(30)]
    found = [pair for each in small for pair in pairs(each, enumerated(each))]
    above = sum(truth > bound + 1e-15 for truth, bound in found)
    report.at_most(f"Of {len(found)} demands enumerated, down more than their bound", above, 0)
    ratios = [bound / truth for truth, bound in found]
    report.note("  bound / truth: median", statistics.median(ratios))
    report.note("  90th percentile", statistics.quantiles(ratios, n=10)[8])
    report.note("  most", max(ratios))

    # Cuts are ten times as frequent here, so that each demand sees many double cuts.
    network = Network(load_topology("eon19", ImportOptions(**RATES | {"cuts_per_1000km_year": 20})))
    fill(network, rng := random.Random(0), 150, mcfp=0, availability=None, scheme="shared")
    runs, above, ratios = [simulated(network, rng, 3_000) for _ in range(20)], 0, []
    for key, bound in bounds(network).items():
        seen = [run[key] for run in runs]
        above += np.mean(seen) - 3 * np.std(seen) / np.sqrt(len(runs) - 1) > bound
        ratios.append(bound / np.mean(seen))
    report.at_most(f"Of {len(ratios)} simulated on eon19, above it by 3 standard errors", above, 0)
    report.note("  bound / measured: least", min(ratios))
    report.note("  median", statistics.median(ratios))


def point_on(file, algorithm, arrivals):
    options = ImportOptions(wavelengths=32, **RATES)
    topology = load_topology(file, options)
    candidates = topology.candidates.model_copy(update={"k1": 10, "k2": 5, "metric": "length"})
    topology = topology.model_copy(update={"candidates": candidates})
    stopping = Stopping(arrivals=arrivals)
    return Point(topology, 275, (DemandClass(1.0),), stopping, algorithm, buffer=False)


def load_at_one_percent(point):
    """Raise the load by a tenth until 1% is passed, and interpolate the logarithm of blocking."""
    loads, blocking = [], []
    while not blocking or blocking[-1] < 0.01:
        loads.append(170 * 1.1 ** len(loads))
        blocking.append(simulate(replace(point, load=loads[-1])).blocking_probability)
    assert len(loads) > 1, "the first load is already too high"
    return float(np.interp(np.log(0.01), np.log(np.maximum(blocking[-2:], 1e-9)), loads[-2:]))


def gain(point):
    for target, least in GAINS.items():
        ours, theirs = (
            load_at_one_percent(replace(point, availability=target, scheme=scheme))
            for scheme in ("shared", "dedicated")
        )
        what = f"{target:.3%}: load {ours:.0f} shared, {theirs:.0f} dedicated"
        report.at_least(what, ours / theirs, least, "x")


def speed(point):
    """Against MCFP 0, which protects every demand as the targets do."""
    plain = replace(point, classes=(DemandClass(0.0),))
    without = report.cpu_seconds(lambda: simulate(plain), repeats=3)
    for target in GAINS:
        targeted = replace(point, availability=target)
        seconds = report.cpu_seconds(lambda point=targeted: simulate(point), repeats=2)
        report.at_least(f"Speed at {target:.3%}, against no target", without / seconds, 1 / 3, "x")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("germany50", help="the file of SNDlib's network of that name")
    parser.add_argument("--algorithm", default="exact")
    parser.add_argument("--arrivals", type=int, default=60_000)
    parser.add_argument("--only", choices=["tightness", "gain", "speed"])
    given = parser.parse_args()
    warm_up()
    point = point_on(given.germany50, given.algorithm, given.arrivals)
    parts = {"tightness": tightness, "gain": lambda: gain(point), "speed": lambda: speed(point)}
    for name in [given.only] if given.only else parts:
        parts[name]()


if __name__ == "__main__":
    report.run(main)
