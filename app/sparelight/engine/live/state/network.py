"""A topology with its demands and failures: everything that a decision depends on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sparelight.engine.channels.occupancy import Occupancy, set_shareable_kernel
from sparelight.engine.channels.reservation import REUSED, SPARE, Run, to_record
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.constraints import broken_by, broken_towards
from sparelight.engine.live.state.courses import Courses
from sparelight.engine.live.state.exposure import Situation
from sparelight.engine.live.state.outage import Outage
from sparelight.engine.live.state.past import Past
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
        self.solver, self.courses = Solver(MatrixCache(self.layout)), Courses(self.layout)
        self.bookings: dict[str, Booking] = {}
        self.slots_on: defaultdict[int, dict[Booking, int]] = defaultdict(dict)
        """Lane -> the demands that hold channels there, each with its slots as bits."""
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
        self._unused_numbers: list[int] = []
        self._last_rank = 0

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

    def put(self, demand: Demand, rank: int | None = None) -> Demand:
        """Reserve the channels of a demand that was placed or adopted on this very state.

        It replaces a live demand with the same id, and then keeps that demand's rank.
        """
        if demand.id in self.bookings:
            rank = self.remove(demand.id).rank
        rank = self._last_rank + 1 if rank is None else rank
        self.restore(Booking.of(self.courses, demand, rank))
        return demand

    def restore(self, booking: Booking) -> None:
        key, held = booking.demand.id, booking.reservation
        booking.number = self._unused_numbers.pop() if self._unused_numbers else len(self.bookings)
        self.solver.hold(booking.number, to_record(held))
        self.bookings[key], self._last_rank = booking, max(self._last_rank, booking.rank)
        self.channels_asked += held.channel_count
        sharers = set[Booking]()
        for run in held.runs:
            bits = _bits(run.first, run.slots)
            for lane in held.lanes(run) if run.role != REUSED else ():
                there = self.slots_on[lane]
                if run.role == SPARE:
                    sharers.update([other for other, slots in there.items() if slots & bits])
                there[booking] = there.get(booking, 0) | bits
        booking.sharers = sharers - {booking}
        for other in booking.sharers:
            other.sharers.add(booking)
        if booking.demand.state != "working":
            self._note_state(booking, booking.demand.state)
        for avoided in diverse_from(booking.demand):
            self.avoiders[avoided].add(key)

    def remove(self, demand_id: str) -> Booking:
        booking = self.bookings.pop(demand_id)
        for other in set(diverse_from(booking.demand)):
            self.avoiders[other].remove(demand_id)
            if not self.avoiders[other]:
                del self.avoiders[other]
        for run in booking.reservation.runs:
            for lane in booking.reservation.lanes(run):
                self.slots_on[lane].pop(booking, None)
        for sharer in booking.sharers:
            sharer.sharers.remove(booking)
        if booking in self.hurt:
            self._note_state(booking, "working")
        self.solver.release(booking.number)
        self._unused_numbers.append(booking.number)
        self.channels_asked -= booking.reservation.channel_count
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

    def holders(self, lanes: Iterable[int], block: range) -> Iterator[tuple[int, Booking, Run]]:
        """The demands that hold a slot of the block on the lanes, each with its lane and run."""
        bits = _bits(block.start, len(block))
        for lane in lanes:
            for booking, slots in self.slots_on.get(lane, {}).items():
                for run in booking.reservation.runs if slots & bits else ():
                    is_there = run.role != REUSED and lane in booking.reservation.lanes(run)
                    if is_there and _bits(run.first, run.slots) & bits:
                        yield lane, booking, run

    def set_state(self, demand_id: str, state: DemandState) -> None:
        booking = self.bookings[demand_id]
        self._note_state(booking, state)
        booking.demand = booking.demand.model_copy(update={"state": state})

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
        booking, now = self.bookings[demand_id], dict[str, object]()
        if self.layout.has_rates:
            now["availability_bound"] = self.solver.availability(
                booking.reservation, booking.number
            )
        if partners := self.partners(booking.demand, demand_id):
            now["meets_after_a_cut"] = [x.demand.id for x in partners if _meet(booking, x)]
        if booking.demand.constraints:
            now["broken_constraints"] = self.broken_constraints(booking)
        if self.down_risks:
            situation, has_protection = self.situation, booking.demand.protection
            now["protection_available"] = has_protection and situation.is_protection_available(
                booking
            )
            now["current_failure_probability"] = situation.failure_probability(booking)
            now["exposed"] = situation.is_exposed(booking)
        return booking.demand.model_copy(update=now) if now else booking.demand

    def broken_constraints(self, booking: Booking) -> list[str]:
        """The names of the demand's own constraints that its paths do not meet."""
        if not (constraints := booking.demand.constraints):
            return []
        held = booking.reservation
        listed = [self.bookings[key] for key in constraints.diverse_from if key in self.bookings]
        broken = broken_by(self.layout, constraints, held.working, held.protection)
        return broken + broken_towards(constraints, booking, listed)

    def is_exposed(self, booking: Booking) -> bool:
        if not self.down_risks:
            return booking.demand.degraded
        return self.situation.is_exposed(booking)

    def partners(self, settings: DemandSettings, demand_id: str) -> list[Booking]:
        """The live demands that this one must be diverse from. The rule works both ways."""
        if not (settings.constraints or demand_id in self.avoiders):
            return []
        others = self.avoiders.get(demand_id, set()).union(diverse_from(settings))
        return [self.bookings[key] for key in sorted(others) if key in self.bookings]

    @property
    def situation(self) -> Situation:
        return Situation(self.outage, self.hurt)

    def _note_state(self, booking: Booking, state: DemandState) -> None:
        """Spare channels are closed to new holders while a demand is using or waiting for them."""
        self.hurt[booking], now = state, self.situation
        if state == "working":
            del self.hurt[booking]
        set_shareable_kernel(self.occupancy, to_record(booking.reservation), True)
        for each in booking.sharers.union([booking]).intersection(self.hurt):
            if self.hurt[each] == "switched" or now.wants_spare(each):
                set_shareable_kernel(self.occupancy, to_record(each.reservation), False)


def _bits(first: int, slots: int) -> int:
    return ((1 << slots) - 1) << first


def _meet(one: Booking, other: Booking) -> bool:
    """Whether the protection path of either shares a risk with the other's working path."""
    common = (one.protection_risks & other.risks) | (other.protection_risks & one.risks)
    return bool(common)


def diverse_from(demand: DemandSettings) -> list[str]:
    return demand.constraints.diverse_from if demand.constraints else []
