"""Run the optimiser beside a topology's thread, within limits on time and on their number."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import NamedTuple, TypeVar

from sparelight.engine.compiling.compiler import slowness_note
from sparelight.engine.live.state.frozen import Frozen
from sparelight.engine.planning.optimiser import Effort, Progress
from sparelight.errors import ConflictError, UnavailableError
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.service import Service
from sparelight.store.topologies import Head

T = TypeVar("T")
MOST_AT_ONCE = 2


class Start(NamedTuple):
    """The network from which a search starts."""

    frozen: Frozen
    head: Head

    @classmethod
    def of(cls, journal: Journal) -> "Start":
        return cls(Frozen.of(journal.network), journal.head)

    def check_topology(self, journal: Journal) -> None:
        """A search's result names channels by number, so it means nothing on another topology."""
        if (journal.head.key, journal.head.version) != (self.head.key, self.head.version):
            detail = "The topology was changed during the search, so nothing was done. Ask again."
            raise ConflictError("stale", detail)


def warnings_on_speed() -> list[str]:
    """Call this before a search, and add what it returns to the reply."""
    note = slowness_note()
    return [f"The search tried far fewer choices than usual in its time.{note}"] if note else []


async def search(
    service: Service, name: str, seconds: float, run: Callable[[Start, Effort], T]
) -> tuple[Start, T]:
    if service.searches == MOST_AT_ONCE:
        detail = f"The service is running {MOST_AT_ONCE} optimisations, which is its limit."
        raise UnavailableError("busy", f"{detail} Send this one again shortly.")
    began, is_over = time.monotonic(), False

    def share_spent(_: Progress) -> float:
        if is_over:
            raise CancelledError
        return 1.0 if service.closing else (time.monotonic() - began) / seconds

    service.searches += 1
    try:
        start = await service.inspect(name, Start.of)
        began = time.monotonic()
        # If time is short, each search looks at other demands than the one before it did.
        effort = Effort(share_spent, seed=start.head.revision, seconds=seconds)
        return start, await asyncio.to_thread(run, start, effort)
    finally:
        is_over = True  # this stops the thread, if the caller has hung up
        service.searches -= 1
