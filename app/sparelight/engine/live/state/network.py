"""A topology with its demands and failures: everything that a decision depends on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from sparelight.engine.channels.availability import sharers_of
from sparelight.engine.channels.occupancy import Occupancy, set_shareable_kernel
from sparelight.engine.channels.reservation import REUSED, Run, to_record
from sparelight.engine.channels.store import list_holders
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.constraints import broken_by, broken_towards
from sparelight.engine.live.state.documents import Standing
from sparelight.engine.live.state.exposure import Situation
from sparelight.engine.live.state.outage import Outage
from sparelight.engine.live.state.past import Past
from sparelight.engine.live.state.route_cache import RouteCache
from sparelight.engine.live.state.timeline import Timeline
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.engine.solving.solver import Solver
from sparelight.models.demand import Demand, DemandSettings, DemandState
from sparelight.models.topology import Topology


class Network:
    """It records decisions and makes none. One thread may use it at a time."""

    def __init__(self, topology: Topology) -> None:
        self.topology, self.layout = topology, Layout(topology)
        self.solver = Solver(MatrixCache(self.layout), lists_holders=True)
        self.routes = RouteCache(self.layout)
        self.bookings: dict[str, Booking] = {}
        self.by_number: dict[int, Booking] = {}
        """The same bookings, by their numbers in the solver's store."""
        self.channels_asked = 0
        """The channels of all reservations, counting a shared one once for each holder."""
        self.hurt: dict[Booking, DemandState] = {}
        """The demands that are switched or down."""
        self.outage = Outage.of(self.layout, ())
        self.in_maintenance: frozenset[int] = frozenset()
        """Indexes into `Layout.closable_ids`: risks, and nodes that are not risks."""
        self.closed_links: frozenset[int] = frozenset()
        """No new path may use these: they have failed, or are in maintenance."""
        self.avoiders: defaultdict[str, set[str]] = defaultdict(set)
        """An id -> the demands that list it in `diverse_from`."""
        self.pasts: dict[str, Past] = {}
        """By demand id. It and the next are kept by whoever applies the events."""
        self.reports: dict[str, Timeline] = {}
        """A risk's id -> its latest cuts and repairs."""
        self.tried_in_vain: set[tuple[Booking, DemandState]] = set()
        """Those that an unfinished heal could not help. Like the next, this is not stored."""
        self.is_heal_interrupted = False
        """Whether the last heal stopped early for a report, which must then carry it on."""
        self._unused_numbers: list[int] = []
        self._last_rank = 0
        self._sharers: dict[Booking, frozenset[Booking]] = {}
        """A cache, which any change of the reservations empties."""

    @property
    def occupancy(self) -> Occupancy:
        return self.solver.store.occupancy

    @property
    def down_risks(self) -> frozenset[int]:
        """The risks that are reported down."""
        return self.outage.reported

    @property
    def failed_links(self) -> frozenset[int]:
        return self.outage.links

    def put(self, booking: Booking, rank: int | None = None) -> None:
        """Reserve the channels of a demand that was placed or adopted on this very state.

        It replaces a live demand with the same id, and then keeps that demand's rank.
        """
        if booking.id in self.bookings:
            rank = self.remove(booking.id).rank
        booking.rank = self._last_rank + 1 if rank is None else rank
        self.restore(booking)

    def restore(self, booking: Booking) -> None:
        """Put back a booking that has its rank already."""
        booking.number = self._unused_numbers.pop() if self._unused_numbers else len(self.by_number)
        self.solver.hold(booking.number, to_record(booking.reservation))
        self.bookings[booking.id] = self.by_number[booking.number] = booking
        self._last_rank = max(self._last_rank, booking.rank)
        self.channels_asked += booking.reservation.channel_count
        self._sharers.clear()
        if booking.state != "working":
            self._note_state(booking, booking.state)
        for avoided in diverse_from(booking.settings):
            self.avoiders[avoided].add(booking.id)

    def remove(self, demand_id: str) -> Booking:
        booking = self.bookings.pop(demand_id)
        for other in set(diverse_from(booking.settings)):
            self.avoiders[other].remove(demand_id)
            if not self.avoiders[other]:
                del self.avoiders[other]
        if booking in self.hurt:
            self._note_state(booking, "working")
        self.solver.release(booking.number)
        del self.by_number[booking.number]
        self._unused_numbers.append(booking.number)
        self.channels_asked -= booking.reservation.channel_count
        self._sharers.clear()
        return booking

    @contextmanager
    def without(self, demand_id: str) -> Iterator[Booking | None]:
        """Take a demand out for a while, if it is live, so that its channels are free."""
        booking = self.remove(demand_id) if demand_id in self.bookings else None
        try:
            yield booking
        finally:
            if booking:
                self.restore(booking)

    def sharers(self, booking: Booking) -> frozenset[Booking]:
        """The other demands that hold any of a live demand's spare channels."""
        if booking not in self._sharers:
            numbers = sharers_of(self.solver.store, booking.number)
            self._sharers[booking] = frozenset([self.by_number[number] for number in numbers])
        return self._sharers[booking]

    def holders(self, lanes: Iterable[int], block: range) -> Iterator[tuple[int, Booking, Run]]:
        """The demands that hold a slot of the block on the lanes, each with its lane and run."""
        store = self.solver.store
        numbers = np.empty(len(store.holders.entries), np.int32)
        for lane in lanes:
            count = list_holders(store, int(lane), block.start, block.stop, numbers)
            found = {self.by_number[number] for number in numbers[:count].tolist()}
            for booking in sorted(found, key=lambda each: each.rank):
                for run in booking.reservation.runs:
                    is_there = run.role != REUSED and lane in booking.reservation.lanes(run)
                    if is_there and run.first < block.stop and block.start < run.block.stop:
                        yield lane, booking, run

    def set_state(self, demand_id: str, state: DemandState) -> None:
        booking = self.bookings[demand_id]
        self._note_state(booking, state)
        booking.state = state

    def set_down_risks(self, risks: Iterable[int]) -> None:
        self.outage = Outage.of(self.layout, risks)
        self.set_maintenance(self.in_maintenance)
        for booking in [each for each, state in self.hurt.items() if state == "down"]:
            self._note_state(booking, "down")

    def set_maintenance(self, risks: Iterable[int]) -> None:
        self.in_maintenance = frozenset(risks)
        self.closed_links = self.failed_links | self.layout.links_cut_by(self.in_maintenance)

    def ranked(self) -> list[Booking]:
        """The demands, oldest first."""
        return sorted(self.bookings.values(), key=lambda booking: booking.rank)

    def demand(self, demand_id: str) -> Demand:
        """A demand as it stands now."""
        return self.standing(self.bookings[demand_id]).demand

    def standing(self, booking: Booking) -> Standing:
        """A live demand with the facts that depend on the other demands and on the failures."""
        facts: dict[str, Any] = {}
        if booking.state != "working":
            facts["state"] = booking.state
        if self.layout.has_rates:
            facts["availability_bound"] = self.availability(booking)
        partners = self.partners(booking.settings, booking.id)
        if meeting := [other.id for other in partners if _meet(booking, other)]:
            facts["meets_after_a_cut"] = meeting
        if broken := self.broken_constraints(booking):
            facts["broken_constraints"] = broken
        if self.down_risks:
            situation = self.situation
            if booking.protection:
                facts["protection_available"] = situation.is_protection_available(booking)
            facts["current_failure_probability"] = situation.failure_probability(booking)
            facts["exposed"] = situation.is_exposed(booking)
        return Standing(booking, facts)

    def availability(self, booking: Booking) -> float | None:
        """A live demand's bound, among those that now share with it. None without any rates."""
        return self.solver.availability(booking.reservation, booking.number)

    def broken_constraints(self, booking: Booking) -> list[str]:
        """The names of the demand's own constraints that its paths do not meet."""
        if not (constraints := booking.settings.constraints):
            return []
        listed = [self.bookings[key] for key in constraints.diverse_from if key in self.bookings]
        broken = broken_by(self.layout, constraints, booking.working, booking.protection)
        return broken + broken_towards(constraints, booking, listed)

    def is_exposed(self, booking: Booking) -> bool:
        if not self.down_risks:
            return booking.degraded
        return self.situation.is_exposed(booking)

    def partners(self, settings: DemandSettings, demand_id: str) -> list[Booking]:
        """The live demands that this one must be diverse from. The rule works both ways."""
        if not (settings.constraints or demand_id in self.avoiders):
            return []
        others = self.avoiders.get(demand_id, set()).union(diverse_from(settings))
        return [self.bookings[key] for key in sorted(others) if key in self.bookings]

    @property
    def situation(self) -> Situation:
        return Situation(self.outage, self.hurt, self.sharers)

    def _note_state(self, booking: Booking, state: DemandState) -> None:
        """Spare channels are closed to new holders while a demand is using or waiting for them."""
        self.hurt[booking], now = state, self.situation
        if state == "working":
            del self.hurt[booking]
        set_shareable_kernel(self.occupancy, to_record(booking.reservation), True)
        for each in self.sharers(booking).union([booking]).intersection(self.hurt):
            if self.hurt[each] == "switched" or now.wants_spare(each):
                set_shareable_kernel(self.occupancy, to_record(each.reservation), False)


def _meet(one: Booking, other: Booking) -> bool:
    """Whether the protection path of either shares a risk with the other's working path."""
    common = (one.protection_risks & other.risks) | (other.protection_risks & one.risks)
    return bool(common)


def diverse_from(demand: DemandSettings) -> list[str]:
    return demand.constraints.diverse_from if demand.constraints else []
