"""Read and write GraphML."""

import json
from collections.abc import Iterable
from xml.etree import ElementTree

from sparelight.errors import quote
from sparelight.formats.columns.vocabulary import FAILURE_TIMES, is_yes, link_field
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.json_text import parse_json_text
from sparelight.formats.syntax.xml_tree import Element
from sparelight.formats.topologies.optional_columns import cell_of, used_columns
from sparelight.models import Link, Node, Topology

# GraphML has no place for risk groups, so they and the settings travel as JSON under this key.
_SETTINGS = "sparelight"
_SETTING_FIELDS = Topology.model_fields.keys() - {"name", "nodes", "links"}
_MOST_DEFAULT_CHARACTERS = 500
_WRITTEN = {
    "node": dict.fromkeys(("latitude", "longitude", "x", "y", "failure_weight"), "double"),
    "edge": {
        "length_km": "double",
        "fibers": "int",
        "wavelengths": "int",
        "failure_weight": "double",
    },
}


class _Keys:
    """The attributes that the file declares."""

    def __init__(self, root: Element, draft: Draft) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        bounds.at_most(bounds.MAX_ATTRIBUTE_NAMES, len(root.all("key")), "attribute names")
        for key in root.all("key"):
            key_id = key.attributes.get("id", "")
            name = self._names[key_id] = key.attributes.get("attr.name", key_id)
            for owner, defaults in self._defaults.items():
                if key.attributes.get("for", "all") in (owner, "all") and key.text_of("default"):
                    defaults[name] = key.text_of("default")
        # Defaults are read again for every edge, so a short file could take minutes.
        defaults = self._defaults["edge"]
        read = (name for name in defaults if link_field(draft.reading.chosen(name) or name))
        self._defaults["edge"] = {name: defaults[name] for name in read}
        size = sum(len(text) + 20 for text in self._defaults["edge"].values())
        bounds.at_most(_MOST_DEFAULT_CHARACTERS, size, "characters of default values for edges")

    def values(self, element: Element) -> dict[str, str]:
        values = dict(self._defaults[element.tag])
        for data in element.all("data"):
            key_id = data.attributes.get("key", "")
            if data.text:
                values[self._names.get(key_id, key_id)] = data.text
        return values


def read_graphml(root: Element, draft: Draft) -> None:
    """Add the graph in a GraphML file to a draft."""
    graph = _only_graph(root)
    keys = _Keys(root, draft)
    default = graph.attributes.get("edgedefault", "").strip().casefold() == "directed"
    directed = [is_yes(edge.attributes.get("directed", default)) for edge in graph.all("edge")]
    draft.listing = Listing.UNSTATED if len(set(directed)) > 1 else Listing.of(any(directed))
    if settings := keys.values(graph).get(_SETTINGS):
        _read_settings(settings, graph.where, draft)
    for node in graph.all("node"):
        values = _drawn(node) | keys.values(node)
        values.pop("id", None)
        draft.add_node(node.where, node.attributes.get("id", ""), values.items())
    for edge, one_way in zip(graph.all("edge"), directed, strict=True):
        source, target = edge.attributes.get("source", ""), edge.attributes.get("target", "")
        attributes = draft.in_columns(keys.values(edge).items())
        link = draft.add_link(edge.where, source, target, attributes)
        link.id = link.id or edge.attributes.get("id", "")
        link.one_way = one_way


def _only_graph(root: Element) -> Element:
    graphs = list(root.descendants("graph"))
    if not graphs:
        raise broken(root.where, f"The XML element {quote(root.tag)} holds no GraphML graph.")
    if len(graphs) > 1:
        raise broken(graphs[1].where, "This is a second or nested graph. Save one flat graph.")
    for hyperedge in graphs[0].all("hyperedge"):
        raise broken(hyperedge.where, "A hyperedge is not a link. Replace it by edges.")
    return graphs[0]


def _drawn(node: Element) -> dict[str, str]:
    """The label and the place that yEd keeps inside its drawing."""
    values = {"label": label} if (label := node.text_of("NodeLabel")) else {}
    for geometry in node.descendants("Geometry"):
        values |= {axis: geometry.attributes.get(axis, "") for axis in ("x", "y")}
    return values


def _read_settings(text: str, where: str, draft: Draft) -> None:
    settings = parse_json_text(text)
    if not isinstance(settings, dict) or not settings.keys() <= _SETTING_FIELDS:
        raise broken(where, f"The graph's {quote(_SETTINGS)} data is not as it was exported.")
    draft.settings = settings
    draft.mark_exported()


def write_graphml(topology: Topology) -> bytes:
    """Write a topology as GraphML that reads back as the same network."""
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    of_nodes = _WRITTEN["node"] | used_columns(topology.nodes)
    of_links = _WRITTEN["edge"] | used_columns(topology.links)
    written = {"graph": {_SETTINGS: "string"}, "node": of_nodes, "edge": of_links}
    for owner, types in written.items():
        for name, kind in types.items():
            declaration = {"for": owner, "attr.name": name, "attr.type": kind}
            ElementTree.SubElement(root, "key", declaration, id=_key_id(owner, name))
    graph = ElementTree.SubElement(root, "graph", edgedefault="undirected")
    settings = topology.model_dump(include=_SETTING_FIELDS, exclude_none=True)
    ElementTree.SubElement(graph, "data", key=_SETTINGS).text = json.dumps(settings)
    for node in topology.nodes:
        _write(graph, "node", node, of_nodes, id=node.name)
    for link in topology.links:
        _write(graph, "edge", link, of_links, id=link.id, source=link.source, target=link.target)
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return document + b"\n"


def _key_id(owner: str, name: str) -> str:
    """Nodes and edges share one space of key ids."""
    return (
        f"node_{name}" if owner == "node" and name in (*_WRITTEN["edge"], *FAILURE_TIMES) else name
    )


def _write(
    graph: ElementTree.Element, tag: str, item: Link | Node, names: Iterable[str], **attributes: str
) -> None:
    element = ElementTree.SubElement(graph, tag, attributes)
    for name in names:
        if (value := cell_of(item, name)) is not None:
            ElementTree.SubElement(element, "data", key=_key_id(tag, name)).text = str(value)
