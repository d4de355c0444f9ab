"""Let other requests through while a long job runs, and still commit that job as one.

A batch, a heal or a drain gives way after each demand. If requests are waiting, its uncommitted
changes are set aside, those requests are run and committed, and its changes are then taken up
again as far as they still fit. A report gets in at once. Other requests get a share of the time.
"""

import time
from collections.abc import Callable, Collection

from sparelight.engine.live.state.documents import written_paths
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.service.ledger.deadlines import check_awaited
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.line import Job, Line
from sparelight.service.ledger.replaying import SetAside
from sparelight.service.ledger.transactions import Ledger
from sparelight.service.ledger.turns import StartAgain, Turn

_SHORTEST_RUN_SECONDS = 0.25
_SHORTEST_PAUSE_SECONDS = 0.1
_RUN_PER_PAUSE = 2
"""After a pause, the job runs for this many times as long as it took to stop and to resume."""
_MOST_OVERTAKEN = 3
"""If another process has written at so many looks in a row, the job takes the lock."""

ServeOthers = Callable[[float], None]
"""Runs the short jobs that are waiting, for about so many seconds at most."""


class PausingTurn(Turn):
    """One run of one job. Without `serve_others` it cannot pause, and has to start again."""

    def __init__(
        self,
        job: Job,
        journal: Journal,
        line: Line,
        ledger: Ledger,
        serve_others: ServeOthers | None,
    ) -> None:
        self._job, self._journal, self._line, self._ledger = job, journal, line, ledger
        self._serve_others = serve_others
        now = time.monotonic()
        self._started = job.started = job.started or now
        self._next_look = now + _SHORTEST_RUN_SECONDS
        self._times_overtaken = 0
        self._events_written = len(journal.events)

    def deadline(self, seconds: float) -> float:
        return self._started + seconds

    @property
    def must_stop(self) -> bool:
        # Reports keep their order, so one that is healing cannot let the next one go first.
        return self._job.mode == "report" and self._line.has_report

    def give_up_for_a_report(self) -> None:
        if self._line.has_report and time.monotonic() < self.deadline(MAX_BATCH_SECONDS):
            raise StartAgain

    def give_way(self) -> Collection[int]:
        job = self._job
        check_awaited(job.answer)
        self._write_new_events()
        is_due = self._line.has_report or time.monotonic() >= self._next_look
        if not is_due or job.mode == "report":
            return ()
        was_long, job.is_long = job.is_long, True
        if self._ledger.is_in_transaction and was_long:
            return ()
        if self._ledger.is_in_transaction or self._serve_others is None:
            raise StartAgain
        is_overtaken = not self._ledger.is_current(self._journal)
        self._times_overtaken = self._times_overtaken + 1 if is_overtaken else 0
        if self._times_overtaken == _MOST_OVERTAKEN:
            job.needs_lock = True
            raise StartAgain
        if is_overtaken or self._line.has_short_job:
            return self._pause(self._serve_others)
        self._next_look = time.monotonic() + _SHORTEST_RUN_SECONDS
        return ()

    def _pause(self, serve_others: ServeOthers) -> Collection[int]:
        began = time.monotonic()
        aside = SetAside(self._journal)
        to_stop = time.monotonic() - began
        serve_others(max(to_stop, _SHORTEST_PAUSE_SECONDS))
        began = time.monotonic()
        self._ledger.resume(self._journal)
        lost = aside.take_up()
        now, self._events_written = time.monotonic(), len(self._journal.events)
        self._next_look = now + max(_SHORTEST_RUN_SECONDS, _RUN_PER_PAUSE * (to_stop + now - began))
        return lost

    def _write_new_events(self) -> None:
        """Nothing can get in during the commit, so do most of its work beforehand."""
        events = self._journal.events
        for event in events[self._events_written :]:
            if event.standing:
                written_paths(event.standing.booking)
        self._events_written = len(events)
