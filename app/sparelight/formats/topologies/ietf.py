"""Read IETF networks (RFC 8345), with the risk groups of RFC 8795 and OpenROADM's spans."""

from collections.abc import Iterator
from typing import Any

from sparelight.formats.draft.layers import choose_layer
from sparelight.formats.draft.statements import Draft, Listing, text_of
from sparelight.formats.syntax.xml_tree import Element

_WRAPPERS = ("rpc-reply", "data", "config", "networks", "networks-state")
_RISKS = ("te-srlgs", "srlg", "srlgs", "SRLG-Id", "srlg-id")
_STRUCTURE = (
    "link-id",
    "source",
    "destination",
    "supporting-link",
    "length",
    "te",
    "OMS-attributes",
    *_RISKS,
)

_Item = dict[str, Any] | Element
"""The same data comes as JSON or as XML."""


def ietf_networks(item: _Item) -> list[_Item]:
    """Those in a document, which RESTCONF and NETCONF may have wrapped."""
    if _text(item, "network-id"):
        return [item]
    inner = (each for name in (*_WRAPPERS, "network") for each in _items(item, name))
    return [network for each in inner for network in ietf_networks(each)]


def read_ietf(document: _Item, draft: Draft) -> None:
    draft.listing = Listing.DIRECTED
    network = _network(ietf_networks(document), draft)
    sites = _add_nodes(network, draft)
    for index, link in enumerate(_items(network, "link")):
        where = _where(link, f"link.{index}")
        (source, out), (target, into) = _end(link, "source"), _end(link, "destination")
        if not source or not target:
            draft.warnings.count("Links that lead out of the network, which were dropped", where)
            continue
        attributes = [("id", _text(link, "link-id")), *_attributes(link, where, draft)]
        ends = sites.get(source, source), sites.get(target, target)
        drafted = draft.add_link(where, *ends, attributes)
        if out and into:
            drafted.twin = frozenset([(source, out), (target, into)])


def _network(networks: list[_Item], draft: Draft) -> _Item:
    linked = [network for network in networks if _items(network, "link")]
    names = [_text(network, "network-id") for network in linked]
    below = (set(map(str, _leaves(network, "network-ref"))) for network in linked)
    known = set(names)
    lowest = [name for name, refs in zip(names, below, strict=True) if refs & known <= {name}]
    return linked[choose_layer(names, lowest, draft)]


def _add_nodes(network: _Item, draft: Draft) -> dict[str, str]:
    """OpenROADM lists each degree and add/drop group of a ROADM. Returns the ROADM of each."""
    sites = {}
    for index, node in enumerate(_items(network, "node")):
        key = _text(node, "node-id")
        if _text(node, "node-type").endswith(("DEGREE", "SRG")):
            for below in _items(node, "supporting-node"):
                if "clli" not in _text(below, "network-ref"):
                    sites[key] = _text(below, "node-ref")
        if key not in sites or sites[key] not in draft.nodes:
            position = [(x, next(_leaves(node, x), None)) for x in ("latitude", "longitude")]
            draft.add_node(_where(node, f"node.{index}"), sites.get(key, key), position)
    return sites


def _end(link: _Item, name: str) -> tuple[str, str]:
    """The node and its termination point."""
    end, prefix = next(iter(_items(link, name)), {}), name.removesuffix("ination")
    return _text(end, f"{prefix}-node"), _text(end, f"{prefix}-tp")


def _attributes(link: _Item, where: str, draft: Draft) -> Iterator[tuple[str, Any]]:
    for name, value in _members(link):
        if name not in _STRUCTURE:
            yield name, value if _is_leaf(value) else None
    yield "srlg", [each for name in _RISKS for each in _leaves(link, name)]
    # Links that ride on one link of a lower layer fail together.
    yield from (("cable", below) for below in _leaves(link, "link-ref"))
    for name, unit in (("SRLG-length", "m"), ("length", "km")):
        spans = [draft.numbers.length_km(each, where, unit) for each in _leaves(link, name)]
        if spans and None not in spans:
            yield "km", round(sum(filter(None, spans)), 6)
            return


def _members(item: Any) -> Iterator[tuple[str, Any]]:
    """Names without their modules. A list gives each of its items, and an XML leaf its text."""
    if isinstance(item, Element):
        yield from ((child.tag, child if child.children else child.text) for child in item.children)
    elif isinstance(item, dict):
        for key, value in item.items():
            name = key.rpartition(":")[2]
            yield from ((name, each) for each in (value if isinstance(value, list) else [value]))


def _is_leaf(value: object) -> bool:
    return not isinstance(value, dict | Element)


def _items(item: _Item, name: str) -> list[_Item]:
    return [value for key, value in _members(item) if key == name and not _is_leaf(value)]


def _text(item: _Item, name: str) -> str:
    found = (value for key, value in _members(item) if key == name)
    return text_of(next(filter(_is_leaf, found), None), "", name)


def _leaves(item: _Item, name: str, inside: bool = False) -> Iterator[Any]:
    """The values of that name or within a member of that name, at any depth."""
    for key, value in _members(item):
        if not _is_leaf(value):
            yield from _leaves(value, name, inside or key == name)
        elif inside or key == name:
            yield value


def _where(item: _Item, place: str) -> str:
    return item.where if isinstance(item, Element) else place
