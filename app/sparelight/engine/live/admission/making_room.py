"""Move the idle protection of `movable` demands, so that one which is stuck can be placed."""

from sparelight.engine.algorithms.solve import Method
from sparelight.engine.channels.reservation import Reservation
from sparelight.engine.live.admission.wanted import other_paths, question_for
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.network import Network
from sparelight.engine.moving.trials import find_moves
from sparelight.engine.solving.search_inputs import Question

Moves = dict[str, Reservation]
"""Demand id -> its new reservation."""


def make_room(
    network: Network, stuck: Question, method: Method
) -> tuple[Reservation, Moves] | None:
    """The stuck demand's reservation and the moves that allow it, if the search finds any."""
    holders = {
        each.number: each
        for each in network.ranked()
        if each.settings.movable and has_idle_protection(each)
    }

    def question_of(number: int) -> Question:
        holder = holders[number]
        return question_for(network, other_paths(holder, "moved", holder.working))

    found = find_moves(network.solver, stuck, method, list(holders), question_of)
    if found and stuck.lit and stuck.clashes(found[0]):
        with network.solver.trying(barred=stuck.lit_blocks() + stuck.lit_regenerators()):
            found = find_moves(network.solver, stuck, method, list(holders), question_of)
    if not found or stuck.clashes(found[0]):
        return None
    return found[0], {holders[number].id: new for number, new in found[1].items()}


def is_at_rest(booking: Booking) -> bool:
    """Only such a demand is moved for the sake of others. Healing looks after the rest."""
    return booking.state == "working" and not booking.degraded


def has_idle_protection(booking: Booking) -> bool:
    return is_at_rest(booking) and bool(booking.protection)
