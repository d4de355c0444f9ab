"""A set of demands in the form that the optimiser's kernels read, with their routes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.search import NONE, budget
from sparelight.engine.channels.availability import rates_of
from sparelight.engine.channels.reservation import Reservation, to_record
from sparelight.engine.channels.store import Store
from sparelight.engine.compiling.arrays import Ints, ragged
from sparelight.engine.planning import route_lists
from sparelight.engine.planning.placement import Demands
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver
from sparelight.models import CandidateSettings

_UNPROTECTED = CandidateSettings(k1=24, k2=1)
_PROTECTED = CandidateSettings(k1=8, k2=8)
_PINNED = CandidateSettings(k1=1, k2=24)
_ENOUGH_TO_START = 3
_FEWEST_TO_MOVE = 100
_MOST_OPTIONS = 2_000_000


class Item(NamedTuple):
    """One demand. With no questions it stays where it is."""

    questions: tuple[Question, ...] = ()
    """Each is one way to place it: on any routes, or with its working path kept."""
    held: Reservation | None = None
    """Where it is now, if it is live."""
    is_open: bool = True
    """Whether others may share its spare channels."""
    partners: tuple[int, ...] = ()
    """The items that it must be diverse from."""
    node_partners: frozenset[int] = frozenset()
    """Those of its partners whose nodes it must also keep off."""


class DemandSet:
    """The demands are numbered like the items."""

    def __init__(
        self,
        layout: Layout,
        items: Sequence[Item],
        seed: int,
        has_time: Callable[[], bool],
    ) -> None:
        """Finding routes takes long, so it does only what it must once `has_time` says no.

        A new demand then starts with fewer routes, and all but the first live ones stay put.
        """
        self.layout, self.items = layout, list(items)
        self._random, self._solvers = np.random.default_rng(seed), dict[str, Solver]()
        self._rates = rates_of(layout)
        self._odds = self._rates._replace(downtime=layout.probability)
        self.longest_record = len(self._solver(None).memories.record)
        keys, kinds = [tuple(map(_key, item.questions)) for item in items], dict[object, int]()
        self.route_lists = route_lists.new_route_lists(len(set(keys)))
        to_widen = []
        for number in _new_then_live(items, seed):
            item, key, is_late = items[number], keys[number], not has_time()
            if item.held and is_late and len(kinds) >= _FEWEST_TO_MOVE:
                self.items[number], keys[number] = item._replace(questions=()), ()
            elif key not in kinds:
                kind = kinds[key] = len(kinds)
                for question in item.questions:
                    found = self._start_route_list(kind, question)
                    if item.held:
                        self._widen_route_list(kind, question, found)
                    else:
                        to_widen.append((kind, question, found))
        for each in to_widen:
            if has_time():
                self._widen_route_list(*each)
        self.demands = self._demands([kinds.get(key, NONE) for key in keys])

    @property
    def usual_hops(self) -> float:
        """The mean price of a shortest working path, for each slot of its width."""
        movable = self.demands.movable
        least = self.route_lists.least[self.route_lists.listed[self.demands.kind[movable], 0]]
        return float(least.sum() / (self.demands.size[movable].sum() or 1.0))

    def extend_route_list(self, number: int, prices: Ints, loaded: Store | None = None) -> None:
        """Add the demand's cheapest routes at these prices, on the empty or a loaded network."""
        if self.route_lists.counts[0] < _MOST_OPTIONS:
            questions = self.items[number].questions
            question = questions[self._random.integers(len(questions))]
            self._search(int(self.demands.kind[number]), question, prices, loaded)

    def _start_route_list(self, kind: int, question: Question) -> int:
        """Add the candidates, or else any one option. Returns how many options it has added."""
        solver, before = self._solver(question), self.route_lists.length[kind]
        search, record = solver.search(question), solver.memories.record
        offer = self._offer(kind, question)
        route_lists.add_matrix(self.route_lists, offer, search, solver.store, self._rates, record)
        if self.route_lists.length[kind] == before:
            self._search(kind, question, self._prices(spread=0), None)
        return int(self.route_lists.length[kind] - before)

    def _widen_route_list(self, kind: int, question: Question, found: int) -> None:
        """The matrix has no regenerated routes, and none that were chosen for their downtime."""
        if found and (self.layout.has_pools or question.request.max_unavailability < np.inf):
            for tries in range(found, _ENOUGH_TO_START):
                self._search(kind, question, self._prices(spread=30 * tries), None)

    def _prices(self, spread: int) -> Ints:
        return self._random.integers(10, 11 + spread, len(self.layout.head), np.int32)

    def _search(self, kind: int, question: Question, prices: Ints, loaded: Store | None) -> bool:
        solver = self._solver(question)
        empty, solver.store = solver.store, loaded or solver.store
        try:
            found = solver.cheapest_at(question._replace(lit=None), prices)
        finally:
            solver.store = empty
        if found:
            offer = self._offer(kind, question)
            route_lists.add_option(self.route_lists, offer, empty, to_record(found))
        return found is not None

    def _offer(self, kind: int, question: Question) -> route_lists.Offer:
        """It also makes room for what is offered."""
        self.route_lists, request = (
            route_lists.with_room(self.route_lists, self.longest_record),
            question.request,
        )
        may_risk = budget(request) if request.max_unavailability == np.inf else -1.0
        return route_lists.Offer(kind, may_risk, len(question.kept) > 0, self._odds)

    def _solver(self, question: Question | None) -> Solver:
        """For the empty network, with the candidates that suit the question."""
        candidates = _PINNED
        if question and not len(question.kept):
            is_free = question.request.mcfp >= 1 and question.request.max_unavailability == np.inf
            candidates = _UNPROTECTED if is_free else _PROTECTED
        if (key := f"{candidates.k1}x{candidates.k2}") not in self._solvers:
            topology = self.layout.topology.model_copy(update={"candidates": candidates})
            self._solvers[key] = Solver(MatrixCache(Layout(topology)))
        self._solvers[key].matrices.trim()
        return self._solvers[key]

    def _demands(self, kinds: list[int]) -> Demands:
        count, layout = len(self.items), self.layout
        home, size, need = np.full(count, NONE, np.int32), np.ones(count), np.zeros(count)
        window, ends = np.zeros((count, 2), np.int32), np.zeros((count, 2), np.int32)
        for number, (questions, held, *_) in enumerate(self.items):
            if held:
                nodes = layout.nodes_along(layout.arcs_of(held.working.lanes))
                ends[number] = nodes[0], nodes[-1]
            if not questions:
                continue
            scope, request, *_ = questions[0]
            size[number], window[number] = request.slots, (request.first_slot, request.end_slot)
            ends[number] = scope.source, scope.target
            if held:
                offer, store = self._offer(NONE, questions[0]), self._solver(None).store
                home[number] = route_lists.add_option(
                    self.route_lists, offer, store, to_record(held)
                )
            if held or self.route_lists.length[kinds[number]]:
                need[number] = self.route_lists.least[self.route_lists.listed[kinds[number], 0]] + 1
        hardest_first = np.argsort(-need, kind="stable")[: np.count_nonzero(need)]
        avoids_nodes = [x in item.node_partners for item in self.items for x in item.partners]
        return Demands(
            kind=np.array(kinds, np.int32),
            home=home,
            window=window,
            size=size,
            is_open=np.array([item.is_open for item in self.items], np.bool_),
            ends=layout.node_risks[ends],
            partners=ragged([item.partners for item in self.items]),
            avoids_nodes=np.array(avoids_nodes, np.bool_),
            target=ends[:, 1].copy(),
            head=layout.graph.head[list(layout.arcs_of(range(layout.fiber_lanes)))],
            movable=hardest_first.astype(np.int32),
        )


def _new_then_live(items: Sequence[Item], seed: int) -> list[int]:
    """Those that are to be placed. The live ones are shuffled, so that each seed reaches others."""
    placed = [number for number, item in enumerate(items) if item.questions]
    live = np.random.default_rng(seed).permutation([x for x in placed if items[x].held])
    return [*(number for number in placed if not items[number].held), *live.tolist()]


def _key(question: Question) -> object:
    arrays = question.ranking.tobytes(), question.kept.tobytes()
    return question.scope, question.request, question.max_regenerations, *arrays
