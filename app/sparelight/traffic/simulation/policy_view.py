"""What a policy sees: the demand, its candidate paths, and the state of every slot."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray

from sparelight.engine.algorithms.search import NONE, Search, mode_of
from sparelight.engine.compiling.arrays import Masks, unpack
from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.matrix import pairs_of
from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver

_PAIRS_KEPT = 10_000


@dataclass(frozen=True)
class Candidate:
    """A path for one demand. `row` and `pair` are its place in the matrix."""

    route: Path
    mode: int
    slots: int
    """The width of the block that the demand needs on this path."""
    row: int = field(repr=False)
    pair: int = field(repr=False)
    _layout: Layout = field(repr=False, compare=False)
    _search: Search = field(repr=False, compare=False)

    @cached_property
    def arcs(self) -> NDArray[np.int64]:
        """Its rows of `free` and `spare`. An arc is one direction of a link."""
        return _read_only(np.array(self.route))

    @property
    def nodes(self) -> list[str]:
        return self._layout.route(self.route).nodes

    @property
    def length_km(self) -> float | None:
        return self._layout.length_of(self.route)

    @cached_property
    def protection(self) -> tuple["Candidate", ...]:
        """The candidates for protecting this working path, shortest first."""
        if self.pair != NONE:
            return ()
        layout, search, found = self._layout, self._search, []
        start, arcs = search.matrix.protection
        for pair in pairs_of(search.matrix, self.row):
            route = tuple(arcs[start[pair] : start[pair + 1]].tolist())
            mode, slots = map(int, mode_of(search, NONE, pair))
            found.append(Candidate(route, mode, slots, self.row, pair, layout, search))
        return tuple(found)


class Arrival(NamedTuple):
    """The demand that is to be placed."""

    source: str
    destination: str
    rate_gbps: float | None
    mcfp: float
    availability: float | None
    seed: int
    """For a policy that draws random numbers, so that its results repeat."""
    paths: tuple[Candidate, ...]


class Candidates:
    """Turns the solver's matrices into paths, and keeps those of the latest node pairs."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._kept = LRUCache[object, tuple[Candidate, ...]](_PAIRS_KEPT)

    def of(self, question: Question) -> tuple[Candidate, ...]:
        key = question.scope, question.ranking.tobytes()
        if key not in self._kept:
            layout, search, found = self._solver.layout, self._solver.search(question), []
            for row, route in enumerate(unpack(search.matrix.working)):
                mode, slots = map(int, mode_of(search, row, NONE))
                found.append(Candidate(route, mode, slots, row, NONE, layout, search))
            self._kept[key] = tuple(found)
        return self._kept[key]


class Slots:
    """The slots of the network at one moment, as arrays of booleans."""

    def __init__(self, solver: Solver, question: Question) -> None:
        self._layout, self._occupancy = solver.layout, solver.store.occupancy
        self._both_ways = question.request.bidirectional
        self._starts: dict[tuple[int, bool], NDArray[np.bool_]] = {}

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        """Arc, slot -> whether nobody holds the slot, on at least one fibre."""
        return _read_only(self._by_arc(self._unpacked(self._occupancy.free)))

    @cached_property
    def spare(self) -> NDArray[np.bool_]:
        """Arc, slot -> whether protection paths hold the slot and are willing to share it."""
        return _read_only(self._by_arc(self._unpacked(self._occupancy.shareable)))

    def starts(self, path: Candidate) -> NDArray[np.intp]:
        """The first slots of the blocks that are free all along a path, in rising order.

        For a protection path, spare slots count as free, though the demand may not share them all.
        """
        kind = path.slots, path.pair != NONE
        if kind not in self._starts:
            self._starts[kind] = self._starts_by_arc(*kind)
        return np.nonzero(self._starts[kind][path.arcs].all(axis=0))[0]

    def _starts_by_arc(self, slots: int, may_share: bool) -> NDArray[np.bool_]:
        """Arc, slot -> whether a block can start there, on at least one fibre."""
        free, shareable = self._occupancy.free, self._occupancy.shareable
        is_open = self._unpacked(free | shareable if may_share else free)
        if self._both_ways:
            is_open = is_open & is_open[np.arange(len(is_open)) ^ 1]
        for _ in range(slots - 1):
            is_open = is_open[:, :-1] & is_open[:, 1:]
        return self._by_arc(is_open)

    def _unpacked(self, masks: Masks) -> NDArray[np.bool_]:
        octets = masks[: self._layout.fiber_lanes].astype("<i8").view(np.uint8)
        return np.unpackbits(octets, 1, self._layout.widest, "little").view(np.bool_)

    def _by_arc(self, by_lane: NDArray[np.bool_]) -> NDArray[np.bool_]:
        if self._occupancy.most_fibers == 1:
            return by_lane
        by_fiber = by_lane.reshape(len(by_lane) // 2, 2, by_lane.shape[1])
        by_link = np.logical_or.reduceat(by_fiber, self._layout.first_fiber[:-1])
        return by_link.reshape(len(self._layout.head), by_lane.shape[1])


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
