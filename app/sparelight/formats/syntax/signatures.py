"""Recognise a format by its marks. Those that are not read are refused by name."""

import re
from collections.abc import Collection
from typing import Any

from sparelight.errors import InvalidError
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.xml_tree import Element

HEAD = 2**16
"""Characters enough to recognise a text by."""
# JSON is recognised behind a comment or a code fence too, so that the error is about JSON.
JSON = re.compile(
    r"""\s*+(?:(?://|/\*|```)[^\r\n]*+\s*+)*+(?:\{\s*+(?:["}'/]|\w+\s*:|\Z)|\[\s*+[\[\]{"\d])"""
)
XML = re.compile(r"\s*+<(?:[?!]|[\w:.-]++(?:\s++[\w:.-]++\s*+=|\s*+/?>\s*+(?:<|\Z)))")

OFDS = "a network in the Open Fibre Data Standard (OFDS)"
_TFS = "a TeraFlowSDN descriptor"
_BYTES = {
    "an OpenDocument file": rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis",
    "a PDF document": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff",
    "a compressed archive": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a",
    "an SQLite database or a GeoPackage": rb"SQLite format 3\0",
    "a shapefile": rb"\0\0\x27\x0a",
    "a Parquet table": rb"PAR1\x15",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "a NumPy array": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02-\x05]",
}
_TEXT = {
    "a Graphviz DOT graph": r'(?:strict +)?(?:di)?graph(?: +(?:\w++|"[^"\r\n]*+"))?\s*+\{',
    "a Pajek network": r"\*vertices +\d",
    "a Matrix Market file": r"%%MatrixMarket",
    "a DIMACS graph": r"p (?:edge|sp|max|min) \d+ \d",
    "a TSPLIB instance": r"EDGE_WEIGHT_TYPE *:",
    "a BRITE topology": r"Topology: \( *\d+ Nodes",
    "an OMNeT++ NED network": r"network \w++\s*+\{",
    "a REPETITA file": r"(?:NODES|EDGES|DEMANDS)(?: +\d+)? *[\r\n]+label (?:x y|src dest)",
    "YAML": r"(?:nodes|links|edges|topology): *+[\r\n]++ *+(?:- |\w++:)",
}
# The root element of XML, a key at the top of JSON, or a part of a zip archive.
_MEMBERS = {
    "gexf": "a GEXF graph",
    "kml": "a KML map",
    "doc.kml": "a KMZ map",
    "osm": "an OpenStreetMap extract",
    "mxfile": "a draw.io diagram",
    "svg": "an image",
    "Workbook": "an Excel 2003 XML workbook",
    "xl/workbook.bin": "a binary .xlsb workbook",
    "word/document.xml": "a Word document",
    "features": "GeoJSON",
    "arcs": "TopoJSON",
    "adjacency": "NetworkX adjacency JSON",
    "tapi-common:context": "a TAPI context without links",
    "Edfa": "a GNPy equipment file",
    "gnpy-eqpt-config:equipment": "a GNPy equipment file",
}
# JSON whose keys are as plain as 'links' is told by a key in the first item of one of its lists.
_ITEMS = {
    ("networks", "spans"): OFDS,
    ("spans", "start"): OFDS,
    ("links", "link_endpoint_ids"): _TFS,
}
_ITEMS |= {(f"{name}s", f"{name}_id"): _TFS for name in ("context", "device", "service")}


def path_requests(document: Any) -> dict[str, Any] | None:
    """The object that holds GNPy's path requests, which its YANG form and its API wrap."""
    for name in ("gnpy-api:api", "gnpy-path-computation:services"):
        document = document.get(name, document) if isinstance(document, dict) else document
    return document if isinstance(document, dict) and "path-request" in document else None


def is_net2plan(root: Element) -> bool:
    """Tell a Net2Plan design from an SNDlib network, whose root has the same name."""
    marked = (
        child.tag in ("layer", "physicalTopology") or "xCoord" in child.attributes
        for child in root.children
    )
    return root.tag == "network" and any(marked)


def not_read(name: str) -> InvalidError:
    """Return the refusal of a format that is known but not supported."""
    advice = "Save its table as CSV or .xlsx, or its network as GraphML."
    return broken("", f"This is {name}, which cannot be read here. {advice}")


def refuse_known_bytes(data: bytes) -> None:
    """Refuse by name a binary format that is not supported."""
    for name, mark in _BYTES.items():
        if re.match(mark, data, re.DOTALL):
            raise not_read(name)


def refuse_known_text(head: str) -> None:
    """Refuse by name a text format that is not supported."""
    for name, mark in _TEXT.items():
        if re.search(rf"(?:^|[\r\n]){mark}", head, re.IGNORECASE):
            raise not_read(name)


def refuse_known_items(document: Any) -> None:
    """Refuse by name a dialect of JSON that the items of its lists give away."""
    if not isinstance(document, dict):
        return
    for (key, mark), name in _ITEMS.items():
        match document.get(key):
            case [dict() as first, *_] if mark in first and "source" not in first:
                raise not_read(name)


def refuse_known_members(members: Collection[str]) -> None:
    """Refuse by name a format that its root element, keys or archived parts give away."""
    for member, name in _MEMBERS.items():
        if member in members:
            raise not_read(name)
