"""CORONET CONUS with GNPy's Voyager: the time of a protected 400 Gb/s request, and its accuracy.

It needs the extra `gnpy`, whose package holds both files.
"""

import random
import statistics
import time
from importlib.resources import files
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import report
from sparelight.formats import Equipment, load_topology, write_topology
from tests.gnpy_judge import Judge
from tests.servers import Server

EXAMPLES = Path(str(files("gnpy") / "example-data"))
NETWORK = EXAMPLES / "CORONET_CONUS_Topology.json"
VOYAGER = Equipment(EXAMPLES / "eqpt_config.json", "Voyager")
DEMANDS = "/v1/topologies/conus/demands"
REQUESTS, KEPT, JUDGED = 1_000, 100, 100


def timed_requests(http, names):
    """Each is the first between its nodes. Returns the milliseconds, and the accepted demands."""
    times, accepted = [], []
    for source, destination in random.Random(0).sample(list(permutations(names, 2)), REQUESTS):
        wanted = {"source": source, "destination": destination, "rate_gbps": 400, "mcfp": 0.03}
        started = time.perf_counter()
        reply = http.post(DEMANDS, json=wanted)
        elapsed = 1000 * (time.perf_counter() - started)
        times.append((elapsed, reply.is_success and reply.json()["protection"] is not None))
        if reply.is_success:
            accepted.append(reply.json())
            if len(accepted) > KEPT:
                http.delete(f"{DEMANDS}/{accepted[-KEPT - 1]['id']}").raise_for_status()
    return times, accepted


def main():
    started = time.perf_counter()
    topology = load_topology(str(NETWORK), None, VOYAGER)
    report.note("Import, with GNPy", time.perf_counter() - started, "s")
    with TemporaryDirectory() as folder, Server(folder) as server, server.http() as http:
        http.post("/v1/topologies/conus/import", content=write_topology(topology, "json"))
        times, accepted = timed_requests(http, [node.name for node in topology.nodes])
    protected = [ms for ms, is_protected in times if is_protected]
    what = f"Median over HTTP of the {len(protected)} that got a protection path"
    report.at_most(what, statistics.median(protected), 10, "ms")
    cuts = statistics.quantiles([ms for ms, _ in times], n=100)
    report.note(
        f"Median of all {REQUESTS:,}, of which {len(accepted)} were accepted", cuts[49], "ms"
    )
    report.note("99th percentile of all", cuts[98], "ms")
    report.note("Slowest", max(times)[0], "ms")

    judge, shortfalls, margins = Judge(NETWORK, VOYAGER), [], []
    paths = [each[role] for each in accepted for role in ("working", "protection") if each[role]]
    for path in paths[:JUDGED]:
        gsnr, margin = judge.gsnr_and_margin(path["nodes"], path["mode"])
        shortfalls.append(gsnr - path["gsnr_db"])
        margins.append(margin)
    report.at_most(f"GSNR below GNPy's own on {JUDGED} paths, at most", max(shortfalls), 0.1, "dB")
    report.at_least("The same, at least", min(shortfalls), 0, "dB")
    report.at_least("The least margin that GNPy finds", min(margins), 0, "dB")


if __name__ == "__main__":
    report.run(main)
