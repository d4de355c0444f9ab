"""The jobs that wait for one topology's thread. Reports of cuts and repairs go first."""

import asyncio
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sparelight.service.ledger.transactions import Action

Mode = Literal["read", "inspect", "write", "report"]
"""An `inspect` job reads, and sees no uncommitted change. A `report` is a write that is urgent."""

_LARGEST_GROUP = 256


@dataclass(slots=True, eq=False)
class Job:
    action: Action
    mode: Mode
    answer: asyncio.Future[Any]
    started: float | None = None
    """When it first ran. Its time limit counts from then, however often it starts again."""
    is_long: bool = False
    """It has been found to take long, so it runs alone."""
    needs_lock: bool = False
    """Another process writes so often that it would never be done without the database's lock."""


class Line:
    """Any thread may add a job. One thread takes them."""

    def __init__(self) -> None:
        self._reports: deque[Job] = deque()
        self._others: deque[Job] = deque()
        self._changed = threading.Condition()
        self._is_closing = False

    def __bool__(self) -> bool:
        return bool(self._reports or self._others)

    @property
    def has_report(self) -> bool:
        return bool(self._reports)

    @property
    def has_short_job(self) -> bool:
        with self._changed:
            return self.has_report or not all(job.is_long for job in self._others)

    def add(self, job: Job) -> None:
        with self._changed:
            self._queue_of(job).append(job)
            self._changed.notify()

    def put_back(self, jobs: Sequence[Job]) -> None:
        """Return jobs that were taken and not done to the head of the line."""
        with self._changed:
            for job in reversed(jobs):
                self._queue_of(job).appendleft(job)

    def close(self) -> None:
        """From now on, `take` does not wait."""
        with self._changed:
            self._is_closing = True
            self._changed.notify()

    def take(self, patience: float, *, short_only: bool = False) -> list[Job]:
        """The next jobs that can share a commit. It waits up to `patience` seconds for one."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._is_closing or (self.has_short_job if short_only else self), patience
            )
            if self._reports:
                return [self._reports.popleft()]
            passed_over = []
            while short_only and self._others and self._others[0].is_long:
                passed_over.append(self._others.popleft())
            group = [self._others.popleft()] if self._others else []
            while self._others and _may_join(group, self._others[0]):
                group.append(self._others.popleft())
            self._others.extendleft(reversed(passed_over))
            return group

    def _queue_of(self, job: Job) -> deque[Job]:
        return self._reports if job.mode == "report" else self._others


def _may_join(group: list[Job], job: Job) -> bool:
    first = group[0]
    if first.is_long or job.is_long or len(group) == _LARGEST_GROUP:
        return False
    return (first.mode == "inspect") == (job.mode == "inspect")
