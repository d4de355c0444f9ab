"""Work through many demands, some of which make room for others, within a limit on time."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from sparelight.engine.compiling.compiler import slowness_note
from sparelight.engine.live.admission.wanted import Wanted
from sparelight.engine.live.explain.refusal import explain
from sparelight.engine.live.state.booking import Booking
from sparelight.errors import SparelightError, TooLargeError
from sparelight.models.failures import Unmoved
from sparelight.service.ledger.journal import Journal
from sparelight.store.topologies import Head

Treatment = Callable[[Journal, Booking], Wanted | None]
"""Helps a demand as far as it can, and returns what it wanted but could not have.

Other requests get in between two treatments, so the demand may need no help any more.
"""


class _Progress(NamedTuple):
    """It is the same after a round in which nothing was done, and nothing was cut or repaired."""

    steps: list[int]
    down_risks: frozenset[int]

    @classmethod
    def of(cls, journal: Journal) -> "_Progress":
        return cls([event.step for event in journal.events], journal.network.down_risks)


class Rounds:
    def __init__(self, journal: Journal, deadline: float) -> None:
        """The deadline is on the clock of `time.monotonic`."""
        self._journal, self._deadline = journal, deadline
        self.unmet: dict[str, Wanted | SparelightError | None] = {}
        """For each demand that has had its turn, what it still lacks or why it was refused."""
        self._tried_on: dict[str, tuple[Treatment, Head]] = {}

    @property
    def has_time(self) -> bool:
        return time.monotonic() < self._deadline and not self._journal.turn.must_stop

    def repeat(self, waiting: Callable[[], list[Booking]], treat: Treatment) -> None:
        """Treat the demands that are waiting, again and again until a round changes nothing."""
        journal, before = self._journal, None
        while self.has_time and before != (now := _Progress.of(journal)):
            before = now
            for key in journal.in_turn([each.id for each in waiting()]):
                # After a cut or a repair, others are the most urgent.
                if not self.has_time or journal.network.down_risks != now.down_risks:
                    break
                if booking := journal.network.bookings.get(key):
                    self._treat(booking, treat)
            journal.update_states()  # a down demand may have been waiting for spare channels

    def explain(self, keys: Iterable[str]) -> None:
        """Find out why these demands are still waiting, as far as time allows."""
        network = self._journal.network
        for key in self._journal.in_turn(keys):
            if not self.has_time:
                break
            wanted = self.unmet.get(key)
            if isinstance(wanted, Wanted) and key in network.bookings:
                self.unmet[key] = explain(network, wanted)

    def failure(self, key: str) -> Unmoved:
        """Why a demand is still waiting. Call `explain` first."""
        cause = self.unmet.get(key)
        if not isinstance(cause, SparelightError):
            detail = "Time ran out before this demand's turn. Ask again."
            if cause:
                detail = "There is no room for it, and time ran out before the cause was found."
            cause = TooLargeError("unfinished", detail + slowness_note())
        return Unmoved(
            id=key, code=cause.code, detail=cause.detail, suggestions=cause.extra.get("suggestions")
        )

    def _treat(self, booking: Booking, treat: Treatment) -> None:
        journal, key = self._journal, booking.id
        if self.unmet.get(key) and self._tried_on[key] == (treat, journal.head):
            return  # nothing has changed since it was refused
        try:
            with journal.trying():
                self.unmet[key] = treat(journal, booking)
        except SparelightError as refusal:
            self.unmet[key] = refusal.with_traceback(None)
        self._tried_on[key] = treat, journal.head
