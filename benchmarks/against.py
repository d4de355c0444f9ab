"""This checkout beside an earlier commit: are the decisions the same, and how fast are they?

    python -m benchmarks.against COMMIT [--algorithm sa,exact] [--at-least 0.95]
    python -m benchmarks.against COMMIT --only speed
    python -m benchmarks.against COMMIT --only service
    python -m benchmarks.against COMMIT --only load

Both are driven through their commands and routes alone, so any released commit will do.
Set `NUMBA_CACHE_DIR` to keep the compiled kernels for the next run.
"""

import argparse
import json
import math
import random
import subprocess
import tarfile
import tempfile
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path

from benchmarks import curves, report, service
from sparelight.networks import eon19
from tests.engine.networks import SIZES, random_topology
from tests.servers import SOURCE, Server, run_command

REQUESTS = 1_000
ROUNDS = 7
# The MCFPs of protected and of unprotected demands, each with arrivals that take a second or two.
TIMED = {
    "ff": {0: 1_000_000, 1: 4_000_000},
    "sa": {0.03: 50_000, 1: 3_000_000},
    "exact": {0.03: 600_000, 1: 3_000_000},
    "balanced": {0.03: 100_000, 1: 200_000},
    "blocks": {0.03: 60_000, 1: 200_000},
}
# What "blocks" times: `balanced` in the published flexible-grid benchmark.
ON_BLOCKS = (
    "--topology nsfnet --load 250 --gbps 25..100 --truncate-holding 2 --no-buffer "
    "--algorithm balanced --candidates dpm:50x1"
)


def networks():
    """Each with the number of demands to keep alive: enough that some are blocked."""
    yield eon19(), 330
    yield random_topology(random.Random(1), nodes=9, extra_links=9, width=5), 60
    yield random_topology(random.Random(2), nodes=5, extra_links=4, fibers=1, width=70), 450
    yield random_topology(random.Random(3), nodes=7, extra_links=8, width=24, flexible=True), 70


def decisions(http, algorithm):
    rng, path = random.Random(0), f"/v1/topologies/{algorithm}"
    for topology, crowd in networks():
        document = topology.model_dump(exclude_defaults=True)
        http.put(path, json=document).raise_for_status()
        live = []
        for number in range(REQUESTS):
            source, destination = rng.sample([node.name for node in topology.nodes], 2)
            request = {
                "id": str(number),
                "source": source,
                "destination": destination,
                "algorithm": algorithm,
                "seed": number,
                "mcfp": rng.choice([0, 0.03, 0.03, 0.1, 0.3]),
                "scheme": rng.choice(["shared"] * 9 + ["dedicated"]),
                "bidirectional": rng.random() < 0.15,
                "allow_overlap": rng.random() < 0.3,
                "constraints": rng.choice([None] * 8 + [{"max_hops": 3}, {"node_disjoint": True}]),
            }
            if topology.modes:
                request |= rng.choice(SIZES) | {"movable": rng.random() < 0.7}
            reply = http.post(f"{path}/demands", json=request)
            assert reply.status_code in (201, 409), reply.text
            yield {field: value for field, value in reply.json().items() if field != "detail"}
            live += [number] * reply.is_success
            if len(live) > crowd:
                http.delete(f"{path}/demands/{live.pop(rng.randrange(crowd))}").raise_for_status()
        http.delete(path, params={"force": True}).raise_for_status()


