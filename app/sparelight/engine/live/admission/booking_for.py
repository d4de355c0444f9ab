"""Make a booking of a reservation that has been chosen."""

import numpy as np

from sparelight.engine.algorithms.cost import count_new_slots, plan_cost
from sparelight.engine.channels.reservation import REUSED, SPARE, UNIT, Reservation
from sparelight.engine.live.state.booking import Booking, settings_of
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.scope import is_by_length
from sparelight.models.demand import DemandSettings


def booking_for(network: Network, key: str, settings: DemandSettings, held: Reservation) -> Booking:
    """Work out what the reservation costs and shares, and its bound on availability.

    The demand must not be in the network, so that the spare channels there are others'.
    """
    layout = network.layout
    paid: dict[int, int] = {}  # by lane, the slots that the demand newly takes
    shared_links = set[str]()
    for run in held.runs:
        if run.mode == UNIT or run.role == REUSED:
            continue
        new = [run.slots] * len(run.lanes)
        if run.role == SPARE:
            new = new_slots_on(network, run.lanes, run.block, held.bidirectional)
        for lane, slots in zip(run.lanes, new, strict=True):
            paid[lane] = slots
            if slots < run.slots:
                shared_links.add(layout.risk_ids[layout.link_of(lane)])
    channels = float(sum(paid.values()))
    if is_by_length(layout, settings):
        channels = sum(int(layout.metres[2 * layout.link_of(x)]) * paid[x] for x in paid) / 1000
    booking = Booking(
        network.routes,
        key,
        settings_of(settings, slots=None if settings.has_mode else held.runs[0].slots),
        held,
        cost=0.0,
        shared_links=frozenset(shared_links),
        availability_bound=network.solver.availability(held),
    )
    booking.cost = plan_cost(channels, settings.mcfp, booking.failure_probability)
    return booking


def new_slots_on(
    network: Network, lanes: tuple[int, ...], block: range, both_ways: bool
) -> list[int]:
    """For each lane, how many slots of a spare block would be new channels there."""
    counts = np.array(lanes, np.int32)
    count_new_slots(network.occupancy, counts, block.start, len(block), both_ways)
    return counts.tolist()  # type: ignore[no-any-return]
