"""Find the smallest set of links that would admit a demand if they had more free slots."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations, islice

import numpy as np

from sparelight.engine.algorithms.search import MOST_READS, READS
from sparelight.engine.algorithms.solve import Method
from sparelight.engine.channels.occupancy import channels_in_use
from sparelight.engine.channels.reservation import Reservation
from sparelight.engine.compiling.bits import WORD
from sparelight.engine.live.admission.least_risk import ANY_PLAN
from sparelight.engine.live.explain.inquiry import Obstacle
from sparelight.engine.routes.layout import Layout
from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver

_MOST_TRIES = 200
_READS_FOR_A_TRY = 100_000


def shortage(solver: Solver, question: Question) -> Obstacle:
    """Name the links that lack room."""
    if links := _links_short_of_room(solver, question):
        return Obstacle(f"It lacks room on {solver.layout.name_some(links)}.", tuple(links))
    return Obstacle()


def could_ever_fit(solver: Solver, question: Question) -> bool:
    """Whether waiting for releases could help a demand that has routes."""
    layout = solver.layout
    is_even = len(set(layout.usable)) == 1 and not (layout.topology.reserved or layout.has_pools)
    if is_even and question.request.max_unavailability == math.inf:
        return True
    return fits_when_empty(solver, question, ANY_PLAN)


def fits_when_empty(solver: Solver, question: Question, method: Method) -> bool:
    """Whether the method would place the demand if every other demand were released."""
    return solver.when_empty.decide(question, method) is not None


def _links_short_of_room(solver: Solver, question: Question) -> list[int]:
    """If the search runs out of effort, the set is enough but may not be the smallest."""
    supposing, matrix = _Supposing(solver, question), solver.matrices.matrix(question.scope)
    links = np.unique(np.concatenate([matrix.working.items, matrix.spare.items]) >> 1).tolist()
    fullest_first = supposing.fullest_first(
        range(solver.layout.link_count) if question.is_live else links
    )
    if supposing.plan(fullest_first[:1]):  # the usual case
        return fullest_first[:1]
    if not (plan := supposing.plan(fullest_first)):
        return []
    best = supposing.fullest_first(links_of(solver.layout, plan))
    for link in best[::-1]:
        if supposing.plan(rest := [each for each in best if each != link]):
            best = rest
    smaller = (x for size in range(1, len(best)) for x in combinations(fullest_first, size))
    return sorted(next(filter(supposing.plan, islice(smaller, _MOST_TRIES)), best))


def links_of(layout: Layout, plan: Reservation) -> set[int]:
    return set(map(layout.link_of, plan.working.lanes + plan.protection.lanes))


class _Supposing:
    """Searches as if some links were empty, and as wide as the grid."""

    def __init__(self, solver: Solver, question: Question) -> None:
        self._solver, self._question, self._real = solver, question, solver.store.occupancy
        self._reads_left = MOST_READS // 2
        whole_grid, words = (1 << solver.layout.widest) - 1, self._real.free.shape[1]
        self._empty = np.frombuffer(whole_grid.to_bytes(words * WORD // 8, "little"), "<i8")

    def fullest_first(self, links: Iterable[int]) -> list[int]:
        used = channels_in_use(self._real).sum(axis=1).reshape(-1, 2).max(axis=1)
        least = self._real.capacity - used
        return sorted(links, key=lambda link: (least[link], link))

    def plan(self, links: Sequence[int]) -> Reservation | None:
        if self._reads_left < 0:
            return None
        real, first = self._real, self._real.first_fiber
        lanes = [lane for link in links for lane in range(2 * first[link], 2 * first[link + 1])]
        with self._solver.trying():
            real.free[lanes], real.shareable[lanes] = self._empty, 0
            found = self._solver.decide(self._question, ANY_PLAN)
        self._reads_left -= self._solver.scratch.effort[READS] + _READS_FOR_A_TRY
        return found
