"""Find the tables that may go with a link list: its nodes, its risk groups and its settings."""

import re
from collections import Counter
from dataclasses import dataclass

from sparelight.formats.columns.ends import is_link_header
from sparelight.formats.columns.headings import Fields, node_column, usual_form
from sparelight.formats.columns.reading import Reading
from sparelight.formats.columns.vocabulary import (
    FAILURE_TIMES,
    NODE_NAMES,
    POOL_NAMES,
    folded,
    link_field,
    names_of,
)
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.numbers import is_number
from sparelight.formats.syntax.table import Row, Table
from sparelight.formats.syntax.units import LENGTH, SHARE
from sparelight.models import ImportOptions

AXES = ("latitude", "longitude", "x", "y")
NODES = Fields(
    dict.fromkeys(("node", "name", "type", *AXES, "regenerators", "roadm_json"))
    | {"failure_weight": SHARE, **FAILURE_TIMES},
    NODE_NAMES | POOL_NAMES | names_of(type="nodetype sitetype", node="standort knoten nodo"),
    naming=["node"],
)
GROUPS = Fields(
    {"risk_group": None, "link": None, "failure_weight": SHARE, "length_km": LENGTH}
    | FAILURE_TIMES,
    names_of(link="linkid linkname links"),
    naming=["risk_group"],
)
SETTINGS = Fields({"setting": None, "value": None}, {}, naming=["setting"])
FIELDS = {"settings": SETTINGS, "nodes": NODES, "risk groups": GROUPS}
"""By the kind of table. Settings come first: they say whether names are to be taken as they are."""

_NODE_SHEET = re.compile("(node|site)s?(?![a-z])", re.IGNORECASE)
# The fields that a link's column has under the same usual names.
_AS_FOR_A_LINK = {"risk_groups": "risk_group", "length_km": "length_km", "shared_km": "length_km"}


@dataclass
class SideTable:
    kind: str
    header: Row
    usual: dict[int, str]
    """The field that each heading names, by its place."""
    rows: list[Row]


def split_side_tables(table: Table, options: ImportOptions) -> list[SideTable]:
    """Take the side tables out of `table`. Each runs from its header to the next header."""
    finder = _Finder(table, options)
    sides: list[SideTable] = []
    remaining: list[Row] = []
    current = remaining
    for index, row in enumerate(table.rows):
        if side := finder.table_at(index, is_first=not sides):
            bounds.at_most(bounds.MAX_WORKBOOK_PARTS, len(sides), "tables")
            sides.append(side)
            current = side.rows
            continue
        if current is not remaining and not remaining and is_link_header(row.cells):
            current = remaining
        current.append(row)
    table.rows = remaining
    return sides


class _Finder:
    """Recognises the header of a side table among the rows of one table."""

    def __init__(self, table: Table, options: ImportOptions) -> None:
        self._rows = table.rows
        self._is_sheet_of_nodes = bool(_NODE_SHEET.match(table.sheet))
        self._choices = Reading(options, NODES.choices, "nodes")
        self._uses: Counter[str] | None = None

    def table_at(self, index: int, is_first: bool) -> SideTable | None:
        """Return the empty side table whose header is the row at this place, if it is one."""
        row = self._rows[index]
        if len(row.cells) < 2 or any(
            is_number(x) and folded(x) not in POOL_NAMES for x in row.cells
        ):
            return None
        if self._choices.chosen(row.first) == "node":
            return SideTable("nodes", row, _usual_fields(row, NODES), [])
        lists_nodes = self._is_sheet_of_nodes and is_first
        if not lists_nodes and not any(_field(row.first, each) for each in FIELDS.values()):
            return None
        if is_link_header(row.cells):
            return None
        # A length suggests a list of links whose ends have unusual headings.
        has_length = any(_field(cell, GROUPS) == "length_km" for cell in row.cells)
        usual = _usual_fields(row, NODES)
        held = set(usual.values())
        if not lists_nodes and not has_length:
            lists_nodes = _describes_nodes(row, held) or self._is_above_nodes(index)
        if lists_nodes and "node" in held:
            return SideTable("nodes", row, usual, [])
        usual = _usual_fields(row, GROUPS)
        unknown = sum(1 for place, cell in enumerate(row.cells) if cell and not usual[place])
        if {"risk_group", "link"} <= set(usual.values()) and not (has_length and unknown > 1):
            return SideTable("risk groups", row, usual, [])
        usual = _usual_fields(row, SETTINGS)
        if {"setting", "value"} <= set(usual.values()):
            return SideTable("settings", row, usual, [])
        return None

    def _is_above_nodes(self, index: int) -> bool:
        """Below the links, a row such as 'Site,Owner' names none of their nodes. The next does."""
        row, below = self._rows[index], self._rows[index + 1 : index + 2]
        if not below or _field(row.first, NODES) != "node":
            return False
        if self._uses is None:
            self._uses = Counter(cell for each in self._rows for cell in each.cells)
        if any(self._uses[cell] > 1 for cell in row.cells if cell):
            return False
        return any(below[0].first in above.cells for above in self._rows[:index])


def _describes_nodes(header: Row, held: set[str]) -> bool:
    if {"latitude", "longitude"} <= held or {"x", "y"} <= held or "regenerators" in held:
        return True
    is_plain = folded(header.first) in ("node", "site")
    return is_plain and not held.isdisjoint({"failure_weight", "type", "mttf_hours"})


def _usual_fields(header: Row, fields: Fields) -> dict[int, str]:
    """Of two columns for one field the first is read, but a node may have an id and a name."""
    usual: dict[int, str] = {}
    held: set[str] = set()
    for index, cell in enumerate(header.cells):
        name = _field(cell, fields)
        if name == "node" and name in held:
            name = "name"
        usual[index] = "" if name in held else name
        held.add(name)
    return usual


def _field(heading: str, fields: Fields) -> str:
    if fields is NODES and (name := node_column(heading)):
        return name
    of_a_link = link_field(usual_form(heading) or heading)
    if of_a_link in FAILURE_TIMES or of_a_link in _AS_FOR_A_LINK:
        name = _AS_FOR_A_LINK.get(of_a_link, of_a_link)
        return name if name in fields.measures else ""
    return fields.named(heading)
