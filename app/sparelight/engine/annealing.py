"""Simulated annealing from the first fit: step B.2 of the paper."""

import math
from typing import NamedTuple

import numpy as np

from sparelight.engine.bits import scatter
from sparelight.engine.exact import exact, is_proven
from sparelight.engine.first_fit import (
    first_fit,
    flag_common_risks,
    needs_no_protection,
    protected_plan,
    unprotected_plan,
)
from sparelight.engine.jit import inline, subroutine
from sparelight.engine.matrix import row_count
from sparelight.engine.randomness import below, uniform
from sparelight.engine.search import (
    NONE,
    RECALL_BITS,
    TIE,
    Plan,
    Search,
    budget,
    copy_flags,
    flagged_probability,
    is_out_of_reads,
    no_plan,
    reset_effort,
    risk_count,
    set_flags,
)
from sparelight.engine.survey import count_reads
from sparelight.engine.wavelengths import first_free, word_count

DRAWS_FOR_ONE_MOVE = 10
_RISKS_IN_A_STATE = 40  # the rest of its 63 bits hold the pair
_SEARCH, _STATE, _WORKING, _SPARE = range(4)


class Schedule(NamedTuple):
    rep: int
    t0: float
    tf: float
    alpha: float


@subroutine
def anneal(search: Search, schedule: Schedule, seed: int, stop_early: bool) -> Plan:
    """Return the first state seen with the lowest cost.

    Because it is the first, stopping at the known optimum, or not starting when nothing is
    feasible, saves time and never changes the answer.
    """
    scratch, goal = search.scratch, -np.inf
    if stop_early:
        optimum = exact(search, np.bool_(False))  # type: ignore[arg-type]
        if is_proven(search):
            goal = optimum.cost + TIE
    best = current = first_fit(search)
    if best.row == NONE or best.cost <= goal:
        return best

    copy_flags(scratch.unprotected, scratch.current, risk_count(search, best.row))
    for row in range(row_count(search.matrix)):
        scratch.working_wavelength[row] = first_free(search, row)
        scratch.needs_protection[row] = not needs_no_protection(search, row)
    scratch.searches[0] += 1
    scratch.random[0] = seed
    reset_effort(search)
    temperature = schedule.t0
    while temperature > schedule.tf:
        for _ in range(schedule.rep):
            trial = _neighbour(search, current)
            if trial.row != NONE and _is_accepted(search, trial.cost, current.cost, temperature):
                current = trial
                copy_flags(scratch.trial, scratch.current, risk_count(search, trial.row))
                if trial.cost < best.cost - TIE:
                    best = trial
                    copy_flags(scratch.trial, scratch.unprotected, risk_count(search, trial.row))
            if best.cost <= goal or is_out_of_reads(search):
                return best
        temperature *= schedule.alpha
    return best


@inline
def _is_accepted(search: Search, cost: float, current: float, temperature: float) -> bool:
    """The Metropolis rule. From an infeasible state, whose cost is infinite, every move passes."""
    if cost <= current + TIE:
        return True
    return uniform(search.scratch.random) < math.exp((current - cost) / temperature)


@inline
def _neighbour(search: Search, current: Plan) -> Plan:
    """Draw moves until one can be taken: from a feasible state, only to another feasible one."""
    for _ in range(DRAWS_FOR_ONE_MOVE):
        move = below(search.scratch.random, 3)
        if move == 0:
            row, pair = _other_working_path(search, current)
        elif move == 1:
            row, pair = _other_protection_path(search, current)
        else:
            row, pair = _toggle_risk(search, current)
        if row != NONE:
            trial = _evaluate(search, row, pair)
            if trial.cost < np.inf or current.cost == np.inf:
                return trial
    return no_plan()


# Each move returns a row and a pair, and leaves their unprotected risks in `Scratch.trial`. The
# row is NONE if the move cannot be made.


@inline
def _other_working_path(search: Search, current: Plan) -> tuple[int, int]:
    """Move 1: another row, the same column, and every risk protected again."""
    first_pair, rows = search.matrix.first_pair, row_count(search.matrix)
    if rows < 2:
        return NONE, NONE
    row = below(search.scratch.random, rows - 1)
    row += row >= current.row
    set_flags(search.scratch.trial, risk_count(search, row), False)
    columns = first_pair[row + 1] - first_pair[row]
    if columns == 0:
        return row, NONE
    column = max(0, current.pair - first_pair[current.row])
    return row, first_pair[row] + (column if column < columns else column % columns)


@inline
def _other_protection_path(search: Search, current: Plan) -> tuple[int, int]:
    """Move 2."""
    first, row = search.matrix.first_pair[current.row], current.row
    columns = search.matrix.first_pair[row + 1] - first
    if current.pair == NONE or columns < 2:
        return NONE, NONE
    pair = first + below(search.scratch.random, columns - 1)
    copy_flags(search.scratch.current, search.scratch.trial, risk_count(search, row))
    return row, pair + (pair >= current.pair)


@inline
def _toggle_risk(search: Search, current: Plan) -> tuple[int, int]:
    """Move 3: protect one more risk, or one fewer if the MCFP allows it."""
    if current.pair == NONE:
        return NONE, NONE
    trial, row = search.scratch.trial, current.row
    copy_flags(search.scratch.current, trial, risk_count(search, row))
    position = below(search.scratch.random, risk_count(search, row))
    trial[position] = not trial[position]
    if trial[position] and flagged_probability(search, row, trial) > budget(search.request):
        return NONE, NONE
    return row, current.pair


@inline
def _evaluate(search: Search, row: int, pair: int) -> Plan:
    wavelength = int(search.scratch.working_wavelength[row]) + 0
    if wavelength != NONE and not search.scratch.needs_protection[row]:
        set_flags(search.scratch.trial, risk_count(search, row), True)
        return unprotected_plan(search, row, wavelength)
    if wavelength == NONE or pair == NONE:
        return Plan(row, pair, wavelength, NONE, np.inf)
    return _recall_or_cost(search, row, pair, wavelength)


@inline
def _recall_or_cost(search: Search, row: int, pair: int, wavelength: int) -> Plan:
    """The walk keeps coming back to the same states, so it remembers the latest ones."""
    scratch, risks = search.scratch, risk_count(search, row)
    flag_common_risks(search, pair)
    state = pair << _RISKS_IN_A_STATE
    for position in range(min(risks, _RISKS_IN_A_STATE)):
        state |= scratch.trial[position] << position
    slot, recalled = scatter(state, RECALL_BITS), scratch.recalled
    is_known = (recalled[slot, _SEARCH] == scratch.searches[0]) & (recalled[slot, _STATE] == state)
    if is_known and risks <= _RISKS_IN_A_STATE:
        working, spare = recalled[slot, _WORKING], recalled[slot, _SPARE]
        return Plan(row, pair, working, spare, scratch.recalled_cost[slot])
    for _ in range(word_count(search)):
        count_reads(search, row, pair)
    plan = protected_plan(search, row, pair, wavelength)
    recalled[slot, _SEARCH], recalled[slot, _STATE] = scratch.searches[0], state
    recalled[slot, _WORKING] = plan.working_wavelength
    recalled[slot, _SPARE] = plan.protection_wavelength
    scratch.recalled_cost[slot] = plan.cost
    return plan
