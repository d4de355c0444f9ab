"""Regenerators on CORONET CONUS: how few are taken, how well they are shared, and how fast.

The last part needs the extra `gnpy`.
"""

import argparse
import random
import statistics
import time
from itertools import combinations
from tempfile import TemporaryDirectory

from benchmarks import report
from benchmarks.signal_quality import NETWORK, VOYAGER
from sparelight.engine.live.state.network import Network
from sparelight.engine.warmup import warm_up
from sparelight.errors import BlockedError
from sparelight.formats import load_topology
from sparelight.models import ImportOptions
from sparelight.networks import conus
from tests.engine.live.test_regenerators import least_and_taken, units_of_random_demands
from tests.engine.networks import decide, request
from tests.gnpy_judge import Judge
from tests.servers import Server


def fewest():
    least, taken = least_and_taken(combinations(range(75), 2))
    report.at_most(
        f"Unprotected, all pairs: {taken:,} regenerations; least {least:,}",
        taken / least,
        1.01,
        "x",
    )


def sharing():
    for seed in range(3):
        (working, dedicated), (_, shared) = (
            units_of_random_demands(seed, 300, scheme) for scheme in ("dedicated", "shared")
        )
        what = f"300 demands, {working} working units: spare {shared} shared, {dedicated} dedicated"
        report.at_most(what, shared / dedicated, 0.6, "x")


def latency():
    """Each request is the first between its nodes, and the latest 100 demands stay."""
    pairs = random.Random(0).sample(list(combinations(conus().nodes, 2)), 1000)
    times, live, url = [], [], "/v1/topologies/conus/demands"
    with TemporaryDirectory() as folder, Server(folder) as server, server.http() as http:
        for one, other in pairs:
            started = time.perf_counter()
            reply = http.post(
                url, json={"source": one.name, "destination": other.name, "rate_gbps": 400}
            )
            elapsed, demand = 1000 * (time.perf_counter() - started), reply.json()
            if reply.is_success:
                live.append(demand["id"])
                times += [elapsed] * any("segments" in demand[x] for x in ("working", "protection"))
            if len(live) > 100:
                http.delete(f"{url}/{live.pop(0)}").raise_for_status()
    what = f"Median over HTTP of {len(times)} regenerated, protected requests"
    report.at_most(what, statistics.median(times), 20, "ms")
    report.note("  99th percentile", statistics.quantiles(times, n=100)[98], "ms")


def with_gnpy():
    network = Network(load_topology(str(NETWORK), ImportOptions(regenerators=24), VOYAGER))
    placed = []
    for ends in (pairs := list(combinations(network.layout.node_names, 2))):
        try:
            placed.append(decide(network, request(ends, rate_gbps=400, algorithm="balanced")))
        except BlockedError as refusal:
            print(refusal.detail)
    report.at_least("Pairs with a protected 400 Gb/s, by GNPy's figures", len(placed), len(pairs))
    regenerated = [each for each in placed if each.working.segments or each.protection.segments]
    judge, shortfalls, margins = Judge(NETWORK, VOYAGER), [], []
    for demand in random.Random(0).sample(regenerated, 50):
        for part in (*demand.working.parts, *demand.protection.parts):
            gsnr, margin = judge.gsnr_and_margin(part.nodes, part.mode)
            shortfalls.append(abs(gsnr - part.gsnr_db))
            margins.append(margin)
    report.at_most(
        f"GSNR against GNPy's on the {len(margins)} segments of 50", max(shortfalls), 0.1, "dB"
    )
    report.at_least("The least margin that GNPy finds", min(margins), 0, "dB")


PARTS = {each.__name__: each for each in (fewest, sharing, latency, with_gnpy)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    only = parser.parse_args().only
    warm_up()
    for name in [only] if only else PARTS:
        PARTS[name]()


if __name__ == "__main__":
    report.run(main)
