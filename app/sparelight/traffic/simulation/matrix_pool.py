"""Candidate matrices, laid end to end so that the compiled event loop can reach any of them."""

import numpy as np

from sparelight.engine.routes.candidates import CandidateCache, build_matrix
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import Matrix
from sparelight.engine.routes.packing import ARRAYS, Packed, pack
from sparelight.engine.routes.scope import Scope
from sparelight.traffic.simulation.event_loop import Matrices

POOL_BYTES = 256 * 2**20
_MOST_ENTRIES = 2**17 - 1  # a prime, so that no pattern of node numbers collides


class MatrixPool:
    """Built on first use. A full pool is emptied, which bounds memory on any network.

    A matrix's *key* is a node pair's number, plus a multiple of their count for each kind of scope.
    """

    def __init__(self, layout: Layout, pool_bytes: int = POOL_BYTES) -> None:
        self.layout = layout
        self._pairs = len(layout.node_names) ** 2
        self._kinds: list[Scope] = []
        self._candidates = CandidateCache(layout)
        packed = Packed(  # pages cost nothing until written
            bounds=np.zeros((_MOST_ENTRIES, ARRAYS + 3), np.int64),
            pool=np.empty(pool_bytes // 4, np.int32),
            modes=np.empty(pool_bytes // 32, np.int64),
        )
        self.matrices = Matrices(np.zeros(_MOST_ENTRIES, np.int64), packed)
        self._used = self._modes_used = 0

    def first_key(self, scope: Scope) -> int:
        """For the scopes that are like this one but for their ends."""
        kind = scope._replace(source=0, target=0)
        if kind not in self._kinds:
            self._kinds.append(kind)
        return self._kinds.index(kind) * self._pairs

    def scope(self, key: int) -> Scope:
        kind, pair = divmod(key, self._pairs)
        source, target = divmod(pair, len(self.layout.node_names))
        return self._kinds[kind]._replace(source=source, target=target)

    def matrix(self, scope: Scope) -> Matrix:
        """For Python's use, from a cache of its own."""
        return self._candidates.matrix(scope)

    def add(self, key: int) -> None:
        (bounds,), numbers, modes = pack([build_matrix(self.layout, self.scope(key))])
        self._make_room(len(numbers), len(modes))
        keys, packed = self.matrices
        bounds[:-2] += self._used
        bounds[-2:] += self._modes_used
        packed.pool[bounds[0] : bounds[-3]], packed.modes[bounds[-2] : bounds[-1]] = numbers, modes
        keys[key % len(keys)], packed.bounds[key % len(keys)] = key, bounds
        self._used, self._modes_used = int(bounds[-3]), int(bounds[-1])

    def _make_room(self, numbers: int, modes: int) -> None:
        keys, packed = self.matrices
        if self._used + numbers > len(packed.pool) or self._modes_used + modes > len(packed.modes):
            keys[:] = self._used = self._modes_used = 0
        if numbers > len(packed.pool):
            packed = packed._replace(pool=np.empty(numbers, np.int32))
        if modes > len(packed.modes):
            packed = packed._replace(modes=np.empty(modes, np.int64))
        self.matrices = Matrices(keys, packed)
