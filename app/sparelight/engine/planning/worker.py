"""One thread's search: its own copy of the network, and the calls to the kernels."""

from collections.abc import Callable

import numpy as np

from sparelight.engine.channels.availability import rates_of
from sparelight.engine.channels.occupancy import empty_occupancy
from sparelight.engine.channels.reservation import SPARE
from sparelight.engine.channels.store import new_store, with_room
from sparelight.engine.compiling.arrays import Ints
from sparelight.engine.planning import steps
from sparelight.engine.planning.cells import new_cells
from sparelight.engine.planning.demand_set import DemandSet
from sparelight.engine.planning.placement import CEILING, EFFORT, WAITING, new_placement
from sparelight.engine.planning.placing import Stores, Workspace
from sparelight.engine.planning.steps import Arrangement
from sparelight.engine.routes.layout import Layout

ROUND = 10_000_000
"""The effort of one round of steps, which takes about a hundredth of a second."""


class Worker:
    def __init__(self, demand_set: DemandSet, seed: int) -> None:
        layout, numbers, longest = (
            demand_set.layout,
            len(demand_set.items),
            demand_set.longest_record,
        )
        self._set, self._rates = (
            demand_set,
            rates_of(layout),
        )
        self.store = new_store(empty_occupancy(layout), [SPARE], numbers)
        self.placement = new_placement(
            self.store, _siblings(layout), numbers, len(layout.risk_ids), seed
        )
        self._cells = new_cells(
            len(self.placement.load), layout.widest, self.store.occupancy.most_fibers > 1
        )
        self._risks, self._lifted = np.zeros(len(layout.risk_ids), np.int32), steps.new_lifted()
        self._trial, self._best = np.zeros((2, longest), np.int32)
        self._saved = np.zeros((steps.MOST_LIFTED, longest), np.int32)
        self._charges = np.zeros(steps.MOST_LIFTED)
        self._call(steps.guard_signals)

    @property
    def waiting(self) -> Ints:
        return self.placement.pool[: self.placement.counters[WAITING]]

    @property
    def score(self) -> tuple[int, float]:
        """Lower is better."""
        return len(self.waiting), round(float(self.placement.cost[0]), 3)

    def arrangement(self) -> Arrangement:
        store, charge = self.store, self.placement.charge
        by_number = store.start[: len(charge)], store.is_held[: len(charge)], charge
        arrays = store.records[: store.used[0]], *by_number
        return Arrangement._make(each.copy() for each in arrays)

    def restore(self, arrangement: Arrangement, ceiling: int, weight: float) -> None:
        self.placement.counters[CEILING] = ceiling
        self._call(steps.restore, arrangement, weight)

    def take_round(self, how: int, level: float) -> None:
        until = int(self.placement.counters[EFFORT]) + ROUND
        self._call(steps.take_steps, self._lifted, how, until, level)

    def _call(self, kernel: Callable[..., int], *arguments: object) -> None:
        demand_set = self._set
        state = Workspace(
            self.placement,
            self._cells,
            demand_set.demands,
            demand_set.layout.probability,
            float(demand_set.layout.probability.min()),
            self._risks,
        )
        while True:
            records = self._trial, self._best, self._saved, self._charges
            stores = Stores(self.store, demand_set.route_lists, self._rates, *records)
            if (number := kernel(state, stores, *arguments)) == steps.DONE:
                return
            self.store = with_room(self.store, number, self._best)


def _siblings(layout: Layout) -> Ints:
    """See `Placement.siblings`."""
    bounds = np.concatenate([2 * layout.first_fiber, layout.first_pool_lane[1:]])
    lanes = np.diff(bounds)
    starts, ends = np.repeat(bounds[:-1], lanes), np.repeat(bounds[1:], lanes)
    return np.column_stack([starts + np.arange(len(starts)) % 2, ends]).astype(np.int32)
