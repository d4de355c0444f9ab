"""Find moves of live demands that leave the network with fewer slot-hops."""

from collections.abc import Collection
from contextlib import ExitStack
from typing import NamedTuple

from sparelight.engine.channels.reservation import Reservation, to_record
from sparelight.engine.live.admission.admit import fits
from sparelight.engine.live.admission.making_room import Moves, has_idle_protection, is_at_rest
from sparelight.engine.live.admission.wanted import Wanted, method_for, other_paths, question_for
from sparelight.engine.live.planning.items import items_of
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.network import Network
from sparelight.engine.moving.lifting import working_alone
from sparelight.engine.planning.optimiser import Effort, Optimiser
from sparelight.models.planning import OptimizationScope


class Tidying(NamedTuple):
    moves: Moves
    passed_over: int = 0
    """How many demands could have moved, but there was no time to find routes for them."""


def better_places(
    network: Network, movers: Collection[str], scope: OptimizationScope, effort: Effort
) -> Tidying:
    """No demand is given a channel on which another's signal is lit now. Nothing is reserved."""
    ways = {key: _ways(network.bookings[key], scope) for key in movers}
    items = items_of(network, {key: each for key, each in ways.items() if each})
    with Optimiser(network.layout, list(items.values()), effort) as search:
        search.fill()
        search.improve(until=1.0)
    found = zip(items.items(), search.reservations(), strict=True)
    moves = {key: new for (key, x), new in found if new and x.held and _differs(new, x.held)}
    offered = sum(bool(item.questions) for item in items.values())
    return Tidying(moves, offered - sum(bool(item.questions) for item in search.demand_set.items))


def _ways(booking: Booking, scope: OptimizationScope) -> list[Wanted]:
    kept = [booking.working] * has_idle_protection(booking)
    anywhere = [None] * (scope == "all" and is_at_rest(booking))
    return [other_paths(booking, "moved", each) for each in (*anywhere, *kept)]


def _differs(new: Reservation, old: Reservation) -> bool:
    return (new.runs, new.protected) != (old.runs, old.protected)


def still_possible(network: Network, moves: Moves) -> Moves:
    """The moves as far as they fit together, on a network that has changed since they were found.

    A demand whose new place has been taken keeps its working path and is protected afresh. If that
    fails too, it stays as it is, and the others are tried again around it.
    """
    while True:
        found = _try_together(network, moves)
        if None not in found.values():
            held = {key: network.bookings[key].reservation for key in found}
            return {key: new for key, new in found.items() if new and _differs(new, held[key])}
        moves = {key: new for key, new in moves.items() if found[key]}


def _try_together(network: Network, moves: Moves) -> dict[str, Reservation | None]:
    solver, found = network.solver, dict[str, Reservation | None]()
    bookings = {key: network.bookings[key] for key in moves}
    kept = {key: other_paths(x, "moved", x.working) for key, x in bookings.items()}
    questions = {
        key: question_for(
            network, kept[key] if new.working == kept[key].kept else kept[key]._replace(kept=None)
        )
        for key, new in moves.items()
    }
    first = solver.unused_number()
    numbers = {key: first + place for place, key in enumerate(moves)}
    with ExitStack() as undo:
        for key in moves:
            undo.enter_context(network.without(key))
        undo.enter_context(solver.trying())
        for key, new in moves.items():
            found[key] = new if fits(network, questions[key], new) else None
            solver.hold(
                numbers[key], to_record(found[key] or working_alone(bookings[key].reservation))
            )
        for key in [key for key, new in found.items() if not new]:
            solver.release(numbers[key])
            found[key] = solver.decide(question_for(network, kept[key]), method_for(kept[key]))
            solver.hold(
                numbers[key], to_record(found[key] or working_alone(bookings[key].reservation))
            )
    return found
