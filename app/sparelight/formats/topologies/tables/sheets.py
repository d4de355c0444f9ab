"""Find the network among the tables of a file, and read it as a list or as a matrix."""

import re
from enum import IntEnum, auto

from sparelight.errors import quote
from sparelight.formats.columns.ends import header_test
from sparelight.formats.columns.reading import Reading
from sparelight.formats.draft.link_columns import is_partial_header, names_demands
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.signatures import OFDS
from sparelight.formats.syntax.table import Table
from sparelight.formats.topologies.tables.link_list import read_link_list
from sparelight.formats.topologies.tables.matrix import read_matrix
from sparelight.formats.topologies.tables.matrix_shapes import find_matrix
from sparelight.formats.topologies.tables.side_rows import open_side_tables, read_side_tables
from sparelight.formats.topologies.tables.side_tables import SideTable, split_side_tables

_OFDS_ID = re.compile("(?:nodes|spans)/0/id")
_OFDS_SPANS = {
    "spans/0/start": "source",
    "spans/0/end": "target",
    "spans/0/id": "id",
    "spans/0/fibreLength": "length_km",
}
# These sheets of GNPy's have two ends in each row too.
_EQUIPMENT = ("Eqpt", "Roadms")
NOT_LINKS = (
    "These are demands, not links. Import the network first. Then load them with sparelight "
    "provision, or post them to /v1/topologies/{name}/demands/batch."
)
_DEMANDS = (
    f"{NOT_LINKS} To simulate them, use --traffic-matrix. "
    "If they are links after all, head them source,target,length_km."
)


class _Holds(IntEnum):
    """From the likeliest to be the network."""

    LINKS = auto()
    MATRIX = auto()
    LINKS_PERHAPS = auto()
    DEMANDS = auto()
    UNKNOWN = auto()


def read_tables(tables: list[Table], draft: Draft) -> None:
    """Add the network in a file's tables to a draft."""
    _refuse_ofds(tables, draft.reading)
    sides = _side_tables(tables, draft)
    ranked = [(_holds(table, draft.reading), table) for table in tables if table.rows]
    if not ranked:
        raise broken("", "The file has no links.")
    holds, chosen = min(ranked, key=_rank)
    if chosen.hidden:
        cause = f"The sheet {quote(chosen.sheet)} is hidden, so it may be out of date."
        raise broken("", f"{cause} Show it, or name it with the option sheet.")
    if holds is _Holds.DEMANDS:
        raise broken(chosen.rows[0].where, _DEMANDS)
    for _, table in ranked:
        if table is not chosen:
            kind = "Hidden sheets" if table.hidden else "Sheets"
            ignored = f"{kind} that were ignored; the option sheet chooses another"
            draft.warnings.count(ignored, quote(table.sheet))
    if matrix := find_matrix(chosen):
        read_side_tables(open_side_tables(sides, draft), set(matrix.columns), draft)
        read_matrix(matrix, chosen, draft)
    else:
        read_link_list(chosen, sides, draft)


def _refuse_ofds(tables: list[Table], reading: Reading) -> None:
    """Name the standard, and say which choices read its spans as a plain list of links."""
    headers = [(table, table.rows[0]) for table in tables if table.rows]
    marked = [(table, row) for table, row in headers if any(map(_OFDS_ID.fullmatch, row.cells))]
    if not marked or any(header_test(reading)(row.cells) for _, row in marked):
        return
    cause = f"This is {OFDS}, which is not read as a whole."
    for table, row in marked:
        if {"spans/0/start", "spans/0/end"} <= set(row.cells):
            columns = [x for x in reading.start(row.cells) if x.heading in _OFDS_SPANS]
            choices = " ".join(column.option(_OFDS_SPANS[column.heading]) for column in columns)
            if len(tables) > 1:
                choices += f", and the option sheet to {quote(table.sheet)}"
            advice = f"To read its spans as links between its nodes' ids, set {choices}."
            raise broken(row.where, f"{cause} {advice}")
    raise broken("", f"{cause} Give its table of spans, with their starts and ends.")


def _rank(entry: tuple[_Holds, Table]) -> tuple[bool, bool, _Holds]:
    holds, table = entry
    return holds >= _Holds.DEMANDS, table.hidden, holds


def _holds(table: Table, reading: Reading) -> _Holds:
    if table.sheet in _EQUIPMENT:
        return _Holds.UNKNOWN
    if matrix := find_matrix(table):
        return _Holds.DEMANDS if names_demands(matrix.caption) else _Holds.MATRIX
    if header := table.header(header_test(reading)):
        is_settled = any(map(reading.chosen, header.cells))
        demands = not is_settled and names_demands([table.sheet, *header.cells])
        return _Holds.DEMANDS if demands else _Holds.LINKS
    return _Holds.LINKS_PERHAPS if table.header(is_partial_header) else _Holds.UNKNOWN


def _side_tables(tables: list[Table], draft: Draft) -> list[SideTable]:
    """A hidden one counts if no visible one replaces it: to lose a risk group is never safe."""
    found: list[tuple[Table, SideTable]] = []
    for table in tables:
        sides = split_side_tables(table, draft.options)
        # Those under a hidden list of links are left out with it.
        if not (table.hidden and table.header(header_test(draft.reading))):
            found += ((table, side) for side in sides)
        # All that is left of such a sheet is its titles.
        if sides and table.sheet and all(len(set(row.cells) - {""}) == 1 for row in table.rows):
            table.rows = []
    shown = {side.kind for table, side in found if not table.hidden}
    for table, side in found:
        if table.hidden:
            fate = "ignored for visible ones" if side.kind in shown else "read"
            draft.warnings.count(f"Tables on hidden sheets that were {fate}", quote(table.sheet))
    return [side for table, side in found if not (table.hidden and side.kind in shown)]
