"""Work through many demands, some of which make room for others, within a limit on time."""

import time
from collections.abc import Callable

from sparelight.engine.live.blocking import WANT_OF_ROOM
from sparelight.engine.live.booking import Booking
from sparelight.errors import SparelightError, TooLargeError
from sparelight.models.replies import Unmoved
from sparelight.service.journal import Journal
from sparelight.service.settling import settle

_MOST_ROUNDS = 3


def in_rounds(
    journal: Journal,
    waiting: Callable[[], list[Booking]],
    treat: Callable[[str], None],
    seconds: float,
) -> list[Unmoved]:
    """Treat each demand that is `waiting`. Returns those that still are, with their refusals."""
    deadline, refusals = time.monotonic() + seconds, dict[str, SparelightError]()
    unfinished = TooLargeError("unfinished", "Its turn did not come in time. Ask again.")
    for _ in range(_MOST_ROUNDS):
        events_before = len(journal.events)
        for demand_id in (each.demand.id for each in waiting()):
            is_hopeless = demand_id in refusals and refusals[demand_id].code not in WANT_OF_ROOM
            if not is_hopeless and time.monotonic() < deadline:
                try:
                    treat(demand_id)
                except SparelightError as refusal:
                    refusals[demand_id] = refusal
        settle(journal, cause=None)  # one that is down may have been waiting for spare channels
        if len(journal.events) == events_before:
            break
    left = ((each.demand.id, refusals.get(each.demand.id, unfinished)) for each in waiting())
    return [Unmoved(id=key, code=refusal.code, detail=refusal.detail) for key, refusal in left]
