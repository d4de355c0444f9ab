"""The lowest MCFP, and the highest availability, at which a demand would fit now."""

import math
from typing import NamedTuple

from sparelight.engine.algorithms.search import MOST_READS, READS, TIE
from sparelight.engine.algorithms.solve import ANY_FEASIBLE, Method, method_of
from sparelight.engine.channels.reservation import Reservation
from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver
from sparelight.models.demand import MCFP_TOLERANCE

ANY_PLAN = method_of(ANY_FEASIBLE)
_SHARES_OF_DOWNTIME = 0.5, 0.85, 0.97, 1 - 1e-6
_MOST_GAINS = 60


class LeastRisk(NamedTuple):
    mcfp: float | None
    """None if the demand has no working path even without protection."""
    is_proven: bool
    """False if the search ran out of effort. The demand then fits at `mcfp`, and perhaps below."""
    is_protected: bool = False
    """Whether the demand would have a protection path at that MCFP."""


def lowest_feasible_mcfp(solver: Solver, question: Question) -> LeastRisk:
    """Bisect, since a higher MCFP never makes a request harder.

    Each plan found brings the upper end down to its own failure probability, and that is usually
    already the answer.
    """
    reads_left, gave_up, is_protected = MOST_READS, False, False

    def attempt(mcfp: float) -> float | None:
        nonlocal reads_left, gave_up, is_protected
        if reads_left < 0:
            return None
        found = solver.decide(question.at_mcfp(mcfp), ANY_PLAN)
        reads_left, gave_up = reads_left - solver.scratch.effort[READS], gave_up or solver.gave_up
        if not found:
            return None
        is_protected = bool(found.protected)
        return _failure_probability(solver, found)

    low, high, step = 0.0, attempt(1.0), MCFP_TOLERANCE + 2 * TIE
    while high is not None and high >= step and (lower := attempt(high - step)) is not None:
        middle = (low + lower - step) / 2
        if middle < 0 or (found := attempt(middle)) is None:
            low, high = middle, lower
        else:
            high = min(lower, found)
    return LeastRisk(high and min(high, 1.0), reads_left >= 0 and not gave_up, is_protected)


def highest_feasible_availability(
    solver: Solver, question: Question, method: Method
) -> float | None:
    """None if the demand would not fit even with no target. The method places it at this value.

    Ask for less and less unavailability, in ever smaller steps. A search that fails takes far
    longer than one that succeeds, and this way only a few do. Those give up early, too.
    """

    def attempt(target: float | None, how: Method = ANY_PLAN) -> float | None:
        asked = question._replace(is_live=True).at_availability(target)
        found = solver.decide(asked.hastily(), how)
        return solver.availability(found) if found else None

    if (bound := attempt(None)) is None:
        return None
    reached = [bound]
    for share in _SHARES_OF_DOWNTIME:
        while (
            len(reached) < _MOST_GAINS and (target := 1 - share * (1 - reached[-1])) > reached[-1]
        ):
            if (bound := attempt(target)) is None or bound <= reached[-1]:
                break
            reached.append(bound)
    allowed = (min(each, math.nextafter(1, 0)) for each in reversed(reached) if each)
    return next((each for each in allowed if attempt(each, method) is not None), None)


def _failure_probability(solver: Solver, reservation: Reservation) -> float:
    layout = solver.layout
    risks = layout.risks_along(layout.arcs_of(reservation.working.lanes))
    return math.fsum(layout.probability[x] for x in risks if x not in reservation.protected)
