"""Remember what follows from a sequence of lanes, since demands take the same ones again."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

from sparelight.engine.routes.layout import Layout, Path

_MOST_KEPT = 4096
_MOST_KEPT_TIMES_NODES = 400_000  # on a larger network, each route may be longer


class FiberRoute(NamedTuple):
    """A route with its fibres. Demands share its parts, so nothing may change them."""

    arcs: Path
    risks: frozenset[int]
    """Those that touch it, less its two ends."""
    risks_in_order: list[int]
    end_risks: list[int]
    """Its two ends, if they can fail."""
    fields: dict[str, Any]
    """Those of a `Route`, and `fibers`."""


class RouteCache:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        most = min(_MOST_KEPT, _MOST_KEPT_TIMES_NODES // len(layout.node_names))
        self.on = lru_cache(most)(partial(_route_on, layout))
        """Return the route on some lanes."""


def _route_on(layout: Layout, lanes: tuple[int, ...]) -> FiberRoute:
    arcs = layout.arcs_of(lanes)
    risks = layout.risks_along(arcs)
    ends = layout.risks_at(layout.head[arcs[0] ^ 1], layout.head[arcs[-1]])
    fields = layout.route_fields(arcs) | {"fibers": list(map(layout.fiber_of, lanes))}
    return FiberRoute(arcs, frozenset(risks), risks, ends, fields)
