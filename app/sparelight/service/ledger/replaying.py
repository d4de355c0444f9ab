"""Set a job's uncommitted changes aside, and later take up those that are still possible."""

from collections.abc import Sequence
from itertools import groupby

from sparelight.engine.live.admission.safe_order import has_room
from sparelight.engine.live.admission.size_limits import check_size
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.network import diverse_from
from sparelight.errors import ConflictError, SparelightError
from sparelight.service.ledger.entries import Entry
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.turns import StartAgain


class SetAside:
    """Creating one takes back the journal's events from `start` on."""

    def __init__(self, journal: Journal, start: int = 0) -> None:
        self._journal, network = journal, journal.network
        self._events = journal.roll_back(start)
        self._head, self._closed_links = journal.head, network.closed_links
        self._failed_links = network.failed_links
        self._demands = {key: (each, each.state) for key, each in network.bookings.items()}

    def take_up(self) -> set[int]:
        """Record the changes again, each step whole or not at all. Returns the steps left out."""
        journal, network = self._journal, self._journal.network
        if journal.head == self._head:
            journal.redo(self._events)
            return set()
        now = {key: (each, each.state) for key, each in network.bookings.items()}
        disturbed = {key for key, _ in now.items() ^ self._demands.items()}
        newly_closed, lost = network.closed_links - self._closed_links, set[int]()
        for step, group in groupby(self._events, key=lambda event: event.step):
            events = list(group)
            try:
                with journal.trying():
                    self._repeat(events, disturbed, newly_closed)
            except SparelightError:
                lost.add(step)
                disturbed.update(event.demand_id for event in events if event.demand_id)
        journal.update_states()
        return lost

    def _repeat(
        self, events: Sequence[Entry], disturbed: set[str], newly_closed: frozenset[int]
    ) -> None:
        journal = self._journal
        for is_new_state, run in groupby(events, key=_is_new_state):
            if is_new_state:  # these follow from the failures, which may be others by now
                journal.update_states()
                continue
            for event in run:
                if event.risk and event.maintenance is None:
                    raise StartAgain  # whether a report is news depends on all that came before
                if event.demand_id in disturbed:
                    raise _outdated()
                if event.standing:
                    self._check(event.standing.booking, disturbed, newly_closed)
                journal.repeat(event)

    def _check(self, booking: Booking, disturbed: set[str], newly_closed: frozenset[int]) -> None:
        """Refuse paths that the job could not have chosen on the network as it is now."""
        network = self._journal.network
        partners = [*diverse_from(booking.settings), *network.avoiders.get(booking.id, ())]
        # A link is also a risk, by the same number.
        is_closed = not newly_closed.isdisjoint(booking.risks | booking.protection_risks)
        may_do_better = booking.degraded and network.failed_links != self._failed_links
        if is_closed or may_do_better or not disturbed.isdisjoint(partners):
            raise _outdated()
        with network.without(booking.id):
            if not has_room(network, booking.reservation):
                raise _outdated()
            check_size(network, booking.reservation)


def _is_new_state(event: Entry) -> bool:
    return event.state is not None and event.standing is None


def _outdated() -> SparelightError:
    return ConflictError("stale", "The network has changed since this step was decided.")
