"""Path searches between two nodes, under one request's constraints."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise, permutations

import numpy as np

from sparelight.engine.compiling.arrays import Floats, Ints, Longs, Masks, Ragged, ragged, unpack
from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.optics import NO_LIMITS
from sparelight.engine.routes.paths import paths_with_partners, shortest_paths
from sparelight.engine.routes.query import NO_PATH, Query
from sparelight.engine.routes.reach import Reach, assess, least_ahead
from sparelight.engine.routes.scope import Scope

# An arc's weight has the metric in its high bits. The low bits break ties: hops when the metric is
# length, and metres when it is hops.
_HOP_BITS, _METRE_BITS = 14, 45
# The effort of one request's path searches is counted in steps, of about two nanoseconds each.
_MOST_STEPS = 300_000_000
_STEPS_IN_PYTHON = 40
_BEAM = 20
_MOST_PERMUTED = 4


class Router:
    """Finds the paths that a scope allows.

    A *hazard* is something that a protection path should not have in common with its working
    path: a risk, by its number, or under `node_disjoint` an inner node `n`, as `~n`.
    """

    def __init__(self, layout: Layout, scope: Scope, steps: Longs | None = None) -> None:
        self.layout = layout
        self.scope = scope
        self._is_plain = not (scope.by_length or scope.modes)
        self._steps = np.array([_MOST_STEPS], np.int64) if steps is None else steps

    @property
    def is_spent(self) -> bool:
        """Whether the steps are used up. A search then finds the shortest path at most."""
        return bool(self._steps[0] <= 0)

    def spend(self, items: int) -> None:
        """Count the steps of Python code that handles this many arcs or risks."""
        self._steps[0] -= _STEPS_IN_PYTHON * items

    @cached_property
    def weight(self) -> Longs:
        """By arc. Of two paths with as many hops, the shorter may do with a narrower mode."""
        if self._is_plain:
            return np.ones(len(self.layout.head), np.int64)
        metres = self.layout.metres.astype(np.int64)
        return (metres << _HOP_BITS) + 1 if self.scope.by_length else (1 << _METRE_BITS) + metres

    def rank(self, path: Path) -> int:
        return len(path) if self._is_plain else int(self.weight[list(path)].sum())

    def with_partners(self, k1: int, k2: int) -> tuple[Ragged, Ints, Ragged]:
        """See `paths_with_partners`."""
        found = paths_with_partners(self.layout.graph, self._query, k1, k2)
        return Ragged(*found[:2]), found[2], Ragged(*found[3:])

    def avoiding(self, hazard_sets: Sequence[Iterable[int]], k: int) -> list[list[Path]]:
        """For each set of hazards, the `k` shortest paths that touch none of them."""
        avoid = ragged([self._arcs_of(each) for each in hazard_sets])
        paths, first = shortest_paths(self.layout.graph, self._query, k, avoid)
        found = unpack(paths)
        self.spend(200 + len(avoid.items) + len(paths.items))
        return [found[start:end] for start, end in pairwise(first.tolist())]

    def shortest(self, hazards: Iterable[int] = ()) -> Path | None:
        return next(iter(self.avoiding([hazards], 1)[0]), None)

    @property
    def treats_paths_alike(self) -> bool:
        """Whether any path that could protect could also work."""
        return not (self.scope.waypoints or self.scope.closed_to_working or self.scope.working)

    def working_paths(self, hazards: Iterable[int], k: int) -> list[Path]:
        """As `avoiding`, under the limits on the working path too."""
        hazards = [*hazards, *self.scope.closed_to_working]
        if self.scope.waypoints:
            ways = (self._through(order, hazards, max(k, _BEAM)) for order in self._orders())
            return sorted(filter(self.allows, chain.from_iterable(ways)), key=self.rank)[:k]
        return self.avoiding([hazards], k)[0]

    def may_work(self, path: Path) -> bool:
        nodes = [self.layout.head[arc] for arc in path]
        # On an iterator, the search for each waypoint goes on from where the last was found.
        passed = nodes if self.scope.in_any_order else iter(nodes)
        return (
            all(waypoint in passed for waypoint in self.scope.waypoints)
            and self.scope.closed_to_working.isdisjoint(arc >> 1 for arc in path)
            and self.allows(path)
        )

    def _orders(self) -> Iterable[Sequence[int]]:
        """The orders in which to try the waypoints. Past a few, only the likeliest orders."""
        scope = self.scope
        if not scope.in_any_order:
            return [scope.waypoints]
        if len(scope.waypoints) <= _MOST_PERMUTED:
            return permutations(scope.waypoints)

        def by_distance_from(end: int) -> tuple[int, ...]:
            legs = {x: scope._replace(source=end, target=x) for x in scope.waypoints}
            ways = {x: Router(self.layout, legs[x], self._steps).shortest() for x in legs}
            return tuple(sorted(ways, key=lambda stop: self.rank(ways[stop] or ())))

        orders = by_distance_from(scope.source), by_distance_from(scope.target)[::-1]
        return dict.fromkeys([*orders, scope.waypoints])

    def _through(self, waypoints: Sequence[int], hazards: list[int], width: int) -> list[Path]:
        """The problem is NP-hard, so each stop is reached only by the `width` shortest ways."""
        scope, head, ways = self.scope, self.layout.head, list[Path]([()])
        stops = [scope.source, *waypoints, scope.target]
        for index, (start, end) in enumerate(pairwise(stops)):
            leg = Router(self.layout, scope._replace(source=start, target=end), self._steps)
            later = [~stop for stop in stops[index + 2 :]]
            avoid = [[*hazards, *later, *(~head[arc ^ 1] for arc in way)] for way in ways]
            onward = zip(ways, leg.avoiding(avoid, width), strict=True)
            longer = (way + rest for way, found in onward for rest in found)
            ways = sorted(longer, key=self.rank)[:width]
        return ways

    def hazards(self, path: Path) -> list[int]:
        nodes = [~self.layout.head[arc] for arc in path[:-1]] if self.scope.node_disjoint else []
        self.spend(3 * len(path))
        return self.layout.risks_along(path) + nodes

    def is_group(self, hazard: int) -> bool:
        return hazard >= self.layout.link_count

    @cached_property
    def unavoidable(self) -> frozenset[int]:
        """The hazards that every path has, such as a bridge."""
        hazards = self.hazards(self.shortest() or ())
        found, detour = set[int](), set(hazards)
        for hazard in hazards:
            if hazard not in detour:  # a detour found earlier avoids this one too
                continue
            if path := self.shortest([hazard]):
                detour.intersection_update(self.hazards(path))
            elif not self.is_spent:
                found.add(hazard)
            if self.is_spent:
                break
        return frozenset(found)

    def allows(self, path: Collection[int]) -> bool:
        if any(arc >> 1 in self.scope.closed for arc in path):
            return False
        if not self._is_plain:
            return bool(self.feasible_modes(ragged([path]))[0])
        length = sum(self._query.length[arc >> 1] for arc in path)
        return len(path) <= self.scope.max_hops and length <= self.scope.max_length

    def may_pair(self, working: Path, protection: Path) -> bool:
        """Paths that overlap must do so in one direction, and have a mode in common."""
        if runs_against(protection, working):
            return False
        if not self.scope.modes or set(working).isdisjoint(protection):
            return True
        one, other = self.feasible_modes(ragged([working, protection]))
        return bool(self.modes_of_working(one) & other)

    def modes_of_working(self, feasible: Masks) -> Masks:
        """A working path that is already lit keeps its mode."""
        mode = self.scope.working_mode
        return feasible if mode is None else feasible & 1 << mode

    def assess(self, paths: Ragged) -> tuple[Floats, Floats]:
        """Path, place in the scope's modes -> the GSNR; and the margin, negative if it fails."""
        return assess(self._reach, paths)

    def feasible_modes(self, paths: Ragged) -> Masks:
        """For each path, the modes that can cross it, as bits. With no modes, 1 stands for any."""
        bits = np.array([1 << mode for mode in self.scope.modes or [0]], np.int64)
        return (self.assess(paths)[1] >= 0) @ bits

    @cached_property
    def _reach(self) -> Reach:
        scope, modes = self.scope, self.layout.topology.modes
        return self.layout.optics.reach(
            (scope.source, scope.target),
            [modes[mode] for mode in scope.modes],
            max_hops=scope.max_hops,
            max_length=scope.max_length,
            bidirectional=scope.bidirectional,
        )

    @cached_property
    def _query(self) -> Query:
        layout, scope = self.layout, self.scope
        closed, length = np.zeros(layout.link_count, np.bool_), np.zeros(layout.link_count)
        if scope.closed:
            closed[list(scope.closed)] = True
        common = scope.source, scope.target, closed, self.weight, self._is_plain
        if not self._is_plain:
            ahead = least_ahead(layout.graph, self._reach, closed, scope.target)
            return Query(*common, NO_PATH - 1, math.inf, length, self._reach, ahead, self._steps)
        if scope.max_length < math.inf:
            length = np.array([km or 0.0 for km in layout.lengths_km])
        return Query(
            *common,
            scope.max_hops,
            scope.max_length,
            length,
            NO_LIMITS,
            NO_LIMITS.load,
            self._steps,
        )

    def _arcs_of(self, hazards: Iterable[int]) -> list[int]:
        arcs: list[int] = []
        for hazard in hazards:
            if hazard < 0:
                arcs += self.layout.arcs_from[~hazard]
            else:
                arcs += [2 * link for link in self.layout.links_in[hazard]]
        return arcs


def with_regenerators_everywhere(layout: Layout, scope: Scope) -> Scope:
    """The same routes with no limit on reach, less the links that no mode can cross even alone."""

    def can_cross(arc: int) -> bool:
        hop = Scope(layout.head[arc ^ 1], layout.head[arc], modes=scope.modes)
        return Router(layout, hop._replace(bidirectional=scope.bidirectional)).allows((arc,))

    key = scope.modes, scope.bidirectional
    if key not in layout.beyond_reach:
        links = range(layout.link_count if scope.modes else 0)
        too_long = (x for x in links if not (can_cross(2 * x) or can_cross(2 * x + 1)))
        layout.beyond_reach[key] = frozenset(too_long)
    closed = scope.closed | layout.beyond_reach[key]
    return scope._replace(closed=closed, modes=(), working_mode=None, overlap=False)


def runs_against(protection: Path, working: Path) -> bool:
    """Whether `protection` takes a working link backwards, where it has no channel to reuse."""
    return not set(working).isdisjoint(arc ^ 1 for arc in protection)
