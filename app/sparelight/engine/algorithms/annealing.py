"""Simulated annealing from the first fit: step B.2 of the paper.

A move takes some tens of nanoseconds, and a wrongly guessed branch is much of that. So the walk
keeps its state in registers, and chooses among its three moves by arithmetic.
"""

import math
from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.annealing_states import (
    POSITIONS_IN_MASK,
    AnnealingMemory,
    WalkState,
    cost_state,
    forget_states,
    recall,
    state_of,
)
from sparelight.engine.algorithms.first_fit import first_fit
from sparelight.engine.algorithms.search import (
    NONE,
    READS,
    TIE,
    Choice,
    Search,
    budget,
    copy_flags,
    flagged_probability,
    is_out_of_reads,
    risk_count,
)
from sparelight.engine.compiling.arrays import widen
from sparelight.engine.compiling.bits import either
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.compiling.randomness import Stream, advance, below, stream_of, uniform
from sparelight.engine.routes.matrix import row_count

DRAWS_FOR_ONE_MOVE = 10
_OTHER_ROW, _OTHER_PAIR, _TOGGLE_RISK = range(3)


class Schedule(NamedTuple):
    rep: int
    t0: float
    tf: float
    alpha: float


class _Move(NamedTuple):
    row: int
    """`NONE` if the move cannot be made."""
    pair: int
    mask: int
    toggled: int
    """The position of a risk, or `NONE`."""


@subroutine
def anneal(
    search: Search, memory: AnnealingMemory, schedule: Schedule, seed: int, optimum: float
) -> Choice:
    """Return the first state seen with the lowest cost.

    Because it is the first, stopping at the `optimum`, or not starting when that is infinite,
    saves time and never changes the answer. An optimum that is not known is minus infinity.
    """
    scratch, goal = search.scratch, optimum + TIE
    best = first_fit(search)
    if best.row == NONE or best.cost <= goal:
        return best

    forget_states(search, memory)
    copy_flags(scratch.unprotected, memory.current, risk_count(search, best.row))
    current, random = state_of(search, best, scratch.unprotected), stream_of(seed)
    # The schedule counts in hops of one slot, so it is scaled to what this request pays for a hop.
    hop = search.request.slots * search.metric.usual_arc_cost * search.metric.scale
    temperature = schedule.t0
    while temperature > schedule.tf:
        for _ in range(schedule.rep):
            scratch.effort[READS] += DRAWS_FOR_ONE_MOVE * risk_count(search, current.row)
            # Draw moves until one can be taken: from a feasible state, only to another such.
            for _ in range(DRAWS_FOR_ONE_MOVE):
                move, random = _draw_move(search, current, random)
                if move.row == NONE:
                    continue
                is_known, trial = recall(search, memory, move.row, move.pair, move.mask)
                if not is_known or trial.cost < best.cost - TIE or current.cost == np.inf:
                    if not _flag_risks(search, memory, current, move):
                        continue
                    plan, trial = cost_state(search, memory, move.row, move.pair, move.mask)
                    if plan.cost < best.cost - TIE:
                        best = plan
                        copy_flags(scratch.trial, scratch.unprotected, risk_count(search, plan.row))
                if trial.cost < np.inf or current.cost == np.inf:
                    # From an infeasible state, whose cost is infinite, no move is uphill.
                    if trial.cost > current.cost + TIE:
                        chance, random = uniform(random), advance(random)
                        gain = current.cost - trial.cost
                        if not _climbs(search, gain, temperature * hop, chance):
                            break
                    current = trial
                    for position in range(POSITIONS_IN_MASK, risk_count(search, trial.row)):
                        memory.current[position] = scratch.trial[position]
                    break
            if best.cost <= goal or is_out_of_reads(search):
                return best
        temperature *= schedule.alpha
    return best


@inline
def _climbs(search: Search, gain: float, temperature: float, chance: float) -> bool:
    """The Metropolis rule, for a move to a dearer state."""
    x = gain * (1 / temperature)
    # The exponential is slow, and these two bounds on it nearly always settle the matter.
    if chance + 1e-9 < 1 + x * (1 + x * (1 / 2 + x * (1 / 6))):
        return True
    if (chance - 1e-9) * (1 - x * (1 - x * (1 / 2 - x * (1 / 6)))) > 1:
        return False
    # This write also stops the compiler from hoisting the exponential above the two tests.
    search.scratch.effort[READS] += 1
    return chance < math.exp(gain / temperature)


@inline
def _draw_move(search: Search, current: WalkState, random: Stream) -> tuple[_Move, Stream]:
    """One of the paper's three moves, and the generator after it.

    They are: another row, with the same column and every risk protected again; another column;
    and one risk more or less unprotected.
    """
    first_pair = search.matrix.first_pair
    kind, first = below(random, 3), widen(first_pair[current.row])
    random = advance(random)
    is_row, is_pair = kind == _OTHER_ROW, kind == _OTHER_PAIR
    columns = first_pair[current.row + 1] - first
    in_this_row = either(is_pair, columns - 1, risk_count(search, current.row))
    choices = either(is_row, row_count(search.matrix) - 1, in_this_row * (current.pair != NONE))
    if choices < 1:
        return _Move(NONE, NONE, 0, NONE), random

    drawn, column = below(random, choices), max(0, current.pair - first)
    random = advance(random)
    row = either(is_row, drawn + (drawn >= current.row), current.row)
    column = either(is_pair, drawn + (drawn >= column), column)
    toggled = either(is_row | is_pair, NONE, drawn)
    bit = ((toggled != NONE) & (toggled < POSITIONS_IN_MASK)) << (toggled & 63)
    mask = either(is_row, 0, current.mask ^ bit)
    first = widen(first_pair[row])
    columns = first_pair[row + 1] - first
    if column >= columns:
        return _Move(row, first + column % columns if columns else NONE, mask, toggled), random
    return _Move(row, first + column, mask, toggled), random


@inline
def _flag_risks(search: Search, memory: AnnealingMemory, current: WalkState, move: _Move) -> bool:
    """Put the move's unprotected risks in `Scratch.trial`. False if it adds one past the MCFP."""
    trial = search.scratch.trial
    for position in range(risk_count(search, move.row)):
        if position < POSITIONS_IN_MASK:
            trial[position] = move.mask >> position & 1
        else:
            was = memory.current[position] and move.row == current.row
            trial[position] = was != (position == move.toggled)
    if current.cost < np.inf or move.toggled == NONE or not trial[move.toggled]:
        return True  # from a feasible state, the infinite cost will refuse it just the same
    return flagged_probability(search, move.row, trial) <= budget(search.request)
