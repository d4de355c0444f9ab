"""How fast a curve can be drawn: through a service, and on two workers."""

import json
import time
from tempfile import TemporaryDirectory

from benchmarks import report
from tests.servers import SOURCE, Server, run_command

ROUNDS = 3
TRAFFIC = "--load", 350, "--warm-up", 4
ARRIVALS = 15_000


def point(*options, source=SOURCE):
    run = run_command(*options, "--json", "--fresh", timeout=600, source=source)
    run.check_returncode()
    return json.loads(run.stdout)[0]


def loaded(server, *options, arrivals=ARRIVALS):
    """The point that `load` measures on a server. The client is of the server's own release."""
    options = "--url", server.url, *TRAFFIC, "--arrivals", arrivals, *options
    return point("load", *options, source=server.settings.get("source", SOURCE))


def rate(result):
    return result["arrivals"] / result["seconds"]


def over_http():
    with TemporaryDirectory() as folder, Server(folder) as server:
        rounds = [
            (rate(loaded(server)), rate(loaded(server, "--one-by-one", arrivals=1_000)))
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


def main():
    over_http()
    on_two_workers()


if __name__ == "__main__":
    report.run(main)
