"""The slowest requests that the limits allow, over HTTP and under a cap on memory. On Linux.

Each network is first loaded a little, so that it has claims to read and protection paths to move.
"""

import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from tempfile import TemporaryDirectory

import networkx as nx

from benchmarks import report
from benchmarks.uploads import CAP_MB, peak_mb
from tests.servers import Server

PATH = "/v1/topologies/extreme"
LONGEST_SCHEDULE = {"rep": 25_000, "t0": 6, "tf": 1, "alpha": 0.91}
MODES = [
    {"name": f"m{n}", "rate_gbps": 100 + n, "slots": 3, "required_gsnr_db": 3 + n / 10}
    for n in range(60)
]
REQUESTS = [
    *({"algorithm": each, "mcfp": 0.02} for each in ("ff", "sa", "exact", "balanced")),
    {"mcfp": 0.2, "annealing": LONGEST_SCHEDULE},
    {"mcfp": 0.1, "allow_overlap": True, "bidirectional": True, "algorithm": "balanced"},
    {"mcfp": 0.05, "slots": 70, "annealing": LONGEST_SCHEDULE},
    {"mcfp": 0.05, "rate_gbps": 400, "bidirectional": True, "metric": "length"},
    {"rate_gbps": 400, "allow_overlap": True},
    {"mcfp": 0, "constraints": {"node_disjoint": True}},
    {"mcfp": 0, "constraints": {"max_length_km": 2_600}},
    {"mcfp": 0, "constraints": {"include_nodes": ["20"], "max_hops": 40, "node_disjoint": True}},
    {"mcfp": 0, "constraints": {"wavelength_range": [0, 0]}},
    {"mcfp": 0.001, "constraints": {"wavelength_range": [0, 0]}},
]


def network(graph, *, fibers=1, groups=0, **settings):
    rng, graph = random.Random(0), nx.convert_node_labels_to_integers(graph)
    links = [
        {
            "id": f"l{index}",
            "source": str(a),
            "target": str(b),
            "fibers": fibers,
            "length_km": rng.uniform(1, 100),
            "failure_weight": rng.uniform(0.1, 1),
            "signal": {"gsnr_db": rng.uniform(25, 35)},
        }
        for index, (a, b) in enumerate(graph.edges)
    ]
    ids = [link["id"] for link in links]
    ducts = [{"id": f"g{n}", "links": rng.sample(ids, len(ids) // 25)} for n in range(groups)]
    return {"wavelengths": 1024, "modes": MODES, "links": links, "risk_groups": ducts, **settings}


def ladder(rungs):
    """A ring of rings: long paths, and very many of them."""
    return nx.circular_ladder_graph(rungs)


# The network, and the far end of requests from node 0.
CASES = {
    "ring of 10,000 nodes": (lambda: network(nx.cycle_graph(10_000)), 5_000),
    "ring of 1,900 nodes": (lambda: network(nx.cycle_graph(1_900)), 950),
    "paths of 300 hops, 4 fibres": (lambda: network(ladder(600), fibers=4), 300),
    "the same, 70x70 candidates": (
        lambda: network(ladder(600), candidates={"k1": 70, "k2": 70}),
        300,
    ),
    "the same, lb:300": (lambda: network(ladder(600), candidates={"method": "lb", "k": 300}), 300),
    "grid of 900 nodes, 200 groups": (lambda: network(nx.grid_2d_graph(30, 30), groups=200), 899),
    "grid of 10,000 nodes": (lambda: network(nx.grid_2d_graph(100, 100)), 5_050),
    "60 nodes, 128 fibres": (lambda: network(ladder(30), fibers=128, groups=20), 15),
}


def slowest(http, topology, far):
    http.put(PATH, json=topology).raise_for_status()
    for step in range(1, 9):
        ends = {"source": str(step), "destination": str(step + far // 2)}
        http.post(f"{PATH}/demands", json=ends | {"algorithm": "ff", "mcfp": 0.02, "movable": True})
    times, answers = [], Counter()
    for request in REQUESTS:
        started = time.perf_counter()
        reply = http.post(
            f"{PATH}/demands", json={"source": "0", "destination": str(far)} | request
        )
        times.append(time.perf_counter() - started)
        answers[reply.json().get("code", "accepted")] += 1
        if "-v" in sys.argv:
            print(f"    {times[-1]:.2f} s, {reply.json().get('code', 'accepted')}: {request}")
    return max(times), dict(answers)


def main():
    for name, (topology, far) in CASES.items():
        with (
            TemporaryDirectory() as folder,
            ThreadPoolExecutor(1) as caller,
            Server(folder) as server,
            server.http() as http,
        ):
            running = caller.submit(slowest, http, topology(), far)
            while (peak := peak_mb(server)) <= CAP_MB and wait([running], timeout=0.05).not_done:
                pass
            if peak <= CAP_MB and not running.exception():
                report.at_most(f"{name}: slowest", running.result()[0], 2, "s")
                print(f"  {running.result()[1]}")
            else:
                report.missed(f"{name}: slowest", "an answer to every request")
            report.at_most("  Peak memory", peak, CAP_MB, "MB")


if __name__ == "__main__":
    report.run(main)
