"""Read a table with one link in each row."""

from sparelight.errors import quote
from sparelight.formats.draft.link_columns import (
    LinkColumns,
    end_columns,
    is_link_header,
    is_partial_header,
    link_columns,
)
from sparelight.formats.draft.statements import Draft, ignore
from sparelight.formats.draft.vocabulary import folded, is_total, link_meaning
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.numbers import KM_PER_UNIT, is_blank, is_number
from sparelight.formats.syntax.table import Row, Table, unescape, without_comments
from sparelight.formats.topologies.tables.bare_list import bare_list
from sparelight.formats.topologies.tables.side_tables import (
    SideTable,
    read_side_tables,
    split_side_tables,
)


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
    rows = without_comments(rows, draft.warnings)
    bounds.at_most(bounds.MAX_CELLS, len(rows) * len(header.cells), "cells")
    if rows and _is_units(rows[0], header):
        header, rows = _with_units(header, rows[0]), rows[1:]
    columns = link_columns(header, draft.warnings)
    for index, heading in enumerate(header.cells):
        if not heading and any(row.cell(index) for row in rows):
            ignore(draft.warnings, "Columns", f"column {index + 1}")
    return columns, [row for row in rows if _is_link(row, header, columns, draft)]


def _is_units(row: Row, header: Row) -> bool:
    """A second row of headings, with nothing under source and target."""
    ends = end_columns(header.cells) or (0, 1)
    if any(not is_blank(row.cell(index)) for index in ends) or any(map(is_number, row.cells)):
        return False
    return any(folded(cell) in KM_PER_UNIT for cell in row.cells)


def _with_units(header: Row, units: Row) -> Row:
    headings = list(header.cells)
    for index, heading in enumerate(header.cells):
        meaning, unit = link_meaning(heading), folded(units.cell(index))
        if meaning and meaning.field == "length_km" and unit:
            combined = f"{heading} {unit}"
            if link_meaning(combined):
                headings[index] = combined
            elif KM_PER_UNIT.get(unit) != KM_PER_UNIT[meaning.unit]:
                raise broken(units.where, f"The unit {quote(unit)} does not fit {quote(heading)}.")
    return Row(header.where, headings)


def _is_link(row: Row, header: Row, columns: LinkColumns, draft: Draft) -> bool:
    has_both_ends = row.cell(columns.source) and row.cell(columns.target)
    if not has_both_ends and is_total(next(filter(None, row.cells))):
        draft.warnings.count("Rows of totals that were skipped", row.where)
        return False
    return row.cells != header.cells


def _add_link(row: Row, columns: LinkColumns, draft: Draft) -> None:
    row.check_width(columns.width)
    source, target = draft.name(row.name(columns.source)), draft.name(row.name(columns.target))
    # A number keeps its cell, which may know that it came from a workbook.
    attributes = [
        (heading, unescape(cell) if cell.startswith("'") else cell)
        for index, heading in columns.attributes.items()
        if (cell := row.cell(index))
    ]
    draft.add_ends(draft.add_link(row.where, source, target, attributes))
    for index, (side, axis) in columns.positions.items():
        draft.place(
            draft.nodes[source if side == "source" else target], axis, row.cell(index), row.where
        )
