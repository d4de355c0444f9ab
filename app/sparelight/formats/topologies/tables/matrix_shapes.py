"""Recognise a distance or adjacency matrix: whole or half, with or without its nodes' names."""

import re
from itertools import pairwise
from typing import NamedTuple

from sparelight.errors import InvalidError, quote
from sparelight.formats.columns.headings import words
from sparelight.formats.columns.vocabulary import is_remark, is_total, loose
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.numbers import is_blank, is_number
from sparelight.formats.syntax.table import HEADER_WITHIN, Row, Table, is_comment, is_rule

_NOTHING = re.compile(
    r"[0\uff10]*[.,]?0*(e[-+]?0+)?|-1(\.0*)?|x|false|inf(inity)?|∞", re.IGNORECASE
)
_TITLES_WITHIN = 10
_MOST_ASIDES = 1_000


class Matrix(NamedTuple):
    caption: list[str]
    """The words of its titles and its corner."""
    columns: list[str]
    rows: list[Row]
    """Each starts with its node's name."""
    named: bool = True


def find_matrix(table: Table) -> Matrix | None:
    """Return the matrix that a table holds, if it is one."""
    # A long list of links is spared the search.
    if len(table.rows) > 2 * max((len(row.cells) for row in table.rows), default=0) + _MOST_ASIDES:
        return None
    head = [row for row in table.rows[:HEADER_WITHIN] if is_comment(row)]
    rows = [row for row in table.rows if not is_comment(row) and not is_total(row.first)]
    gapless = table.separator.startswith(" ")
    for start, row in enumerate(rows[:_TITLES_WITHIN]):
        titles = [
            table.sheet,
            *(cell for title in head + rows[:start] for cell in title.cells[:20]),
        ]
        caption = [word for title in titles for word in words(title)]
        below = rows[start + 1 :]
        found = _bare(caption, [row, *below]) or _named(caption, row, below, gapless)
        if found := found or _named_on_one_side(caption, row, below):
            return found
        if sum(map(bool, row.cells)) > 1 and is_number(row.cells[-1]):
            break
    return None


def is_nothing(cell: str) -> bool:
    """Say whether a cell of a matrix means 'no link'."""
    return is_blank(cell) or bool(_NOTHING.fullmatch(cell))


def _named(caption: list[str], header: Row, body: list[Row], gapless: bool) -> Matrix | None:
    """Most names above the columns are also beside the rows, and little else is there."""
    body = [row for row in body if not is_rule(row)]
    if not 2 <= len(body) <= 2 * len(header.cells):
        return None
    margin = min(row.cells.index(row.first) for row in body)
    rows = [Row(row.where, row.cells[margin:]) for row in body]
    beside = {loose(row.cells[0]): row.name(0) for row in rows}
    corner, *top = header.cells[margin:] or [""]
    if corner and loose(corner) in beside:
        corner, top = "", [corner, *top]
    common = beside.keys() & map(loose, top)
    # A half may lack the row of one node and the column of another.
    if len(common) < max(2, len(top) - 2, len(rows) - 2):
        return None
    # Three columns of numbers, or names in the second column, are a list of links.
    narrow = max(len(row.cells) for row in rows) < 4 and is_number(header.cell(margin))
    if narrow or all(not is_nothing(x := row.cell(1)) and not is_number(x) for row in rows):
        return None
    names = Row(header.where, top)
    columns = [beside.get(loose(cell)) or names.name(i) for i, cell in enumerate(top)]
    for row, column in zip(rows, columns, strict=False):
        if not common.intersection(map(loose, (row.cells[0], column))) and not is_remark(column):
            raise _differing(row, column)
    if gapless:
        rows = _aligned(rows, len(columns))
    return Matrix(caption + words(corner), columns, rows)


def _differing(row: Row, column: str) -> InvalidError:
    cause = f"The row {quote(row.cells[0])} and the column {quote(column)} seem to be one node."
    return broken(row.where, f"{cause} Give both the same name.")


