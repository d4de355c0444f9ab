"""Recognise a topology file and read it."""

import os
import re
from pathlib import Path
from typing import Any

from sparelight.errors import quote, unknown
from sparelight.formats.columns.ends import header_test, is_link_header
from sparelight.formats.draft.advice import advise
from sparelight.formats.draft.assembly import assemble
from sparelight.formats.draft.equipping import check_equipped
from sparelight.formats.draft.lengths import complete_lengths, weight_by_length
from sparelight.formats.draft.modes import SUBJECT, read_modes
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import decode
from sparelight.formats.syntax.delimited import read_delimited
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.json_text import parse_json_text
from sparelight.formats.syntax.signatures import (
    HEAD,
    JSON,
    XML,
    is_net2plan,
    not_read,
    path_requests,
    refuse_known_items,
    refuse_known_members,
    refuse_known_text,
)
from sparelight.formats.syntax.sndlib_text import SNDLIB
from sparelight.formats.syntax.workbook import is_workbook, read_workbook
from sparelight.formats.syntax.xml_tree import Element, parse_xml
from sparelight.formats.topologies.edge_list import is_edge_list, read_edge_list
from sparelight.formats.topologies.equipment import Equipment, add_equipment, convert_workbook
from sparelight.formats.topologies.gml import read_gml
from sparelight.formats.topologies.gnpy import read_gnpy, unwrapped
from sparelight.formats.topologies.graphml import read_graphml
from sparelight.formats.topologies.net2plan import read_net2plan
from sparelight.formats.topologies.node_link import read_node_link
from sparelight.formats.topologies.own_json import read_own_json
from sparelight.formats.topologies.sndlib import read_sndlib_native, read_sndlib_xml
from sparelight.formats.topologies.tables.sheets import NOT_LINKS, read_tables
from sparelight.formats.topologies.yang.ietf import ietf_networks, read_ietf
from sparelight.formats.topologies.yang.tapi import read_tapi, tapi_topologies
from sparelight.models import ImportedTopology, Topology, limits
from sparelight.models.imports import FileFormat, FileReading, ImportOptions
from sparelight.networks import BUILT_IN

_NOT_GNPY = "An equipment file goes with a GNPy network in JSON or a workbook, and this is not one."
_NO_TOPOLOGY = "A topology in JSON is an object with 'links', 'edges' or 'elements'."
_GML = re.compile(r'(?:^|["\r\n])[ \t]*+graph\s*+\[', re.IGNORECASE)


def read_topology(
    data: bytes, options: ImportOptions | None = None, equipment: Equipment | None = None
) -> ImportedTopology:
    """Read the network in a file of any supported format, with warnings about what was done."""
    bounds.check_size(data)
    draft = Draft(options or ImportOptions(), Warnings())
    with draft.reading.shown_if_refused():
        if equipment and draft.options.modes:
            raise broken("option modes", "An equipment file brings its own modes. Give only one.")
        if equipment:
            _read_equipped(data, equipment, draft)
        else:
            _read(data, draft)
        return _finish(draft)


def load_topology(
    name_or_path: str, options: ImportOptions | None = None, equipment: Equipment | None = None
) -> ImportedTopology:
    """A built-in network by its name, or else the one in a file."""
    if name_or_path not in BUILT_IN:
        if not os.path.lexists(name_or_path) and Path(name_or_path).name == name_or_path:
            raise broken("", unknown("file or built-in network", name_or_path, BUILT_IN))
        return read_topology(read_file(name_or_path), options, equipment)
    if equipment:
        raise broken("", _NOT_GNPY)
    draft = Draft(options or ImportOptions(), Warnings())
    read_own_json(BUILT_IN[name_or_path]().model_dump(), draft)
    with draft.reading.shown_if_refused():
        topology = _finish(draft)
    # Warnings are for mending a file. A published network is meant to be as it is.
    of_modes = [each for each in topology.warnings if each.startswith(f"In {SUBJECT}")]
    return topology.model_copy(update={"warnings": of_modes})


