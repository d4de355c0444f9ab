"""What every algorithm is given, and what it answers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.arrays import Flags, Floats, Ints, Masks, item, size
from sparelight.engine.jit import inline
from sparelight.engine.layout import Layout
from sparelight.engine.matrix import Matrix
from sparelight.engine.occupancy import Occupancy
from sparelight.models.demand import MCFP_TOLERANCE

NONE = -1
TIE = 1e-12
"""Costs closer than this are equal."""
READS, STEPS, CUT_SHORT = range(3)
# Looking at one pair reads about hops times risks claims. This many take about a second, which
# only paths of hundreds of hops in a very large matrix can reach.
_MOST_READS = 300_000_000
_RESCUED_ROWS = 4
RECALL_BITS = 11


class Request(NamedTuple):
    mcfp: float
    bidirectional: bool
    dedicated: bool


class Scratch(NamedTuple):
    """Working memory, so that a search allocates nothing. Most of it is indexed by position."""

    unprotected: Flags
    """The risks that the best plan so far leaves unprotected (H_u)."""
    trial: Flags
    """The same for the state being tried."""
    current: Flags
    protected: Ints
    """A list of risks, by number."""
    forced: Masks
    """The wavelengths on which the risk cannot be protected."""
    tally: Masks
    undecided: Ints
    remaining: Floats
    risked: Floats
    new_channels: Ints
    working_wavelength: Ints
    """By row."""
    needs_protection: Flags
    """By row."""
    recalled: Masks
    """Slot -> the number of a search, a state that it tried, and that state's wavelengths."""
    recalled_cost: Floats
    searches: Masks
    row_price: Floats
    risk_price: Floats
    wavelength_price: Floats
    congestion: Floats
    """By arc."""
    effort: Masks
    """Indexed by `READS`, `STEPS` and `CUT_SHORT`."""
    random: NDArray[np.uint64]


class Search(NamedTuple):
    occupancy: Occupancy
    probability: Floats
    matrix: Matrix
    request: Request
    scratch: Scratch


class Plan(NamedTuple):
    """A choice from the matrix. Its unprotected risks are in `Scratch.unprotected`."""

    row: int
    pair: int
    """`NONE` for a demand with no protection path."""
    working_wavelength: int
    protection_wavelength: int
    cost: float
    """Infinite when the choice is not feasible."""


def new_scratch(layout: Layout) -> Scratch:
    risks = len(layout.risk_ids) + 1
    rows = layout.topology.candidates.rows + _RESCUED_ROWS
    return Scratch(
        unprotected=np.zeros(risks, np.bool_),
        trial=np.zeros(risks, np.bool_),
        current=np.zeros(risks, np.bool_),
        protected=np.zeros(risks, np.int32),
        forced=np.zeros(risks, np.int64),
        tally=np.zeros(32, np.int64),
        undecided=np.zeros(risks, np.int32),
        remaining=np.zeros(risks),
        risked=np.zeros(risks),
        new_channels=np.zeros(risks, np.int32),
        working_wavelength=np.zeros(rows, np.int32),
        needs_protection=np.zeros(rows, np.bool_),
        recalled=np.zeros((1 << RECALL_BITS, 4), np.int64),
        recalled_cost=np.zeros(1 << RECALL_BITS),
        searches=np.zeros(1, np.int64),
        row_price=np.zeros(rows),
        risk_price=np.zeros(risks),
        wavelength_price=np.zeros(max(layout.wavelengths)),
        congestion=np.zeros(2 * layout.link_count),
        effort=np.zeros(3, np.int64),
        random=np.zeros(1, np.uint64),
    )


@inline
def no_plan() -> Plan:
    return Plan(NONE, NONE, NONE, NONE, np.inf)


@inline
def reset_effort(search: Search) -> None:
    for counter in range(len(search.scratch.effort)):
        search.scratch.effort[counter] = 0


@inline
def is_out_of_reads(search: Search) -> bool:
    return search.scratch.effort[READS] > _MOST_READS  # type: ignore[no-any-return]


@inline
def budget(request: Request) -> float:
    """The most probability that may be left unprotected (Eq. 5), less a margin for rounding."""
    return request.mcfp + (MCFP_TOLERANCE - TIE)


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
def cost_of(search: Search, row: int, new_channels: int, failure_probability: float) -> float:
    """Eq. 9: working hops, new spare channels, and the reliability that nobody asked for."""
    hops = size(search.matrix.working, row)
    return hops + new_channels + (search.request.mcfp - failure_probability)


@inline
def set_flags(flags: Flags, count: int, value: bool) -> None:
    for position in range(count):
        flags[position] = value


@inline
def copy_flags(source: Flags, target: Flags, count: int) -> None:
    for position in range(count):
        target[position] = source[position]
