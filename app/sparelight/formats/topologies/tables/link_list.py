"""Read a table with one link in each row."""

import re

from sparelight.errors import InvalidError, quote
from sparelight.formats.columns.ends import find_header
from sparelight.formats.columns.measuring import (
    apply_units,
    comments_in,
    holds_units,
    is_row_of_units,
)
from sparelight.formats.columns.reading import UNIT, Column
from sparelight.formats.columns.records import report_out_of_service
from sparelight.formats.columns.vocabulary import NUMERIC, flag, folded, is_total
from sparelight.formats.draft.directions import take_cautious
from sparelight.formats.draft.link_columns import (
    ENDS,
    POSITIONS,
    SHARED,
    WAY_BACK,
    drop_times_without_unit,
    ignore,
    is_of_demands,
    is_partial_header,
    link_columns,
)
from sparelight.formats.draft.positions import review_positions
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.numbers import is_blank, is_number
from sparelight.formats.syntax.table import Row, Table, unescape, values_in, without_comments
from sparelight.formats.topologies.tables.bare_list import bare_list
from sparelight.formats.topologies.tables.side_rows import (
    numeric_cells,
    open_side_tables,
    read_side_tables,
)
from sparelight.formats.topologies.tables.side_tables import SideTable

_DITTO = re.compile(r"""(?i)-?(["\u201d\u3003]+|'')-?|(same )?as above|same|ditto|idem|do\.""")


def read_link_list(table: Table, sides: list[SideTable], draft: Draft) -> None:
    """Add the links of a table to a draft, with what the tables beside it say."""
    columns, rows = _layout(table, bool(sides), draft)
    beside = open_side_tables(sides, draft)
    report_out_of_service(columns, rows, draft.warnings)
    table.report_withdrawn(rows, draft.warnings)
    numeric = _holding(columns, *NUMERIC, *POSITIONS, WAY_BACK)
    cells = [row.cell(index) for row in rows for index in numeric]
    cells += numeric_cells(beside)
    draft.numbers = table.numbers(cells, draft.options.decimal)
    read_side_tables(beside, _end_names(rows, columns), draft)
    listed = len(draft.nodes)
    _spell_out_risks(columns, rows, draft)
    for row in rows:
        _add_link(row, columns, draft)
    for index in _holding(columns, "direction"):
        _turn_round([row.value(index).casefold() for row in rows], draft)
    if listed:
        for node in list(draft.nodes.values())[listed:]:
            draft.warnings.count("Nodes that the table of nodes does not list", quote(node.label))
    if any(node.in_line for node in draft.nodes.values()):
        review_positions(draft)
    _explain_fibers(columns, draft)
    draft.reading.compare_comments(comments_in(table, columns, rows), draft.warnings)


def _holding(columns: list[Column], *fields: str) -> list[int]:
    return [index for index, column in enumerate(columns) if column.read_as in fields]


def _end_names(rows: list[Row], columns: list[Column]) -> set[str]:
    return {row.cell(index) for index in _holding(columns, *ENDS) for row in rows}


def _spell_out_risks(columns: list[Column], rows: list[Row], draft: Draft) -> None:
    """Put a name in place of each ditto mark, and of each tick in columns of one risk each."""
    shared = _holding(columns, *SHARED)
    marks = {flag(cell.lower()) for index in shared for cell in values_in(rows, index)}
    are_ticks = len(shared) > 1 and marks != set() and marks <= {True, False, "x"}
    for index in shared:
        heading, above = columns[index].heading, ""
        if are_ticks:
            draft.warnings.count("Columns of ticks, each read as one risk group", quote(heading))
        for row in (row for row in rows if not is_blank(row.cell(index))):
            if are_ticks:
                row.cells[index] = heading if flag(row.cells[index]) else ""
            elif above and _DITTO.fullmatch(row.cells[index]):
                row.cells[index] = above
                draft.warnings.count(
                    "Ditto marks, each read as the name above it", f"{quote(above)} at {row.where}"
                )
            above = row.cells[index]


def _turn_round(directions: list[str], draft: Draft) -> None:
    """Of A-B east and A-B west, the second runs from B to A."""
    first: dict[tuple[str, str], str] = {}
    for link, direction in zip(draft.links, directions, strict=True):
        if direction and first.setdefault((link.source, link.target), direction) != direction:
            link.source, link.target = link.target, link.source


