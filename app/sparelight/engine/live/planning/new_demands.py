"""Plan a set of new demands together, around the live ones."""

from collections.abc import Sequence
from typing import NamedTuple

from sparelight.engine.channels.reservation import Reservation
from sparelight.engine.live.admission.wanted import Wanted
from sparelight.engine.live.planning.items import items_of
from sparelight.engine.live.state.network import Network
from sparelight.engine.planning.demand_set import DemandSet
from sparelight.engine.planning.optimiser import Effort, Optimiser
from sparelight.engine.planning.upgrades import rank_upgrades
from sparelight.models.planning import Goal, Upgrade


class Planned(NamedTuple):
    reservations: list[Reservation | None]
    """For each demand that was wanted, its place if it has one."""
    lower_bound: int
    """For the demands that have a place, as if the network held no others."""
    upgrades: list[Upgrade]


def plan_demands(network: Network, wanted: Sequence[Wanted], goal: Goal, effort: Effort) -> Planned:
    """Each number is the share of the effort by which a phase must end. Nothing is reserved."""
    items = list(items_of(network, {each.id: [each] for each in wanted}).values())
    with Optimiser(DemandSet(network.layout, items, effort.seed), effort) as optimiser:
        optimiser.fill()
        optimiser.gather_spare_at_the_top()
        optimiser.fit(until=0.3)
        if optimiser.progress.waiting:
            optimiser.improve(until=0.55)
        gains = rank_upgrades(optimiser, until=0.8) if optimiser.progress.waiting else {}
        optimiser.give_up_on_the_waiting()
        bound = optimiser.lower_bound(of_spectrum=goal == "spectrum", share=0.1)
        if goal == "spectrum":
            optimiser.squeeze(until=0.9, least=bound)
            optimiser.improve(until=1.0, most_rounds=4 + len(wanted) // 4)
        else:
            optimiser.spread_out()
            optimiser.improve(until=1.0, least=bound)
    names = network.layout.risk_ids
    upgrades = [Upgrade(link=names[link], admits=gain) for link, gain in gains.items()]
    return Planned(optimiser.reservations()[len(network.bookings) :], bound, upgrades)
