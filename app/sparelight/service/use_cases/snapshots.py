"""A network at one moment, for a reader that is too slow to run on the topology's thread."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import Masks
from sparelight.engine.live.state.booking import Booking
from sparelight.models import Demand, Topology
from sparelight.service.ledger.journal import Journal


class Snapshot(NamedTuple):
    """Later changes leave it as it is. Links go by their place in the topology."""

    topology: Topology
    demands: dict[str, Demand]
    """By id, oldest first."""
    down_risks: frozenset[str]
    failed_links: frozenset[int]
    links_in_maintenance: frozenset[int]
    free: Masks

    def free_slots(self, link: int) -> int:
        """The slots that are free in both directions of some fibre, as the bits of a number."""
        return int.from_bytes(self.free[link].astype("<i8").tobytes(), "little")


def snapshot(journal: Journal, is_wanted: Callable[[Booking], bool]) -> Snapshot:
    network, layout = journal.network, journal.network.layout
    wanted = (each.id for each in network.ranked() if is_wanted(each))
    by_fiber = network.occupancy.free[0::2] & network.occupancy.free[1::2]
    return Snapshot(
        network.topology,
        {demand_id: network.demand(demand_id) for demand_id in wanted},
        frozenset(layout.risk_ids[risk] for risk in network.down_risks),
        network.failed_links,
        layout.links_cut_by(network.in_maintenance),
        np.bitwise_or.reduceat(by_fiber, layout.first_fiber[:-1]),
    )
