"""Make sense of a link list that has no header: two names and perhaps a length in each row."""

import re
from collections import Counter

from sparelight.errors import quote
from sparelight.formats.columns.ends import ends_by_position, how_to_name_ends, offered_headings
from sparelight.formats.columns.reading import Column, Reading
from sparelight.formats.draft.link_columns import ENDS, ignore, read_column
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import is_blank, is_number
from sparelight.formats.syntax.table import HEADER_WITHIN, Row, Table, without_comments

_COUNT = re.compile(r"[0-9]{1,9}")
_ADD_A_HEADER = "Add a header such as source,target,length_km."


def bare_list(table: Table, reading: Reading, warnings: Warnings) -> tuple[list[Column], list[Row]]:
    """Return the columns and the links of a list that has no header."""
    # If the list is refused, the user can choose among these.
    offered = reading.start(offered_headings(table, None))
    rows = [_without_remark(row) for row in without_comments(table.rows, warnings)]
    width = max((len(row.cells) for row in rows), default=0)
    is_settled = any(reading.chosen(f"column {number}") for number in range(1, width + 1))
    ends = ends_by_position(reading, width)
    is_usual = ends == (0, 1) and (width <= 3 or not is_settled)
    start = _first_link(rows) if is_usual else _first_with_ends(rows, ends)
    above, rows = rows[:start], rows[start:]
    _check_preamble(above, rows, ends, warnings)
    if not is_settled:
        _check_shape(rows, offered)
    width = max(len(row.cells) for row in rows)
    columns = reading.start([""] * width)
    for index, column in enumerate(columns):
        if index in ends:
            column.read_as = ENDS[ends.index(index)]
            continue
        read_column(column, "length_km" if is_usual else "", reading)
        if column.read_as in ("", *ENDS):
            column.read_as = ""
            ignore(warnings, "Columns", column)
    held = [column.read_as for column in columns if column.read_as]
    listed = f"{', '.join(held[:-1])} and {held[-1]}".replace("length_km", "length in km")
    if is_settled:
        warnings.say(f"There is no header, so the links start at {rows[0].where}.")
    else:
        warnings.say(
            f"There is no header, so from {rows[0].where} on the columns were read as {listed}."
        )
    return columns, rows


def _check_shape(rows: list[Row], offered: list[Column]) -> None:
    """Refuse a list whose columns could be other than two names and a length."""

    def advice() -> str:
        return f"{_ADD_A_HEADER} {how_to_name_ends(offered, rows, None, ENDS)}"

    for row in rows:
        if len(row.cells) > 3:
            cause = f"Nothing says what the {len(row.cells)} columns are."
            raise broken(row.where, f"{cause} {advice()}")
        if not (is_blank(row.cell(2)) or _has_length(row)):
            cause = f"{quote(row.cells[2])} is neither a length nor a known heading."
            raise broken(row.where, f"{cause} {advice()}")
    shapes = {tuple(map(is_number, row.cells)) for row in rows[1:]}
    if shapes == {(False, True)} and len(rows[0].cells) < 3:
        cause = "Each row has one name and a number, but a link's two ends need a column each."
        raise broken(rows[0].where, f"{cause} {_ADD_A_HEADER}")


def _first_with_ends(rows: list[Row], ends: tuple[int, int]) -> int:
    """Skip titles and counts, which are narrower than the links."""
    for index, row in enumerate(rows):
        is_counts = len(row.cells) == 2 and all(map(_COUNT.fullmatch, row.cells))
        if all(map(row.cell, ends)) and not (is_counts and index == 0 and len(rows) > 1):
            return index
    raise broken(rows[0].where, "No row has a name in both columns of ends.")


def _without_remark(row: Row) -> Row:
    """Drop a comment at the end of a row. An error such as #REF! is none."""
    for index, cell in enumerate(row.cells[2:], start=2):
        if cell.startswith("#") and not cell.isupper():
            return Row(row.where, row.cells[:index])
    return row


def _first_link(rows: list[Row]) -> int:
    """Skip titles and counts. A row that names a node of the later rows is never skipped."""
    uses = Counter(cell for row in rows for cell in row.cells[:2])
    measured = 2 * sum(map(_has_length, rows)) >= len(rows)
    for index, row in enumerate(rows[:HEADER_WITHIN]):
        if len(row.cells) == 1 or _is_count_pair(row, rows[index + 1 :]):
            continue
        unconnected = all(uses[cell] == 1 for cell in row.cells[:2])
        unlike_a_link = (measured and not _has_length(row)) or _heads_numbers(
            row, rows[index + 1 :]
        )
        # An unknown third heading is not skipped: its column need not hold lengths.
        looks_headed = len(row.cells) == 3 and not is_blank(row.cells[2])
        above_lengths = any(map(_has_length, rows[index + 1 : index + 2]))
        if not (unconnected and unlike_a_link) or (looks_headed and above_lengths):
            return index
    raise broken(
        rows[0].where if rows else "",
        "The file is in no known format. A link list has two node names in each row.",
    )


def _has_length(row: Row) -> bool:
    return len(row.cells) == 3 and is_number(row.cells[2])


def _heads_numbers(row: Row, later: list[Row]) -> bool:
    """Words, such as u,v, above nodes that are all numbered."""
    if not later or any(map(is_number, row.cells)):
        return False
    return all(cell.isdecimal() for below in later for cell in below.cells[:2])


def _is_count_pair(row: Row, later: list[Row]) -> bool:
    """One row with the number of nodes and the number of links."""
    if len(row.cells) != 2 or not all(map(_COUNT.fullmatch, row.cells)):
        return False
    nodes, links = map(int, row.cells)
    if later and all(map(_has_length, later)):
        return True
    return links == len(later) and nodes == len(_names(later))


def _check_preamble(
    above: list[Row], rows: list[Row], ends: tuple[int, int], warnings: Warnings
) -> None:
    counts = []
    for row in above:
        if all(map(_COUNT.fullmatch, row.cells)):
            counts += [(row.where, int(cell)) for cell in row.cells]
        else:
            warnings.count("Rows above the links that were skipped", row.quoted)
    nodes = len({row.cell(index) for row in rows for index in ends})
    if len(counts) == 2:
        (_, stated_nodes), (where, stated_links) = counts
        if len(rows) not in (stated_links, 2 * stated_links):
            raise broken(where, f"The file announces {stated_links} links but lists {len(rows)}.")
        if stated_nodes != nodes:
            warnings.say(f"The file announces {stated_nodes} nodes but its links name {nodes}.")
    for where, count in counts:
        warnings.count("Numbers above the links that were read as counts", f"{count} at {where}")


def _names(rows: list[Row]) -> set[str]:
    return {cell for row in rows for cell in row.cells[:2]}
