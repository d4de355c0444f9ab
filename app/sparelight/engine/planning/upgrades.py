"""Find the links where one more fibre admits the most demands, by trying each."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.channels.reservation import UNIT, Reservation
from sparelight.engine.planning.demand_set import DemandSet
from sparelight.engine.planning.optimiser import Optimiser, arrangement_of
from sparelight.engine.planning.placement import FIXED
from sparelight.engine.planning.steps import HEAVY, IMPROVE
from sparelight.engine.planning.worker import Worker
from sparelight.engine.routes.layout import Layout

_FEWEST_TRIED, _MOST_LISTED = 8, 10
_WAITING_FOR_A_ROUND = 100


class Trial(NamedTuple):
    """The outcome of a search with one more fibre on one link."""

    link: int
    gain: int
    """How many more demands fitted than with the same search and no new fibre."""
    left_out: int


def rank_upgrades(optimiser: Optimiser, until: float) -> list[Trial]:
    """Return the trials that gained something, the best first. Fuller links are tried first.

    Every link gets a further fibre, which is blocked except during its own trial. A trial with no
    new fibre shows what the further search alone would have gained.
    """
    old, best = optimiser.demand_set.layout, optimiser.reservations()
    links = [link.model_copy(update={"fibers": link.fibers + 1}) for link in old.topology.links]
    wide = Layout(old.topology.model_copy(update={"links": links}))
    items = [
        x._replace(held=x.held and _carried(x.held, old, wide)) for x in optimiser.demand_set.items
    ]
    demand_set = DemandSet(
        wide, items, 0, lambda: optimiser.effort.has_time(until, optimiser.progress)
    )
    demand_set.demands = demand_set.demands._replace(movable=optimiser.demand_set.demands.movable)
    worker = Worker(demand_set, 0)
    start = arrangement_of([each and _carried(each, old, wide) for each in best])
    new_lanes = 2 * wide.first_fiber[1:, None] - (2, 1)

    def block(lanes: np.typing.NDArray[np.int64], weight: float) -> None:
        worker.placement.load[lanes] += weight
        worker.placement.solid[lanes] += weight

    def left_waiting(links: list[int]) -> int:
        block(new_lanes[links], -FIXED)
        worker.restore(start, wide.widest, HEAVY)
        for _ in range(rounds):
            if len(worker.waiting):
                worker.take_round(IMPROVE, 0.0)
        block(new_lanes[links], FIXED)
        return len(worker.waiting)

    block(new_lanes, FIXED)
    rounds = 2 + optimiser.progress.waiting // _WAITING_FOR_A_ROUND
    without, gains = left_waiting([]), dict[int, int]()
    is_taken = worker.placement.load[: wide.fiber_lanes] > 0
    by_fiber = is_taken.sum(axis=1).reshape(-1, 2)
    free = np.add.reduceat(wide.widest - by_fiber, wide.first_fiber[:-1]).min(axis=1)
    for link in np.argsort(free, kind="stable").tolist():
        if not without or (optimiser.spend(rounds) >= until and len(gains) >= _FEWEST_TRIED):
            break
        gains[link] = without - left_waiting([link])
    ranked = sorted(gains, key=gains.__getitem__, reverse=True)[:_MOST_LISTED]
    return [Trial(link, gains[link], without - gains[link]) for link in ranked if gains[link] > 0]


def _carried(held: Reservation, old: Layout, new: Layout) -> Reservation:
    """The same channels, by the lanes of a layout that has more fibres."""

    def lane_of(lane: int, mode: int) -> int:
        if mode == UNIT:
            return int(lane + new.fiber_lanes - old.fiber_lanes)
        return new.lane(old.arcs_of([lane])[0], old.fiber_of(lane))

    runs = (x._replace(lanes=tuple(lane_of(lane, x.mode) for lane in x.lanes)) for x in held.runs)
    return held._replace(runs=tuple(runs))
