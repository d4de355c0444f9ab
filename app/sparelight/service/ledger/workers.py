"""A thread and a queue for each topology in use. Jobs that wait together share a commit."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import groupby
from queue import Empty, SimpleQueue
from typing import Any, Literal, NamedTuple

from sparelight.errors import SparelightError
from sparelight.service.ledger.deadlines import Deadlines, check_awaited, deliver
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.transactions import Action, Ledger, Outcome
from sparelight.store.waiting import Stopwatch

Mode = Literal["read", "write", "inspect"]
"""An `inspect` job reads, and sees no uncommitted change."""

_LARGEST_GROUP = 256
_IDLE_SECONDS = 15 * 60


class _Job(NamedTuple):
    action: Action
    mode: Mode
    answer: asyncio.Future[Any]

    def run(self, journal: Journal) -> Any:
        check_awaited(self.answer)
        return self.action(journal)


_Queue = SimpleQueue[_Job | None]
"""None tells the worker to end once it has done its jobs."""


class Workers:
    """A worker ends, and frees its network, when its topology is gone or has long been idle."""

    def __init__(self, ledger_for: Callable[[str], Ledger], deadlines: Deadlines) -> None:
        self._ledger_for = ledger_for
        self._deadlines = deadlines
        self._queues: dict[str, tuple[_Queue, Stopwatch]] = {}
        self._lock = threading.Lock()

    def submit(self, name: str, action: Action, mode: Mode) -> asyncio.Future[Any]:
        job = _Job(action, mode, asyncio.get_running_loop().create_future())
        with self._lock:
            worker = self._queues.get(name)
            if worker is None:
                worker = SimpleQueue(), Stopwatch()
                threading.Thread(target=self._work, args=(name, *worker), daemon=True).start()
                self._queues[name] = worker
            queue, waited = worker
            # Time behind a long search or batch is not the database's, and does not count.
            self._deadlines.watch(job.answer, waited.read)
            queue.put(job)
        return job.answer

    def dismiss(self) -> None:
        """Have every worker end as soon as it is idle. A later job would start a new one."""
        with self._lock:
            for queue, _ in self._queues.values():
                queue.put(None)

    def _work(self, name: str, queue: _Queue, waited: Stopwatch) -> None:
        waited.wear()
        ledger, is_dismissed = self._ledger_for(name), False
        while True:
            stays = ledger.is_loaded and not is_dismissed
            try:
                jobs = [queue.get(timeout=_IDLE_SECONDS if stays else 0)]
            except Empty:
                with self._lock:
                    if queue.empty():
                        del self._queues[name]
                        return
                continue
            while len(jobs) < _LARGEST_GROUP and not queue.empty():
                jobs.append(queue.get())
            is_dismissed |= None in jobs
            for _, together in groupby(filter(None, jobs), key=lambda job: job.mode == "inspect"):
                group = list(together)
                outcomes = list(_run(ledger, group))
                with suppress(RuntimeError):  # the event loop has closed; nobody is waiting
                    group[0].answer.get_loop().call_soon_threadsafe(_answer, group, outcomes)


def _run(ledger: Ledger, jobs: list[_Job]) -> Iterator[Outcome]:
    writes = any(job.mode == "write" for job in jobs)
    try:
        yield from ledger.run([job.run for job in jobs], writes=writes)
    except Exception as error:
        if isinstance(error, SparelightError) or len(jobs) == 1:
            yield from [Outcome(error=error)] * len(jobs)
        else:  # a fault in one job must not fail those that happened to be beside it
            for job in jobs:
                yield from _run(ledger, [job])


def _answer(jobs: list[_Job], outcomes: list[Outcome]) -> None:
    for job, outcome in zip(jobs, outcomes, strict=True):
        deliver(job.answer, *outcome)
