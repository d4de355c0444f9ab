"""The service's memory while many of the largest files arrive at once, under a cap.

Run `python -m benchmarks.uploads`, on Linux. The server is killed if it passes the cap.
"""

import json
import re
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx2

from benchmarks.report import at_most, note, run
from sparelight.formats.syntax import bounds
from sparelight.models.limits import MAX_FILE_BYTES, MAX_LINKS, MAX_NODES
from tests.servers import Server

CAP_MB = 1024
CALLERS = 6
LINKS = [(n, (n + step) % MAX_NODES) for n in range(MAX_NODES) for step in (1, 2, 7, 50)]
assert len(LINKS) == MAX_LINKS


def graphml() -> str:
    """The largest network, with as many attributes as fit."""
    keys = "".join(f'<key id="k{n}" for="edge" attr.name="note{n}"/>' for n in range(21))
    notes = "".join(f'<data key="k{n}">some text here</data>' for n in range(21))
    nodes = "".join(f'<node id="{n}"/>' for n in range(MAX_NODES))
    edges = "".join(f'<edge source="{a}" target="{b}">{notes}</edge>' for a, b in LINKS)
    return f'<graphml>{keys}<graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'


def crowded_xml() -> str:
    """No network, but nearly as many elements and attributes as a file may have."""
    elements = (f'<a b="{n}" c="\U0001f600">{n % 100}</a>' for n in range(bounds.MAX_ELEMENTS - 9))
    return f"<graphml>{''.join(elements)}</graphml>"


def crowded_json() -> str:
    """The same for objects and values."""
    rows = [{"a": "xy", "b": "xy", "c": 0.5}] * (bounds.MAX_JSON_CONTAINERS - 9)
    return json.dumps({"links": rows}, separators=(",", ":"))


def peak_mb(server: Server) -> float:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def measure(make: Callable[[], str]) -> None:
    data = make().encode()
    assert len(data) <= MAX_FILE_BYTES, len(data)

    def send(_: int) -> int | str:
        with suppress(httpx2.TransportError), server.http() as http:
            return http.post("/v1/topologies/large/import", content=data, timeout=300).status_code
        return "no answer"

    with (
        TemporaryDirectory() as folder,
        Server(folder) as server,
        ThreadPoolExecutor(CALLERS) as pool,
    ):
        started, peak = time.perf_counter(), 0.0
        sent = [pool.submit(send, number) for number in range(CALLERS)]
        while wait(sent, timeout=0.05).not_done and (peak := peak_mb(server)) <= CAP_MB:
            pass
        server.kill()
    replies = dict(Counter(each.result() for each in sent))
    note(
        f"{make.__name__}, {len(data) / 2**20:.0f} MB: {replies}",
        time.perf_counter() - started,
        "s",
    )
    at_most(f"  Peak memory with {CALLERS} at once", peak, CAP_MB, "MB")


def main() -> None:
    for kind in (graphml, crowded_xml, crowded_json):
        measure(kind)


if __name__ == "__main__":
    run(main)