def _explain_fibers(columns: list[Column], draft: Draft) -> None:
    """A cable's inventory counts strands, which would be twice the pairs even if all were lit."""
    most = max((link.values.get("fibers", 1) for link in draft.links), default=1)
    for heading in (column.heading for column in columns if column.read_as == "fibers"):
        if "pair" not in folded(heading) and most > 1 and not draft.verbatim:
            draft.warnings.say(
                f"{quote(heading)} was read as lit fibres in each direction, so {most} means "
                f"{most} pairs. If it counts a cable's strands, give 'fibre pairs' instead."
            )


def _layout(table: Table, has_sides: bool, draft: Draft) -> tuple[list[Column], list[Row]]:
    headed = find_header(table, draft.reading, None) or table.headed(is_partial_header)
    if headed is None:
        return bare_list(table, draft.reading, draft.warnings)
    above, header, rows = headed
    for row in (row for row in above if not row.cells[0].startswith("#")):
        draft.warnings.count("Rows above the header that were skipped", row.quoted)
    rows = [row for row in without_comments(rows, draft.warnings) if row.cells != header.cells]
    bounds.at_most(bounds.MAX_CELLS, len(rows) * len(header.cells), "cells")
    columns = link_columns(header, rows, draft.reading, draft.warnings)
    if rows and is_row_of_units(rows[0], columns, _holding(columns, *ENDS)):
        apply_units(columns, rows.pop(0))
    for index in _holding(columns, ""):
        if holds_units(columns, index, rows):
            columns[index].read_as = UNIT
    drop_times_without_unit(columns, rows)
    for index in _holding(columns, ""):
        if header.cells[index] or any(row.cell(index) for row in rows):
            ignore(draft.warnings, "Columns", columns[index])
        if is_of_demands(header.cells[index]):
            kind = "Columns which suggest that these rows are demands, not links"
            draft.warnings.count(kind, quote(columns[index].heading))
    return columns, _links_among(rows, columns, has_sides, draft)


def _links_among(
    rows: list[Row], columns: list[Column], has_sides: bool, draft: Draft
) -> list[Row]:
    """Without totals, and without the titles of sections: lone cells that name no node."""
    source, target = _holding(columns, *ENDS)
    nodes = _end_names([row for row in rows if row.cell(source) and row.cell(target)], columns)
    links = []
    for row in rows:
        # A last row is no title unless another table follows: the file may have been cut short.
        is_lone = sum(map(bool, row.cells)) == 1 and (has_sides or row is not rows[-1])
        is_lone = is_lone and row.first not in nodes
        is_caption = has_sides and row is rows[-1] and _is_caption(row, rows[:-1])
        if is_total(row.first) and not (row.cell(source) and row.cell(target)):
            draft.warnings.count("Rows of totals that were skipped", row.where)
        elif is_caption or (is_lone and not is_number(row.value(len(row.cells) - 1))):
            draft.warnings.count("Titles that were skipped", row.quoted)
        else:
            links.append(row)
    return links


def _is_caption(row: Row, links: list[Row]) -> bool:
    """Say whether a row lacks the numbers that all the links have, and shares no name with them."""
    if not links or any(map(is_number, row.cells)):
        return False
    words = set(row.cells) - {""}
    return all(any(map(is_number, link.cells)) and words.isdisjoint(link.cells) for link in links)


def _add_link(row: Row, columns: list[Column], draft: Draft) -> None:
    row.check_width(len(columns))
    # A number keeps its cell, which may know that it came from a workbook.
    cells = [
        (column, unescape(cell) if cell.startswith("'") else cell)
        for index, column in enumerate(columns)
        if column.read_as and ((cell := row.value(index)) or column.read_as == UNIT)
    ]
    ends = {x.read_as: draft.name(str(cell)) for x, cell in cells if x.read_as in ENDS}
    link = draft.add_link(row.where, ends.get("source", ""), ends.get("target", ""), cells)
    draft.add_ends(link)
    for column, cell in cells:
        try:
            if column.read_as in POSITIONS:
                end, axis = POSITIONS[column.read_as]
                draft.place(draft.nodes[ends[end]], axis, cell, row.where)
            elif column.read_as == WAY_BACK and not is_blank(cell):
                km = column.number(draft.numbers, cell, row.where, "length")
                take_cautious(draft, link, "length_km", km or 0)
        except InvalidError as error:
            raise column.named_in(error) from None