def _named_on_one_side(caption: list[str], first: Row, below: list[Row]) -> Matrix | None:
    """A whole square of numbers. Its other side has nothing, or only counts the nodes."""
    for top, body in ((first.cells, below), ([], [first, *below])):
        size, widths = len(body), {len(row.cells) for row in body}
        if size < 3 or widths not in ({size}, {size + 1}) or len(top) not in (0, size, size + 1):
            continue
        square = [Row(row.where, row.cells[-size:]) for row in body]
        beside = [row.name(0) for row in body if len(row.cells) > size]
        above = [first.name(index) for index in range(len(top))][-size:]
        sides = [side for side in (above, beside) if side and not any(map(is_number, side))]
        if sides and all(sides[0]) and _is_square_of_links(square):
            if len(sides) == 2:
                raise _differing(body[0], above[0])
            rows = [Row(at, [x, *cells]) for x, (at, cells) in zip(sides[0], square, strict=True)]
            return Matrix(caption, sides[0], rows)
    return None


def _is_square_of_links(body: list[Row]) -> bool:
    """Numbers, with nothing on the diagonal. An adjacency matrix may have ones there."""
    diagonal = [row.cell(index) for index, row in enumerate(body)]
    sample = body[0].cells + body[1].cells
    if all(map(is_nothing, diagonal)):
        return all(is_nothing(cell) or is_number(cell) for cell in sample)
    return set(diagonal) == {"1"} and set(sample) <= {"0", "1"}


def _with_diagonal(body: list[Row]) -> list[Row]:
    """A half may leave out its diagonal, and with it the row of one node."""
    widths, size = [len(row.cells) for row in body], len(body)
    if widths == list(range(1, size + 1)) and not _is_square_of_links(body):
        return [Row(body[0].where, ["0"]), *(Row(at, [*cells, "0"]) for at, cells in body)]
    if widths == list(range(size, 0, -1)) and not is_nothing(body[-1].cells[0]):
        body = [Row(at, [*[""] * (i + 1), *cells]) for i, (at, cells) in enumerate(body)]
    starts_empty = all(not any(row.cells[: i + 1]) for i, row in enumerate(body))
    if starts_empty and max(len(row.cells) for row in body) == size + 1:
        return [*body, Row(body[-1].where, [*[""] * size, "0"])]
    return body


def _bare(caption: list[str], body: list[Row]) -> Matrix | None:
    """As many rows as columns, of numbers only, with nothing on the diagonal."""
    if len(body) < 3:
        return None
    size = len(body := _with_diagonal(body))
    if size != max(len(row.cells) for row in body) or _has_numbered_nodes(body):
        return None
    rows = [Row(row.where, [str(i), *row.cells]) for i, row in enumerate(body, start=1)]
    if _is_upper(rows) and all(row.cells[1] for row in rows):
        rows = _aligned(rows, size)
    if not _is_square_of_links([Row(row.where, row.cells[1:]) for row in rows]):
        return None
    if all(len(row.cells) == 3 and all(row.cells) for row in body):
        cause = "This could be a matrix of three nodes or a list of three links."
        raise broken(
            body[0].where, f"{cause} Add the nodes' names, or a header of source,target,km."
        )
    return Matrix(caption, [row.cells[0] for row in rows], rows, named=False)


def _has_numbered_nodes(body: list[Row]) -> bool:
    """Any symmetric matrix repeats its first row in its first column, so that is not enough."""
    top, beside = body[0].cells, [row.cells[0] for row in body[1:]]
    if top[-len(beside) :] != beside or len(set(beside)) < len(beside):
        return False
    counted = any(beside == [str(first + i) for i in range(len(beside))] for first in (0, 1))
    odd_corner = len(top) == len(beside) or top[0] != body[1].cell(1)
    # 0,1,2 above 1,0,2 could be anything.
    return odd_corner or (counted and len(body) > 3)


def _is_upper(rows: list[Row]) -> bool:
    return all(len(a.cells) == len(b.cells) + 1 for a, b in pairwise(rows))


def _aligned(rows: list[Row], size: int) -> list[Row]:
    """Spaces leave no empty cells, so only the rows' lengths show where a number belongs."""
    if _is_upper(rows):
        return [Row(at, [name, *[""] * (size - len(rest)), *rest]) for at, (name, *rest) in rows]
    if _is_upper(rows[::-1]):
        return rows
    for row in rows:
        if len(row.cells) <= size:
            raise broken(row.where, f"This row needs {size} numbers; write 0 for no link.")
    return rows
