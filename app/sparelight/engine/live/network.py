"""A topology with its demands and failures: everything that a decision depends on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

from sparelight.engine.algorithms.search import new_scratch
from sparelight.engine.algorithms.solve import new_memories
from sparelight.engine.channels.occupancy import (
    empty_occupancy,
    flip_shareable,
    release,
    reserve,
    with_room,
)
from sparelight.engine.live.booking import Booking, ChannelKey
from sparelight.engine.live.exposure import Situation, is_above
from sparelight.engine.routes.candidates import CandidateCache
from sparelight.engine.routes.layout import Layout
from sparelight.models.demand import Demand, DemandSettings, DemandState
from sparelight.models.topology import Topology


class Network:
    """Records decisions and makes none: see `placement`, `adoption` and `failures` for those.

    One thread may use it at a time.

    >>> from sparelight.engine.live.placement import place
    >>> from sparelight.models import DemandRequest
    >>> triangle = [{"source": a, "target": b} for a, b in ("AB", "BC", "CA")]
    >>> network = Network(Topology(links=triangle))
    >>> network.add(place(network, DemandRequest(source="A", destination="B"), "d1"), rank=1)
    >>> network.demand("d1").protection.nodes
    ['A', 'C', 'B']
    """

    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self.layout = Layout(topology)
        self.candidates = CandidateCache(self.layout)
        self.occupancy = empty_occupancy(self.layout)
        self.scratch = new_scratch(self.layout)
        self.memories = new_memories(self.layout)
        self.bookings: dict[str, Booking] = {}
        self.working_on: dict[ChannelKey, str] = {}
        self.spare_for: dict[ChannelKey, list[str]] = {}
        self.carrying: dict[ChannelKey, str] = {}
        """The spare channels that switched demands are using."""
        self.down_risks: frozenset[int] = frozenset()
        self.failed_links: frozenset[int] = frozenset()
        self.in_maintenance: frozenset[int] = frozenset()
        self.closed_links: frozenset[int] = frozenset()
        """No new path may use these: they have failed, or are in maintenance."""
        self.avoiders: defaultdict[str, set[str]] = defaultdict(set)
        """An id -> the demands that list it in `diverse_from`."""

    def add(self, demand: Demand, rank: int) -> None:
        """Reserve the channels of a demand that was placed or adopted on this very state."""
        self.restore(Booking.of(self.layout, demand, rank))

    def restore(self, booking: Booking) -> None:
        demand = booking.demand
        reservation = booking.reservation
        self.occupancy = with_room(self.occupancy, reservation)
        reserve(self.occupancy, reservation)
        self.bookings[demand.id] = booking
        self.working_on.update(dict.fromkeys(booking.working_channels(), demand.id))
        for channel in booking.spare_channels():
            self.spare_for.setdefault(channel, []).append(demand.id)
        if demand.state == "switched":
            self._carry(booking, True)
        for other in diverse_from(demand):
            self.avoiders[other].add(demand.id)

    def remove(self, demand_id: str) -> Booking:
        booking = self.bookings.pop(demand_id)
        for other in set(diverse_from(booking.demand)):
            self.avoiders[other].remove(demand_id)
            if not self.avoiders[other]:
                del self.avoiders[other]
        if booking.demand.state == "switched":
            self._carry(booking, False)
        release(self.occupancy, booking.reservation)
        for channel in booking.working_channels():
            del self.working_on[channel]
        for channel in booking.spare_channels():
            self.spare_for[channel].remove(demand_id)
            if not self.spare_for[channel]:
                del self.spare_for[channel]
        return booking

    @contextmanager
    def without(self, demand_id: str) -> Iterator[None]:
        """Take a demand out for a while, so that a search finds its channels free."""
        booking = self.remove(demand_id)
        try:
            yield
        finally:
            self.restore(booking)

    def set_state(self, demand_id: str, state: DemandState) -> None:
        booking = self.bookings[demand_id]
        if (state == "switched") != (booking.demand.state == "switched"):
            self._carry(booking, state == "switched")
        booking.demand = booking.demand.model_copy(update={"state": state})

    def set_down_risks(self, risks: Iterable[int]) -> None:
        self.down_risks = frozenset(risks)
        self.failed_links = self.links_cut_by(self.down_risks)
        self.set_maintenance(self.in_maintenance)

    def set_maintenance(self, risks: Iterable[int]) -> None:
        self.in_maintenance = frozenset(risks)
        self.closed_links = self.failed_links | self.links_cut_by(self.in_maintenance)

    def links_cut_by(self, risks: Iterable[int]) -> frozenset[int]:
        return frozenset(chain.from_iterable(self.layout.links_in[risk] for risk in risks))

    def ranked(self) -> list[Booking]:
        """The demands, oldest first."""
        return sorted(self.bookings.values(), key=lambda booking: booking.rank)

    def demand(self, demand_id: str) -> Demand:
        """A demand as it stands now."""
        booking = self.bookings[demand_id]
        demand, now = booking.demand, self.situation
        if not self.down_risks:
            return demand
        probability = now.failure_probability(self.layout, booking, demand.state)
        return demand.model_copy(
            update={
                "protection_available": demand.protection and now.can_switch(booking),
                "current_failure_probability": probability,
                "exposed": is_above(probability, demand.mcfp),
            }
        )

    def is_exposed(self, booking: Booking) -> bool:
        demand = booking.demand
        if not self.down_risks:
            return demand.degraded
        now = self.situation.failure_probability(self.layout, booking, demand.state)
        return is_above(now, demand.mcfp)

    @property
    def situation(self) -> Situation:
        return Situation(self.down_risks, self.failed_links, self.carrying)

    def _carry(self, booking: Booking, switched: bool) -> None:
        flip_shareable(self.occupancy, booking.reservation)
        for channel in booking.spare_channels():
            if switched:
                self.carrying[channel] = booking.demand.id
            else:
                del self.carrying[channel]


def diverse_from(demand: DemandSettings) -> list[str]:
    return demand.constraints.diverse_from if demand.constraints else []
