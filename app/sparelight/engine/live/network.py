"""A topology with its demands and failures: everything that a decision depends on."""

from collections.abc import Iterable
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
from sparelight.engine.routes.candidates import CandidateCache
from sparelight.engine.routes.layout import Layout
from sparelight.models.demand import Demand, DemandState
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

    def add(self, demand: Demand, rank: int) -> None:
        """Reserve the channels of a demand that was placed or adopted on this very state."""
        booking = Booking.of(self.layout, demand, rank)
        reservation = booking.reservation()
        self.occupancy = with_room(self.occupancy, reservation)
        reserve(self.occupancy, reservation)
        self.bookings[demand.id] = booking
        self.working_on.update(dict.fromkeys(booking.working_channels(), demand.id))
        for channel in booking.spare_channels():
            self.spare_for.setdefault(channel, []).append(demand.id)
        if demand.state == "switched":
            self._carry(booking, True)

    def remove(self, demand_id: str) -> None:
        booking = self.bookings.pop(demand_id)
        if booking.demand.state == "switched":
            self._carry(booking, False)
        release(self.occupancy, booking.reservation())
        for channel in booking.working_channels():
            del self.working_on[channel]
        for channel in booking.spare_channels():
            self.spare_for[channel].remove(demand_id)
            if not self.spare_for[channel]:
                del self.spare_for[channel]

    def set_state(self, demand_id: str, state: DemandState) -> None:
        booking = self.bookings[demand_id]
        if (state == "switched") != (booking.demand.state == "switched"):
            self._carry(booking, state == "switched")
        booking.demand = booking.demand.model_copy(update={"state": state})

    def set_down_risks(self, risks: Iterable[int]) -> None:
        self.down_risks = frozenset(risks)
        self.failed_links = self.links_cut_by(self.down_risks)

    def links_cut_by(self, risks: Iterable[int]) -> frozenset[int]:
        return frozenset(chain.from_iterable(self.layout.links_in[risk] for risk in risks))

    def ranked(self) -> list[Booking]:
        """The demands, oldest first."""
        return sorted(self.bookings.values(), key=lambda booking: booking.rank)

    def demand(self, demand_id: str) -> Demand:
        """A demand as it stands now."""
        booking = self.bookings[demand_id]
        if self.down_risks and booking.demand.protection and not self._can_switch(booking):
            return booking.demand.model_copy(update={"protection_available": False})
        return booking.demand

    def _can_switch(self, booking: Booking) -> bool:
        own = booking.demand.id
        return self.failed_links.isdisjoint(booking.protection_links) and all(
            self.carrying.get(channel, own) == own for channel in booking.spare_channels()
        )

    def _carry(self, booking: Booking, switched: bool) -> None:
        flip_shareable(self.occupancy, booking.reservation())
        for channel in booking.spare_channels():
            if switched:
                self.carrying[channel] = booking.demand.id
            else:
                del self.carrying[channel]
