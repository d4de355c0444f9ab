"""Remember what follows from a sequence of lanes, since demands take the same ones again."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

from sparelight.engine.routes.layout import Layout, Path

_MOST_KEPT = 4096
_MOST_KEPT_TIMES_NODES = 400_000  # on a larger network, each course may be longer


class Course(NamedTuple):
    """A route with its fibres. Demands share its lists, so nothing may change them."""

    arcs: Path
    lanes: tuple[int, ...]
    risks: list[int]
    """As `Layout.risks_along` gives them."""
    fields: dict[str, Any]
    """Those of a `Route`, and `fibers`."""


class Courses:
    """Find a course `on` its lanes, or as it is `named`: by its source, link ids and fibres."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        most = min(_MOST_KEPT, _MOST_KEPT_TIMES_NODES // len(layout.node_names))
        on = self.on = lru_cache(most)(partial(_course_on, layout))

        def named(source: str, links: tuple[str, ...], fibers: tuple[int, ...]) -> Course:
            return on(tuple(map(layout.lane, layout.walk(source, links), fibers)))

        self.named = lru_cache(most)(named)


def _course_on(layout: Layout, lanes: tuple[int, ...]) -> Course:
    arcs = layout.arcs_of(lanes)
    fields = layout.route_fields(arcs) | {"fibers": list(map(layout.fiber_of, lanes))}
    return Course(arcs, lanes, layout.risks_along(arcs), fields)
