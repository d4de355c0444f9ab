"""Read SNDlib networks, native and XML. Their capacities and costs are not lengths."""

import re

from sparelight.errors import quote
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.syntax.decoding import numbered_lines
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.xml_tree import Element

_SECTION = re.compile(r"([A-Za-z_]++)\s*+\(\s*+(\))?")
_NODE = re.compile(r"([^\s()]++)\s*+(?:\(\s*+(?:([^\s()]++)\s++([^\s()]++)\s*+)?\))?")
_LINK = re.compile(r"([^\s()]++)\s*+\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\).*")
_UNUSED = "SNDlib demands, capacities and costs are not imported."


def read_sndlib_native(text: str, draft: Draft) -> None:
    draft.listing = Listing.UNDIRECTED
    draft.warnings.say(_UNUSED)
    section, opened_at, depth = "", "", 0
    for where, whole_line in numbered_lines(text):
        line = whole_line.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        if depth == 0:
            if not (opening := _SECTION.fullmatch(line)):
                raise broken(where, f"Expected a section such as 'NODES (', not {quote(line)}.")
            section, opened_at = opening[1].upper(), where
        elif line != ")" and section in ("NODES", "LINKS"):
            (_read_node if section == "NODES" else _read_link)(line, where, draft)
        depth += line.count("(") - line.count(")")
    if depth:
        raise broken(opened_at, f"The file ends before the section {quote(section)} is closed.")


def _read_node(line: str, where: str, draft: Draft) -> None:
    if not (found := _NODE.fullmatch(line)):
        raise broken(where, f"Expected 'name ( longitude latitude )', not {quote(line)}.")
    draft.add_node(where, found[1], [("longitude", found[2]), ("latitude", found[3])])


def _read_link(line: str, where: str, draft: Draft) -> None:
    if not (found := _LINK.fullmatch(line)) or line.count("(") != line.count(")"):
        raise broken(where, f"Expected 'id ( source target ) ...', not {quote(line)}.")
    draft.add_link(where, found[2], found[3], [("id", found[1])])


def read_sndlib_xml(root: Element, draft: Draft) -> None:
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
