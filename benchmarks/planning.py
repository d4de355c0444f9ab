"""How good the optimiser's plans are, on one core.

    python -m benchmarks.planning [--only PART] [--instances FOLDER] [--seed N]

The folder holds the min-RWA benchmark's instances as NAME.links.csv and NAME.demands.csv, and
best-known.csv with the columns instance and wavelengths. docs/planning.md says where they are from.
"""

import argparse
import csv
import random
import resource
import sys
import time
import warnings
from contextlib import suppress
from itertools import permutations
from pathlib import Path

import networkx as nx

import sparelight
from benchmarks import report
from sparelight.client import Blocked
from sparelight.models import DemandRequest, OptimizationRequest, Topology
from sparelight.networks import cost239, eon19, nsfnet
from tests.published import FOLDER

ALGORITHMS = "ff", "sa", "exact", "balanced"


def planned(network, demands, arguments, **settings):
    start = time.perf_counter()
    plan = sparelight.plan(network, demands, workers=1, seed=arguments.seed, **settings)
    if plan.failed:
        report.at_most("Demands that the next plan leaves out", len(plan.failed), 0)
    return plan, f"bound {plan.lower_bound:,}, {time.perf_counter() - start:.0f} s"


def published(arguments, generated):
    folder, below = arguments.instances, 0
    with (folder / "best-known.csv").open() as file:
        table = {row["instance"]: int(row["wavelengths"]) for row in csv.DictReader(file)}
    for name in (name for name in table if name.startswith(("Y.", "Z.")) == generated):
        files = folder / f"{name}.links.csv", folder / f"{name}.demands.csv"
        seconds = 60 if generated else 10
        plan, remark = planned(*files, arguments, mcfp=1, wavelengths=200, seconds=seconds)
        report.at_most(f"{name}: wavelengths ({remark})", plan.summary.slots_needed, table[name])
        below += plan.summary.slots_needed < table[name]
    if generated:
        report.at_least("instances below the table", below, 2)


def all_pairs(arguments):
    ends = permutations([node.name for node in eon19().nodes], 2)
    demands = [{"source": a, "destination": b} for a, b in ends]
    for mcfp, slots, slot_hops in ((0, 34, 1230), (0.03, 20, 940)):
        for goal, most in (("spectrum", slots), ("slot-hops", slot_hops)):
            settings = {"mcfp": mcfp, "minimize": goal, "wavelengths": 64, "seconds": 30}
            plan, remark = planned("eon19", demands, arguments, **settings)
            reached = round(plan.lower_bound * (1 + plan.gap))
            report.at_most(f"eon19, MCFP {mcfp}: {goal} ({remark})", reached, most)


def flexible(arguments):
    """The sheet's order is random, and the band is wide enough for every algorithm."""
    for network in (each().model_copy(update={"wavelengths": 640}) for each in (nsfnet, cost239)):
        names, rng = [node.name for node in network.nodes], random.Random(1)
        demands = [
            DemandRequest(source=a, destination=b, rate_gbps=rng.choice([25, 50, 100, 200]))
            for a, b in (rng.sample(names, 2) for _ in range(300))
        ]
        plan, remark = planned(network, demands, arguments, seconds=30)
        slots = plan.summary.slots_needed
        report.note(f"{network.name}, 300 protected demands: slots ({remark})", slots)
        with sparelight.embedded() as client:
            taken = min(in_order(client, network, demands, each) for each in ALGORITHMS)
            least = min(narrowest_band(client, network, demands, each) for each in ALGORITHMS)
        what = f"  less than the narrowest band, {least}, that an algorithm fits in order"
        report.at_least(what, 100 * (1 - slots / least), 15, "%")
        what = f"  less than the {taken} that the best of them takes on a wide band"
        report.note(what, 100 * (1 - slots / taken), "%")


def in_order(client, network, demands, algorithm):
    """The slots needed, or None if the demands do not all fit."""
    client.put_topology("trial", network)
    try:
        client.provision_all(
            "trial", [x.model_copy(update={"algorithm": algorithm}) for x in demands]
        )
        return client.summary("trial").slots_needed
    except Blocked:
        return None
    finally:
        client.delete_topology("trial", force=True)


def narrowest_band(client, network, demands, algorithm):
    """Find it by bisection. On a wide band an algorithm spreads out, and flatters the planner."""
    low, high = 20, network.wavelengths
    while high - low > 1:
        middle = (low + high) // 2
        fits = in_order(
            client, network.model_copy(update={"wavelengths": middle}), demands, algorithm
        )
        low, high = (low, middle) if fits else (middle, high)
    return high


def churned(arguments):
    for mcfp in (0, 0.03):
        rng, live = random.Random(arguments.seed), []
        names = [node.name for node in eon19().nodes]
        with sparelight.embedded() as client:
            for a, b in (rng.sample(names, 2) for _ in range(3000)):
                with suppress(Blocked):
                    wanted = DemandRequest(source=a, destination=b, mcfp=mcfp, movable=True)
                    live.append(client.provision("eon19", wanted).id)
                if len(live) > 250:
                    client.release("eon19", live.pop(rng.randrange(len(live))))
            done = client.optimize("eon19", OptimizationRequest(seconds=5))
            assert client.audit("eon19").ok
        freed = 100 * (1 - done.after.spare_slot_hops / done.before.spare_slot_hops)
        what = f"churn, MCFP {mcfp}: spare freed ({len(done.moved)} of {len(live)} moved)"
        report.at_least(what, freed, 15, "%")


def large(arguments):
    """Run it alone, since the peak is that of the whole process."""
    rng, edges = random.Random(1), nx.random_regular_graph(4, 100, seed=1).edges
    links = [{"source": str(a), "target": str(b)} for a, b in edges]
    ends = (rng.sample(range(100), 2) for _ in range(10_000))
    demands = [{"source": str(a), "destination": str(b)} for a, b in ends]
    plan, remark = planned(Topology(links=links, wavelengths=320), demands, arguments, seconds=60)
    report.note(
        f"10,000 protected demands, 100 nodes ({remark})", plan.summary.slots_needed, "slots"
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    report.at_most("  peak memory", peak / (1e6 if sys.platform == "darwin" else 1e3), 1000, "MB")


PARTS = {
    "large": large,
    "W": lambda arguments: published(arguments, generated=False),
    "YZ": lambda arguments: published(arguments, generated=True),
    "eon19": all_pairs,
    "flexible": flexible,
    "churn": churned,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--instances", type=Path, default=FOLDER.parent / "planning")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    sparelight.plan("eon19", [{"source": "Oslo", "destination": "Rome"}])  # loads the kernels
    for name in arguments.only or PARTS:
        PARTS[name](arguments)


if __name__ == "__main__":
    report.run(main)
