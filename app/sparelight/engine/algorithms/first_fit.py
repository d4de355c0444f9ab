"""First fit: step B.1 of the paper."""

import numpy as np

from sparelight.engine.algorithms.search import (
    NONE,
    Choice,
    Search,
    budget,
    copy_flags,
    cost_of,
    flagged_probability,
    is_out_of_reads,
    no_plan,
    overlaps,
    reset_effort,
    risk_count,
    set_flags,
    working_cost,
)
from sparelight.engine.algorithms.wavelengths import (
    first_free,
    list_protected,
    most_shared,
)
from sparelight.engine.compiling.arrays import span, widen
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.routes.matrix import exposure, least_risk_of_row, pairs_of, row_count


@subroutine
def first_fit(search: Search) -> Choice:
    """Take the first working path with a free wavelength, then its first feasible partner.

    The path is protected in full or not at all. Rows that could not meet the MCFP even on an
    empty network are passed over. If the chosen row has no feasible partner, the plan names the
    row at an infinite cost, as a starting point for annealing.
    """
    matrix, scratch, most = search.matrix, search.scratch, budget(search.request)
    reset_effort(search)
    for row in range(row_count(matrix)):
        wavelength = first_free(search, row)
        if wavelength == NONE or least_risk_of_row(matrix, search.probability, row) > most:
            continue
        risks = risk_count(search, row)
        if needs_no_protection(search, row):
            set_flags(scratch.unprotected, risks, True)
            return unprotected_plan(search, row, wavelength)
        for pair in pairs_of(matrix, row):
            if is_out_of_reads(search):
                break
            set_flags(scratch.trial, risks, False)
            plan = protected_plan(search, row, pair, wavelength)
            if plan.cost < np.inf:
                copy_flags(scratch.trial, scratch.unprotected, risks)
                return plan
        set_flags(scratch.unprotected, risks, False)
        return Choice(row, widen(matrix.first_pair[row]), wavelength, NONE, np.inf)
    return no_plan()


@inline
def needs_no_protection(search: Search, row: int) -> bool:
    return exposure(search.matrix, search.probability, row) <= budget(search.request)


@inline
def unprotected_plan(search: Search, row: int, wavelength: int) -> Choice:
    risked = exposure(search.matrix, search.probability, row)
    cost = cost_of(search, working_cost(search, row, NONE), risked)
    return Choice(row, NONE, wavelength, NONE, cost)


@inline
def flag_common_risks(search: Search, pair: int) -> None:
    common = search.matrix.common
    for place in span(common, pair):
        search.scratch.trial[common.items[place]] = True


@subroutine
def protected_plan(search: Search, row: int, pair: int, working_wavelength: int) -> Choice:
    """Cost a pair with the risks in `Scratch.trial` unprotected, adding any that both paths run."""
    flag_common_risks(search, pair)
    trial = search.scratch.trial
    risked = flagged_probability(search, row, trial)
    if risked <= budget(search.request):
        wavelength, new = most_shared(search, row, pair, list_protected(search, row, trial))
        if wavelength != NONE:
            working = wavelength if overlaps(search, pair) else working_wavelength
            cost = cost_of(search, working_cost(search, row, pair) + new, risked)
            return Choice(row, pair, working, wavelength, cost)
    return Choice(row, pair, working_wavelength, NONE, np.inf)
