"""The optimum of Eq. 9 over the matrix, by branch and bound.

A row costs at least its own channels, and a wavelength at least its new ones. For one pair and one
wavelength the risks that must stay unprotected are known. What is left is to choose among the
others: a subset sum, which with several fibres also decides which of them can be shared.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.first_fit import needs_no_protection, unprotected_plan
from sparelight.engine.algorithms.search import (
    CUT_SHORT,
    NONE,
    STEPS,
    TIE,
    Choice,
    Search,
    budget,
    copy_flags,
    cost_of,
    cost_of_path,
    is_out_of_reads,
    most_risks,
    no_plan,
    overlaps,
    probability_at,
    reset_effort,
    risk_count,
    set_flags,
    working_cost,
)
from sparelight.engine.algorithms.wavelength_walk import Bound, next_stop, start_of_walk
from sparelight.engine.algorithms.wavelengths import (
    UNREACHABLE,
    first_free,
    has_fiber_choice,
    new_cost,
)
from sparelight.engine.compiling.arrays import Floats, Ints, Longs, item, size
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import pairs_of, row_count

# A *choice* picks the unprotected risks for one pair and wavelength. Among up to 14 risks it always
# finishes. Once a request has used up its steps, each further choice is made greedily.
_STEPS_FOR_ONE_CHOICE = 1 << 15
_STEPS_FOR_ONE_REQUEST = 1 << 20


class ExactMemory(NamedTuple):
    """The depth-first choice of unprotected risks. Each array is indexed by depth."""

    undecided: Ints
    """The position of the risk to decide."""
    remaining: Floats
    """The probability of that risk and all later ones."""
    risked: Floats
    new_cost: Longs


def new_exact_memory(layout: Layout) -> ExactMemory:
    risks = most_risks(layout)
    return ExactMemory(
        np.zeros(risks, np.int32), np.zeros(risks), np.zeros(risks), np.zeros(risks, np.int64)
    )


@subroutine
def exact(search: Search, memory: ExactMemory, any_will_do: bool) -> Choice:
    """The cheapest plan; or with `any_will_do`, the first that is feasible."""
    matrix, scratch = search.matrix, search.scratch
    reset_effort(search)
    best = no_plan()
    for row in range(row_count(matrix)):
        narrowest = cost_of_path(search, matrix.working, row) * search.request.slots
        if narrowest * search.metric.scale >= best.cost + TIE or (any_will_do and best.row != NONE):
            break
        wavelength = first_free(search, row)
        if wavelength == NONE:
            continue
        if needs_no_protection(search, row):
            plan = unprotected_plan(search, row, wavelength)
            if plan.cost < best.cost - TIE:
                set_flags(scratch.unprotected, risk_count(search, row), True)
                best = plan
            continue
        fullest = 0.0 if any_will_do else fullest_use_of_budget(search, row)
        own = working_cost(search, row, NONE)
        for pair in pairs_of(matrix, row):
            if cost_of(search, own, _in_reach(search, fullest)) >= best.cost - TIE:
                break
            start = Choice(row, pair, wavelength, NONE, np.inf)
            best = _improve_with_pair(search, memory, start, fullest, best)
            if any_will_do and best.row != NONE:
                break
    return best


@inline
def is_proven(search: Search) -> bool:
    """Whether the last `exact` looked at every choice, so that its answer is the optimum."""
    return search.scratch.effort[CUT_SHORT] == 0 and not is_out_of_reads(search)


@inline
def fullest_use_of_budget(search: Search, row: int) -> float:
    """An upper bound on the probability that a row can leave unprotected."""
    most, risks = budget(search.request), risk_count(search, row)
    likeliest, rarest = probability_at(search, row, 0), probability_at(search, row, risks - 1)
    if rarest > most:
        return 0.0
    if likeliest == rarest:
        return float(np.floor(most / rarest + TIE)) * rarest
    return most


@inline
def _in_reach(search: Search, fullest: float) -> float:
    """How much MCFP a better plan might use: `fullest`, or none once the steps are used up.

    With none, a plan is tried only if it could save a channel.
    """
    if search.scratch.effort[STEPS] < _STEPS_FOR_ONE_REQUEST:
        return fullest
    search.scratch.effort[CUT_SHORT] = 1
    return 0.0


@inline
def _improve_with_pair(
    search: Search, memory: ExactMemory, start: Choice, fullest: float, best: Choice
) -> Choice:
    row, pair, stop = start.row, start.pair, start_of_walk()
    unit = search.metric.scale
    own = working_cost(search, row, pair) * unit
    while True:
        excess = search.request.mcfp - _in_reach(search, fullest)
        stop = next_stop(search, row, pair, stop, Bound(own, unit, excess, best.cost - TIE))
        if stop.wavelength == NONE:
            return best
        working = stop.wavelength if overlaps(search, pair) else start.working_wavelength
        plan = Choice(row, pair, working, stop.wavelength, np.inf)
        memory.risked[0], memory.new_cost[0] = stop.risked, stop.new_cost
        cost = _choose_risks(search, memory, plan, fullest, best.cost)
        if cost < best.cost:
            best = Choice(row, pair, working, stop.wavelength, cost)


@subroutine
def _choose_risks(
    search: Search, memory: ExactMemory, plan: Choice, fullest: float, to_beat: float
) -> float:
    """Add to the risks flagged in `Scratch.trial`, depth first; return the lowest cost found.

    Each risk, likeliest first, is left unprotected if it fits and then protected instead.
    """
    scratch, row, most = search.scratch, plan.row, budget(search.request)
    count = _list_undecided(search, memory, row)
    fibers_matter = has_fiber_choice(search, plan.pair)
    own, greedy = working_cost(search, row, plan.pair), 2 * count + 2
    depth = 0
    for step in range(greedy + _STEPS_FOR_ONE_CHOICE):
        is_spent = step >= greedy and scratch.effort[STEPS] >= _STEPS_FOR_ONE_REQUEST
        if is_spent or is_out_of_reads(search):
            break
        scratch.effort[STEPS] += 1
        risked, new = memory.risked[depth], memory.new_cost[depth]
        bound = cost_of(search, own + new, min(fullest, risked + memory.remaining[depth]))
        if new < UNREACHABLE and bound < to_beat - TIE:
            if depth == count:
                to_beat = bound
                copy_flags(scratch.trial, scratch.unprotected, risk_count(search, row))
            else:
                position = memory.undecided[depth]
                probability = probability_at(search, row, position)
                if risked + probability <= most and (fibers_matter or fullest > 0):
                    scratch.trial[position] = True
                    depth += 1
                    memory.risked[depth], memory.new_cost[depth] = risked + probability, new
                else:
                    depth = _protect(search, memory, plan, depth, count, fibers_matter)
                continue
        depth -= 1
        while depth >= 0 and not scratch.trial[memory.undecided[depth]]:
            depth -= 1
        if depth < 0:
            return to_beat
        depth = _protect(search, memory, plan, depth, count, fibers_matter)
    scratch.effort[CUT_SHORT] = 1
    return to_beat


@inline
def _list_undecided(search: Search, memory: ExactMemory, row: int) -> int:
    """List the risks that are not forced, and the probability that remains from each one on."""
    scratch, count = search.scratch, 0
    for position in range(risk_count(search, row)):
        memory.undecided[count] = position
        count += not scratch.trial[position]
    memory.remaining[count] = 0.0
    for depth in range(count - 1, -1, -1):
        probability = probability_at(search, row, memory.undecided[depth])
        memory.remaining[depth] = memory.remaining[depth + 1] + probability
    return count


@inline
def _protect(
    search: Search, memory: ExactMemory, plan: Choice, depth: int, count: int, fibers_matter: bool
) -> int:
    """Protect the risk at `depth`, and return the next depth to decide."""
    scratch, after = search.scratch, depth + 1
    scratch.trial[memory.undecided[depth]] = False
    new = memory.new_cost[depth]
    if fibers_matter:
        new = _count_new_cost(search, memory, plan, after)
    else:  # equally likely risks are then interchangeable, so trying the rest would repeat work
        probability = probability_at(search, plan.row, memory.undecided[depth])
        while (
            after < count
            and probability_at(search, plan.row, memory.undecided[after]) == probability
        ):
            after += 1
    memory.risked[after], memory.new_cost[after] = memory.risked[depth], new
    return after


@inline
def _count_new_cost(search: Search, memory: ExactMemory, plan: Choice, decided: int) -> int:
    """What the new spare channels cost, counting only the risks protected so far."""
    scratch, spare, protected = search.scratch, search.matrix.spare, 0
    for depth in range(decided):
        position = memory.undecided[depth]
        scratch.protected[protected] = item(search.matrix.risks, plan.row, position)
        protected += not scratch.trial[position]
    scratch.effort[STEPS] += size(spare, plan.pair) * protected // 16
    return new_cost(search, plan.pair, plan.protection_wavelength, protected, False)
