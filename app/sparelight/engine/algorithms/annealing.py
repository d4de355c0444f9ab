"""Simulated annealing from the first fit: step B.2 of the paper."""

import math
from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.first_fit import (
    first_fit,
    flag_common_risks,
    needs_no_protection,
    protected_plan,
    unprotected_plan,
)
from sparelight.engine.algorithms.search import (
    NONE,
    READS,
    TIE,
    Plan,
    Search,
    budget,
    copy_flags,
    flagged_probability,
    is_out_of_reads,
    most_risks,
    most_rows,
    no_plan,
    risk_count,
    set_flags,
)
from sparelight.engine.algorithms.wavelengths import first_free
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Masks
from sparelight.engine.compiling.bits import scatter
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.compiling.randomness import State, below, uniform
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import row_count

DRAWS_FOR_ONE_MOVE = 10
_RECALL_BITS = 11
_RISKS_IN_A_STATE = 40  # the rest of its 63 bits hold the pair
_SEARCH, _STATE, _WORKING, _SPARE = range(4)


class Schedule(NamedTuple):
    rep: int
    t0: float
    tf: float
    alpha: float


class AnnealingMemory(NamedTuple):
    current: Flags
    """By position: the risks that the current state leaves unprotected."""
    working_wavelength: Ints
    """By row."""
    needs_protection: Flags
    """By row."""
    recalled: Masks
    """Slot -> the number of a search, a state that it tried, and that state's wavelengths."""
    recalled_cost: Floats
    searches: Masks
    random: State


def new_annealing_memory(layout: Layout) -> AnnealingMemory:
    return AnnealingMemory(
        current=np.zeros(most_risks(layout), np.bool_),
        working_wavelength=np.zeros(most_rows(layout), np.int32),
        needs_protection=np.zeros(most_rows(layout), np.bool_),
        recalled=np.zeros((1 << _RECALL_BITS, 4), np.int64),
        recalled_cost=np.zeros(1 << _RECALL_BITS),
        searches=np.zeros(1, np.int64),
        random=np.zeros(1, np.uint64),
    )


@subroutine
def anneal(
    search: Search, memory: AnnealingMemory, schedule: Schedule, seed: int, optimum: float
) -> Plan:
    """Return the first state seen with the lowest cost.

    Because it is the first, stopping at the `optimum`, or not starting when that is infinite,
    saves time and never changes the answer. An optimum that is not known is minus infinity.
    """
    scratch, goal = search.scratch, optimum + TIE
    best = current = first_fit(search)
    if best.row == NONE or best.cost <= goal:
        return best

    copy_flags(scratch.unprotected, memory.current, risk_count(search, best.row))
    for row in range(row_count(search.matrix)):
        memory.working_wavelength[row] = first_free(search, row)
        memory.needs_protection[row] = not needs_no_protection(search, row)
    memory.searches[0] += 1
    memory.random[0] = seed
    # The schedule counts in hops of one slot, so it is scaled to what this request pays for a hop.
    hop = search.request.slots * search.metric.usual_units * search.metric.unit_cost
    temperature = schedule.t0
    while temperature > schedule.tf:
        for _ in range(schedule.rep):
            scratch.effort[READS] += DRAWS_FOR_ONE_MOVE * risk_count(search, current.row)
            trial = _neighbour(search, memory, current)
            if trial.row != NONE and _is_accepted(
                memory, trial.cost, current.cost, temperature * hop
            ):
                current = trial
                copy_flags(scratch.trial, memory.current, risk_count(search, trial.row))
                if trial.cost < best.cost - TIE:
                    best = trial
                    copy_flags(scratch.trial, scratch.unprotected, risk_count(search, trial.row))
            if best.cost <= goal or is_out_of_reads(search):
                return best
        temperature *= schedule.alpha
    return best


@inline
def _is_accepted(memory: AnnealingMemory, cost: float, current: float, temperature: float) -> bool:
    """The Metropolis rule. From an infeasible state, whose cost is infinite, every move passes."""
    if cost <= current + TIE:
        return True
    return uniform(memory.random) < math.exp((current - cost) / temperature)


