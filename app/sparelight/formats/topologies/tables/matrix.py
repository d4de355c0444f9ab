"""Read a distance or adjacency matrix: whole or half, with or without its nodes' names."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from sparelight.errors import quote
from sparelight.formats.draft.headings import words
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.draft.vocabulary import is_remark, is_total, loose
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.numbers import KM_PER_UNIT, is_blank, is_number
from sparelight.formats.syntax.table import HEADER_WITHIN, Row, Table, is_comment, is_rule
from sparelight.models import limits

_NOTHING = re.compile(r"[0\uff10]*[.,]?0*(e[-+]?0+)?|-1(\.0*)?|x|inf(inity)?|∞", re.IGNORECASE)
# What programs write for 'no link', when it is the largest number of all.
_ENDLESS = re.compile("9{3,}|10{5,}")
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
        if found := _bare(caption, [row, *below]) or _named(caption, row, below, gapless):
            return found
        if sum(map(bool, row.cells)) > 1 and is_number(row.cells[-1]):
            break
    return None


def _is_nothing(cell: str) -> bool:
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
    if narrow or all(not _is_nothing(x := row.cell(1)) and not is_number(x) for row in rows):
        return None
    names = Row(header.where, top)
    columns = [beside.get(loose(cell)) or names.name(i) for i, cell in enumerate(top)]
    if gapless:
        rows = _aligned(rows, len(columns))
    return Matrix(caption + words(corner), columns, rows)


def _bare(caption: list[str], body: list[Row]) -> Matrix | None:
    """As many rows as columns, of numbers only, with nothing on the diagonal."""
    size = len(body)
    if size < 3 or size != max(len(row.cells) for row in body) or _has_numbered_nodes(body):
        return None
    rows = [Row(row.where, [str(i), *row.cells]) for i, row in enumerate(body, start=1)]
    if _is_upper(rows) and all(row.cells[1] for row in rows):
        rows = _aligned(rows, size)
    if not all(_is_nothing(row.cell(i)) for i, row in enumerate(rows, start=1)):
        return None
    if not all(_is_nothing(cell) or is_number(cell) for cell in body[0].cells + body[1].cells):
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
    for row in [] if _is_upper(rows[::-1]) else rows:
        if len(row.cells) <= size:
            raise broken(row.where, f"This row needs {size} numbers; write 0 for no link.")
    return rows


def read_matrix(matrix: Matrix, table: Table, draft: Draft) -> None:
    entries = _entries(matrix, draft)
    draft.numbers = table.numbers({cell for *_, cell in entries}, draft.options.decimal)
    places = {cell: where for where, *_, cell in reversed(entries)}
    bounds.at_most(2 * limits.MAX_LINKS, len(places), "different lengths")
    amounts = {cell: draft.numbers.length_km(cell, at, "km") or 0 for cell, at in places.items()}
    largest = max(amounts.values(), default=0)
    if _ENDLESS.fullmatch(f"{largest:.15g}") and len(set(amounts.values())) > 1:
        draft.warnings.say(f"The largest number, {largest:.0f}, was read as no link.")
        entries = [entry for entry in entries if amounts[entry[3]] != largest]
    adjacency = all(amounts[cell] == 1 for *_, cell in entries)
    unit = next((word for word in matrix.caption if word in KM_PER_UNIT), "km")
    for where, source, target, cell in entries:
        draft.add_link(where, source, target, [] if adjacency else [("km", cell), ("unit", unit)])
    pairs = {frozenset(entry[1:3]) for entry in entries}
    draft.listing = Listing.of(directed=len(pairs) < len(entries))
    held = "adjacencies" if adjacency else f"lengths in {unit}"
    numbered = "" if matrix.named else " It has no names, so its nodes are numbered from 1."
    draft.warnings.say(f"The table was read as a matrix of {held}.{numbered}")
    if (nodes := len(draft.nodes)) > 3 and 2 * len(pairs) == nodes * (nodes - 1):
        draft.warnings.say(
            "Every pair of nodes became a link. If the numbers are distances over routes or "
            "through the air, these fibres do not exist and protect nothing."
        )


def _entries(matrix: Matrix, draft: Draft) -> list[tuple[str, str, str, str]]:
    """The place, the two nodes and the cell of each link."""
    sources = [draft.name(row.name(0)) for row in matrix.rows]
    columns = [
        "" if is_total(name) or is_remark(name) else draft.name(name) for name in matrix.columns
    ]
    where = matrix.rows[0].where
    for kind, names in {"rows": sources, "columns": list(filter(None, columns))}.items():
        for name, count in Counter(names).items():
            if count > 1:
                raise broken(where, f"Two {kind} of the matrix are headed {quote(name)}.")
            if name not in draft.nodes:
                draft.add_node(where, name)
    for name in sorted(set(sources) ^ set(filter(None, columns))):
        draft.warnings.count("Nodes with only a row or only a column", quote(name))
    entries = []
    for source, row in zip(sources, matrix.rows, strict=True):
        row.check_width(1 + len(columns))
        for target, cell in zip(columns, row.cells[1:], strict=False):
            if not target or _is_nothing(cell) or (target == source and cell == "1"):
                continue
            if target == source and not _ENDLESS.fullmatch(cell):
                cause = f"The diagonal holds {quote(cell)}. Are the cells under the right names?"
                raise broken(row.where, cause)
            if target != source:
                entries.append((row.where, source, target, cell))
    return entries
