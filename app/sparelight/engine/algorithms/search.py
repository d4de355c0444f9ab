"""What every algorithm is given, and what it answers."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.cost import Metric, plan_cost
from sparelight.engine.channels.occupancy import Occupancy
from sparelight.engine.channels.reservation import NO_MODE, Record
from sparelight.engine.compiling.arrays import (
    Flags,
    Floats,
    Ints,
    Masks,
    Ragged,
    item,
    size,
    span,
    widen,
)
from sparelight.engine.compiling.bits import WORD
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import Matrix, row_count
from sparelight.engine.routes.mode_choice import Ranking, best_mode
from sparelight.models.demand import MCFP_TOLERANCE

NONE = -1
TIE = 1e-12
"""Costs closer than this are equal."""
READS, STEPS, CUT_SHORT = range(3)
# Effort is counted, not timed, so that a request gets the same answer on any machine. A *read* is
# one look at a lane's masks. This many take about half a second, and only paths of hundreds of
# hops, dozens of fibres or a very long annealing schedule reach the limit.
MOST_READS = 90_000_000
_SAFER_ROWS = 4  # the most that `safer_routes` adds to a matrix


class Request(NamedTuple):
    mcfp: float
    bidirectional: bool
    dedicated: bool
    slots: int
    """The width of each path; if the matrix has modes, the least that any of them needs."""
    first_slot: int
    end_slot: int
    """Both paths lie in the slots from `first_slot` up to, but not including, this one."""
    pinned: int
    """The slot at which the working block must start, or `NONE`."""
    max_unavailability: float
    """The most unavailability that the demand accepts. It is infinite without a target."""


REQUEST = np.dtype(list(Request.__annotations__.items()), align=True)
"""For an array of requests, which a kernel reads with `request_from`."""


class Scratch(NamedTuple):
    """The working memory that all algorithms use, so that a search allocates nothing."""

    unprotected: Flags
    """By position among a row's risks: whether the best plan so far leaves it unprotected."""
    trial: Flags
    """The same for the plan being tried."""
    protected: Ints
    """The risks that a spare block is being tested for; see `list_protected`."""
    forced: Masks
    """By position: the wavelengths on which the risk cannot be protected."""
    tally: Masks
    effort: Masks
    """The `READS` so far, the `STEPS` of `exact`, and whether `exact` was `CUT_SHORT`."""


class Search(NamedTuple):
    occupancy: Occupancy
    probability: Floats
    matrix: Matrix
    request: Request
    ranking: Ranking
    kept: Record
    """A reservation whose working path must stay as it is, or an empty array."""
    metric: Metric
    scratch: Scratch


class Choice(NamedTuple):
    """A choice from the matrix. Its unprotected risks are in `Scratch.unprotected`."""

    row: int
    pair: int
    """`NONE` for a demand with no protection path."""
    working_wavelength: int
    protection_wavelength: int
    cost: float
    """Infinite when the choice is not feasible."""


def most_risks(layout: Layout) -> int:
    """The length of an array that is indexed by position, with one entry to spare."""
    return len(layout.risk_ids) + 1


def most_rows(layout: Layout) -> int:
    return layout.topology.candidates.rows + _SAFER_ROWS


def new_scratch(layout: Layout) -> Scratch:
    risks = most_risks(layout)
    return Scratch(
        unprotected=np.zeros(risks, np.bool_),
        trial=np.zeros(risks, np.bool_),
        protected=np.zeros(risks, np.int32),
        forced=np.zeros(risks, np.int64),
        tally=np.zeros(WORD, np.int64),
        effort=np.zeros(3, np.int64),
    )


@inline
def request_from(row: np.void, mcfp: float, max_unavailability: float) -> Request:
    return Request(
        float(mcfp),
        bool(row["bidirectional"]),
        bool(row["dedicated"]),
        widen(row["slots"]),
        widen(row["first_slot"]),
        widen(row["end_slot"]),
        widen(row["pinned"]),
        max_unavailability,
    )


@inline
def no_plan() -> Choice:
    return Choice(NONE, NONE, NONE, NONE, np.inf)


@inline
def reset_effort(search: Search) -> None:
    for counter in range(len(search.scratch.effort)):
        search.scratch.effort[counter] = 0


@inline
def is_out_of_reads(search: Search) -> bool:
    return search.scratch.effort[READS] > MOST_READS  # type: ignore[no-any-return]


@inline
def budget(request: Request) -> float:
    return budget_for(request.mcfp)


@inline
def budget_for(mcfp: float) -> float:
    """The most probability that may be left unprotected (Eq. 5), less a margin for rounding."""
    return mcfp + (MCFP_TOLERANCE - TIE)


@inline
def risk_count(search: Search, row: int) -> int:
    return size(search.matrix.risks, row)


@inline
def probability_at(search: Search, row: int, position: int) -> float:
    return search.probability[item(search.matrix.risks, row, position)]  # type: ignore[no-any-return]


@inline
def flagged_probability(search: Search, row: int, flags: Flags) -> float:
    total = 0.0
    for position in range(risk_count(search, row)):
        total += probability_at(search, row, position) * flags[position]
    return total


@inline
def overlaps(search: Search, pair: int) -> bool:
    return size(search.matrix.spare, pair) < size(search.matrix.protection, pair)


@inline
def mode_of(search: Search, row: int, pair: int) -> tuple[int, int]:
    """The mode and the slots of a pair's protection path, or with no pair of a row's path."""
    if not len(search.matrix.modes):
        return NO_MODE, search.request.slots
    path = row if pair == NONE else row_count(search.matrix) + pair
    return best_mode(search.ranking, search.matrix.modes[path])


@inline
def slots_of_row(search: Search, row: int) -> int:
    return mode_of(search, row, NONE)[1]


@inline
def slots_of_pair(search: Search, pair: int) -> int:
    return mode_of(search, NONE, pair)[1]


@inline
def working_mode(search: Search, row: int, pair: int) -> tuple[int, int]:
    """Paths that overlap are one signal, so the working path then takes the pair's mode."""
    is_joint = len(search.matrix.modes) and pair != NONE and overlaps(search, pair)
    return mode_of(search, row, pair if is_joint else NONE)


@inline
def cost_of_arc(search: Search, arc: int) -> int:
    arc_cost = search.metric.arc_cost
    return widen(arc_cost[arc]) if len(arc_cost) else 1


@inline
def cost_of_path(search: Search, paths: Ragged, index: int) -> int:
    """For one slot along a whole path."""
    if not len(search.metric.arc_cost):
        return size(paths, index)
    cost = 0
    for place in span(paths, index):
        cost += search.metric.arc_cost[paths.items[place]]
    return cost


@inline
def working_cost(search: Search, row: int, pair: int) -> int:
    return cost_of_path(search, search.matrix.working, row) * working_mode(search, row, pair)[1]


@inline
def cost_of(search: Search, channels: int, failure_probability: float) -> float:
    """The cost of a plan whose new channels have this sum of `arc_cost`."""
    return plan_cost(channels * search.metric.scale, search.request.mcfp, failure_probability)


@inline
def set_flags(flags: Flags, count: int, value: bool) -> None:
    for position in range(count):
        flags[position] = value


@inline
def copy_flags(source: Flags, target: Flags, count: int) -> None:
    for position in range(count):
        target[position] = source[position]
