"""How fast a curve can be drawn: through a service, and on two workers."""

import json
import time
from tempfile import TemporaryDirectory

from benchmarks import report
from tests.servers import Server, run_command

ROUNDS = 3


def point(*options):
    run = run_command(*options, "--json", "--fresh", timeout=600)
    run.check_returncode()
    return json.loads(run.stdout)[0]


def over_http():
    with TemporaryDirectory() as folder, Server(folder) as server:

        def rate(*options):
            result = point("load", "--url", server.url, "--load", 350, "--warm-up", 4, *options)
            return result["arrivals"] / result["seconds"]

        rounds = [
            (rate("--arrivals", 15_000), rate("--arrivals", 1_000, "--one-by-one"))
            for _ in range(ROUNDS)
        ]
    in_lists, one_by_one = map(max, zip(*rounds, strict=True))
    report.note("load at 350 Erlangs, --one-by-one", one_by_one, "arrivals/s")
    report.note("  in lists of operations", in_lists, "arrivals/s")
    report.at_least("  against --one-by-one", in_lists / one_by_one, 15, "x")


def on_two_workers():
    def seconds(workers):
        started = time.perf_counter()
        point("simulate", "--arrivals", "2e6", "--replications", 2, "--workers", workers)
        return time.perf_counter() - started

    one, two = map(min, zip(*((seconds(1), seconds(2)) for _ in range(2)), strict=True))
    report.at_least("one point on two workers against one, start included", one / two, 1.7, "x")


if __name__ == "__main__":
    over_http()
    on_two_workers()
