"""Read IETF networks (RFC 8345), with the risk groups of RFC 8795 and OpenROADM's spans."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from sparelight.formats.draft.layers import choose_layer
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.topologies.yang.tree import (
    Item,
    is_leaf,
    items,
    leaf,
    leaves,
    members,
    place_of,
    unwrap,
)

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


def ietf_networks(item: Item) -> list[Item]:
    """Return the RFC 8345 networks in a document."""
    return unwrap(item, ("networks", "networks-state", "network"), "network-id")


def read_ietf(document: Item, draft: Draft) -> None:
    """Add the lowest network of an RFC 8345 document to a draft."""
    draft.listing = Listing.DIRECTED
    network = _network(ietf_networks(document), draft)
    sites = _add_nodes(network, draft)
    for index, link in enumerate(items(network, "link")):
        where = place_of(link, f"link.{index}")
        (source, out), (target, into) = _end(link, "source"), _end(link, "destination")
        if not source or not target:
            draft.warnings.count("Links that lead out of the network, which were dropped", where)
            continue
        attributes = [("id", leaf(link, "link-id")), *_attributes(link, where, draft)]
        ends = sites.get(source, source), sites.get(target, target)
        drafted = draft.add_link(where, *ends, attributes)
        _add_group_lengths(link, where, draft)
        if out and into:
            drafted.twin = frozenset([(source, out), (target, into)])


def _add_group_lengths(link: Item, where: str, draft: Draft) -> None:
    """OpenROADM gives each stretch of a link with its risk group and its length in metres."""
    groups, metres = list(leaves(link, "SRLG-Id")), list(leaves(link, "SRLG-length"))
    if len(groups) != len(metres):
        return
    shared: defaultdict[str, float] = defaultdict(float)
    for group, length in zip(groups, metres, strict=True):
        shared[draft.name(str(group).strip())] += draft.numbers.length_km(length, where, "m") or 0
    for group, km in shared.items():
        draft.share_length(group, round(km, 6))


def _network(networks: list[Item], draft: Draft) -> Item:
    linked = [network for network in networks if items(network, "link")]
    names = [leaf(network, "network-id") for network in linked]
    below = (set(map(str, leaves(network, "network-ref"))) for network in linked)
    known = set(names)
    lowest = [name for name, refs in zip(names, below, strict=True) if refs & known <= {name}]
    return linked[choose_layer(names, lowest, draft)]


def _add_nodes(network: Item, draft: Draft) -> dict[str, str]:
    """OpenROADM lists each degree and add/drop group of a ROADM. Returns the ROADM of each."""
    sites = {}
    for index, node in enumerate(items(network, "node")):
        key = leaf(node, "node-id")
        if leaf(node, "node-type").endswith(("DEGREE", "SRG")):
            for below in items(node, "supporting-node"):
                if "clli" not in leaf(below, "network-ref"):
                    sites[key] = leaf(below, "node-ref")
        if key not in sites or sites[key] not in draft.nodes:
            position = [(x, next(leaves(node, x), None)) for x in ("latitude", "longitude")]
            draft.add_node(place_of(node, f"node.{index}"), sites.get(key, key), position)
    return sites


def _end(link: Item, name: str) -> tuple[str, str]:
    """The node and its termination point."""
    end, prefix = next(iter(items(link, name)), {}), name.removesuffix("ination")
    return leaf(end, f"{prefix}-node"), leaf(end, f"{prefix}-tp")


def _attributes(link: Item, where: str, draft: Draft) -> Iterator[tuple[str, Any]]:
    for name, value in members(link):
        if name not in _STRUCTURE:
            yield name, value if is_leaf(value) else None
    yield "srlg", [each for name in _RISKS for each in leaves(link, name)]
    # Links that ride on one link of a lower layer fail together.
    yield from (("cable", below) for below in leaves(link, "link-ref"))
    for name, unit in (("SRLG-length", "m"), ("length", "km")):
        spans = [draft.numbers.length_km(each, where, unit) for each in leaves(link, name)]
        if spans and None not in spans:
            yield "km", round(sum(filter(None, spans)), 6)
            return
