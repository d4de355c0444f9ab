"""Read Net2Plan's .n2p designs: the nodes, the links of one layer, and the shared risk groups."""

import re
from collections import defaultdict

from sparelight.errors import quote
from sparelight.formats.draft.layers import choose_layer
from sparelight.formats.draft.positions import review_positions
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.syntax.xml_tree import Element

_OPTICAL = re.compile("wdm|optic|physical|fib(er|re)", re.IGNORECASE)
# The two ends of anycast traffic, which are in no place.
_VIRTUAL = "TAGNODE_INDICATIONVIRTUAL"

_Groups = defaultdict[tuple[str, str], list[str]]
"""The names of the groups that hold a ('link', id) or a ('node', id)."""


def read_net2plan(root: Element, draft: Draft) -> None:
    """Add the optical layer of a Net2Plan design to a draft."""
    draft.listing = Listing.DIRECTED
    draft.warnings.say("Net2Plan's demands, routes, capacities and failure times are not imported.")
    # The first version has no layers, and refers to an element by its place.
    plant = next(iter(root.all("physicalTopology")), root)
    virtual = set()
    for index, node in enumerate(plant.all("node")):
        given = node.attributes
        if any(_VIRTUAL in tag.attributes.get("value", "") for tag in node.all("tag")):
            virtual.add(given.get("id", str(index)))
        else:
            named = {"label": "name", "longitude": "xCoord", "latitude": "yCoord"}
            attributes = [(name, given.get(key)) for name, key in named.items()]
            draft.add_node(node.where, given.get("id", str(index)), attributes)
    layer = _layer([each for each in (plant, *root.all("layer")) if each.all("link")], draft)
    groups = _groups(root, layer, draft)
    for index, link in enumerate(layer.all("link")):
        given = link.attributes
        key = given.get("id", str(index))
        source, target = given.get("originNodeId", ""), given.get("destinationNodeId", "")
        if virtual & {source, target}:
            draft.warnings.count("Links to a virtual node, which were dropped", link.where)
            continue
        length = given.get("lengthInKm", given.get("linkLengthInKm"))
        risks = groups["link", key] + groups["node", source] + groups["node", target]
        drafted = draft.add_link(link.where, source, target, [("km", length), ("srlg", risks)])
        drafted.twin = frozenset((key, given.get("bidirectionalPairId")))
        if given.get("isUp") == "false":
            draft.warnings.count("Links that are marked as down, read as working", link.where)
    review_positions(draft)


def _layer(layers: list[Element], draft: Draft) -> Element:
    names = [each.attributes.get("name") or each.attributes.get("id", "") for each in layers]
    return layers[choose_layer(names, list(filter(_OPTICAL.search, names)), draft)]


def _groups(root: Element, layer: Element, draft: Draft) -> _Groups:
    groups: _Groups = defaultdict(list)
    layer_id = layer.attributes.get("id")
    for index, group in enumerate(root.descendants("srg")):
        given = group.attributes
        name = given.get("name") or f"srg-{given.get('id', index)}"
        members = [
            (kind, x) for kind in ("link", "node") for x in given.get(f"{kind}s", "").split()
        ]
        # Older versions list the members as elements, and number the links of each layer anew.
        for member in group.children:
            fields = member.attributes
            if fields.get("layerId", layer_id) == layer_id:
                members.append((member.tag, fields.get(f"{member.tag}Id", fields.get("id", ""))))
        for key in members:
            groups[key].append(name)
        if any(kind == "node" for kind, _ in members):
            draft.warnings.count("Risk groups with a node, given all of its links", quote(name))
        if given.get("isDynamic") == "true":
            draft.warnings.count("Risk groups that Net2Plan computes, left out", quote(name))
    return groups
