"""Run the chosen algorithm and write its plan as a reservation."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.annealing import Schedule, anneal
from sparelight.engine.algorithms.annealing_states import AnnealingMemory, new_annealing_memory
from sparelight.engine.algorithms.balanced import balanced
from sparelight.engine.algorithms.exact import ExactMemory, exact, is_proven, new_exact_memory
from sparelight.engine.algorithms.first_fit import first_fit
from sparelight.engine.algorithms.prices import Prices, new_prices
from sparelight.engine.algorithms.recording import write_plan
from sparelight.engine.algorithms.search import Choice, Search, no_plan
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.reservation import Record
from sparelight.engine.compiling.decorators import by_reference, inline, kernel
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.usual_routes import no_routes
from sparelight.models.demand import Algorithm, Annealing

_SA, FIRST_FIT, _EXACT, BALANCED = range(4)
ALGORITHMS: dict[Algorithm, int] = {
    "sa": _SA,
    "ff": FIRST_FIT,
    "exact": _EXACT,
    "balanced": BALANCED,
}
ANY_FEASIBLE = 4
"""`exact`, stopped at the first plan that is feasible."""
WHOLE_SCHEDULE = 5
"""`sa` with no early stop, which gives the same answer more slowly."""
_USUAL_ANNEALING = Annealing()


class Method(NamedTuple):
    """How a demand is to be placed."""

    algorithm: int
    schedule: Schedule
    seed: int


def method_of(algorithm: int, annealing: Annealing | None = None, seed: int = 0) -> Method:
    given = annealing or _USUAL_ANNEALING
    schedule = Schedule(given.rep, float(given.t0), float(given.tf), float(given.alpha))
    return Method(algorithm, schedule, seed)


class Memories(NamedTuple):
    """Each algorithm's own working memory, and the record in which `solve` answers."""

    annealing: AnnealingMemory
    exact: ExactMemory
    balanced: Prices
    record: Record


def new_memories(layout: Layout) -> Memories:
    longest = records.longest_record(len(layout.node_names), len(layout.risk_ids))
    memories = (
        new_annealing_memory(layout),
        new_exact_memory(layout),
        new_prices(layout, no_routes(layout)),
    )
    return Memories(*memories, np.zeros(longest, np.int32))


@kernel
def solve_kernel(search: Search, memories: Memories, method: Method) -> tuple[Choice, int]:
    return solve(by_reference(search), by_reference(memories), method)


@inline
def solve(search: Search, memories: Memories, method: Method) -> tuple[Choice, int]:
    """Return a plan and how many of its spare hops are shared (|H_s|). Nothing is reserved.

    A feasible plan's reservation is written to `Memories.record`. Pass the first two arguments
    `by_reference`.
    """
    plan, algorithm = no_plan(), method.algorithm
    if algorithm == FIRST_FIT:
        plan = first_fit(search)
    elif algorithm == BALANCED:
        plan = balanced(search, memories.balanced)
    # Among several fibres, `balanced` can fail where another choice of risks would fit.
    any_will_do = algorithm == ANY_FEASIBLE or (algorithm == BALANCED and plan.cost == np.inf)
    if any_will_do or algorithm == _EXACT or algorithm == _SA:  # noqa: SIM109
        plan = exact(search, memories.exact, any_will_do)
    if algorithm == _SA or algorithm == WHOLE_SCHEDULE:  # noqa: SIM109
        optimum = plan.cost if algorithm == _SA and is_proven(search) else -np.inf
        plan = anneal(search, memories.annealing, method.schedule, method.seed, optimum)
    if plan.cost == np.inf:
        return plan, 0
    return plan, write_plan(search, plan, memories.record)
