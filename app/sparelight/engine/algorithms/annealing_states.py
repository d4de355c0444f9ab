"""The states that annealing walks over, and their costs. Slow ones are remembered for a while."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.first_fit import (
    needs_no_protection,
    protected_plan,
    unprotected_plan,
)
from sparelight.engine.algorithms.pair_summaries import (
    UNKNOWN,
    Summaries,
    has_summaries,
    new_summaries,
    quick_cost,
)
from sparelight.engine.algorithms.search import (
    NONE,
    Choice,
    Search,
    most_risks,
    most_rows,
    risk_count,
    set_flags,
)
from sparelight.engine.algorithms.wavelengths import first_free
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Masks, widen
from sparelight.engine.compiling.bits import scatter
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import row_count

POSITIONS_IN_MASK = 40  # the rest of a key's 63 bits hold the pair
_RECALL_BITS = 11
_SEARCH, _KEY, _PAIR, _MASK = range(4)


class WalkState(NamedTuple):
    row: int
    pair: int
    mask: int
    """The unprotected risks, by position. Those past the mask are in `AnnealingMemory.current`."""
    cost: float


class AnnealingMemory(NamedTuple):
    current: Flags
    working_wavelength: Ints
    """By row."""
    needs_protection: Flags
    is_quick: Flags
    """By row: whether `quick_cost` serves."""
    recalled: Masks
    """A hash table. Each entry has a search's number, a move's key, and the state it led to."""
    recalled_cost: Floats
    searches: Masks
    summaries: Summaries


def new_annealing_memory(layout: Layout) -> AnnealingMemory:
    return AnnealingMemory(
        current=np.zeros(most_risks(layout), np.bool_),
        working_wavelength=np.zeros(most_rows(layout), np.int32),
        needs_protection=np.zeros(most_rows(layout), np.bool_),
        is_quick=np.zeros(most_rows(layout), np.bool_),
        recalled=np.zeros((1 << _RECALL_BITS, 4), np.int64),
        recalled_cost=np.zeros(1 << _RECALL_BITS),
        searches=np.zeros(1, np.int64),
        summaries=new_summaries(),
    )


@inline
def forget_states(search: Search, memory: AnnealingMemory) -> None:
    memory.searches[0] += 1
    for row in range(row_count(search.matrix)):
        memory.working_wavelength[row] = first_free(search, row)
        memory.needs_protection[row] = not needs_no_protection(search, row)
        is_usual = memory.working_wavelength[row] != NONE and memory.needs_protection[row]
        memory.is_quick[row] = is_usual and has_summaries(search, row)


@inline
def state_of(search: Search, plan: Choice, unprotected: Flags) -> WalkState:
    mask = 0
    for position in range(min(risk_count(search, plan.row), POSITIONS_IN_MASK)):
        mask |= unprotected[position] << position
    return WalkState(plan.row, plan.pair, mask, plan.cost)


@inline
def recall(
    search: Search, memory: AnnealingMemory, row: int, pair: int, mask: int
) -> tuple[bool, WalkState]:
    """Whether the state is known or quick to cost, and if so what it is."""
    if memory.is_quick[row]:
        cost = quick_cost(search, memory.summaries, memory.searches[0], row, pair, mask)
        if cost != UNKNOWN:
            return True, WalkState(row, pair, mask, cost)
    key, recalled = _key(pair, mask), memory.recalled
    slot = scatter(key, _RECALL_BITS)
    is_known = (recalled[slot, _SEARCH] == memory.searches[0]) & (recalled[slot, _KEY] == key)
    state = WalkState(row, recalled[slot, _PAIR], recalled[slot, _MASK], memory.recalled_cost[slot])
    return is_known, state


@inline
def cost_state(
    search: Search, memory: AnnealingMemory, row: int, pair: int, mask: int
) -> tuple[Choice, WalkState]:
    """With the risks in `Scratch.trial` unprotected, to which it adds those that must be."""
    wavelength, trial = widen(memory.working_wavelength[row]), search.scratch.trial
    if wavelength != NONE and not memory.needs_protection[row]:
        set_flags(trial, risk_count(search, row), True)
        plan = unprotected_plan(search, row, wavelength)
    elif wavelength == NONE or pair == NONE:
        plan = Choice(row, pair, wavelength, NONE, np.inf)
    else:
        plan = protected_plan(search, row, pair, wavelength)
    state = state_of(search, plan, trial)
    if pair != NONE and risk_count(search, row) <= POSITIONS_IN_MASK:
        _remember(memory, _key(pair, mask), state)
    return plan, state


@inline
def _remember(memory: AnnealingMemory, key: int, state: WalkState) -> None:
    recalled, slot = memory.recalled, scatter(key, _RECALL_BITS)
    recalled[slot, _SEARCH], recalled[slot, _KEY] = memory.searches[0], key
    recalled[slot, _PAIR], recalled[slot, _MASK] = state.pair, state.mask
    memory.recalled_cost[slot] = state.cost


@inline
def _key(pair: int, mask: int) -> int:
    return pair << POSITIONS_IN_MASK | mask
