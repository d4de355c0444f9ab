"""Read node-link JSON, as NetworkX and D3 write it."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from sparelight.formats.columns.ends import chosen_ends
from sparelight.formats.columns.reading import Column
from sparelight.formats.columns.vocabulary import is_yes
from sparelight.formats.draft.link_columns import ENDS, ignore
from sparelight.formats.draft.statements import Draft, Listing, text_of
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.json_text import objects
from sparelight.models import limits

_KNOWN_KEYS = {"directed", "multigraph", "graph", "nodes", "links", "edges"}
# One more than a draft accepts.
_ENOUGH = 2 * limits.MAX_LINKS + 1


def read_node_link(document: dict[str, Any], draft: Draft) -> None:
    """Add the graph in node-link JSON to a draft."""
    if document.get("links") and document.get("edges"):
        raise broken("", "The file has both 'links' and 'edges'. Keep one.")
    for key in document:
        if key not in _KNOWN_KEYS:
            ignore(draft.warnings, "Fields", Column(key))
    if "directed" in document:
        draft.listing = Listing.of(is_yes(document["directed"]), document.get("multigraph") is True)
    for index, (where, node) in enumerate(objects(document, "nodes", bare_key="id")):
        key = _key(node.get("id", node.get("name", index)), where)
        draft.add_node(where, key, _node_attributes(node))
    listed = list(draft.nodes)
    links = list(islice(objects(document, "edges" if document.get("edges") else "links"), _ENOUGH))
    end_keys = _end_keys(links[0][1] if links else {}, draft)
    # D3, and NetworkX before version 2, refer to a node by its place in the list.
    ends = [link.get(end) for _, link in links for end in end_keys]
    by_place = all(type(end) is int and 0 <= end < len(listed) for end in ends) and any(
        str(end) not in draft.nodes for end in ends
    )
    if by_place:
        draft.warnings.say("The links' ends were read as places in the list of nodes, from 0.")
    for where, link in links:
        source, target = (
            listed[link[end]] if by_place else _key(link.get(end), where) for end in end_keys
        )
        attributes = (item for item in link.items() if item[0] not in end_keys)
        drafted = draft.add_link(where, source, target, draft.in_columns(attributes))
        if not listed:
            draft.add_ends(drafted)
    # Simulators that write src and dst list each direction, and do not say so.
    ways = {(link.source, link.target) for link in draft.links}
    if end_keys != ENDS and "directed" not in document and all(x[::-1] in ways for x in ways):
        draft.listing = Listing.DIRECTED


def _end_keys(link: dict[str, Any], draft: Draft) -> tuple[str, ...]:
    """The keys of a link's two ends, which may have any of the names that a column may."""
    found = chosen_ends(keys := list(link), draft.reading)
    end_keys = tuple(keys[i] for i in found) if found and not set(ENDS) <= set(keys) else ENDS
    draft.reading.columns += map(Column, end_keys, ENDS)
    return end_keys


def _key(value: Any, where: str) -> str:
    # The nodes of a NetworkX grid are tuples.
    parts = value if isinstance(value, list) else [value]
    return ",".join(text_of(part, where, "node id") for part in parts)


def _node_attributes(node: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in node.items():
        if name == "pos" and isinstance(value, list) and len(value) == 2:
            yield from zip(("x", "y"), value, strict=True)
        elif name != "id":
            yield name, value
