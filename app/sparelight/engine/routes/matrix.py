"""The path-pair matrix of one node pair, in the form that the algorithms search."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import (
    Floats,
    Ints,
    Masks,
    Ragged,
    offsets,
    ragged,
    span,
    unpack,
    widen,
)
from sparelight.engine.compiling.decorators import allocating_kernel, inline, kernel
from sparelight.engine.routes.layout import Path
from sparelight.engine.routes.router import Router

Rows = dict[Path, list[Path]]
"""Each working path, with its protection paths."""
_NOTHING = np.zeros(0, np.int32)
_NO_MODES = np.zeros(0, np.int64)


class Matrix(NamedTuple):
    """A *row* is a working path; a *pair* is a row with one of its protection paths."""

    working: Ragged
    """Row -> arcs. Rows are in order of the metric."""
    risks: Ragged
    """Row -> the risks that touch it, likeliest first. A *position* is an index into this."""
    first_pair: Ints
    """Row -> its first pair; the next row's first pair ends the run."""
    protection: Ragged
    """Pair -> arcs."""
    spare: Ragged
    """Pair -> the arcs that need a spare channel: those that the working path does not use."""
    common: Ragged
    """Pair -> positions of the risks that touch both paths, which cannot be protected."""
    modes: Masks
    """Each row and then each pair -> its feasible modes, as bits. Empty if the scope has none."""


def assemble(router: Router, working: Ragged, first_pair: Ints, protection: Ragged) -> Matrix:
    layout, scope = router.layout, router.scope
    ends = np.array(layout.risks_at(scope.source, scope.target), np.int32)
    risks, spare, common = _derive(
        layout.link_risks, ends, layout.probability, working, first_pair, protection
    )
    matrix = Matrix(working, risks, first_pair, protection, spare, common, _NO_MODES)
    return _with_modes(router, matrix)


def assemble_apart(router: Router, working: Ragged, first_pair: Ints, protection: Ragged) -> Matrix:
    """As `assemble`, and faster, for link-disjoint pairs on a network with no groups."""
    layout, links = router.layout, working.items >> 1
    if not layout.is_uniform:
        rows = np.repeat(np.arange(len(first_pair) - 1), np.diff(working.start))
        links = links[np.lexsort((-layout.probability[links], rows))]
    common = Ragged(np.zeros(len(protection.start), np.int32), _NOTHING)
    risks = Ragged(working.start, links)
    matrix = Matrix(working, risks, first_pair, protection, protection, common, _NO_MODES)
    return _with_modes(router, matrix)


def _with_modes(router: Router, matrix: Matrix) -> Matrix:
    if not router.scope.modes:
        return matrix
    of_rows, of_pairs = map(router.feasible_modes, (matrix.working, matrix.protection))
    of_rows = router.modes_of_working(of_rows)
    overlaps = np.diff(matrix.spare.start) < np.diff(matrix.protection.start)
    of_pairs[overlaps] &= np.repeat(of_rows, np.diff(matrix.first_pair))[overlaps]
    return matrix._replace(modes=np.concatenate([of_rows, of_pairs]))


def from_rows(router: Router, rows: Mapping[Path, Sequence[Path]]) -> Matrix:
    working = sorted(rows, key=router.rank)
    protection = [path for row in working for path in sorted(rows[row], key=router.rank)]
    first_pair = offsets(len(rows[row]) for row in working)
    return assemble(router, ragged(working), first_pair, ragged(protection))


def to_rows(matrix: Matrix) -> Rows:
    protection, runs = unpack(matrix.protection), pairwise(matrix.first_pair.tolist())
    return {
        working: protection[start:end]
        for working, (start, end) in zip(unpack(matrix.working), runs, strict=True)
    }


@inline
def row_count(matrix: Matrix) -> int:
    return len(matrix.first_pair) - 1


@inline
def pairs_of(matrix: Matrix, row: int) -> range:
    return range(widen(matrix.first_pair[row]), widen(matrix.first_pair[row + 1]))


