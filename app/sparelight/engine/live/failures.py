"""What each demand does while some risks are down."""

from sparelight.engine.live.booking import ChannelKey
from sparelight.engine.live.network import Network
from sparelight.models.demand import DemandState


def state_changes(network: Network, down: frozenset[int]) -> dict[str, DemandState]:
    """The demands whose state would change if exactly the risks in `down` had failed.

    A demand switches if every failed risk on its working path is a protected one, its protection
    path is whole, and its spare channels are not in use. With one failure the guarantee sees to
    the last two. With more, a demand that has already switched keeps its channels, and the others
    take what is left, oldest first.

    Apply the changes in the order given: those that give up spare channels come first.
    """
    failed_links = network.links_cut_by(down)
    in_use: set[ChannelKey] = set()
    changes: dict[str, DemandState] = {}
    affected = [
        booking
        for booking in network.bookings.values()
        if booking.demand.state != "working" or not down.isdisjoint(booking.risks)
    ]
    for booking in sorted(affected, key=lambda each: (each.demand.state != "switched", each.rank)):
        hits = down & booking.risks
        state: DemandState = "down" if hits else "working"
        if (
            hits
            and hits <= booking.protected
            and failed_links.isdisjoint(booking.protection_links)
            and in_use.isdisjoint(booking.spare_channels())
        ):
            state = "switched"
            in_use.update(booking.spare_channels())
        if state != booking.demand.state:
            changes[booking.demand.id] = state
    return changes
