"""Choose the path pairs that a request may use: step A of the paper."""

from sparelight.engine.compiling.arrays import Longs
from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.matrix import (
    Matrix,
    Rows,
    assemble_apart,
    from_rows,
    least_risk_kernel,
    to_rows,
)
from sparelight.engine.routes.router import Router
from sparelight.engine.routes.safer_routes import safer_rows
from sparelight.engine.routes.scope import Scope

_COLUMNS = 10  # for LB, where the working paths are too narrow a choice to protect each other
_OVERLAP_COLUMNS = 5
# Routes are scarcest near their ends, so a long one is offered overlap on these links only.
_OVERLAP_LINKS_AT_EACH_END = 3


def build_matrix(layout: Layout, scope: Scope, steps: Longs | None = None) -> Matrix:
    """The DPM or LB matrix, with safer routes added if none of its pairs is free of risk."""
    router = Router(layout, scope, steps)
    matrix = _usual_matrix(router)
    if scope.working:
        return matrix
    has_routes, has_pairs = len(matrix.working.items), len(matrix.protection.items)
    is_safe = has_pairs and not len(matrix.common.items)
    risk = 0.0 if is_safe else least_risk_kernel(matrix, layout.probability)
    if not has_routes or (has_pairs and risk == 0):
        return matrix
    rows = to_rows(matrix)
    safer = safer_rows(router, list(rows), risk, has_pairs=bool(has_pairs))
    for working, protection in safer.items():
        rows[working] = list(dict.fromkeys(rows.get(working, []) + protection))
    return from_rows(router, rows)


def _usual_matrix(router: Router) -> Matrix:
    layout, scope = router.layout, router.scope
    settings = layout.topology.candidates
    is_simple = router.treats_paths_alike
    avoids_only_links = not (scope.overlap or scope.node_disjoint or layout.has_groups)
    if settings.method == "dpm" and avoids_only_links and is_simple:
        return assemble_apart(router, *router.with_partners(settings.rows, settings.columns))
    working = [scope.working] if scope.working else router.working_paths((), settings.rows)
    if settings.method == "lb" and is_simple:
        rows = _pair_with_each_other(router, working)
    else:
        rows = {path: _partners(router, path, settings.columns or _COLUMNS) for path in working}
    if scope.overlap:
        rows = {path: found + _overlapping(router, path) for path, found in rows.items()}
    return from_rows(router, rows)


def _never_shared(router: Router, working: Path) -> list[int]:
    return [hazard for hazard in router.hazards(working) if not router.is_group(hazard)]


def _pair_with_each_other(router: Router, paths: list[Path]) -> Rows:
    hazards = {path: set(_never_shared(router, path)) for path in paths}
    return {
        path: [other for other in paths if hazards[path].isdisjoint(hazards[other])]
        for path in paths
    }


def _partners(router: Router, working: Path, k: int) -> list[Path]:
    """The `k` shortest paths clear of the working path's groups, and `k` that are only disjoint."""
    avoid = dict.fromkeys([tuple(router.hazards(working)), tuple(_never_shared(router, working))])
    return list(dict.fromkeys(path for found in router.avoiding(list(avoid), k) for path in found))


def _overlapping(router: Router, working: Path) -> list[Path]:
    """Paths that share with `working` the links that no route avoids, and at most one more."""
    links = [arc >> 1 for arc in working if arc >> 1 not in router.unavoidable]
    ends = links[:_OVERLAP_LINKS_AT_EACH_END] + links[-_OVERLAP_LINKS_AT_EACH_END:]
    avoid = [[link for link in links if link != shared] for shared in dict.fromkeys(ends)]
    if len(links) < len(working):
        avoid.append(links)
    found = (path for paths in router.avoiding(avoid, _OVERLAP_COLUMNS) for path in paths)
    return [
        path
        for path in dict.fromkeys(found)
        if path != working and not set(path).isdisjoint(working) and router.may_pair(working, path)
    ]
