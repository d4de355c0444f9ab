"""Whether a mode can cross a path: by its reach in kilometres, and by the quality of its signal.

Each limit is on something that adds up along a path, so a path comes down to a row of *totals*.
Noise does not add as it is, but `log(1 + b n)` does, where `n` is a link's noise in 0.1 nm and `b`
the baud rate over that width. PMD and PDL add as squares.
"""

import math
from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Ragged, span
from sparelight.engine.compiling.decorators import allocating_kernel, inline, subroutine
from sparelight.engine.routes.graph import Graph, Tree, grow_tree

# The columns of the totals: these two, then the signal's for each direction that is lit.
HOPS, KM, SIGNAL = range(3)
# Within the signal's columns: these three, then the noise in each mode.
DISPERSION, PMD, PDL, NOISE = range(4)


class Reach(NamedTuple):
    """The limits on paths between two nodes. One mode has to meet all of its own."""

    load: Floats
    """Column, arc -> what the arc adds."""
    start: Floats
    """Column -> what the two ends add."""
    most: Floats
    """Mode, column -> a total past which the mode is sure to fail."""
    sides: int
    """The directions that have signal columns: 0, 1 or 2."""
    needed_db: Floats
    """Mode -> the GSNR that it needs, system margin included; minus infinity for any."""
    bandwidth: Floats
    """Mode -> `b`."""
    noise_at_ends: Floats
    """Mode -> the noise of the transmitter, and of adding and dropping."""
    first_point: Ints
    """3 * mode + impairment -> where its penalty curve starts in `points`."""
    points: Floats
    """Point -> impairment, and penalty in dB."""


@inline
def may_go_on(reach: Reach, totals: Floats, row: int, ahead: Floats, node: int) -> bool:
    """False if a path that has come to `node` with these totals can end in no mode."""
    for mode in range(len(reach.most)):
        is_within = True
        for place in range(limited_columns(reach)):
            column = column_of(reach, mode, place)
            is_within &= totals[row, column] + ahead[column, node] <= reach.most[mode, column]
        if is_within:
            return True
    return False


@inline
def limited_columns(reach: Reach) -> int:
    """How many columns bear on any one mode: all but those of the other modes' noise."""
    return SIGNAL + reach.sides * (NOISE + 1)


@inline
def column_of(reach: Reach, mode: int, place: int) -> int:
    """The column at a place among those that bear on one mode."""
    if place < SIGNAL:
        return place
    side, part = divmod(place - SIGNAL, NOISE + 1)
    return SIGNAL + side * (NOISE + len(reach.most)) + part + mode * (part == NOISE)


@inline
def is_feasible(reach: Reach, totals: Floats, row: int) -> bool:
    for mode in range(len(reach.most)):  # noqa: SIM110
        if quality(reach, totals, row, mode, 0.0)[1] >= 0:
            return True
    return False


@subroutine
def quality(
    reach: Reach, totals: Floats, row: int, mode: int, more_noise: float
) -> tuple[float, float]:
    """The GSNR and the margin, of the worse direction. A limit that is not in dB gives infinity."""
    gsnr = margin = np.inf
    if totals[row, HOPS] > reach.most[mode, HOPS] or totals[row, KM] > reach.most[mode, KM]:
        margin = -np.inf
    if reach.needed_db[mode] == -np.inf:
        return gsnr, margin
    for side in range(reach.sides):
        first = SIGNAL + side * (NOISE + len(reach.most))
        noise = math.expm1(totals[row, first + NOISE + mode]) / reach.bandwidth[mode]
        here = -10 * math.log10(noise + reach.noise_at_ends[mode] + more_noise)
        penalty = 0.0
        for impairment in range(NOISE):
            total = totals[row, first + impairment]
            amount = total if impairment == DISPERSION else math.sqrt(total)
            penalty += _penalty(reach, NOISE * mode + impairment, amount)
        gsnr, margin = min(gsnr, here), min(margin, here - penalty - reach.needed_db[mode])
    return gsnr, margin


@inline
def _penalty(reach: Reach, curve: int, amount: float) -> float:
    points, first, end = reach.points, reach.first_point[curve], reach.first_point[curve + 1]
    if first == end:
        return 0.0
    for point in range(first, end):
        if amount == points[point, 0]:
            return points[point, 1]  # type: ignore[no-any-return]
        if point > first and points[point - 1, 0] < amount < points[point, 0]:
            share = (amount - points[point - 1, 0]) / (points[point, 0] - points[point - 1, 0])
            return points[point - 1, 1] + share * (points[point, 1] - points[point - 1, 1])  # type: ignore[no-any-return]
    return np.inf


@allocating_kernel
def assess(reach: Reach, paths: Ragged) -> tuple[Floats, Floats]:
    """Path, mode -> the GSNR; and the margin, which is negative if the mode cannot cross."""
    count, modes = len(paths.start) - 1, len(reach.most)
    gsnr, margin = np.empty((count, modes)), np.empty((count, modes))
    totals = np.empty((1, len(reach.start)))
    for path in range(count):
        for column in range(len(reach.start)):
            totals[0, column] = reach.start[column]
            for place in span(paths, path):
                totals[0, column] += reach.load[column, paths.items[place]]
        for mode in range(modes):
            gsnr[path, mode], margin[path, mode] = quality(reach, totals, 0, mode, 0.0)
    return gsnr, margin


@allocating_kernel
def least_ahead(graph: Graph, reach: Reach, closed: Flags, target: int) -> Floats:
    """Column, node -> the least that the way to the target adds; 0 where no mode has a limit."""
    nodes, arcs = len(graph.out.start) - 1, len(graph.head)
    ahead = np.zeros((len(reach.start), nodes))
    toward, keys, heap = np.empty(nodes, np.int32), np.empty(arcs + 1), np.empty(arcs + 1, np.int32)
    for column in range(len(reach.start)):
        is_limited = False
        for mode in range(len(reach.most)):
            is_limited |= reach.most[mode, column] < np.inf
        if is_limited:
            for node in range(nodes):
                ahead[column, node] = np.inf
            tree = Tree(ahead[column], toward, keys, heap)
            grow_tree(graph, reach.load[column], closed, target, tree)
    return ahead
