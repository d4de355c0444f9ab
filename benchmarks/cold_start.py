"""How long a newcomer waits with no compiled kernels: until ready, and then for a first answer.

    python -m benchmarks.cold_start

Each start is a new interpreter with an empty `NUMBA_CACHE_DIR`, and is timed from its launch. The
request is the README's first. It is answered while a child process compiles the kernels.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

from benchmarks import report
from tests.servers import Server, environment

SECONDS_UNTIL_READY = 10
SECONDS_UNTIL_ANSWERED = 5
FIRST_REQUEST = {
    "id": "first",
    "source": "New_York",
    "destination": "Los_Angeles",
    "rate_gbps": 400,
    "mcfp": 0,
}
EMBEDDED_PROGRAM = """
import sys

import sparelight
from sparelight.models import DemandRequest

with sparelight.embedded() as client:
    print("ready", flush=True)
    client.provision("conus", DemandRequest.model_validate_json(sys.argv[1]))
    print("answered", flush=True)

    from sparelight.engine.compiling.compiler import state

    print(state())
"""


class Start(NamedTuple):
    """The moments of one start, by `time.perf_counter`."""

    launched: float
    ready: float
    answered: float
    kernels: str
    """How the kernels ran just after the answer."""


def serve(folder: Path) -> Start:
    """Start `sparelight serve` on a new database, and send it the request."""
    launched = time.perf_counter()
    with Server(folder) as server, server.http() as http:
        http.get("/readyz").raise_for_status()
        ready = time.perf_counter()
        http.post("/v1/topologies/conus/demands", json=FIRST_REQUEST).raise_for_status()
        answered = time.perf_counter()
        return Start(launched, ready, answered, http.get("/readyz").json()["kernels"])


def embedded(folder: Path) -> Start:
    """Start a program that calls `sparelight.embedded()`, and makes the request of it."""
    command = [sys.executable, "-c", EMBEDDED_PROGRAM, json.dumps(FIRST_REQUEST)]
    launched = time.perf_counter()
    with subprocess.Popen(
        command, cwd=folder, env=environment(), stdout=subprocess.PIPE, text=True
    ) as program:
        printed_at = {line.strip(): time.perf_counter() for line in program.stdout}
    if program.returncode:
        raise subprocess.CalledProcessError(program.returncode, "the embedded program")
    *_, kernels = printed_at
    return Start(launched, printed_at["ready"], printed_at["answered"], kernels)


def measure(name: str, start_in: Callable[[Path], Start]) -> None:
    """Report one start, which gets an empty folder for its database and its kernels."""
    with TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        start = start_in(Path(folder))
    report.at_most(f"{name}: until ready", start.ready - start.launched, SECONDS_UNTIL_READY, "s")
    what = "  then until the first request is answered"
    report.at_most(what, start.answered - start.ready, SECONDS_UNTIL_ANSWERED, "s")
    if start.kernels != "compiling":  # the figures are then not those of a cold start
        report.missed(f"  the kernels were {start.kernels}", "a compiler at work")


def main() -> None:
    measure("serve", serve)
    measure("embedded()", embedded)


if __name__ == "__main__":
    report.run(main)
