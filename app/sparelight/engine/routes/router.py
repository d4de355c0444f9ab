"""Path searches between two nodes, under one request's constraints."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import Ints, Ragged, ragged, unpack
from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.paths import Query, paths_with_partners, shortest_paths
from sparelight.errors import InvalidError, quote
from sparelight.models.demand import Constraints, DemandSettings

_LENGTH_TOLERANCE_KM = 1e-6
_NO_CONSTRAINTS = Constraints()


class Scope(NamedTuple):
    """Everything that decides which candidates a request has."""

    source: int
    target: int
    overlap: bool = False
    closed: frozenset[int] = frozenset()
    max_hops: int = 1 << 20
    max_length: float = math.inf
    node_disjoint: bool = False


def scope_of(layout: Layout, request: DemandSettings, failed: frozenset[int]) -> Scope:
    """Resolve a request's names. `failed` holds the links that are down."""
    scope = Scope(layout.node(request.source), layout.node(request.destination))
    constraints = request.constraints or _NO_CONSTRAINTS
    closed = failed.union(layout.link(link) for link in constraints.exclude_links)
    excluded = [layout.node(name) for name in constraints.exclude_nodes]
    if scope.source in excluded or scope.target in excluded:
        detail = "exclude_nodes must not name the source or the destination."
        raise InvalidError("invalid_request", detail)
    closed = closed.union(arc >> 1 for node in excluded for arc in layout.arcs_from[node])
    if constraints.max_length_km is not None:
        _require_lengths(layout, closed)
    return scope._replace(
        overlap=request.allow_overlap and not constraints.node_disjoint,
        closed=closed,
        max_hops=constraints.max_hops or scope.max_hops,
        max_length=(constraints.max_length_km or math.inf) + _LENGTH_TOLERANCE_KM,
        node_disjoint=constraints.node_disjoint,
    )


def _require_lengths(layout: Layout, closed: frozenset[int]) -> None:
    missing = [
        link for link, km in enumerate(layout.lengths_km) if km is None and link not in closed
    ]
    if missing:
        names = ", ".join(quote(layout.risk_ids[link]) for link in missing[:5])
        raise InvalidError(
            "unknown_length",
            f"max_length_km needs the length of every link, and {len(missing)} have none "
            f"({names}). Give them a length_km, or list them in exclude_links.",
        )


class Router:
    """Finds the paths that a scope allows.

    A *hazard* is something that a protection path should not have in common with its working
    path: a risk, by its number, or under `node_disjoint` an inner node `n`, as `~n`.
    """

    def __init__(self, layout: Layout, scope: Scope) -> None:
        self.layout = layout
        self.scope = scope
        closed = np.zeros(layout.link_count, np.bool_)
        if scope.closed:
            closed[list(scope.closed)] = True
        if scope.max_length < math.inf:
            length = np.array([km or 0.0 for km in layout.lengths_km])
        else:
            length = np.zeros(layout.link_count)
        self._query = Query(
            scope.source, scope.target, scope.max_hops, scope.max_length, length, closed
        )

    def with_partners(self, k1: int, k2: int) -> tuple[Ragged, Ints, Ragged]:
        """See `paths_with_partners`."""
        found = paths_with_partners(self.layout.graph, self._query, k1, k2)
        return Ragged(*found[:2]), found[2], Ragged(*found[3:])

    def avoiding(self, hazard_sets: Sequence[Iterable[int]], k: int) -> list[list[Path]]:
        """For each set of hazards, the `k` shortest paths that touch none of them."""
        avoid = ragged([self._arcs_of(each) for each in hazard_sets])
        paths, first = shortest_paths(self.layout.graph, self._query, k, avoid)
        found = unpack(paths)
        return [found[start:end] for start, end in pairwise(first.tolist())]

    def shortest(self, hazards: Iterable[int] = ()) -> Path | None:
        return next(iter(self.avoiding([hazards], 1)[0]), None)

    def hazards(self, path: Path) -> list[int]:
        nodes = [~self.layout.head[arc] for arc in path[:-1]] if self.scope.node_disjoint else []
        return self.layout.risks_along(path) + nodes

    def is_group(self, hazard: int) -> bool:
        return hazard >= self.layout.link_count

    @cached_property
    def unavoidable(self) -> frozenset[int]:
        """The hazards that every path has, such as a bridge."""
        hazards = self.hazards(self.shortest() or ())
        detours = self.avoiding([[hazard] for hazard in hazards], 1)
        return frozenset(h for h, found in zip(hazards, detours, strict=True) if not found)

    def allows(self, path: Collection[int]) -> bool:
        return (
            len(path) <= self.scope.max_hops
            and not any(arc >> 1 in self.scope.closed for arc in path)
            and sum(self._query.length[arc >> 1] for arc in path) <= self.scope.max_length
        )

    def _arcs_of(self, hazards: Iterable[int]) -> list[int]:
        arcs: list[int] = []
        for hazard in hazards:
            if hazard < 0:
                arcs += self.layout.arcs_from[~hazard]
            else:
                arcs += [2 * link for link in self.layout.links_in[hazard]]
        return arcs


def runs_against(protection: Path, working: Path) -> bool:
    """Whether `protection` takes a working link backwards, where it has no channel to reuse."""
    return not set(working).isdisjoint(arc ^ 1 for arc in protection)
