"""Run the chosen algorithm and turn its plan into channels, for the service and simulator."""

import numpy as np

from sparelight.engine.annealing import Schedule, anneal
from sparelight.engine.arrays import Ints, span
from sparelight.engine.balanced import balanced
from sparelight.engine.bits import locate
from sparelight.engine.exact import exact
from sparelight.engine.first_fit import first_fit
from sparelight.engine.jit import inline, kernel
from sparelight.engine.layout import Layout
from sparelight.engine.occupancy import (
    DEDICATED,
    DIRECTIONS,
    END,
    HEADER,
    SPARE_END,
    SPARE_WAVELENGTH,
    WORKING_END,
    WORKING_WAVELENGTH,
    lanes_of,
)
from sparelight.engine.reference import by_reference
from sparelight.engine.search import NONE, Plan, Search
from sparelight.engine.wavelengths import free_on_lane, list_protected, spare_lane
from sparelight.models.demand import Algorithm, Annealing

_SA, _FF, _EXACT, _BALANCED = range(4)
ALGORITHMS: dict[Algorithm, int] = {"sa": _SA, "ff": _FF, "exact": _EXACT, "balanced": _BALANCED}
ANY_FEASIBLE = 4
"""`exact`, stopped at the first plan that is feasible."""
WHOLE_SCHEDULE = 5
"""`sa` with no early stop, which gives the same answer more slowly."""


def schedule_of(annealing: Annealing | None) -> Schedule:
    settings = annealing or Annealing()
    return Schedule(settings.rep, float(settings.t0), float(settings.tf), float(settings.alpha))


def reservation_buffer(layout: Layout) -> Ints:
    """An array that can hold any reservation on this network."""
    return np.zeros(HEADER + 2 * len(layout.node_names) + len(layout.risk_ids), np.int32)


@kernel
def solve(
    search: Search, algorithm: int, schedule: Schedule, seed: int, reservation: Ints
) -> tuple[Plan, int]:
    """Return a plan and how many of its spare hops are shared (|H_s|). Nothing is reserved.

    A feasible plan's channels are written to `reservation`.
    """
    return _solve(by_reference(search), algorithm, schedule, seed, reservation)


@inline
def _solve(
    search: Search, algorithm: int, schedule: Schedule, seed: int, reservation: Ints
) -> tuple[Plan, int]:
    if algorithm == _FF:
        plan = first_fit(search)
    elif algorithm == _BALANCED:
        plan = balanced(search)
    elif algorithm == _EXACT or algorithm == ANY_FEASIBLE:  # noqa: SIM109
        plan = exact(search, algorithm == ANY_FEASIBLE)
    else:
        plan = anneal(search, schedule, seed, algorithm == _SA)
    return plan, _assign_fibers(search, plan, reservation) if plan.cost < np.inf else 0


@inline
def _assign_fibers(search: Search, plan: Plan, reservation: Ints) -> int:
    matrix, end, shared_hops = search.matrix, HEADER, 0
    reservation[WORKING_WAVELENGTH] = plan.working_wavelength
    reservation[SPARE_WAVELENGTH] = max(0, plan.protection_wavelength)
    reservation[DIRECTIONS] = 1 + search.request.bidirectional
    reservation[DEDICATED] = search.request.dedicated
    for place in span(matrix.working, plan.row):
        reservation[end] = _working_lane(search, matrix.working.items[place], plan)
        end += 1
    reservation[WORKING_END] = end

    protected = list_protected(search, plan.row, search.scratch.unprotected)
    if plan.pair != NONE:
        for place in span(matrix.spare, plan.pair):
            lane, is_shared = spare_lane(
                search, matrix.spare.items[place], plan.protection_wavelength, protected
            )
            reservation[end] = lane
            shared_hops += is_shared
            end += 1
    reservation[SPARE_END] = end
    for index in range(protected):
        reservation[end + index] = search.scratch.protected[index]
    reservation[END] = end + protected
    return shared_hops


@inline
def _working_lane(search: Search, arc: int, plan: Plan) -> int:
    word, bit = locate(plan.working_wavelength)
    for lane in lanes_of(search.occupancy, arc):
        if free_on_lane(search, lane, word) & bit:
            return lane
    return NONE
