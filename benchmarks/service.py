"""The service's start-up, throughput, latency and memory, with every commit synced to disk.

Run `python -m benchmarks.service`. The databases are made in the current folder, on its disk.
"""

import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.baseline import baseline_server
from benchmarks.callers import Churn, Inserts, Timings, Workload, drive
from benchmarks.report import at_least, at_most, note, run
from sparelight.networks import eon19
from tests.servers import Server

LIVE = 300
ROUNDS = 8
REQUESTS_PER_ROUND = 1000
MEMORY_REQUESTS = 200_000


def start_up(server: Server) -> None:
    times = []
    for _ in range(3):
        server.kill()
        started = time.perf_counter()
        with server.start().http() as http:
            http.get("/readyz").raise_for_status()
        times.append(time.perf_counter() - started)
    at_most("Ready after a restart, median of 3", statistics.median(times), 3, "s")


def in_turns(contestants: list[tuple[int, Workload]], callers: int) -> list[Timings]:
    """Short alternating rounds, so that a slow spell of the machine falls on all alike."""
    results = [Timings() for _ in contestants]
    for _ in range(ROUNDS):
        for (port, workload), timings in zip(contestants, results, strict=True):
            drive(port, workload, callers=callers, requests=REQUESTS_PER_ROUND, into=timings)
    return results


def loaded(server: Server, name: str, *, live: int, wavelengths: int) -> tuple[int, Workload]:
    with server.http() as http:
        document = eon19().model_dump(exclude_defaults=True) | {"wavelengths": wavelengths}
        http.put(f"/v1/topologies/{name}", json=document).raise_for_status()
    port, churn = int(server.settings["port"]), Churn(name, live)
    drive(port, churn, callers=8, requests=live + 4000)
    return port, churn


def throughput(server: Server, folder: Path) -> None:
    ours = loaded(server, "throughput", live=LIVE, wavelengths=32)
    with baseline_server(folder) as port:
        drive(port, Inserts(), callers=8, requests=500)
        for callers, target in ((1, 0.6), (32, 1.5)):
            bare, service = in_turns([(port, Inserts()), ours], callers)
            for what, timings in (("Baseline", bare), ("Sparelight", service)):
                note(f"{what}, {callers} at a time", timings.rate, "/s")
                percentiles = statistics.quantiles(timings.post_latencies, n=100)
                note("  POST p50", percentiles[49] * 1e3, "ms")
                note("  POST p99", percentiles[98] * 1e3, "ms")
            at_least("  Sparelight over baseline", service.rate / bare.rate, target, "x")


def growth(server: Server) -> None:
    for live, wavelengths in ((LIVE // 10, 32), (LIVE, 320)):
        contestants = [
            loaded(server, f"live-{count}-{wavelengths}", live=count, wavelengths=wavelengths)
            for count in (live, 10 * live)
        ]
        few, many = in_turns(contestants, callers=1)
        what = f"Cost at {10 * live:,} demands over {live}, {wavelengths} wavelengths"
        at_most(what, few.rate / many.rate, 1.5, "x")


def memory(server: Server) -> None:
    server.kill()
    port, churn = loaded(server.start(), "memory", live=LIVE, wavelengths=32)
    resident = []
    for done in range(0, MEMORY_REQUESTS, step := MEMORY_REQUESTS // 5):
        drive(port, churn, callers=32, requests=step)
        resident.append(psutil.Process(server.process.pid).memory_info().rss / 2**20)
        note(f"Memory after {done + step:,} requests", resident[-1], "MB")
    at_most("Memory, last over first", resident[-1] / resident[0], 1.05, "x")


def main() -> None:
    with TemporaryDirectory(dir=".", prefix=".benchmark-") as name:
        folder = Path(name).resolve()
        with Server(folder) as server:
            start_up(server)
            throughput(server, folder)
            growth(server)
            memory(server)


if __name__ == "__main__":
    run(main)
