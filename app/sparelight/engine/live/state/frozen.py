"""A network at one moment, from which another thread can build a network of its own."""

from copy import copy
from typing import NamedTuple

from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.past import Past
from sparelight.models import Topology


class Frozen(NamedTuple):
    topology: Topology
    bookings: dict[str, Booking]
    """By id, oldest first."""
    down_risks: frozenset[int]
    in_maintenance: frozenset[int]
    pasts: dict[str, Past]

    @classmethod
    def of(cls, network: Network) -> "Frozen":
        """This is quick, so it hardly holds up the network's own thread."""
        bookings = {each.id: copy(each) for each in network.ranked()}
        risks = network.down_risks, network.in_maintenance
        return cls(network.topology, bookings, *risks, dict(network.pasts))

    def thawed(self) -> Network:
        network = Network(self.topology)
        for booking in self.bookings.values():
            network.restore(copy(booking))
        network.set_down_risks(self.down_risks)
        network.set_maintenance(self.in_maintenance)
        return network
