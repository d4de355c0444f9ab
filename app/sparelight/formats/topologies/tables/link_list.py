"""Read a table with one link in each row."""

from sparelight.errors import quote
from sparelight.formats.draft.directions import take_cautious
from sparelight.formats.draft.link_columns import (
    LinkColumns,
    end_columns,
    is_link_header,
    is_partial_header,
    link_columns,
    with_usual_names,
)
from sparelight.formats.draft.positions import review_positions
from sparelight.formats.draft.statements import Draft, ignore
from sparelight.formats.draft.vocabulary import Meaning, folded, is_total, link_meaning
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.numbers import KM_PER_UNIT, is_blank, is_number
from sparelight.formats.syntax.table import Row, Table, unescape, without_comments
from sparelight.formats.topologies.tables.bare_list import bare_list
from sparelight.formats.topologies.tables.side_tables import SideTable, read_side_tables


def read_link_list(table: Table, sides: list[SideTable], draft: Draft) -> None:
    columns, rows = _layout(table, draft)
    numeric = columns.numeric()
    cells = [row.cell(index) for row in rows for index in numeric]
    cells += [cell for side in sides for cell in side.numeric_cells()]
    draft.numbers = table.numbers(cells, draft.options.decimal)
    ends = {row.cell(index) for row in rows for index in (columns.source, columns.target)}
    read_side_tables(sides, ends, draft)
    listed = len(draft.nodes)
    for row in rows:
        _add_link(row, columns, draft)
    if columns.direction is not None:
        _turn_round([row.value(columns.direction).casefold() for row in rows], draft)
    for node in list(draft.nodes.values())[listed:] if listed else []:
        draft.warnings.count("Nodes that the table of nodes does not list", quote(node.label))
    if any(node.in_line for node in draft.nodes.values()):
        review_positions(draft)
    _explain_fibers(columns, draft)


def _turn_round(directions: list[str], draft: Draft) -> None:
    """Of A-B east and A-B west, the second runs from B to A."""
    first: dict[tuple[str, str], str] = {}
    for link, direction in zip(draft.links, directions, strict=True):
        if direction and first.setdefault((link.source, link.target), direction) != direction:
            link.source, link.target = link.target, link.source


def _explain_fibers(columns: LinkColumns, draft: Draft) -> None:
    """A cable's inventory counts strands, which would be twice the pairs even if all were lit."""
    most = max((link.values.get("fibers", 1) for link in draft.links), default=1)
    for heading in columns.attributes.values():
        counted = link_meaning(heading) == Meaning("fibers") and "pair" not in folded(heading)
        if counted and most > 1 and not draft.verbatim:
            draft.warnings.say(
                f"{quote(heading)} was read as lit fibres in each direction, so {most} means "
                f"{most} pairs. If it counts a cable's strands, give 'fibre pairs' instead."
            )


def _layout(table: Table, draft: Draft) -> tuple[LinkColumns, list[Row]]:
    headed = table.headed(is_link_header) or table.headed(is_partial_header)
    if headed is None:
        return bare_list(table, draft.warnings)
    above, header, rows = headed
    for row in above:
        if not row.cells[0].startswith("#"):
            kind = "Rows above the header that were skipped"
            draft.warnings.count(kind, f"{quote(row.first)} at {row.where}")
    rows = without_comments(rows, draft.warnings)
    bounds.at_most(bounds.MAX_CELLS, len(rows) * len(header.cells), "cells")
    headings, header = header, with_usual_names(header, draft.warnings)
    if rows and _is_units(rows[0], header):
        header, rows = _with_units(header, rows[0]), rows[1:]
    columns = link_columns(header, draft.warnings)
    for index, heading in enumerate(header.cells):
        if not heading and any(row.cell(index) for row in rows):
            ignore(draft.warnings, "Columns", f"column {index + 1}")
    return columns, [row for row in rows if _is_link(row, headings, columns, draft)]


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
    if not has_both_ends and is_total(row.first):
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
        if (cell := row.value(index))
    ]
    draft.add_ends(link := draft.add_link(row.where, source, target, attributes))
    if way_back := row.value(columns.way_back):
        length = draft.numbers.length_km(way_back, row.where, columns.way_back_unit)
        if length is not None:
            take_cautious(draft, link, "length_km", length)
    for index, (side, axis) in columns.positions.items():
        draft.place(
            draft.nodes[source if side == "source" else target], axis, row.value(index), row.where
        )
