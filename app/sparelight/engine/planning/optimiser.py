"""Place as many demands as fit, and then in as little spectrum or as few slot-hops as can be found.

Each phase is a series of *rounds*, in which every worker takes steps of one kind (see `steps`).
A round is a fixed amount of effort, so the result depends only on the seed, the number of workers
and the rounds of each phase. The caller's `Watch` says when a phase is over.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import partial
from typing import NamedTuple

import numpy as np

from sparelight.engine.channels.reservation import NO_RECORD, Reservation, from_record, to_record
from sparelight.engine.compiling.arrays import Flags, Ints, offsets
from sparelight.engine.planning.bounds import lower_bounds
from sparelight.engine.planning.demand_set import DemandSet, Item
from sparelight.engine.planning.placement import CEILING, FIXED, NEXT_TO_FILL, SPARE_FROM_TOP
from sparelight.engine.planning.steps import FILL, FORCE, HEAVY, IMPROVE, Arrangement
from sparelight.engine.planning.worker import Worker
from sparelight.engine.routes.layout import Layout

_WEIGHT, _ADDED_WEIGHT = 2.0, 0.7
"""A demand's first weight, and what forcing it adds, for each slot of width and usual hop."""
_HOTTEST, _COLDEST = 0.3, 0.08
"""The temperatures of annealing, in slot-hops for each slot of the mean width."""
_ROOM_TO_SPREAD = 1.5
_FIRST_STRIDE, _QUICK_ROUNDS = 8, 4
_MOST_FORCED = 0.15
"""With a larger share of the demands waiting, forcing them in would only churn."""
_ROUNDS_BETWEEN_MEETINGS = 25
"""At a meeting, all workers go on from the arrangement of the one that is ahead."""
_NEW_OPTIONS_IN_A_ROUND = 6
_PREPARED_BY = 0.4
"""The share of the time after which no more routes are looked for than must be."""


class Progress(NamedTuple):
    """Of the best arrangement so far."""

    waiting: int
    slots: int
    cost: float
    given_up: int = 0
    """The demands that did not fit, and no longer wait."""


NOTHING_YET = Progress(0, 0, 0.0)
Watch = Callable[[Progress], float]
"""Called before each round. Returns the share of the caller's time that is spent."""


class Effort(NamedTuple):
    watch: Watch
    seed: int = 0
    workers: int = 1
    seconds: float = math.inf
    """The whole time, if the watch goes by the clock. HiGHS needs its limit in advance."""

    def has_time(self, until: float, progress: Progress = NOTHING_YET) -> bool:
        """Whether to go on with work that is not in rounds. Only a clock ever cuts that short."""
        return self.seconds == math.inf or self.watch(progress) < until


