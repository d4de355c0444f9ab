"""Read GNPy networks: ROADMs are nodes, and each chain of elements between two is a link."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from sparelight.errors import quote, unknown
from sparelight.formats.columns.vocabulary import folded
from sparelight.formats.draft.positions import review_positions
from sparelight.formats.draft.statements import Draft, DraftLink, Listing, text_of
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.json_text import member, objects

_MODULE = "gnpy-network-topology:"
_KINDS = {"roadm", "transceiver", "fiber", "ramanfiber", "edfa", "multibandamplifier", "fused"}
_LONGEST_KM = 1e9
# Finding a suggestion among more names than this takes seconds.
_SUGGESTED_FROM = 10_000


@dataclass(slots=True)
class _Element:
    where: str
    kind: str
    fields: dict[str, Any]
    visited: bool = False

    @property
    def is_fiber(self) -> bool:
        return self.kind.endswith("fiber")


Lines = dict[tuple[str, str], DraftLink]
"""Each direction of each link, by the uids of the ROADM that feeds it and of its first element."""


def unwrapped(document: Any) -> Any:
    """GNPy's YANG form puts a network under its module's name, and its API under one more."""
    for name in ("gnpy-api:api", f"{_MODULE}topology"):
        document = document.get(name, document) if isinstance(document, dict) else document
    return document


def read_gnpy(document: dict[str, Any], draft: Draft) -> Lines:
    """Add a GNPy network to a draft, and return the lines that became its links."""
    draft.listing = Listing.DIRECTED
    elements = _elements(document, draft.warnings)
    following = _connections(document, elements)
    _add_roadms(elements, draft)
    lines: Lines = {}
    for roadm in draft.nodes:
        for first in following[roadm]:
            if link := _follow(roadm, first, elements, following, draft):
                lines[roadm, first] = link
    for uid, element in elements.items():
        if element.is_fiber and not element.visited:
            draft.warnings.count("Fibres that no ROADM feeds, which were dropped", quote(uid))
    review_positions(draft)
    return lines


def _elements(document: dict[str, Any], warnings: Warnings) -> dict[str, _Element]:
    elements: dict[str, _Element] = {}
    for where, fields in objects(document, "elements"):
        uid = text_of(fields.get("uid"), where, "uid")
        if not uid or uid in elements:
            raise broken(where, f"Each element needs a uid of its own; this has {quote(uid)}.")
        kind = text_of(fields.get("type"), where, "type")
        elements[uid] = _Element(where, folded(kind.removeprefix(_MODULE)), fields)
        if elements[uid].kind not in _KINDS:
            passed = "Elements of an unknown type, read as part of a line"
            warnings.count(passed, f"{quote(kind)} at {where}")
    return elements


def _connections(
    document: dict[str, Any], elements: dict[str, _Element]
) -> defaultdict[str, dict[str, None]]:
    following: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for where, fields in objects(document, "connections"):
        start, end = (text_of(fields.get(key), where, key) for key in ("from_node", "to_node"))
        for uid in (start, end):
            if uid not in elements:
                raise broken(where, unknown("element", uid, list(elements)[:_SUGGESTED_FROM]))
        following[start][end] = None
    return following


def _add_roadms(elements: dict[str, _Element], draft: Draft) -> None:
    """A ROADM is named after its city, unless it shares the city with another."""
    for uid, element in elements.items():
        if element.kind == "roadm":
            location = member(member(element.fields, "metadata"), "location")
            position = [(axis, location.get(axis)) for axis in ("latitude", "longitude")]
            draft.add_node(element.where, uid, [("label", location.get("city")), *position])
    if not draft.nodes:
        raise broken("elements", "This GNPy network has no element of type Roadm, so no nodes.")
    cities = Counter(node.label for node in draft.nodes.values())
    for uid, node in draft.nodes.items():
        if cities[node.label] > 1:
            node.label = uid


def _follow(
    roadm: str,
    uid: str,
    elements: dict[str, _Element],
    following: defaultdict[str, dict[str, None]],
    draft: Draft,
) -> DraftLink | None:
    where, spans = elements[uid].where, []
    while (element := elements[uid]).kind not in ("roadm", "transceiver"):
        if element.visited or len(following[uid]) > 1:
            raise broken(element.where, f"The line forks or joins at {quote(uid)}, not a ROADM.")
        element.visited = True
        if element.is_fiber:
            spans.append(_length_km(element, draft))
        if not following[uid]:
            break
        [uid] = following[uid]
    if element.kind == "roadm":
        known = [span for span in spans if span is not None]
        length = round(math.fsum(known), 6) if len(known) == len(spans) else None
        return draft.add_link(where, roadm, uid, [("length_km", length)])
    if spans:
        draft.warnings.count("Lines that end at no ROADM, which were dropped", quote(uid))
    return None


def _length_km(fiber: _Element, draft: Draft) -> float | None:
    parameters = member(fiber.fields, "params")
    unit = text_of(parameters.get("length_units"), fiber.where, "length unit") or "km"
    length = draft.numbers.length_km(parameters.get("length"), fiber.where, unit)
    if length is not None and not 0 <= length <= _LONGEST_KM:
        raise broken(fiber.where, f"A fibre cannot be {length:g} km long.")
    return length
