"""One topology's network in memory, kept true to the database.

No outcome leaves here until the database has confirmed the revision that it was computed on.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from sparelight.engine.live.state.network import Network
from sparelight.errors import SparelightError
from sparelight.service.ledger import persistence
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.turns import StartAgain
from sparelight.service.metrics import COMMIT_SECONDS
from sparelight.store import topologies
from sparelight.store.database import Database
from sparelight.store.topologies import Head

Action = Callable[[Journal], Any]

_LONGEST_GROUP_SECONDS = 0.1


class Outcome(NamedTuple):
    value: Any = None
    error: Exception | None = None


class _Cache(NamedTuple):
    network: Network
    head: Head
    generation: int


class Ledger:
    """One thread may use it at a time."""

    def __init__(self, database: Database, name: str, events_kept: int) -> None:
        self._database = database
        self._name = name
        self._events_kept = events_kept
        self._cache: _Cache | None = None
        self._contended = False
        self.is_in_transaction = False
        """Whether the actions are running inside a transaction, so that no others can."""

    @property
    def is_loaded(self) -> bool:
        return self._cache is not None

    def run(
        self, actions: Sequence[Action], *, writes: bool, locks: bool | None = None
    ) -> list[Outcome]:
        """Run actions in order and commit them together. One that is refused changes nothing.

        It may run only the first few, or none: it stops at an action that must start again, and
        when the answers of the earlier ones have waited long enough.

        While this process is the only writer, the actions run with no lock held: SQLite has one
        lock for all topologies, and a long search must not hold up the others. Once another
        writer has been seen, the lock comes first, so that no work is done twice. `locks`
        overrules that choice.
        """
        try:
            locks = self._contended if locks is None else locks
            outcomes = None if locks else self._run_then_confirm(actions)
            return self._lock_then_run(actions, writes) if outcomes is None else outcomes
        except BaseException:
            # A failed commit may or may not have reached the disk. Only the database knows.
            self._cache = None
            raise

    def is_current(self, journal: Journal) -> bool:
        """Whether nothing has been committed since the journal's base."""
        with self._database.reading() as connection:
            return self._is_trusted() and topologies.find(connection, self._name) == journal.base

    def resume(self, journal: Journal) -> None:
        """Base an empty journal on all that has been committed, if its network is still in use."""
        try:
            with self._database.reading() as connection:
                cache = self._refresh(connection, lock=False)
        except SparelightError:  # the job will meet it again
            self._cache = None
            raise StartAgain from None
        if cache.network is not journal.network:
            raise StartAgain
        journal.base = cache.head

    def _run_then_confirm(self, actions: Sequence[Action]) -> list[Outcome] | None:
        cache = self._cache
        if cache is None or not self._is_trusted():
            with self._database.reading() as connection:
                cache = self._refresh(connection, lock=False)
        journal = Journal(cache.network, cache.head)
        outcomes = _attempt(actions, journal)
        if not outcomes:
            return outcomes
        # Opening a transaction may reach another server, where a revision means something else.
        if journal.events:
            with COMMIT_SECONDS.time(), self._database.writing() as connection:
                confirmed = self._is_trusted() and persistence.save(
                    connection, journal, self._events_kept
                )
        else:
            confirmed = self.is_current(journal)
        if not confirmed:
            journal.roll_back()
            return None
        self._cache = _Cache(journal.network, journal.head, cache.generation)
        return outcomes

    def _lock_then_run(self, actions: Sequence[Action], writes: bool) -> list[Outcome]:
        known = self._cache and self._cache.head
        with self._database.writing() if writes else self._database.reading() as connection:
            cache = self._refresh(connection, lock=writes)
            journal = Journal(cache.network, cache.head)
            self.is_in_transaction = True
            try:
                outcomes = _attempt(actions, journal)
            finally:
                self.is_in_transaction = False
            started = time.perf_counter()
            if journal.events and not persistence.save(connection, journal, self._events_kept):
                raise RuntimeError("a locked topology was changed by another writer")
        if journal.events:
            COMMIT_SECONDS.observe(time.perf_counter() - started)
        self._cache = _Cache(journal.network, journal.head, cache.generation)
        self._contended = cache.head != known
        return outcomes

    def _is_trusted(self) -> bool:
        return self._cache is not None and self._cache.generation == self._database.generation

    def _refresh(self, connection: Connection, *, lock: bool) -> _Cache:
        cache, generation = self._cache, self._database.generation
        head = topologies.head(connection, self._name, lock=lock)
        if (
            cache is not None
            and cache.generation == generation
            and (
                cache.head == head
                or persistence.catch_up(connection, cache.network, cache.head, head)
            )
        ):
            network = cache.network
        else:
            network = persistence.load(connection, head)
        self._cache = _Cache(network, head, generation)
        return self._cache


def _attempt(actions: Sequence[Action], journal: Journal) -> list[Outcome]:
    outcomes, deadline = list[Outcome](), time.monotonic() + _LONGEST_GROUP_SECONDS
    for action in actions:
        try:
            with journal.trying():
                outcomes.append(Outcome(action(journal)))
        except SparelightError as refusal:
            outcomes.append(Outcome(error=refusal.with_traceback(None)))
        except StartAgain:
            break
        if time.monotonic() > deadline:
            break
    return outcomes
