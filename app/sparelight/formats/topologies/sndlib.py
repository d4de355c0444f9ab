"""Read SNDlib networks, native and XML. Their capacities and costs are not lengths."""

import re

from sparelight.errors import quote
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.sndlib_text import pair_in, section_lines
from sparelight.formats.syntax.xml_tree import Element

_NODE = re.compile(r"([^\s()]++)\s*+(?:\(\s*+(?:([^\s()]++)\s++([^\s()]++)\s*+)?\))?")
_UNUSED = "SNDlib demands, capacities and costs are not imported."


def read_sndlib_native(text: str, draft: Draft) -> None:
    """Add the network in SNDlib's native text to a draft."""
    draft.listing = Listing.UNDIRECTED
    draft.warnings.say(_UNUSED)
    for section, where, line in section_lines(text):
        if section == "NODES":
            _read_node(line, where, draft)
        elif section == "LINKS":
            name, source, target, _ = pair_in(line, where)
            draft.add_link(where, source, target, [("id", name)])


def _read_node(line: str, where: str, draft: Draft) -> None:
    if not (found := _NODE.fullmatch(line)):
        raise broken(where, f"Expected 'name ( longitude latitude )', not {quote(line)}.")
    draft.add_node(where, found[1], [("longitude", found[2]), ("latitude", found[3])])


def read_sndlib_xml(root: Element, draft: Draft) -> None:
    """Add the network in SNDlib's XML to a draft."""
    if not root.all("networkStructure"):
        raise broken(root.where, f"The XML element {quote(root.tag)} holds no networkStructure.")
    draft.listing = Listing.UNDIRECTED
    draft.warnings.say(_UNUSED)
    for structure in root.all("networkStructure"):
        for nodes in structure.all("nodes"):
            geographic = nodes.attributes.get("coordinatesType") == "geographical"
            axes = ("longitude", "latitude") if geographic else ("x", "y")
            for node in nodes.all("node"):
                position = zip(axes, (node.text_of("x"), node.text_of("y")), strict=True)
                draft.add_node(node.where, node.attributes.get("id", "").strip(), position)
        for link in structure.descendants("link"):
            source, target = link.text_of("source"), link.text_of("target")
            draft.add_link(link.where, source, target, [("id", link.attributes.get("id"))])
