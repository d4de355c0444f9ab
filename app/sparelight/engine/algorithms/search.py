"""What every algorithm is given, and what it answers."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.channels.occupancy import Occupancy
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Masks, Ragged, item, size, span
from sparelight.engine.compiling.bits import WORD, lowest
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import Matrix, row_count
from sparelight.models.demand import MCFP_TOLERANCE
from sparelight.models.limits import MAX_WAVELENGTHS

NONE = -1
TIE = 1e-12
"""Costs closer than this are equal."""
READS, STEPS, CUT_SHORT = range(3)
# A *read* is a look at one lane, or a few nanoseconds. This many take about half a second, and
# only paths of hundreds of hops, dozens of fibres or a very long schedule reach it.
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
    """The paths lie below this."""
    pinned: int
    """The wavelength of a working path that must stay where it is, or `NONE`."""


class Metric(NamedTuple):
    """What a channel costs. Sums are kept in whole *units*, so that they are exact."""

    units: Ints
    """By link. Empty when every hop is one unit."""
    unit_cost: float
    usual_units: float
    """Of an average link."""


_BY_HOPS = Metric(np.zeros(0, np.int32), 1.0, 1.0)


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
    slots_in_mode: Ints
    metric: Metric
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


def metric_of(layout: Layout, *, by_length: bool) -> Metric:
    return Metric(layout.metres, 0.001, float(layout.metres.mean())) if by_length else _BY_HOPS


def both_metrics(layout: Layout) -> tuple[Metric, Metric]:
    return metric_of(layout, by_length=False), metric_of(layout, by_length=True)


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
def no_plan() -> Plan:
    return Plan(NONE, NONE, NONE, NONE, np.inf)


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
def slots_of_row(search: Search, row: int) -> int:
    return _fewest_slots(search, row)


@inline
def slots_of_pair(search: Search, pair: int) -> int:
    return _fewest_slots(search, row_count(search.matrix) + pair)


@inline
def working_slots(search: Search, row: int, pair: int) -> int:
    """Paths that overlap are one signal, so the working path is then as wide as the other."""
    is_joint = len(search.matrix.modes) and pair != NONE and overlaps(search, pair)
    return slots_of_pair(search, pair) if is_joint else slots_of_row(search, row)


@inline
def _fewest_slots(search: Search, path: int) -> int:
    if not len(search.matrix.modes):
        return search.request.slots
    modes, fewest = search.matrix.modes[path], MAX_WAVELENGTHS + 1
    while modes:
        fewest = min(fewest, search.slots_in_mode[lowest(modes, 0)])
        modes &= modes - 1
    return fewest


@inline
def units_of_arc(search: Search, arc: int) -> int:
    units = search.metric.units
    return np.int64(units[arc >> 1]) if len(units) else 1  # type: ignore[return-value]


@inline
def units_of(search: Search, paths: Ragged, index: int) -> int:
    """For one slot along a whole path."""
    if not len(search.metric.units):
        return size(paths, index)
    units = 0
    for place in span(paths, index):
        units += search.metric.units[paths.items[place] >> 1]
    return units


@inline
def working_units(search: Search, row: int, pair: int) -> int:
    return units_of(search, search.matrix.working, row) * working_slots(search, row, pair)


@inline
def cost_of(search: Search, units: int, failure_probability: float) -> float:
    """Eq. 9: working and new spare channels, and the reliability that nobody asked for."""
    return units * search.metric.unit_cost + (search.request.mcfp - failure_probability)


@inline
def set_flags(flags: Flags, count: int, value: bool) -> None:
    for position in range(count):
        flags[position] = value


@inline
def copy_flags(source: Flags, target: Flags, count: int) -> None:
    for position in range(count):
        target[position] = source[position]