def keeps(new, old):
    """A later release may add fields, and add up a cost in another order."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(field in new and keeps(new[field], value) for field, value in old.items())
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(new, old, rel_tol=1e-13)
    return new == old


def compare_decisions(sources, algorithms, folder):
    recorded = []
    for source in sources:
        with Server(tempfile.mkdtemp(dir=folder), source=source) as server, server.http() as http:
            recorded.append({each: list(decisions(http, each)) for each in algorithms})
    for algorithm in algorithms:
        new, old = (each[algorithm] for each in recorded)
        blocked = sum("code" in reply for reply in old)
        differing = sum(not keeps(*pair) for pair in zip(new, old, strict=True))
        what = f"{algorithm}: of {len(old):,} replies ({blocked} blocked), those that differ"
        report.at_most(what, differing, 0)


def seconds(source, algorithm, mcfp, arrivals):
    setting = ON_BLOCKS if algorithm == "blocks" else f"--load 300 --algorithm {algorithm}"
    options = f"{setting} --mcfp {mcfp} --arrivals {arrivals} --json"
    (point,) = json.loads(run_command("simulate", *options.split(), source=source).stdout)
    return point["seconds"]


def compare_speed(sources, algorithm, target):
    """Arrivals a second in `simulate`, with protected demands and with unprotected ones."""
    for mcfp, arrivals in TIMED[algorithm].items():
        # In turns, and the best of each, since the machine's pace varies.
        rounds = [
            [seconds(source, algorithm, mcfp, arrivals) for source in sources]
            for _ in range(ROUNDS)
        ]
        new, old = map(min, zip(*rounds, strict=True))
        what = f"{algorithm}, MCFP {mcfp:g}: {arrivals / new:,.0f} arrivals/s; against before"
        report.at_least(what, old / new, target, "x")


def compare_service(sources, folder, target):
    """Requests a second over HTTP, with the workload of `benchmarks.service`."""
    with ExitStack() as running:
        servers = [Server(tempfile.mkdtemp(dir=folder), source=source) for source in sources]
        contestants = [
            service.loaded(running.enter_context(each), "churn", live=service.LIVE, wavelengths=32)
            for each in servers
        ]
        for callers in (1, 32):
            new, old = service.in_turns(contestants, callers)
            what = f"{callers} at a time: {new.rate:,.0f} requests/s; against before"
            report.at_least(what, new.rate / old.rate, target, "x")


def compare_load(sources, folder, target):
    """Arrivals a second from each commit's `load` to its service, as in `benchmarks.curves`."""
    with ExitStack() as running:
        servers = [Server(tempfile.mkdtemp(dir=folder), source=source) for source in sources]
        for server in servers:
            running.enter_context(server)
        rounds = [[curves.loaded(server) for server in servers] for _ in range(curves.ROUNDS)]
    new, old = (max(each, key=curves.rate) for each in zip(*rounds, strict=True))
    simulated = curves.point("simulate", *curves.TRAFFIC, "--arrivals", curves.ARRIVALS)
    differing = [x for x in simulated if x != "seconds" and not keeps(new[x], simulated[x])]
    report.at_most("load: figures that differ from those of simulate", len(differing), 0)
    report.note("load: before", curves.rate(old), "arrivals/s")
    what = f"load: {curves.rate(new):,.0f} arrivals/s; against before"
    report.at_least(what, curves.rate(new) / curves.rate(old), target, "x")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--algorithm", default="ff,sa,exact,balanced", help="or, for speed, blocks")
    parser.add_argument("--at-least", type=float, default=0.95, help="of the earlier speed")
    parser.add_argument("--only", choices=["decisions", "speed", "service", "load"])
    arguments = parser.parse_args()
    algorithms = arguments.algorithm.split(",")
    archive = subprocess.check_output(["git", "archive", arguments.commit], cwd=SOURCE.parent)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        sources = [SOURCE, Path(folder) / "app"]
        for source in sources:
            run_command("compile", source=source, timeout=900).check_returncode()
        if arguments.only == "service":
            compare_service(sources, folder, arguments.at_least)
        if arguments.only == "load":
            compare_load(sources, folder, arguments.at_least)
        if arguments.only in (None, "decisions"):
            compare_decisions(sources, algorithms, folder)
        if arguments.only in (None, "speed"):
            for algorithm in algorithms:
                compare_speed(sources, algorithm, arguments.at_least)


if __name__ == "__main__":
    report.run(main)
