"""A network's reservations, its candidates and the algorithms' working memory, in one place."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from sparelight.engine.algorithms.cost import Metric, metric_of
from sparelight.engine.algorithms.prices import new_prices
from sparelight.engine.algorithms.search import READS, Search, new_scratch
from sparelight.engine.algorithms.solve import (
    ANY_FEASIBLE,
    BALANCED,
    Method,
    method_of,
    new_memories,
    solve_kernel,
)
from sparelight.engine.channels import store
from sparelight.engine.channels.availability import (
    NOBODY,
    Rates,
    first_let_down,
    rates_of,
    unavailability,
)
from sparelight.engine.channels.occupancy import empty_occupancy
from sparelight.engine.channels.reservation import (
    SPARE,
    WORKING,
    Record,
    Reservation,
    Segment,
    from_record,
    to_record,
)
from sparelight.engine.compiling.arrays import Floats, Ints, Masks
from sparelight.engine.live_search.limits import LAST_READ, Limits, Memory, limits_of, new_memory
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.engine.solving.finding import Tools, find_plan_kernel, has_targets_at_stake
from sparelight.engine.solving.search_inputs import Question
from sparelight.models.rates import is_below


class Solver:
    """The service's `Network` and the simulator each have one. One thread may use it at a time."""

    def __init__(self, matrices: MatrixCache, *, lists_holders: bool = False) -> None:
        """With `lists_holders`, the store can say who holds any channel."""
        self.matrices, self.layout = matrices, matrices.layout
        roles = [SPARE] if self.layout.has_rates else []
        self.store = store.new_store(
            empty_occupancy(self.layout), [WORKING, SPARE] if lists_holders else roles
        )
        self._checkpoints: list[dict[int, Record | None]] = []
        """For each `trying` under way: by number, what was held before its first change."""
        self.scratch, self.memories = new_scratch(self.layout), new_memories(self.layout)
        self.gave_up = False
        """Whether the last search of the whole network ran out of effort."""

    def search(self, question: Question) -> Search:
        """What the kernels are given for a question, on the network as it is now."""
        scope, request, ranking, kept, *_ = question
        matrix = self.matrices.matrix(scope)
        metric = metric_of(self.layout, by_length=scope.by_length)
        occupancy, probability = self.store.occupancy, self.layout.probability
        return Search(occupancy, probability, matrix, request, ranking, kept, metric, self.scratch)

    def prepare_to_balance(self, question: Question) -> None:
        """The usual routes take a while to find, so they wait for the first block to be priced."""
        is_block = question.request.slots > 1 or question.scope.modes
        if is_block and not len(self.memories.balanced.usual.slots):
            prices = new_prices(self.layout, self.matrices.usual_routes)
            self.memories = self.memories._replace(balanced=prices)

    def decide(self, question: Question, method: Method) -> Reservation | None:
        """The reservation that the method chooses, if it finds one. Nothing is reserved."""
        chosen = self._decide_on_fibres(question, method)
        if chosen and question.clashes(chosen):  # it would retune one of its own regenerators
            with self.trying(barred=question.lit_regenerators()):
                return self._decide_on_fibres(question, method)
        return chosen

    def _decide_on_fibres(self, question: Question, method: Method) -> Reservation | None:
        """As `decide`, but a live demand may be given the very regenerators that it uses now."""
        if method.algorithm == BALANCED:
            self.prepare_to_balance(question)
        search, self.gave_up = self.search(question), False
        if self.has_targets_at_stake(question):
            chosen = self._find(question, method, in_matrix=True)
            is_final = not chosen
        else:
            chosen, is_final = self.run(search, method), not question.is_live
        if not is_final and (not chosen or question.clashes(chosen)):
            chosen = self._find(question, method, in_matrix=False)
        # The live search keeps clear of a lit block on all of a link's fibres, not only on its own.
        if not chosen and question.lit and self.store.occupancy.most_fibers > 1:
            with self.trying(barred=question.lit_blocks()):
                return self._decide_on_fibres(question._replace(lit=None), method)
        return chosen

    def cheapest_at(self, question: Question, prices: Ints) -> Reservation | None:
        """Search the whole network for the cheapest routes, given a price for each arc."""
        anywhere, metric = (
            question._replace(is_live=True),
            Metric(prices, 1.0, float(prices.mean())),
        )
        return self._find(anywhere, method_of(ANY_FEASIBLE), in_matrix=False, metric=metric)

    def missing_units(self, question: Question, method: Method) -> dict[int, int] | None:
        """By node, the regenerators to add for the demand to fit. None if none would be enough."""
        anywhere = question._replace(is_live=True)
        with self.trying(barred=question.lit_regenerators()):
            if not self._find(anywhere, method, in_matrix=False, has_any_units=True):
                return None
        missing = self._working_memory[0].missing
        return {node: int(missing[node]) for node in np.flatnonzero(missing).tolist()}

    def _find(
        self,
        question: Question,
        method: Method,
        *,
        in_matrix: bool,
        has_any_units: bool = False,
        metric: Metric | None = None,
    ) -> Reservation | None:
        scope, most, lit = question.scope, question.max_regenerations, question.lit_blocks()
        limits = limits_of(self.layout, scope, most, lit, has_any_units=has_any_units)
        tools = self.tools(limits._replace(patience=question.patience))
        search, where = self.search(question), (in_matrix, question.is_live)
        search = search._replace(metric=metric) if metric else search
        found = find_plan_kernel(search, self.store, self.memories, tools, method, *where)
        is_spent = self.scratch.effort[READS] > tools.memory.state[LAST_READ]
        self.gave_up = bool(question.is_live and is_spent and not found.working_hops)
        return from_record(self.memories.record) if found.working_hops else None

    def tools(self, limits: Limits) -> Tools:
        return Tools(limits, *self._working_memory)

    @cached_property
    def _working_memory(self) -> tuple[Memory, Rates, Floats, Masks]:
        weights, masks = np.empty_like(self.layout.probability), self.store.occupancy.shareable
        return new_memory(self.layout), self._rates, weights, np.empty_like(masks)

    def has_targets_at_stake(self, question: Question) -> bool:
        return self.layout.has_rates and has_targets_at_stake(self.store, question.request)

    def availability(self, reservation: Reservation, number: int = NOBODY) -> float | None:
        """The bound for a reservation, with its number if it is held. None without any rates."""
        if not self.layout.has_rates:
            return None
        return max(0.0, 1 - unavailability(self.store, self._rates, to_record(reservation), number))

    def let_down_by(self, newcomer: Reservation) -> int | None:
        """The number of a demand that would miss its target if this one shared with it."""
        if not self.store.targets[0]:
            return None
        number = first_let_down(self.store, self._rates, to_record(newcomer))
        return None if number == NOBODY else number

    def keeps_targets(self, newcomer: Reservation) -> bool:
        """Whether it would meet its own target, and leave every other demand within its own."""
        target = 1 - newcomer.max_unavailability if newcomer.max_unavailability < math.inf else None
        return (
            not is_below(self.availability(newcomer), target) and self.let_down_by(newcomer) is None
        )

    @cached_property
    def _rates(self) -> Rates:
        return rates_of(self.layout)

    @cached_property
    def when_empty(self) -> "Solver":
        """A solver for the same network with no demands."""
        return Solver(self.matrices)

    def run(self, search: Search, method: Method) -> Reservation | None:
        plan, _ = solve_kernel(search, self.memories, method)
        return None if plan.cost == math.inf else from_record(self.memories.record)

    @contextmanager
    def trying(self, barred: Iterable[Segment] = ()) -> Iterator[None]:
        """A checkpoint. Whatever the block holds, releases or does to the masks is rolled back.

        Within it, the channels of the `barred` segments count as not free.
        """
        free, shareable = self.store.occupancy.free, self.store.occupancy.shareable
        masks_before, held_before = (free.copy(), shareable.copy()), dict[int, Record | None]()
        for each in barred:
            bits = (((1 << each.slots) - 1) << each.first).to_bytes(8 * free.shape[1], "little")
            free[list(each.lanes)] &= ~np.frombuffer(bits, "<i8")
        self._checkpoints.append(held_before)
        try:
            yield
        finally:
            self._checkpoints.pop()
            for number in filter(self._is_held, held_before):
                self.release(number)
            for number, record in held_before.items():
                if record is not None:
                    self.hold(number, record)
            free[:], shareable[:] = masks_before

    def _is_held(self, number: int) -> bool:
        return number < len(self.store.is_held) and bool(self.store.is_held[number])

    def _note_change(self, number: int) -> None:
        for held_before in self._checkpoints:
            if number not in held_before:
                held_before[number] = self._record(number).copy() if self._is_held(number) else None

    def _record(self, number: int) -> Record:
        return self.store.records[store.place_of(self.store, number)]

    def reservation(self, number: int) -> Reservation:
        return from_record(self._record(number))

    def unused_number(self) -> int:
        held = np.flatnonzero(self.store.is_held)
        return int(held[-1]) + 1 if len(held) else 0

    def hold(self, number: int, record: Record) -> None:
        self._note_change(number)
        while not store.hold_kernel(self.store, number, record):
            self.store = store.with_room(self.store, number, record)

    def release(self, number: int) -> None:
        self._note_change(number)
        store.release_kernel(self.store, number)
