"""A thread for each topology in use. Jobs that wait together share a commit."""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from sparelight.errors import SparelightError
from sparelight.service.ledger.deadlines import Deadlines, check_awaited, deliver
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.line import Job, Line, Mode
from sparelight.service.ledger.pausing import PausingTurn
from sparelight.service.ledger.transactions import Action, Ledger, Outcome
from sparelight.service.ledger.turns import Turn
from sparelight.store.waiting import Stopwatch

_IDLE_SECONDS = 15 * 60
_LINGER_SECONDS = 0.02
"""A long job waits this long before it resumes, in case a caller has a next request."""


class Workers:
    """A worker ends, and frees its network, when its topology is gone or has long been idle."""

    def __init__(self, ledger_for: Callable[[str], Ledger], deadlines: Deadlines) -> None:
        self._ledger_for = ledger_for
        self._deadlines = deadlines
        self._workers: dict[str, _Worker] = {}
        self._lock = threading.Lock()

    def submit(self, name: str, action: Action, mode: Mode) -> asyncio.Future[Any]:
        job = Job(action, mode, asyncio.get_running_loop().create_future())
        with self._lock:
            worker = self._workers.get(name)
            if worker is None:
                worker = self._workers[name] = _Worker(self._ledger_for(name))
                threading.Thread(target=self._work, args=(name, worker), daemon=True).start()
            # Time behind a long search or batch is not the database's, and does not count.
            self._deadlines.watch(job.answer, worker.waited.read)
            worker.line.add(job)
        return job.answer

    def dismiss(self) -> None:
        """Have every worker end as soon as it is idle. A later job would start a new one."""
        with self._lock:
            for worker in self._workers.values():
                worker.line.close()

    def _work(self, name: str, worker: "_Worker") -> None:
        worker.waited.wear()
        while True:
            worker.serve_until_idle()
            with self._lock:
                if not worker.line:
                    del self._workers[name]
                    return


class _Worker:
    def __init__(self, ledger: Ledger) -> None:
        self.line, self.waited = Line(), Stopwatch()
        self._ledger = ledger

    def serve_until_idle(self) -> None:
        while jobs := self.line.take(_IDLE_SECONDS if self._ledger.is_loaded else 0):
            self._serve(jobs, may_pause=len(jobs) == 1)

    def _serve_during_a_pause(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while jobs := self.line.take(_LINGER_SECONDS, short_only=True):
            self._serve(jobs, may_pause=False)
            if time.monotonic() > deadline and not self.line.has_report:
                return

    def _serve(self, jobs: list[Job], *, may_pause: bool) -> None:
        outcomes = self._outcomes(jobs, may_pause)
        self.line.put_back(jobs[len(outcomes) :])
        with suppress(RuntimeError):  # the event loop has closed; nobody is waiting
            jobs[0].answer.get_loop().call_soon_threadsafe(_answer, jobs, outcomes)

    def _outcomes(self, jobs: list[Job], may_pause: bool) -> list[Outcome]:
        """Those of the first jobs. The rest have not been done."""
        actions = [partial(self._run, job, may_pause) for job in jobs]
        writes = any(job.mode in ("write", "report") for job in jobs)
        locks = jobs[0].needs_lock if jobs[0].is_long else None
        try:
            return self._ledger.run(actions, writes=writes, locks=locks)
        except Exception as error:
            if isinstance(error, SparelightError) or len(jobs) == 1:
                return [Outcome(error=error)] * len(jobs)
        outcomes: list[Outcome] = []
        for job in jobs:  # a fault in one job must not fail those that happened to be beside it
            if not (alone := self._outcomes([job], may_pause=False)):
                break
            outcomes += alone
        return outcomes

    def _run(self, job: Job, may_pause: bool, journal: Journal) -> Any:
        check_awaited(job.answer)
        serve_others = self._serve_during_a_pause if may_pause else None
        journal.turn = PausingTurn(job, journal, self.line, self._ledger, serve_others)
        try:
            return job.action(journal)
        finally:
            journal.turn = Turn()  # or the two would keep each other from being freed


def _answer(jobs: list[Job], outcomes: list[Outcome]) -> None:
    for job, outcome in zip(jobs, outcomes, strict=False):
        deliver(job.answer, *outcome)