@inline
def _neighbour(search: Search, memory: AnnealingMemory, current: Plan) -> Plan:
    """Draw moves until one can be taken: from a feasible state, only to another feasible one."""
    for _ in range(DRAWS_FOR_ONE_MOVE):
        move = below(memory.random, 3)
        if move == 0:
            row, pair = _other_working_path(search, memory, current)
        elif move == 1:
            row, pair = _other_protection_path(search, memory, current)
        else:
            row, pair = _toggle_risk(search, memory, current)
        if row != NONE:
            trial = _evaluate(search, memory, row, pair)
            if trial.cost < np.inf or current.cost == np.inf:
                return trial
    return no_plan()


# Each move returns a row and a pair, and leaves their unprotected risks in `Scratch.trial`. The
# row is NONE if the move cannot be made.


@inline
def _other_working_path(search: Search, memory: AnnealingMemory, current: Plan) -> tuple[int, int]:
    """Move 1: another row, the same column, and every risk protected again."""
    first_pair, rows = search.matrix.first_pair, row_count(search.matrix)
    if rows < 2:
        return NONE, NONE
    row = below(memory.random, rows - 1)
    row += row >= current.row
    set_flags(search.scratch.trial, risk_count(search, row), False)
    columns = first_pair[row + 1] - first_pair[row]
    if columns == 0:
        return row, NONE
    column = max(0, current.pair - first_pair[current.row])
    return row, first_pair[row] + (column if column < columns else column % columns)


@inline
def _other_protection_path(
    search: Search, memory: AnnealingMemory, current: Plan
) -> tuple[int, int]:
    """Move 2."""
    first, row = search.matrix.first_pair[current.row], current.row
    columns = search.matrix.first_pair[row + 1] - first
    if current.pair == NONE or columns < 2:
        return NONE, NONE
    pair = first + below(memory.random, columns - 1)
    copy_flags(memory.current, search.scratch.trial, risk_count(search, row))
    return row, pair + (pair >= current.pair)


@inline
def _toggle_risk(search: Search, memory: AnnealingMemory, current: Plan) -> tuple[int, int]:
    """Move 3: protect one more risk, or one fewer if the MCFP allows it."""
    if current.pair == NONE:
        return NONE, NONE
    trial, row = search.scratch.trial, current.row
    copy_flags(memory.current, trial, risk_count(search, row))
    position = below(memory.random, risk_count(search, row))
    trial[position] = not trial[position]
    if trial[position] and flagged_probability(search, row, trial) > budget(search.request):
        return NONE, NONE
    return row, current.pair


@inline
def _evaluate(search: Search, memory: AnnealingMemory, row: int, pair: int) -> Plan:
    wavelength = int(memory.working_wavelength[row]) + 0
    if wavelength != NONE and not memory.needs_protection[row]:
        set_flags(search.scratch.trial, risk_count(search, row), True)
        return unprotected_plan(search, row, wavelength)
    if wavelength == NONE or pair == NONE:
        return Plan(row, pair, wavelength, NONE, np.inf)
    return _recall_or_cost(search, memory, row, pair, wavelength)


@inline
def _recall_or_cost(
    search: Search, memory: AnnealingMemory, row: int, pair: int, wavelength: int
) -> Plan:
    """The walk keeps coming back to the same states, so it remembers the latest ones."""
    scratch, risks = search.scratch, risk_count(search, row)
    flag_common_risks(search, pair)
    state = pair << _RISKS_IN_A_STATE
    for position in range(min(risks, _RISKS_IN_A_STATE)):
        state |= scratch.trial[position] << position
    slot, recalled = scatter(state, _RECALL_BITS), memory.recalled
    is_known = (recalled[slot, _SEARCH] == memory.searches[0]) & (recalled[slot, _STATE] == state)
    if is_known and risks <= _RISKS_IN_A_STATE:
        working, spare = recalled[slot, _WORKING], recalled[slot, _SPARE]
        return Plan(row, pair, working, spare, memory.recalled_cost[slot])
    plan = protected_plan(search, row, pair, wavelength)
    recalled[slot, _SEARCH], recalled[slot, _STATE] = memory.searches[0], state
    recalled[slot, _WORKING] = plan.working_wavelength
    recalled[slot, _SPARE] = plan.protection_wavelength
    memory.recalled_cost[slot] = plan.cost
    return plan