def read_file(path: str | Path) -> bytes:
    """The bytes of a file within the size limit."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise broken("", f"Cannot read {quote(str(path))}: {cause}.") from None
    bounds.check_size(data)
    return data


def _finish(draft: Draft) -> ImportedTopology:
    options, warnings = draft.options, draft.warnings
    modes = read_modes(options.modes, draft.reading, warnings) if options.modes else None
    draft.reading.check_choices()
    topology = assemble(draft, modes)
    complete_lengths(topology, draft)
    if options.weight_by_length:
        topology = weight_by_length(topology, warnings)
    if options.modes:
        check_equipped(topology, draft)
    advise(topology, warnings)
    reading = FileReading(understood=topology.totals(), **draft.reading.shown())
    return topology.model_copy(update={**dict(reading), "warnings": warnings.sentences()})


def _read(data: bytes, draft: Draft) -> None:
    options = draft.options
    if options.format == "xlsx" or (options.format is None and is_workbook(data)):
        read_tables(read_workbook(data, options.sheet, draft.warnings), draft)
        return
    text = decode(data, options.encoding, draft.warnings)
    match options.format or _recognise(text[:HEAD]):
        case "ietf" | "tapi" if XML.match(text):
            _read_xml(parse_xml(text), draft)
        case "json" | "node-link" | "gnpy" | "ietf" | "tapi":
            _read_json(unwrapped(parse_json_text(text)), draft)
        case "gml":
            read_gml(text, draft)
        case "sndlib" if not XML.match(text):
            read_sndlib_native(text, draft)
        case "graphml" | "sndlib" | "net2plan":
            _read_xml(parse_xml(text), draft)
        case _ if is_edge_list(text[:HEAD]):
            read_edge_list(text, draft)
        case _:
            table = read_delimited(text, header_test(draft.reading))
            if "\n" not in text and "\r" not in text and any(row.cells[3:] for row in table.rows):
                cause = "The file has no line breaks. With curl, send it with --data-binary."
                raise broken("line 1", cause)
            read_tables([table], draft)


def _read_equipped(data: bytes, equipment: Equipment, draft: Draft) -> None:
    if draft.options.wavelengths or draft.options.reverse_links == "keep":
        cause = "With an equipment file, GNPy sets the grid and each link has both its directions."
        raise broken("", f"{cause} Leave out the options wavelengths and reverse_links.")
    if is_workbook(data):
        # GNPy opens it with no limits, so it is held to them first.
        read_workbook(data, None, Warnings())
        document = convert_workbook(data, draft)
    else:
        text = decode(data, draft.options.encoding, draft.warnings)
        document = unwrapped(parse_json_text(text)) if JSON.match(text) else None
    if not isinstance(document, dict) or "elements" not in document:
        raise broken("", _NOT_GNPY)
    read_file(equipment.file)
    add_equipment(document, read_gnpy(document, draft), equipment, draft)


def _recognise(head: str) -> FileFormat:
    """JSON and XML dialects are told apart once parsed."""
    if JSON.match(head):
        return "json"
    if XML.match(head):
        return "graphml"
    # The other two are searched for, and a node's name in a link list could hold their marks.
    if is_link_header(re.split("[,;\t]", re.split("[\r\n]", head, maxsplit=1)[0])):
        return "csv"
    if SNDLIB.search(head):
        return "sndlib"
    # DOT has 'graph [' too.
    refuse_known_text(head)
    return "gml" if _GML.search(head) else "csv"


def _read_xml(root: Element, draft: Draft) -> None:
    refuse_known_members([root.tag])
    match draft.options.format or _xml_dialect(root):
        case "ietf":
            read_ietf(root, draft)
        case "tapi":
            read_tapi(root, draft)
        case "net2plan":
            read_net2plan(root, draft)
        case "sndlib":
            read_sndlib_xml(root, draft)
        case _:
            read_graphml(root, draft)


def _xml_dialect(root: Element) -> FileFormat:
    if root.tag == "graph" and root.all("node"):
        raise not_read("an XGMML graph")
    if ietf_networks(root):
        return "ietf"
    if tapi_topologies(root):
        return "tapi"
    if is_net2plan(root):
        return "net2plan"
    return "sndlib" if root.tag == "network" else "graphml"


def _read_json(document: Any, draft: Draft) -> None:
    if not isinstance(document, dict):
        raise broken("", _NO_TOPOLOGY)
    refuse_known_items(document)
    dialect = _json_dialect(document)
    # People say "json" of every dialect, so that choice still looks at the content.
    match dialect if draft.options.format in (None, "json") else draft.options.format:
        case "gnpy":
            read_gnpy(document, draft)
        case "ietf":
            read_ietf(document, draft)
        case "tapi":
            read_tapi(document, draft)
        case "node-link":
            read_node_link(document, draft)
        case _:
            read_own_json(document, draft)


def _json_dialect(document: dict[str, Any]) -> FileFormat:
    if not {"links", "edges", "elements"} & document.keys():
        if ietf_networks(document):
            return "ietf"
        if tapi_topologies(document):
            return "tapi"
        if path_requests(document):
            raise broken("", NOT_LINKS)
        refuse_known_members(document)
        raise broken("", _NO_TOPOLOGY)
    match document.get("elements"):
        case {"nodes": _} | [{"data": _}, *_]:
            raise not_read("Cytoscape JSON")
    if "elements" in document:
        return "gnpy"
    if {"edges", "directed", "multigraph", "graph"} & document.keys():
        return "node-link"
    if document.keys() & Topology.model_fields.keys() - {"name", "nodes", "links"}:
        return "json"
    match document:
        case {"nodes": [{"id": _} | str() | int(), *_]} | {"links": [{"source": int()}, *_]}:
            return "node-link"
        case {"links": [dict() as link, *_]} if "source" not in link and is_link_header(list(link)):
            return "node-link"
    return "json"
