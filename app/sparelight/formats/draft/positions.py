"""Decide whether the nodes' coordinates are on the globe or only on a drawing."""

import math

from sparelight.errors import quote
from sparelight.formats.draft.lengths import is_implausible
from sparelight.formats.draft.statements import Draft
from sparelight.models import Node
from sparelight.models.topology import great_circle_km


def node_positions(draft: Draft) -> list[dict[str, float]]:
    """Return each node's position, as geographic or for drawing only."""
    positions = [node.position for node in draft.nodes.values()]
    if draft.options.coordinates:
        convert = _as_drawing if draft.options.coordinates == "drawing" else _as_geographic
        return [convert(position) for position in positions]
    for node in draft.nodes.values():
        if (
            abs(node.position.get("latitude", 0)) > 90
            or abs(node.position.get("longitude", 0)) > 180
        ):
            draft.warnings.say(
                f"The coordinates of {quote(node.label)} ({node.where}) are not a latitude and a "
                "longitude, so all coordinates are used for drawing only, never for lengths."
            )
            return [_as_drawing(position) for position in positions]
    return positions


def _as_drawing(position: dict[str, float]) -> dict[str, float]:
    if "longitude" not in position or "latitude" not in position:
        return {axis: value for axis, value in position.items() if axis in ("x", "y")}
    return {"x": position["longitude"], "y": 0.0 - position["latitude"]}


def _as_geographic(position: dict[str, float]) -> dict[str, float]:
    if "x" not in position or "y" not in position or "latitude" in position:
        return position
    return {"longitude": position["x"], "latitude": position["y"]}


def review_positions(draft: Draft) -> None:
    """For formats that keep either kind in the same fields."""
    if draft.options.coordinates:
        return
    schematic = _is_schematic(draft)
    if schematic:
        draft.warnings.say(
            "The coordinates do not fit the fibre lengths, so they are used for drawing only."
        )
    for node in draft.nodes.values():
        if schematic:
            node.position = _as_drawing(node.position)
        elif not any(node.position.values()):
            # GNPy writes 0, 0 for a site whose place is not known.
            node.position = {}


def _is_schematic(draft: Draft) -> bool:
    """Hand-made networks often put the cells of a diagram in latitude and longitude."""
    places = {
        uid: Node(name="site", latitude=latitude, longitude=longitude)
        for uid, node in draft.nodes.items()
        if abs(latitude := node.position.get("latitude", math.inf)) <= 90
        and abs(longitude := node.position.get("longitude", math.inf)) <= 180
        and (latitude or longitude)
    }
    misfits = [
        is_implausible(length, great_circle_km(places[link.source], places[link.target]))
        for link in draft.links
        if (length := link.values.get("length_km")) and {link.source, link.target} <= places.keys()
    ]
    return 2 * sum(misfits) > len(misfits)