@inline
def exposure(matrix: Matrix, probability: Floats, row: int) -> float:
    """The failure probability of a row with no protection."""
    total = 0.0
    for place in span(matrix.risks, row):
        total += probability[matrix.risks.items[place]]
    return total


@inline
def least_risk_of_row(matrix: Matrix, probability: Floats, row: int) -> float:
    least = exposure(matrix, probability, row)
    for pair in pairs_of(matrix, row):
        total = 0.0
        for place in span(matrix.common, pair):
            total += probability[
                matrix.risks.items[matrix.risks.start[row] + matrix.common.items[place]]
            ]
        if total == 0.0:
            return 0.0
        least = min(least, total)
    return least


@inline
def least_risk(matrix: Matrix, probability: Floats) -> float:
    """The lowest MCFP that the matrix can serve on an empty network; infinite with no route."""
    least = np.inf
    for row in range(row_count(matrix)):
        least = min(least, least_risk_of_row(matrix, probability, row))
    return least


@kernel
def least_risk_kernel(matrix: Matrix, probability: Floats) -> float:
    return least_risk(matrix, probability)


@allocating_kernel
def _derive(
    link_risks: Ragged,
    ends: Ints,
    probability: Floats,
    working: Ragged,
    first_pair: Ints,
    protection: Ragged,
) -> tuple[Ragged, Ragged, Ragged]:
    rows, pairs = len(working.start) - 1, len(protection.start) - 1
    risks = Ragged(np.zeros(rows + 1, np.int32), np.empty(_touches(link_risks, working), np.int32))
    spare = Ragged(np.zeros(pairs + 1, np.int32), np.empty(len(protection.items), np.int32))
    common = Ragged(
        np.zeros(pairs + 1, np.int32), np.empty(_touches(link_risks, protection), np.int32)
    )
    position = np.zeros(len(probability), np.int32)  # risk -> 1 + its position in this row
    last_pair = np.zeros(len(probability), np.int32)  # risk -> 1 + the last pair that listed it
    for risk in ends:  # mark the demand's own ends as seen, so that they are never listed
        position[risk] = -1
    for row in range(rows):
        _list_risks(link_risks, probability, working, row, risks, position)
        for pair in range(first_pair[row], first_pair[row + 1]):
            spare_end, common_end = spare.start[pair], common.start[pair]
            for place in span(protection, pair):
                arc = protection.items[place]
                if not position[arc >> 1]:
                    spare.items[spare_end] = arc
                    spare_end += 1
                for touch in span(link_risks, arc >> 1):
                    risk = link_risks.items[touch]
                    if position[risk] > 0 and last_pair[risk] != pair + 1:
                        last_pair[risk], common.items[common_end] = pair + 1, position[risk] - 1
                        common_end += 1
            spare.start[pair + 1], common.start[pair + 1] = spare_end, common_end
        for place in span(risks, row):
            position[risks.items[place]] = 0
    return (
        Ragged(risks.start, risks.items[: risks.start[rows]].copy()),
        Ragged(spare.start, spare.items[: spare.start[pairs]].copy()),
        Ragged(common.start, common.items[: common.start[pairs]].copy()),
    )


@inline
def _touches(link_risks: Ragged, paths: Ragged) -> int:
    count = 0
    for arc in paths.items:
        count += link_risks.start[(arc >> 1) + 1] - link_risks.start[arc >> 1]
    return count


@inline
def _list_risks(
    link_risks: Ragged,
    probability: Floats,
    working: Ragged,
    row: int,
    risks: Ragged,
    position: Ints,
) -> None:
    start = end = risks.start[row]
    for place in span(working, row):
        for touch in span(link_risks, working.items[place] >> 1):
            risk = link_risks.items[touch]
            if position[risk]:
                continue
            position[risk], slot = 1, end
            while slot > start and probability[risks.items[slot - 1]] < probability[risk]:
                risks.items[slot] = risks.items[slot - 1]
                slot -= 1
            risks.items[slot] = risk
            end += 1
    risks.start[row + 1] = end
    for place in span(risks, row):
        position[risks.items[place]] = place - start + 1
