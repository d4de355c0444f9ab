"""Matrices laid end to end, so that one kernel can reach any of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import Ints, Longs, Masks, Ragged
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.matrix import Matrix

ARRAYS = 11
"""Those of a matrix, but for its modes."""


class Packed(NamedTuple):
    bounds: Longs
    """Entry -> where each array starts in `pool` and the last ends; then the same in `modes`."""
    pool: Ints
    modes: Masks


def pack(matrices: Sequence[Matrix]) -> Packed:
    parts = (part for matrix in matrices for part in matrix[:-1])
    arrays = [each for part in parts for each in (part if isinstance(part, Ragged) else [part])]
    modes = [matrix.modes for matrix in matrices]
    ends, mode_ends = (np.cumsum([0, *map(len, each)]) for each in (arrays, modes))
    starts = ends[:-1].reshape(-1, ARRAYS)
    bounds = np.column_stack([starts, ends[ARRAYS::ARRAYS], mode_ends[:-1], mode_ends[1:]])
    return Packed(bounds.astype(np.int64), np.concatenate(arrays), np.concatenate(modes))


@inline
def unpacked(packed: Packed, entry: int) -> Matrix:
    pool, at = packed.pool, packed.bounds[entry]
    return Matrix(
        Ragged(pool[at[0] : at[1]], pool[at[1] : at[2]]),
        Ragged(pool[at[2] : at[3]], pool[at[3] : at[4]]),
        pool[at[4] : at[5]],
        Ragged(pool[at[5] : at[6]], pool[at[6] : at[7]]),
        Ragged(pool[at[7] : at[8]], pool[at[8] : at[9]]),
        Ragged(pool[at[9] : at[10]], pool[at[10] : at[11]]),
        packed.modes[at[12] : at[13]],
    )
