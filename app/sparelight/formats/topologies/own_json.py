"""Read Sparelight's own JSON, whose fields are checked as strictly as in a PUT."""

from typing import Any

from sparelight.formats.columns.vocabulary import FAILURE_TIMES
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.syntax.findings import validated
from sparelight.formats.syntax.json_text import objects
from sparelight.models import Link, Node
from sparelight.models.imports import ADDED_BY_AN_IMPORT

_POSITION = {"latitude", "longitude", "x", "y"}
_LINK_VALUES = {"length_km", "fibers", "wavelengths", "failure_weight", *FAILURE_TIMES}
_NOT_SETTINGS = {"name", "nodes", "links", *ADDED_BY_AN_IMPORT}


def read_own_json(document: dict[str, Any], draft: Draft) -> None:
    """Add a topology in Sparelight's own JSON to a draft."""
    draft.verbatim = True
    draft.settings = {key: value for key, value in document.items() if key not in _NOT_SETTINGS}
    for where, fields in objects(document, "nodes"):
        node = validated(Node, fields, where)
        drafted_node = draft.add_node(where, node.name)
        drafted_node.position = node.model_dump(include=_POSITION, exclude_none=True)
        drafted_node.roadm, drafted_node.failure_weight = node.roadm, node.failure_weight
        given = {"regenerators", *FAILURE_TIMES} & {*fields}
        drafted_node.values = {name: getattr(node, name) for name in given}
    listed = bool(draft.nodes)
    for where, fields in objects(document, "links"):
        link = validated(Link, fields, where)
        drafted = draft.add_link(where, link.source, link.target)
        drafted.id = link.id
        drafted.values = link.model_dump(include=_LINK_VALUES & fields.keys(), exclude_none=True)
        drafted.signals = {"signal": link.signal, "reverse_signal": link.reverse_signal}
        if not listed:
            draft.add_ends(drafted)
    draft.listing = Listing.of(directed=False, multigraph=all(link.id for link in draft.links))
    draft.lengths_final = all("length_km" in fields for _, fields in objects(document, "links"))
