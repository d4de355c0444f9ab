"""Candidate matrices, laid end to end so that the compiled event loop can reach any of them."""

import numpy as np

from sparelight.engine.compiling.arrays import Ints, Ragged
from sparelight.engine.routes.candidates import build_matrix
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import Matrix
from sparelight.engine.routes.router import Scope
from sparelight.traffic.simulation.event_loop import PackedMatrices

POOL_BYTES = 256 * 2**20
_MOST_ENTRIES = 2**17 - 1  # a prime, so that no pattern of node numbers collides
_ARRAYS_IN_MATRIX = 11


class MatrixPool:
    """Built on first use. A full pool is emptied, which bounds memory on any network."""

    def __init__(self, layout: Layout, overlap: bool, pool_bytes: int = POOL_BYTES) -> None:
        self.layout = layout
        self.overlap = overlap
        entries = min(len(layout.node_names) ** 2, _MOST_ENTRIES)
        self.packed = PackedMatrices(
            pairs=np.zeros(entries, np.int64),
            bounds=np.zeros((entries, _ARRAYS_IN_MATRIX + 1), np.int64),
            pool=np.empty(pool_bytes // 4, np.int32),  # pages cost nothing until written
        )
        self._used = 0

    def build(self, pair: int) -> Matrix:
        source, destination = divmod(pair, len(self.layout.node_names))
        return build_matrix(self.layout, Scope(source, destination, self.overlap))

    def add(self, pair: int) -> None:
        arrays = _arrays_of(self.build(pair))
        sizes = [len(array) for array in arrays]
        if self._used + sum(sizes) > len(self.packed.pool):
            self.packed.pairs[:] = self._used = 0
        if sum(sizes) > len(self.packed.pool):
            self.packed = self.packed._replace(pool=np.empty(sum(sizes), np.int32))
        bounds = np.cumsum([self._used, *sizes])
        np.concatenate(arrays, out=self.packed.pool[bounds[0] : bounds[-1]])
        entry = pair % len(self.packed.pairs)
        self.packed.pairs[entry], self.packed.bounds[entry] = pair, bounds
        self._used = int(bounds[-1])


def _arrays_of(matrix: Matrix) -> list[Ints]:
    return [array for part in matrix for array in (part if isinstance(part, Ragged) else [part])]
