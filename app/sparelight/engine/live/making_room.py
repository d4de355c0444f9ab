"""Move the idle protection of `movable` demands, so that one which is stuck can be placed."""

from collections.abc import Iterator

import numpy as np

from sparelight.engine.algorithms.search import both_metrics
from sparelight.engine.algorithms.solve import ALGORITHMS, schedule_of
from sparelight.engine.channels.occupancy import END
from sparelight.engine.live.asking import scope_for, search_for
from sparelight.engine.live.booking import Booking
from sparelight.engine.live.changing import succeed, unprotected
from sparelight.engine.live.network import Network
from sparelight.engine.live.placement import Choice, describe_choice
from sparelight.engine.moving.trials import Method, Move, Wish, find_moves
from sparelight.errors import SparelightError
from sparelight.models.demand import Demand, DemandSettings


def make_room(network: Network, request: DemandSettings, demand_id: str) -> Iterator[Demand]:
    """Yield changed demands. Each must replace its old self before the next is asked for.

    Each fits the network as it is by then. So where two paths need each other's place, one of the
    demands comes twice: first with no protection path.
    """
    holders = [each for each in network.ranked() if _may_move(network, each)]
    moves = _moves(network, request, demand_id, holders) if holders else []
    waiting = {holders[move.holder].demand.id: move for move in moves}
    while waiting:
        proposals = (_after(network, key, move) for key, move in waiting.items())
        if ready := next((each for each in proposals if _fits(network, each)), None):
            del waiting[ready.id]
            yield ready
        else:
            demands = (network.demand(key) for key in waiting)
            yield unprotected(network, next(each for each in demands if each.protection))


def _may_move(network: Network, booking: Booking) -> bool:
    demand = booking.demand
    is_idle = demand.state == "working" and demand.protection is not None
    return demand.movable and is_idle and not demand.degraded


def _moves(
    network: Network, request: DemandSettings, demand_id: str, holders: list[Booking]
) -> list[Move]:
    def wish_of(holder: int) -> Wish | None:
        demand = holders[holder].demand
        try:
            scope = scope_for(network, demand, demand.id, demand.working)
        except SparelightError:  # a change to the topology has left its constraints behind
            return None
        own = search_for(network, demand, scope)
        return Wish(own.matrix, own.request, own.slots_in_mode, scope.by_length)

    reservations = [each.reservation for each in holders]
    held = np.zeros((len(holders), max(map(len, reservations))), np.int32)
    for row, reservation in zip(held, reservations, strict=True):
        row[: reservation[END]] = reservation
    search = search_for(network, request, scope_for(network, request, demand_id))
    method = Method(
        ALGORITHMS[request.algorithm], schedule_of(request.annealing), request.seed or 0
    )
    moves, network.occupancy = find_moves(
        search, network.memories, method, held, wish_of, both_metrics(network.layout)
    )
    return moves


def _after(network: Network, demand_id: str, move: Move) -> Demand:
    demand = network.demand(demand_id)
    with network.without(demand_id):
        scope = scope_for(network, demand, demand_id, demand.working)
        choice = Choice(scope, network.candidates.matrix(scope), 0, move.pair, move.reservation)
        return succeed(demand, describe_choice(network, demand, demand_id, choice, demand.working))


def _fits(network: Network, demand: Demand) -> bool:
    """Whether its new spare channels can be shared with those who hold them now."""
    new = Booking.of(network.layout, demand, 0)
    holders = {
        key for channel in new.spare_channels() for key in network.spare_for.get(channel, ())
    }
    return all(
        "dedicated" not in (demand.scheme, other.demand.scheme)
        and new.protected.isdisjoint(other.protected)
        for other in (network.bookings[key] for key in holders - {demand.id})
    )
