"""Candidate matrices, laid end to end so that the compiled event loop can reach any of them."""

import numpy as np

from sparelight.engine.compiling.arrays import Ints, Ragged
from sparelight.engine.routes.candidates import build_matrix
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import Matrix
from sparelight.engine.routes.scope import Scope
from sparelight.traffic.simulation.event_loop import PackedMatrices

POOL_BYTES = 256 * 2**20
_MOST_ENTRIES = 2**17 - 1  # a prime, so that no pattern of node numbers collides
_BOUNDS = 14


class MatrixPool:
    """Built on first use. A full pool is emptied, which bounds memory on any network.

    A matrix's *key* is a node pair's number, plus a multiple of their count for each kind of scope.
    """

    def __init__(self, layout: Layout, pool_bytes: int = POOL_BYTES) -> None:
        self.layout = layout
        self._pairs = len(layout.node_names) ** 2
        self._kinds: list[Scope] = []
        self.packed = PackedMatrices(  # pages cost nothing until written
            keys=np.zeros(_MOST_ENTRIES, np.int64),
            bounds=np.zeros((_MOST_ENTRIES, _BOUNDS), np.int64),
            pool=np.empty(pool_bytes // 4, np.int32),
            modes=np.empty(pool_bytes // 32, np.int64),
        )
        self._used = self._modes_used = 0

    def first_key(self, scope: Scope) -> int:
        """For the scopes that are like this one but for their ends."""
        kind = scope._replace(source=0, target=0)
        if kind not in self._kinds:
            self._kinds.append(kind)
        return self._kinds.index(kind) * self._pairs

    def build(self, key: int) -> Matrix:
        kind, pair = divmod(key, self._pairs)
        source, target = divmod(pair, len(self.layout.node_names))
        return build_matrix(self.layout, self._kinds[kind]._replace(source=source, target=target))

    def add(self, key: int) -> None:
        matrix = self.build(key)
        arrays, modes = _arrays_of(matrix), matrix.modes
        sizes = [len(array) for array in arrays]
        self._make_room(sum(sizes), len(modes))
        bounds, modes_end = np.cumsum([self._used, *sizes]), self._modes_used + len(modes)
        np.concatenate(arrays, out=self.packed.pool[bounds[0] : bounds[-1]])
        self.packed.modes[self._modes_used : modes_end] = modes
        entry = key % len(self.packed.keys)
        self.packed.keys[entry] = key
        self.packed.bounds[entry] = [*bounds, self._modes_used, modes_end]
        self._used, self._modes_used = int(bounds[-1]), modes_end

    def _make_room(self, numbers: int, modes: int) -> None:
        packed = self.packed
        if self._used + numbers > len(packed.pool) or self._modes_used + modes > len(packed.modes):
            packed.keys[:] = self._used = self._modes_used = 0
        if numbers > len(packed.pool):
            self.packed = self.packed._replace(pool=np.empty(numbers, np.int32))
        if modes > len(packed.modes):
            self.packed = self.packed._replace(modes=np.empty(modes, np.int64))


def _arrays_of(matrix: Matrix) -> list[Ints]:
    """All but the modes, which come last and have a pool of their own."""
    return [each for part in matrix[:-1] for each in (part if isinstance(part, Ragged) else [part])]
