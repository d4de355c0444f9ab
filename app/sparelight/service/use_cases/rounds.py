"""Work through many demands, some of which make room for others, within a limit on time."""

import time
from collections.abc import Callable

from sparelight.engine.compiling.compiler import slowness_note
from sparelight.engine.live.admission.wanted import Wanted
from sparelight.engine.live.explain.refusal import explain
from sparelight.engine.live.state.booking import Booking
from sparelight.errors import SparelightError, TooLargeError
from sparelight.models.failures import Unmoved
from sparelight.service.ledger.journal import Journal

Treatment = Callable[[str], Wanted | None]
"""Helps the demand with an id as far as it can, and returns what it wanted but could not have."""


class Rounds:
    def __init__(self, journal: Journal, deadline: float) -> None:
        """The deadline is on the clock of `time.monotonic`."""
        self._journal, self._deadline = journal, deadline
        self._unmet: dict[str, Wanted | SparelightError | None] = {}

    @property
    def has_time(self) -> bool:
        return time.monotonic() < self._deadline

    def repeat(self, waiting: Callable[[], list[Booking]], treat: Treatment) -> None:
        """Treat the demands that are waiting, again and again until a round changes nothing."""
        journal, events_before = self._journal, -1
        while events_before < len(journal.events):
            events_before = len(journal.events)
            for key in [each.id for each in waiting()]:
                self.treat(key, treat)
            journal.update_states()  # a down demand may have been waiting for spare channels

    def treat(self, key: str, treat: Treatment) -> None:
        if self.has_time:
            try:
                with self._journal.trying():
                    self._unmet[key] = treat(key)
            except SparelightError as refusal:
                self._unmet[key] = refusal

    def failure(self, key: str) -> Unmoved:
        """Why a demand is still waiting, as the network now stands."""
        cause = self._unmet.get(key)
        if isinstance(cause, Wanted) and self.has_time:
            cause = explain(self._journal.network, cause)
        if not isinstance(cause, SparelightError):
            detail = "Time ran out before this demand's turn. Ask again."
            cause = TooLargeError("unfinished", detail + slowness_note())
        return Unmoved(
            id=key, code=cause.code, detail=cause.detail, suggestions=cause.extra.get("suggestions")
        )
