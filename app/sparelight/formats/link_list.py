"""Read a table with one link in each row."""

import unicodedata

from sparelight.errors import quote
from sparelight.formats.bare_list import bare_list
from sparelight.formats.draft import Draft, ignore
from sparelight.formats.findings import broken
from sparelight.formats.link_columns import (
    LinkColumns,
    is_link_header,
    is_partial_header,
    link_columns,
)
from sparelight.formats.side_tables import SideTable, read_side_tables, split_side_tables
from sparelight.formats.table import Row, Table, unescape, without_comments
from sparelight.formats.vocabulary import folded

_TOTALS = {"total", "totals", "sum", "grandtotal", "summe", "gesamt"}


def read_link_list(tables: list[Table], draft: Draft) -> None:
    table, sides = _choose(tables, draft)
    columns, rows = _layout(table, draft)
    numeric = columns.numeric()
    cells = [row.cell(index) for row in rows for index in numeric]
    cells += [cell for side in sides for cell in side.numeric_cells()]
    draft.numbers = table.numbers(cells, draft.options.decimal)
    read_side_tables(sides, draft)
    listed = len(draft.nodes)
    for row in rows:
        _add_link(row, columns, draft)
    for node in list(draft.nodes.values())[listed:] if listed else []:
        draft.warnings.count("Nodes that the table of nodes does not list", quote(node.label))


def _choose(tables: list[Table], draft: Draft) -> tuple[Table, list[SideTable]]:
    """The table of links, and the tables of nodes, risk groups and settings that go with it."""
    sides = [side for table in tables for side in split_side_tables(table)]
    tables = [table for table in tables if table.rows]
    if not tables:
        raise broken("", "The file has no links.")
    headed = (table for table in tables if table.headed(is_link_header))
    chosen = next(headed, tables[0])
    for table in tables:
        if table is not chosen:
            kind = "Sheets that were ignored; the option sheet chooses another"
            draft.warnings.count(kind, quote(table.sheet))
    return chosen, sides


def _layout(table: Table, draft: Draft) -> tuple[LinkColumns, list[Row]]:
    headed = table.headed(is_link_header) or table.headed(is_partial_header)
    if headed is None:
        return bare_list(table, draft.warnings)
    above, header, rows = headed
    for row in above:
        if not row.cells[0].startswith("#"):
            kind = "Rows above the header that were skipped"
            draft.warnings.count(kind, f"{quote(row.cells[0])} at {row.where}")
    columns = link_columns(header, draft.warnings)
    rows = without_comments(rows, draft.warnings)
    for index, heading in enumerate(header.cells):
        if not heading and any(row.cell(index) for row in rows):
            ignore(draft.warnings, "Columns", f"column {index + 1}")
    return columns, [row for row in rows if _is_link(row, header, columns, draft)]


def _is_link(row: Row, header: Row, columns: LinkColumns, draft: Draft) -> bool:
    has_both_ends = row.cell(columns.source) and row.cell(columns.target)
    if not has_both_ends and folded(next(filter(None, row.cells))) in _TOTALS:
        draft.warnings.count("Rows of totals that were skipped", row.where)
        return False
    return row.cells != header.cells


def _add_link(row: Row, columns: LinkColumns, draft: Draft) -> None:
    row.check_width(columns.width)
    ends = {"source": row.name(columns.source), "target": row.name(columns.target)}
    if not draft.exported:
        ends = {side: unicodedata.normalize("NFC", name) for side, name in ends.items()}
    # A number keeps its cell, which may know that it came from a workbook.
    attributes = [
        (heading, unescape(cell) if cell.startswith("'") else cell)
        for index, heading in columns.attributes.items()
        if (cell := row.cell(index))
    ]
    draft.add_link(row.where, ends["source"], ends["target"], attributes)
    for name in ends.values():
        if name not in draft.nodes:
            draft.add_node(row.where, name)
    for index, (side, axis) in columns.positions.items():
        draft.place(draft.nodes[ends[side]], axis, row.cell(index), row.where)
