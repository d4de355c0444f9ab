"""Simulated annealing from the first fit: step B.2 of the paper."""

import math
from typing import NamedTuple

import numpy as np

from sparelight.engine.arrays import size
from sparelight.engine.exact import exact, is_proven
from sparelight.engine.first_fit import (
    first_fit,
    needs_no_protection,
    protected_plan,
    unprotected_plan,
)
from sparelight.engine.jit import inline, subroutine
from sparelight.engine.matrix import row_count
from sparelight.engine.randomness import below, uniform
from sparelight.engine.search import (
    NONE,
    TIE,
    Plan,
    Search,
    budget,
    copy_flags,
    flagged_probability,
    no_plan,
    risk_count,
    set_flags,
)
from sparelight.engine.wavelengths import first_free, word_count

DRAWS_FOR_ONE_MOVE = 10
# A move reads about hops times risks claims. On paths of hundreds of hops this ends the search
# after seconds, where the schedule alone would take minutes.
_MOST_CLAIM_READS = 2_000_000_000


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
    scratch.random[0] = seed
    temperature, reads = schedule.t0, 0
    while temperature > schedule.tf:
        for _ in range(schedule.rep):
            trial, draws = _neighbour(search, current)
            reads += draws * _claim_reads(search, current)
            if trial.row != NONE and _is_accepted(search, trial.cost, current.cost, temperature):
                current = trial
                copy_flags(scratch.trial, scratch.current, risk_count(search, trial.row))
                if trial.cost < best.cost - TIE:
                    best = trial
                    copy_flags(scratch.trial, scratch.unprotected, risk_count(search, trial.row))
            if best.cost <= goal or reads > _MOST_CLAIM_READS:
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
def _neighbour(search: Search, current: Plan) -> tuple[Plan, int]:
    """Draw moves until one can be taken: from a feasible state, only to another feasible one."""
    for draw in range(1, DRAWS_FOR_ONE_MOVE + 1):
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
                return trial, draw
    return no_plan(), DRAWS_FOR_ONE_MOVE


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
    if wavelength != NONE and needs_no_protection(search, row):
        set_flags(search.scratch.trial, risk_count(search, row), True)
        return unprotected_plan(search, row, wavelength)
    if wavelength == NONE or pair == NONE:
        return Plan(row, pair, wavelength, NONE, np.inf)
    return protected_plan(search, row, pair, wavelength)


@inline
def _claim_reads(search: Search, plan: Plan) -> int:
    hops = 1 if plan.pair == NONE else size(search.matrix.spare, plan.pair)
    return hops * risk_count(search, plan.row) * word_count(search)
