"""What every algorithm is given, and what it answers."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.channels.occupancy import Occupancy
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Masks, item, size
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import Matrix
from sparelight.models.demand import MCFP_TOLERANCE

NONE = -1
TIE = 1e-12
"""Costs closer than this are equal."""
READS, STEPS, CUT_SHORT = range(3)
# Looking at one pair reads about hops times risks claims. This many take about a second, which
# only paths of hundreds of hops in a very large matrix can reach.
_MOST_READS = 300_000_000
_SAFER_ROWS = 4  # the most that `safer_routes` adds to a matrix


class Request(NamedTuple):
    mcfp: float
    bidirectional: bool
    dedicated: bool


class Scratch(NamedTuple):
    """The working memory that all algorithms use, so that a search allocates nothing."""

    unprotected: Flags
    """By position: the risks that the best plan so far leaves unprotected (H_u)."""
    trial: Flags
    """The same for the plan being tried."""
    protected: Ints
    """A list of risks, by number."""
    forced: Masks
    """By position: the wavelengths on which the risk cannot be protected."""
    tally: Masks
    effort: Masks
    """Indexed by `READS`, `STEPS` and `CUT_SHORT`."""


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
        tally=np.zeros(32, np.int64),
        effort=np.zeros(3, np.int64),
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
