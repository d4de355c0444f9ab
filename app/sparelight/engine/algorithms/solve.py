"""Run the chosen algorithm and turn its plan into channels, for the service and simulator."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.annealing import Schedule, anneal
from sparelight.engine.algorithms.annealing_states import AnnealingMemory, new_annealing_memory
from sparelight.engine.algorithms.balanced import balanced
from sparelight.engine.algorithms.blocks import FREE, lane_for
from sparelight.engine.algorithms.exact import ExactMemory, exact, is_proven, new_exact_memory
from sparelight.engine.algorithms.first_fit import first_fit
from sparelight.engine.algorithms.prices import Prices, new_prices
from sparelight.engine.algorithms.search import (
    NONE,
    Plan,
    Search,
    no_plan,
    slots_of_pair,
    working_slots,
)
from sparelight.engine.algorithms.wavelengths import list_protected
from sparelight.engine.channels.occupancy import (
    DEDICATED,
    DIRECTIONS,
    END,
    HEADER,
    SPARE_END,
    SPARE_SLOTS,
    SPARE_WAVELENGTH,
    WORKING_END,
    WORKING_SLOTS,
    WORKING_WAVELENGTH,
)
from sparelight.engine.compiling.arrays import Ints, span
from sparelight.engine.compiling.decorators import by_reference, inline, kernel
from sparelight.engine.routes.layout import Layout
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


class Memories(NamedTuple):
    """Each algorithm's own working memory, and the array in which `solve` answers."""

    annealing: AnnealingMemory
    exact: ExactMemory
    balanced: Prices
    reservation: Ints


def new_memories(layout: Layout) -> Memories:
    longest = HEADER + 2 * len(layout.node_names) + len(layout.risk_ids)
    return Memories(
        new_annealing_memory(layout),
        new_exact_memory(layout),
        new_prices(layout),
        np.zeros(longest, np.int32),
    )


@kernel
def solve(
    search: Search, memories: Memories, algorithm: int, schedule: Schedule, seed: int
) -> tuple[Plan, int]:
    """Return a plan and how many of its spare hops are shared (|H_s|). Nothing is reserved.

    A feasible plan's channels are written to `Memories.reservation`.
    """
    return solve_by_reference(
        by_reference(search), by_reference(memories), algorithm, schedule, seed
    )


@inline
def solve_by_reference(
    search: Search, memories: Memories, algorithm: int, schedule: Schedule, seed: int
) -> tuple[Plan, int]:
    """As `solve`, for compiled callers, which can make the references once for many calls."""
    plan = no_plan()
    if algorithm == _FF:
        plan = first_fit(search)
    elif algorithm == _BALANCED:
        plan = balanced(search, memories.balanced)
    # Among several fibres, `balanced` can fail where another choice of risks would fit.
    any_will_do = algorithm == ANY_FEASIBLE or (algorithm == _BALANCED and plan.cost == np.inf)
    if any_will_do or algorithm == _EXACT or algorithm == _SA:  # noqa: SIM109
        plan = exact(search, memories.exact, any_will_do)
    if algorithm == _SA or algorithm == WHOLE_SCHEDULE:  # noqa: SIM109
        optimum = plan.cost if algorithm == _SA and is_proven(search) else -np.inf
        plan = anneal(search, memories.annealing, schedule, seed, optimum)
    return plan, _assign_fibers(search, plan, memories.reservation) if plan.cost < np.inf else 0


@inline
def _assign_fibers(search: Search, plan: Plan, reservation: Ints) -> int:
    matrix, end, shared_hops = search.matrix, HEADER, 0
    reservation[WORKING_WAVELENGTH] = plan.working_wavelength
    reservation[WORKING_SLOTS] = slots = working_slots(search, plan.row, plan.pair)
    reservation[SPARE_WAVELENGTH] = reservation[SPARE_SLOTS] = 0
    reservation[DIRECTIONS] = 1 + search.request.bidirectional
    reservation[DEDICATED] = search.request.dedicated
    for place in span(matrix.working, plan.row):
        reservation[end] = _working_lane(search, matrix.working.items[place], plan, slots)
        end += 1
    reservation[WORKING_END] = end

    protected = list_protected(search, plan.row, search.scratch.unprotected)
    if plan.pair != NONE:
        reservation[SPARE_WAVELENGTH] = first = plan.protection_wavelength
        reservation[SPARE_SLOTS] = slots = slots_of_pair(search, plan.pair)
        for place in span(matrix.spare, plan.pair):
            reservation[end], new = lane_for(
                search, matrix.spare.items[place], first, slots, protected
            )
            shared_hops += new < slots
            end += 1
    reservation[SPARE_END] = end
    for index in range(protected):
        reservation[end + index] = search.scratch.protected[index]
    reservation[END] = end + protected
    return shared_hops


@inline
def _working_lane(search: Search, arc: int, plan: Plan, slots: int) -> int:
    if search.occupancy.most_fibers == 1:
        return np.int64(arc)  # type: ignore[return-value]
    return lane_for(search, arc, plan.working_wavelength, slots, FREE)[0]
