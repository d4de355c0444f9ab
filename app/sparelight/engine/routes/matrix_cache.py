"""Candidate matrices, built on first use and laid end to end so that a kernel can reach any."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.compiling.arrays import Ints, Longs, Masks, Ragged, grown
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.candidates import build_matrix
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import Matrix
from sparelight.engine.routes.scope import Scope
from sparelight.engine.routes.usual_routes import UsualRoutes, usual_routes

CACHE_BYTES = 64 * 2**20
_ARRAYS = 11  # in a matrix, not counting its modes
_BYTES_FOR_A_SCOPE, _BYTES_FOR_A_LINK = 2500, 100


class Packed(NamedTuple):
    bounds: Longs
    """Entry -> where each of its arrays starts in `numbers` and the last one ends, followed by
    where its modes start and end."""
    numbers: Ints
    modes: Masks


class MatrixCache:
    """An *entry* is a matrix's place in `packed`. Entries hold until `trim` empties the cache."""

    def __init__(self, layout: Layout, max_bytes: int = CACHE_BYTES) -> None:
        self.layout, self._max_bytes = layout, max_bytes
        self._clear()

    @cached_property
    def usual_routes(self) -> UsualRoutes:
        return usual_routes(self.layout)

    def trim(self) -> bool:
        """Empty the cache if it has outgrown its size, and say whether that was so."""
        if is_full := self._bytes > self._max_bytes:
            self._clear()
        return is_full

    def matrix(self, scope: Scope) -> Matrix:
        entry = self.entry(scope)
        if entry not in self._views:
            self._views[entry] = unpacked(self.packed, entry)
        return self._views[entry]

    def entry(self, scope: Scope) -> int:
        if scope not in self._entries:
            self._append(build_matrix(self.layout, scope))
            self._entries[scope] = len(self._entries)
            links = len(scope.closed) + len(scope.closed_to_working) + len(scope.working)
            self._bytes += _BYTES_FOR_A_SCOPE + _BYTES_FOR_A_LINK * links
        return self._entries[scope]

    def _clear(self) -> None:
        bounds = np.zeros((0, _ARRAYS + 3), np.int64)
        self.packed = Packed(bounds, np.zeros(0, np.int32), np.zeros(0, np.int64))
        self._entries, self._views = dict[Scope, int](), dict[int, Matrix]()
        self._numbers_used = self._modes_used = self._bytes = 0

    def _append(self, matrix: Matrix) -> None:
        arrays = [*matrix.working, *matrix.risks, matrix.first_pair]
        arrays += [*matrix.protection, *matrix.spare, *matrix.common]
        starts = np.cumsum([self._numbers_used, *map(len, arrays)])
        modes = self._modes_used, self._modes_used + len(matrix.modes)
        entry, needed = len(self._entries), (len(self._entries) + 1, starts[-1], modes[1])
        old: list[NDArray[Any]] = [self.packed.bounds, self.packed.numbers, self.packed.modes]
        if any(count > len(array) for array, count in zip(old, needed, strict=True)):
            self.packed, self._views = Packed(*map(grown, old, needed)), {}
        self.packed.bounds[entry] = *starts, *modes
        self.packed.numbers[starts[0] : starts[-1]] = np.concatenate(arrays)
        self.packed.modes[modes[0] : modes[1]] = matrix.modes
        self._bytes += 4 * int(starts[-1] - starts[0]) + matrix.modes.nbytes
        self._numbers_used, self._modes_used = int(starts[-1]), modes[1]


@inline
def unpacked(packed: Packed, entry: int) -> Matrix:
    numbers, at = packed.numbers, packed.bounds[entry]
    return Matrix(
        Ragged(numbers[at[0] : at[1]], numbers[at[1] : at[2]]),
        Ragged(numbers[at[2] : at[3]], numbers[at[3] : at[4]]),
        numbers[at[4] : at[5]],
        Ragged(numbers[at[5] : at[6]], numbers[at[6] : at[7]]),
        Ragged(numbers[at[7] : at[8]], numbers[at[8] : at[9]]),
        Ragged(numbers[at[9] : at[10]], numbers[at[10] : at[11]]),
        packed.modes[at[12] : at[13]],
    )
