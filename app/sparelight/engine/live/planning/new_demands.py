"""Plan a set of new demands together, around the live ones."""

from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from sparelight.engine.channels.reservation import Reservation
from sparelight.engine.compiling.arrays import Flags
from sparelight.engine.live.admission.wanted import Wanted, new_demand, question_for
from sparelight.engine.live.planning.items import items_of
from sparelight.engine.live.state.network import Network, diverse_from
from sparelight.engine.planning.bounds import lower_bounds
from sparelight.engine.planning.optimiser import Effort, Optimiser
from sparelight.engine.planning.upgrades import Trial, rank_upgrades
from sparelight.models.planning import Goal

_ROUNDS_FOR_A_LATE_BOUND = 20


class Planned(NamedTuple):
    reservations: list[Reservation | None]
    """For each demand that was wanted, its place if it has one."""
    lower_bound: int
    """For the demands that have a place, together with the live ones."""
    upgrades: list[Trial]


def plan_demands(network: Network, wanted: Sequence[Wanted], goal: Goal, effort: Effort) -> Planned:
    """Find places for the wanted demands, and reserve nothing.

    Each `until` is the share of the effort by which a phase must end.
    """
    items = list(items_of(network, {each.id: [each] for each in wanted}).values())
    with Optimiser(network.layout, items, effort) as optimiser:
        has_a_route = np.isin(np.arange(len(items)), optimiser.demand_set.demands.movable)
        optimiser.keep_only(_with_their_partners(network, wanted, has_a_route))
        optimiser.fill()
        optimiser.gather_spare_at_the_top()
        optimiser.fit(until=0.3)
        if optimiser.progress.waiting:
            optimiser.improve(until=0.55)
        upgrades = rank_upgrades(optimiser, until=0.8) if optimiser.progress.waiting else []
        optimiser.keep_only(_with_their_partners(network, wanted, optimiser.best.is_held))
        bound = optimiser.lower_bound(of_spectrum=goal == "spectrum", share=0.1)
        if goal == "spectrum":
            optimiser.squeeze(until=0.9, least=bound)
            optimiser.improve(until=1.0, most_rounds=4 + len(wanted) // 4)
        else:
            optimiser.spread_out()
            optimiser.improve(until=1.0, least=bound)
    return Planned(optimiser.reservations()[len(network.bookings) :], bound, upgrades)


def _with_their_partners(network: Network, wanted: Sequence[Wanted], is_placed: Flags) -> Flags:
    """By item: whether it is placed, and so is every demand that its `diverse_from` names.

    Admission refuses any other demand, so the plan must not keep room for it.
    """
    is_admitted, admitted = is_placed.copy(), set(network.bookings)
    for number, each in enumerate(wanted, start=len(network.bookings)):
        is_admitted[number] &= admitted.issuperset(diverse_from(each.settings))
        if is_admitted[number]:
            admitted.add(each.id)
    return is_admitted


def lower_bound_of(network: Network, chosen: Collection[str], goal: Goal) -> int:
    """A quick bound for a network's demands, of which only the `chosen` ones could be elsewhere."""
    questions, fixed = [], []
    for key, booking in network.bookings.items():
        if key in chosen:
            questions.append(question_for(network, new_demand(key, booking.settings)))
        else:
            fixed.append(booking.reservation)
    bounds = lower_bounds(
        network.layout, questions, fixed, goal == "spectrum", seconds_for_highs=0.0
    )
    return max(islice(bounds, _ROUNDS_FOR_A_LATE_BOUND))
