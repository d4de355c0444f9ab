"""Read Sparelight's own JSON, whose fields are checked as strictly as in a PUT."""

from typing import Any

from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.syntax.findings import validated
from sparelight.formats.syntax.json_text import objects
from sparelight.models import Link, Node

_LINK_VALUES = {"length_km", "fibers", "wavelengths", "failure_weight"}
_NOT_SETTINGS = {"name", "warnings", "nodes", "links"}


def read_own_json(document: dict[str, Any], draft: Draft) -> None:
    draft.verbatim = True
    draft.settings = {key: value for key, value in document.items() if key not in _NOT_SETTINGS}
    for where, fields in objects(document, "nodes"):
        node = validated(Node, fields, where)
        position = node.model_dump(exclude={"name"}, exclude_none=True)
        draft.add_node(where, node.name).position = position
    listed = bool(draft.nodes)
    for where, fields in objects(document, "links"):
        link = validated(Link, fields, where)
        drafted = draft.add_link(where, link.source, link.target)
        drafted.id = link.id
        drafted.values = link.model_dump(include=_LINK_VALUES & fields.keys(), exclude_none=True)
        if not listed:
            draft.add_ends(drafted)
    draft.listing = Listing.of(directed=False, multigraph=all(link.id for link in draft.links))
    draft.lengths_final = all("length_km" in fields for _, fields in objects(document, "links"))
