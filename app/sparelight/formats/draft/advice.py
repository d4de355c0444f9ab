"""Warn of what a planner should know about a network that was read correctly."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from sparelight.errors import quote
from sparelight.formats.syntax.findings import Warnings, ends
from sparelight.models import Node, Topology

_STRAY = re.compile(
    r"(0|[1-9]\d*)([.,]\d+)?|source|target|destination|from|node|site|name|type|link|span|length"
    "|distance|km|miles|total|roadm|ila|srlg",
    re.IGNORECASE,
)


def advise(topology: Topology, warnings: Warnings) -> None:
    """Add the warnings about a network's names, risks, positions and connectivity."""
    _check_names(topology, warnings)
    _check_stray_names(topology, warnings)
    _check_groups(topology, warnings)
    _check_positions(topology, warnings)
    _check_connectivity(topology, warnings)
    for warning in topology.remarks():
        warnings.say(warning)


def _check_names(topology: Topology, warnings: Warnings) -> None:
    for kind, names in (
        ("nodes", [node.name for node in topology.nodes]),
        ("risk groups", [group.id for group in topology.risk_groups]),
    ):
        first_spelling: dict[str, str] = {}
        for name in names:
            first = first_spelling.setdefault("".join(name.casefold().split()), name)
            if first != name:
                alike = f"Separate {kind} whose names differ only in case or spacing"
                warnings.count(alike, f"{quote(first)} and {quote(name)}")
    for node in topology.nodes:
        if "\n" in node.name or "\r" in node.name:
            kind = "Node names with a line break, which a stray quotation mark can cause"
            warnings.count(kind, quote(node.name))


def _check_stray_names(topology: Topology, warnings: Warnings) -> None:
    """A misread table leaves headings and numbers among the nodes. A code such as 007 is a name."""
    names = [node.name for node in topology.nodes]
    stray = [name for name in names if _STRAY.fullmatch(name)]
    if len(stray) == len(names):  # numbers are no sign where all the nodes are numbered
        stray = [name for name in stray if name[0].isalpha()]
    for name in stray:
        warnings.count("Nodes named like a number or a heading; check the columns", quote(name))


def _check_groups(topology: Topology, warnings: Warnings) -> None:
    for group in topology.risk_groups:
        if len(group.links) == 1:
            kind = "Risk groups of one link; links share a risk only if they name the same group"
            warnings.count(kind, quote(group.id))
        elif len(group.links) == len(topology.links):
            warnings.count("Risk groups of all links, which no route can avoid", quote(group.id))


def _check_positions(topology: Topology, warnings: Warnings) -> None:
    unplaced = [node for node in topology.nodes if not _is_placed(node)]
    if len(unplaced) < len(topology.nodes):
        for node in unplaced:
            warnings.count("Nodes without coordinates, which were kept", quote(node.name))
    drawn = any(node.x is not None for node in topology.nodes)
    if drawn and all(link.length_km is None for link in topology.links):
        warnings.say(
            "The coordinates are for drawing and give no lengths. If x and y are longitude and "
            "latitude, set the option coordinates to geographic."
        )


def _is_placed(node: Node) -> bool:
    return None not in (node.latitude, node.longitude) or None not in (node.x, node.y)


def _check_connectivity(topology: Topology, warnings: Warnings) -> None:
    import networkx as nx

    between = Counter(frozenset((link.source, link.target)) for link in topology.links)
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(node.name for node in topology.nodes)
    graph.add_edges_from((link.source, link.target) for link in topology.links)
    # A bridge is a block of two nodes; finding blocks is much faster than nx.bridges.
    blocks: Iterable[Any] = nx.biconnected_components(graph)
    cuts = {frozenset(block) for block in blocks if len(block) == 2}
    seen = set()
    for link in topology.links:
        pair = frozenset((link.source, link.target))
        if pair in seen:
            warnings.count("Parallel links, kept as distinct links", ends(link.source, link.target))
        elif pair in cuts and between[pair] == 1:
            kind = "Links that are bridges, so that no route can protect them"
            warnings.count(kind, ends(link.source, link.target))
        seen.add(pair)
    parts = sorted(nx.connected_components(graph), key=len, reverse=True)
    for part in parts[1:]:
        others = f" with {len(part) - 1:,} more" if len(part) > 1 else ""
        warnings.count("Parts disconnected from the largest one", quote(min(part)) + others)