class Optimiser(AbstractContextManager["Optimiser"]):
    """Each phase ends by the time that the share `until` of the effort is spent."""

    def __init__(self, layout: Layout, items: Sequence[Item], effort: Effort) -> None:
        demand_set = DemandSet(layout, items, effort.seed, partial(effort.has_time, _PREPARED_BY))
        self.demand_set, self.effort, self._watch = demand_set, effort, effort.watch
        self._random = np.random.default_rng(effort.seed)
        seeds = self._random.integers(2**62, size=effort.workers).tolist()
        self.workers = [Worker(demand_set, each) for each in seeds]
        self._threads = ThreadPoolExecutor(effort.workers, "optimiser")
        self._ceiling = demand_set.layout.widest
        self._live = arrangement_of([each.held for each in demand_set.items])
        self.best, self.progress = self._live, NOTHING_YET

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown()

    def spend(self, rounds: int) -> float:
        """Count rounds that are taken outside the phases here. Returns the share that is spent."""
        return max(self._watch(self.progress) for _ in range(rounds))

    def reservations(self) -> list[Reservation | None]:
        """By item."""
        records, start, is_held, _ = self.best
        return [
            from_record(records[at:]) if held else None
            for at, held in zip(start, is_held, strict=True)
        ]

    def fill(self) -> None:
        """Place each demand where it is cheapest, the hardest first. This is never cut short.

        If some are left out, the easiest first may place more.
        """
        demands = self.demand_set.demands
        self._fill()
        if self.progress.waiting:
            before = self.best, self.progress
            self.demand_set.demands = demands._replace(movable=demands.movable[::-1].copy())
            self._fill()
            self.demand_set.demands = demands
            if self.progress.waiting >= before[1].waiting:
                self.best, self.progress = before

    def gather_spare_at_the_top(self) -> None:
        """From now on, prefer high slots for spare channels, which makes them easier to share."""
        for worker in self.workers:
            worker.placement.counters[SPARE_FROM_TOP] = True

    def spread_out(self) -> None:
        """Fill afresh, with room for spare channels above the working ones, if all then fit too."""
        before = self.best, self.progress, self._ceiling
        self._ceiling = min(self._ceiling, math.ceil(_ROOM_TO_SPREAD * self.progress.slots))
        self._fill()
        if self.progress.waiting:
            self.best, self.progress, self._ceiling = before

    def fit(self, until: float) -> None:
        """Force the waiting demands in. That works only if nearly all of them can be placed."""
        if 0 < self.progress.waiting <= 3 + _MOST_FORCED * len(self.demand_set.demands.movable):
            self._force(self._ceiling, self._rounds(until))

    def keep_only(self, is_kept: Flags) -> None:
        """Give up on the other demands that are to be placed, and free the places they have."""
        demands = self.demand_set.demands
        dropped = demands.movable[~is_kept[demands.movable]]
        if not len(dropped):
            return
        self.demand_set.demands = demands._replace(
            movable=demands.movable[is_kept[demands.movable]]
        )
        is_held = self.best.is_held.copy()
        is_held[dropped] = False
        self.workers[0].restore(self.best._replace(is_held=is_held), self._ceiling, HEAVY)
        self._keep(self.workers[0])
        self.progress = self.progress._replace(given_up=self.progress.given_up + len(dropped))

    def lower_bound(self, of_spectrum: bool, share: float) -> int:
        """For the live demands and those to be placed, with up to this share of the effort."""
        items, layout = self.demand_set.items, self.demand_set.layout
        questions = [items[number].questions[0] for number in self.demand_set.demands.movable]
        fixed = [each.held for each in items if each.held and not each.questions]
        until, bound = min(1.0, self.spend(1) + share), 0
        # If HiGHS has no result in its half of the share, the other method has the rest.
        for bound in lower_bounds(
            layout, questions, fixed, of_spectrum, self.effort.seconds * share / 2
        ):
            if (of_spectrum and bound >= self.progress.slots) or self.spend(1) >= until:
                break
        return bound

    def squeeze(self, until: float, least: int) -> None:
        """Take away the top slots, and fit the demands that held them lower down, again and again.

        It takes several slots at a time while that succeeds quickly, and then one at a time.
        """
        stride = _FIRST_STRIDE
        while self.progress.slots > least:
            rounds = self._rounds(until, _QUICK_ROUNDS if stride > 1 else np.inf)
            if not self._force(max(least, self.progress.slots - stride), rounds):
                if stride == 1:
                    break
                stride //= 2
        self._ceiling = self.progress.slots

    def improve(self, until: float, least: float = 0.0, most_rounds: float = np.inf) -> None:
        """Anneal. It stops early at the cost `least`, or when the last waiting demand is placed."""
        demands, was_waiting = self.demand_set.demands, self.progress.waiting
        for done, share in enumerate(self._rounds(until, most_rounds)):
            if self.progress.waiting == 0 and (was_waiting or self.progress.cost <= least):
                return
            if done % _ROUNDS_BETWEEN_MEETINGS == 0:
                leader = min(self.workers, key=lambda each: each.score)
                self._restore(leader.arrangement() if done else self.best, self._ceiling, HEAVY)
            heat = _HOTTEST * (_COLDEST / _HOTTEST) ** share
            leader = self._take_round(IMPROVE, heat * float(demands.size[demands.movable].mean()))
            if leader.score < (self.progress.waiting, self.progress.cost):
                self._keep(leader)
            if len(leader.waiting):
                self._extend_route_lists(leader, self._random.permutation(leader.waiting)[:2])

    def _fill(self) -> None:
        worker, movable = self.workers[0], self.demand_set.demands.movable
        worker.restore(self._live, self._ceiling, HEAVY)
        worker.placement.counters[NEXT_TO_FILL] = 0
        while len(worker.waiting) and worker.placement.counters[NEXT_TO_FILL] < len(movable):
            worker.take_round(FILL, 0.0)
        self._keep(worker)

    def _force(self, ceiling: int, rounds: Iterator[float]) -> bool:
        """Returns whether every demand was placed under the ceiling."""
        hops = self.demand_set.usual_hops
        self._restore(self.best, ceiling, _WEIGHT * hops)
        for done, _ in enumerate(rounds, 1):
            leader = self._take_round(FORCE, _ADDED_WEIGHT * hops)
            if len(leader.waiting) < max(1, self.progress.waiting):
                self._keep(leader)
            if not len(leader.waiting):
                return True
            if done < _QUICK_ROUNDS:  # to look for routes can take longer than a round
                continue
            movable = self.demand_set.demands.movable
            odds = (leader.placement.weight[movable] / self.demand_set.demands.size[movable]) ** 2
            heavy = self._random.choice(movable, _NEW_OPTIONS_IN_A_ROUND, p=odds / odds.sum())
            self._extend_route_lists(leader, np.concatenate([leader.waiting[:1], heavy]))
        return False

    def _rounds(self, until: float, most: float = np.inf) -> Iterator[float]:
        """For each round, how far the phase has come. A few demands need only a few rounds."""
        count = len(self.demand_set.demands.movable)
        most, done = min(most, count and 4 + count * count // 16), 0
        start = spent = self._watch(self.progress)
        while spent < until and done < most:
            yield max((spent - start) / (until - start), done / most)
            spent, done = self._watch(self.progress), done + 1

    def _restore(self, arrangement: Arrangement, ceiling: int, weight: float) -> None:
        self._on_all(lambda worker: worker.restore(arrangement, ceiling, weight))

    def _take_round(self, how: int, level: float) -> Worker:
        """Returns the worker that is then ahead."""
        self._on_all(lambda worker: worker.take_round(how, level))
        return min(self.workers, key=lambda each: each.score)

    def _on_all(self, act: Callable[[Worker], None]) -> None:
        others = [self._threads.submit(act, each) for each in self.workers[1:]]
        act(self.workers[0])
        for each in others:
            each.result()

    def _keep(self, worker: Worker) -> None:
        self.best, (waiting, cost) = worker.arrangement(), worker.score
        fibers = slice(self.demand_set.layout.fiber_lanes)
        is_used = (worker.placement.owner[fibers] >= 0) | (
            worker.store.occupancy.holders[fibers] > 0
        )
        top = np.flatnonzero(is_used.any(axis=0)).max(initial=-1) + 1
        self.progress = Progress(waiting, int(top), cost, self.progress.given_up)

    def _extend_route_lists(self, worker: Worker, numbers: Ints) -> None:
        """Look for routes round what is in these demands' way: in one slot, or in all.

        The first demand also gets any routes that are free as the worker's network stands.
        """
        first_lanes = (2 * self.demand_set.layout.first_fiber[:-1, None] + (0, 1)).ravel()
        load = worker.placement.load[first_lanes, : worker.placement.counters[CEILING]]
        load = np.minimum(load, load[load < FIXED].max(initial=1.0))
        for index, number in enumerate(numbers[: 1 + _NEW_OPTIONS_IN_A_ROUND].tolist()):
            one_slot = load[:, self._random.integers(load.shape[1])]
            harm = one_slot if self._random.random() < 0.5 else load.mean(axis=1)
            harm = harm * self._random.uniform(0.5, 1.5, len(harm))
            prices = (10 + 100 * harm / (harm.mean() or 1.0)).astype(np.int32)
            self.demand_set.extend_route_list(number, prices, worker.store if index == 0 else None)


def arrangement_of(places: Sequence[Reservation | None]) -> Arrangement:
    records = [to_record(each) if each else NO_RECORD for each in places]
    start = offsets(map(len, records))[:-1].astype(np.int64)
    is_held = np.array([each is not None for each in places], np.bool_)
    return Arrangement(np.concatenate([*records, NO_RECORD]), start, is_held, np.zeros(len(start)))
