"""The TAPI context of a large network, and what reading it does to another topology.

    python -m benchmarks.tapi [KDL_GML]

Kdl.gml is from the Internet Topology Zoo: 754 nodes and 899 links.
"""

import random
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx2
import psutil

from benchmarks.report import at_most, note, run
from benchmarks.scale import KDL, MB, TOPOLOGY
from benchmarks.uploads import peak_mb
from tests.servers import Server
from tests.tapi.shorthand import CONNECTIVITY, CONTEXT, SERVICES, named

SERVICE_COUNT = 1_000
WAVELENGTHS = 384
READS = 5


def main() -> None:
    gml = Path(sys.argv[1]) if sys.argv[1:] else KDL
    if not gml.is_file():
        sys.exit(__doc__)
    with (
        TemporaryDirectory() as folder,
        Server(folder, tapi_topology="kdl") as server,
        server.http() as http,
        server.http() as other,
    ):
        sizes = {"wavelengths": WAVELENGTHS}
        http.post(f"{TOPOLOGY}/import", content=gml.read_bytes(), params=sizes).raise_for_status()
        fill(http)

        def dry_run() -> None:
            request = {"source": "Lisbon", "destination": "Moscow"}
            other.post("/v1/topologies/eon19/demands?dry_run=true", json=request).raise_for_status()

        def read(path: str = CONTEXT) -> int:
            with http.stream("GET", path) as reply:
                return sum(map(len, reply.raise_for_status().iter_raw()))

        process = psutil.Process(server.process.pid)
        before = sum(process.cpu_times())
        times = [seconds(read) for _ in range(READS)]
        spent = (sum(process.cpu_times()) - before) / READS
        at_most(f"the context of {read() / MB:.0f} MB, slowest of {READS}", max(times), 2, "s")
        note("  the service's processor time for each", spent, "s")
        note("the list of services", seconds(lambda: read(SERVICES)), "s")
        waits = [1000 * seconds(dry_run) for _ in range(500)]
        note("a dry run on eon19, median", median(waits), "ms")
        note(f"  slowest of {len(waits):,}", max(waits), "ms")
        with ThreadPoolExecutor(READS) as pool:
            readers, waits = [pool.submit(read) for _ in range(READS)], []
            while not all(each.done() and each.result() for each in readers):
                waits.append(1000 * seconds(dry_run))
        note(f"  while {READS} clients read the context, median", median(waits), "ms")
        at_most(f"  slowest of {len(waits):,}", max(waits), 250, "ms")
        note("the service's peak memory", peak_mb(server), "MB")


def fill(http: httpx2.Client) -> None:
    """Between random nodes. The network has bridges, so a few links may go unprotected."""
    rng, times = random.Random(1), []
    [points] = http.get(f"{CONTEXT}/service-interface-point").json().values()
    while len(times) < SERVICE_COUNT:
        ends = [{"service-interface-point-uuid": each["uuid"]} for each in rng.sample(points, 2)]
        service = {"end-point": ends, **named(mcfp="0.005")}
        start = time.perf_counter()
        reply = http.post(CONNECTIVITY, json={"connectivity-service": [service]})
        if reply.status_code != 409:
            reply.raise_for_status()
            times.append(1000 * (time.perf_counter() - start))
    note(f"creating each of {SERVICE_COUNT:,} services, median", median(times), "ms")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


if __name__ == "__main__":
    run(main)
