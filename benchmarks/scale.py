"""A large real network over HTTP, and how the state's memory grows with a network's size.

    python -m benchmarks.scale [KDL_GML]

Kdl.gml is from the Internet Topology Zoo: 754 nodes and 899 links.
"""

import argparse
import math
import random
import resource
import sys
import time
import tracemalloc
from collections import Counter, deque
from contextlib import suppress
from itertools import permutations
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import httpx2

from benchmarks.report import at_most, note, run
from sparelight.engine.live.state.network import Network
from sparelight.errors import ConflictError
from sparelight.models import DemandRequest, Topology
from tests.engine.networks import decide, put
from tests.published import FOLDER
from tests.servers import Server

KDL = FOLDER / "zoo" / "Kdl.gml"
TOPOLOGY = "/v1/topologies/kdl"
WAVELENGTHS = 96
REQUESTS = 10_000
# Few enough that most requests are served: a full network would only be timed at refusing.
LIVE_DEMANDS = 150
MCFPS = (0, 0.01, 0.03)
SIZES = (200, 600, 2000)
DEMANDS_AT_EACH_SIZE = 50
MB = 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gml", nargs="?", type=Path, default=KDL, help="the path of Kdl.gml")
    gml = parser.parse_args().gml
    if not gml.is_file():
        parser.error(f"{gml} is not a file; give the path of Kdl.gml")
    with TemporaryDirectory() as folder, Server(folder) as server, server.http() as client:
        serve_requests(client, import_network(client, gml.read_bytes()))
    # The service has ended by now, and was this process's only child.
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    at_most(f"the service's peak memory over {REQUESTS:,} requests", peak / MB, 1000, "MB")
    measure_growth()


def import_network(client: httpx2.Client, data: bytes) -> list[str]:
    start = time.perf_counter()
    reply = client.post(f"{TOPOLOGY}/import", content=data, params={"wavelengths": WAVELENGTHS})
    seconds = time.perf_counter() - start
    topology = reply.raise_for_status().json()
    nodes, links = topology["nodes"], topology["links"]
    at_most(f"import of {len(nodes):,} nodes and {len(links):,} links", seconds, 2, "s")
    return [node["name"] for node in nodes]


def serve_requests(client: httpx2.Client, nodes: list[str]) -> None:
    """No pair is asked for twice, so each request pays for its own candidate paths."""
    rng = random.Random(1)
    pairs = rng.sample(list(permutations(nodes, 2)), REQUESTS)
    live: deque[str] = deque()
    outcomes: Counter[str] = Counter()
    times, accepted_times = [], []
    for source, destination in pairs:
        request = {"source": source, "destination": destination, "mcfp": rng.choice(MCFPS)}
        start = time.perf_counter()
        reply = client.post(f"{TOPOLOGY}/demands", json=request)
        times.append(1000 * (time.perf_counter() - start))
        if reply.status_code == 409:
            outcomes[reply.json()["code"]] += 1
            continue
        live.append(reply.raise_for_status().json()["id"])
        outcomes["accepted"] += 1
        accepted_times.append(times[-1])
        if len(live) > LIVE_DEMANDS:
            client.delete(f"{TOPOLOGY}/demands/{live.popleft()}").raise_for_status()
    at_most("first request between two nodes, median", median(times), 50, "ms")
    note("  median of those accepted", median(accepted_times), "ms")
    note("  99th percentile of all", quantiles(times, n=100)[-1], "ms")
    for outcome, count in outcomes.most_common():
        note(f"  {outcome}", count)


def measure_growth() -> None:
    # The kernels load on first use, which would count against the smallest network.
    state_bytes(mesh(20))
    topologies = [mesh(nodes) for nodes in SIZES]
    sizes = [state_bytes(topology) for topology in topologies]
    for topology, size in zip(topologies, sizes, strict=True):
        what = f"state of {len(topology.nodes):,} nodes and {len(topology.links):,} links"
        note(what, size / MB, "MB")
    more_links = len(topologies[-1].links) / len(topologies[0].links)
    power = math.log(sizes[-1] / sizes[0], more_links)
    at_most("power of the links with which it grows (squared is 2)", power, 1.5)


def mesh(nodes: int) -> Topology:
    """A grid, whose routes get longer as it grows, as those of a real network do."""
    width = math.isqrt(nodes)
    across = [(node, node + 1) for node in range(nodes - 1) if (node + 1) % width]
    down = [(node, node + width) for node in range(nodes - width)]
    links = [{"source": str(a), "target": str(b)} for a, b in across + down]
    return Topology.model_validate({"wavelengths": WAVELENGTHS, "links": links})


def state_bytes(topology: Topology) -> int:
    """What a network holds with some fully protected demands on it, cached paths included."""
    rng = random.Random(1)
    names = [node.name for node in topology.nodes]
    tracemalloc.start()
    network = Network(topology)
    for rank in range(DEMANDS_AT_EACH_SIZE):
        source, destination = rng.sample(names, 2)
        request = DemandRequest(source=source, destination=destination)
        with suppress(ConflictError):
            put(network, decide(network, request), rank)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return held


if __name__ == "__main__":
    run(main)
