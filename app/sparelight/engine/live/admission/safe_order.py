"""Put a set of moves in an order in which each one fits the network as the others leave it."""

from collections import Counter
from collections.abc import Iterator

from sparelight.engine.channels.reservation import REUSED, SPARE, Reservation
from sparelight.engine.channels.sharing import conflicts, may_share
from sparelight.engine.live.admission.making_room import Moves
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.network import Network


def has_room(network: Network, reservation: Reservation) -> bool:
    """Whether its channels can be had now, with every target of availability kept."""
    is_free = conflicts(network.occupancy, reservation) == set()
    return is_free and network.solver.keeps_targets(reservation)


def in_safe_order(network: Network, moves: Moves) -> Iterator[tuple[str, Reservation | None]]:
    """Yield each move once it fits the network. The caller must apply it before taking the next.

    Where demands need each other's spare channels, the one that is in the way of most first comes
    with None, which means that it must give up its protection path for the moment. That is
    never a switched demand, since its protection path carries its signal.
    """
    waiting = {
        key: (_in_the_way(network, new) - {key}) & moves.keys() for key, new in moves.items()
    }

    def fits(key: str) -> bool:
        with network.without(key):
            return has_room(network, moves[key])

    while waiting:
        if key := next((key for key in waiting if not waiting[key] and fits(key)), None):
            del waiting[key]
            yield key, moves[key]
        else:
            blocked = Counter(other for others in waiting.values() for other in others)
            idle = (key for key in waiting if _can_give_up_protection(network.bookings[key]))
            key = max(idle, key=blocked.__getitem__)
            yield key, None
        for others in waiting.values():
            others.discard(key)


def _can_give_up_protection(booking: Booking) -> bool:
    return bool(booking.protection) and booking.state != "switched"


def _in_the_way(network: Network, new: Reservation) -> set[str]:
    """The demands whose present channels a reservation can neither take nor share."""
    found = set[str]()
    for run in (run for run in new.runs if run.role != REUSED):
        for _, holder, its_run in network.holders(new.lanes(run), run.block):
            old = holder.reservation
            is_open = run.role == its_run.role == SPARE and not old.dedicated
            if not may_share(is_open, bool(new.protected & old.protected), new.dedicated):
                found.add(holder.id)
    return found
