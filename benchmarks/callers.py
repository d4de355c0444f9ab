"""Callers that each send their next request as soon as the last is answered.

They speak HTTP over bare sockets: a full client would need more processor time than the server.
"""

import asyncio
import itertools
import json
import random
import re
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Protocol

from sparelight.networks import eon19

Call = tuple[str, str, dict[str, object] | None]
"""Method, path and body."""

_NODES = [node.name for node in eon19().nodes]
_LENGTH = re.compile(rb"content-length: (\d+)")


class Workload(Protocol):
    def next_call(self) -> Call: ...

    def answered(self, call: Call, status: int) -> None: ...


class Inserts:
    """Rows for the baseline."""

    def next_call(self) -> Call:
        return "POST", "/rows", {"id": "1", "source": "Lisbon", "destination": "Oslo", "mcfp": 0.03}

    def answered(self, call: Call, status: int) -> None:
        assert status == 201, status


class Churn:
    """Keeps `live` demands on a copy of `eon19`: asks for a new one, or releases the oldest."""

    def __init__(self, topology: str, live: int) -> None:
        self._path, self._target = f"/v1/topologies/{topology}/demands", live
        self._live: deque[object] = deque()
        self._ids, self._chance = itertools.count(), random.Random(1)

    def next_call(self) -> Call:
        if len(self._live) >= self._target:
            return "DELETE", f"{self._path}/{self._live.popleft()}", None
        source, destination = self._chance.sample(_NODES, 2)
        ends = {"source": source, "destination": destination}
        return "POST", self._path, {"id": str(next(self._ids)), **ends, "mcfp": 0.03}

    def answered(self, call: Call, status: int) -> None:
        _, _, body = call
        assert status in ((201, 409) if body else (204,)), status
        if body and status == 201:
            self._live.append(body["id"])


@dataclass
class Timings:
    seconds: float = 0.0
    latencies: list[float] = field(default_factory=list)
    post_latencies: list[float] = field(default_factory=list)

    @property
    def rate(self) -> float:
        return len(self.latencies) / self.seconds


def drive(
    port: int, workload: Workload, *, callers: int, requests: int, into: Timings | None = None
) -> Timings:
    timings, remaining = into or Timings(), iter(range(requests))

    async def caller() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        for _ in remaining:
            call, started = workload.next_call(), time.perf_counter()
            writer.write(_encode(*call))
            head = await reader.readuntil(b"\r\n\r\n")
            if length := _LENGTH.search(head):
                await reader.readexactly(int(length[1]))
            timings.latencies.append(time.perf_counter() - started)
            if call[0] == "POST":
                timings.post_latencies.append(timings.latencies[-1])
            workload.answered(call, int(head[9:12]))
        writer.close()

    async def run_all() -> None:
        started = time.perf_counter()
        await asyncio.gather(*(caller() for _ in range(callers)))
        timings.seconds += time.perf_counter() - started

    asyncio.run(run_all())
    return timings


def _encode(method: str, path: str, body: dict[str, object] | None) -> bytes:
    content = json.dumps(body) if body else ""
    headers = f"Host: 127.0.0.1\r\nContent-Type: application/json\r\nContent-Length: {len(content)}"
    return f"{method} {path} HTTP/1.1\r\n{headers}\r\n\r\n{content}".encode()
