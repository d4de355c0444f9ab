"""Read how much traffic each ordered pair of nodes offers."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparelight.errors import InvalidError, quote
from sparelight.formats.columns.ends import end_columns, is_link_header
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.measuring import is_row_of_units
from sparelight.formats.columns.opening import SNDLIB_HEADINGS, table_of_pairs
from sparelight.formats.columns.reading import Column
from sparelight.formats.columns.vocabulary import folded, is_remark, is_total, loose
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import decode
from sparelight.formats.syntax.findings import Warnings, broken, ends
from sparelight.formats.syntax.numbers import is_blank, is_number, own_unit
from sparelight.formats.syntax.table import HEADER_WITHIN, Row, Table, is_comment, is_rule, unescape
from sparelight.formats.syntax.units import RATE, unit_named
from sparelight.formats.syntax.workbook import UNCALCULATED, is_workbook, read_workbook

_WEIGHTS = re.compile(
    "weight|traffic|demand(?!id)|load|erlang|volume|value|rate|bandwidth|[mgt]bps|share|gewicht"
)
_HEAVIEST = 1e100


class _Entry(NamedTuple):
    where: str
    source: str
    destination: str
    weight: str


class _Nodes:
    def __init__(self, names: Sequence[str]) -> None:
        self._known = KnownNodes(names)
        self.numbered = sorted(names, key=int) if all(map(str.isdecimal, names)) else []

    def find(self, cell: str) -> str | None:
        return self._known.find(unescape(cell))

    def named(self, cell: str, where: str) -> str:
        if not cell:
            raise broken(where, "A node's name is missing.")
        try:
            return self._known.named(unescape(cell))
        except InvalidError as error:
            raise broken(where, error.detail) from None

    def is_aside(self, cell: str) -> bool:
        """The heading of totals or of remarks."""
        return not self.find(cell) and (is_total(cell) or is_remark(cell))


def read_traffic_matrix(
    data: bytes, nodes: Sequence[str], decimal: str | None = None
) -> dict[tuple[str, str], float]:
    """Return the positive weights, from a list of pairs or a matrix whose rows are sources."""
    table = _table(data)
    entries = list(_entries(table, _Nodes(nodes)))
    numbers = table.numbers_beside((entry.weight for entry in entries), decimal)
    # SNDlib lists demands, of which a pair may have several.
    adds_up = table.rows[0].cells == SNDLIB_HEADINGS
    weights: dict[tuple[str, str], float] = {}
    are_rates = any(own_unit(entry.weight, RATE) for entry in entries)
    for where, source, destination, cell in entries:
        if source == destination:
            continue
        measure = RATE if own_unit(cell, RATE) else None
        weight = Column("", measure=measure).number(numbers, cell, where, "weight") or 0.0
        if weight and are_rates and measure is None:
            raise broken(where, f"The weight {quote(cell)} needs a unit, since others are rates.")
        if not 0 <= weight <= _HEAVIEST:
            raise broken(where, f"The weight {quote(cell)} must be from 0 to {_HEAVIEST:g}.")
        if (source, destination) in weights and not adds_up:
            raise broken(where, f"The pair {ends(source, destination)} already has a weight.")
        weights[source, destination] = weights.get((source, destination), 0) + weight
    if not any(weights.values()):
        raise broken("", "No pair of different nodes has a weight above 0.")
    return {pair: weight for pair, weight in weights.items() if weight}


def _table(data: bytes) -> Table:
    bounds.check_size(data)
    # No warning is needed: a wrongly guessed code page gives a node that the topology lacks.
    unheard = Warnings()
    if not is_workbook(data):
        return table_of_pairs(decode(data, None, unheard))
    tables = read_workbook(data, None, unheard)
    if UNCALCULATED in unheard.sentences():
        raise broken("", "The workbook has formulas with no saved result. Open it and save it.")
    tables = [table for table in tables if not table.hidden] or tables
    if len(tables) > 1:
        first, second = (quote(table.sheet) for table in tables[:2])
        raise broken(
            "", f"The workbook has several sheets, such as {first} and {second}. Keep one."
        )
    return tables[0]


def _entries(table: Table, nodes: _Nodes) -> Iterator[_Entry]:
    if headed := table.headed(lambda cells: is_link_header(cells) and not _names(cells, nodes)):
        headed.refuse_data_above()
        header = headed.header
        rows = [row for row in headed.rows if row.cells != header.cells]
        columns = _list_columns(header)
        # Weights are relative, so a unit that applies to all of them changes nothing.
        rows = rows[1:] if rows and is_row_of_units(rows[0], [], columns[:2]) else rows
        return _listed(_data(rows, nodes), columns, len(header.cells), nodes)
    rows = _with_names(_below_title(_data(table.rows, nodes), nodes), nodes)
    if _is_square(rows, nodes):
        return _square(rows, nodes, gapless=table.separator.startswith(" "))
    weighted = any(len(row.cells) > 2 for row in rows)
    return _listed(rows, (0, 1, 2 if weighted else None), 3, nodes)


def _data(rows: list[Row], nodes: _Nodes) -> list[Row]:
    """Without comments, rules, rows that are commented out, and totals."""

    def is_noise(row: Row) -> bool:
        first = row.cells[0]
        commented_out = first.startswith("#") and nodes.find(first[1:]) is not None
        return is_comment(row) or is_rule(row) or commented_out or nodes.is_aside(first)

    return [row for row in rows if nodes.find(row.cells[0]) or not is_noise(row)]


def _names(cells: list[str], nodes: _Nodes) -> int:
    return sum(nodes.find(cell) is not None for cell in cells)


def _below_title(rows: list[Row], nodes: _Nodes) -> list[Row]:
    """A title is a first row with no node in it, or a lone cell."""
    for index, row in enumerate(rows[:HEADER_WITHIN]):
        weighted = len(row.cells) == 3 and is_number(row.cells[2])
        # The first row of a matrix without names.
        weighted |= len(row.cells) == len(nodes.numbered) and all(map(is_number, row.cells))
        if len(row.cells) > 1 and (weighted or _names(row.cells, nodes)):
            return rows[index:]
    raise broken(
        rows[0].where if rows else "",
        "No node of the topology is named here. Give rows of source,destination,weight, "
        "or a square matrix with node names above and beside it.",
    )


def _with_names(rows: list[Row], nodes: _Nodes) -> list[Row]:
    """Give a square of nothing but numbers the names of nodes that are numbered."""
    size = len(rows)
    if size < 3 or any(len(row.cells) != size or not is_number(row.cells[0]) for row in rows):
        return rows
    # A list of three pairs is such a square too, and so is a matrix with 0 in its corner.
    hollow = all(row.cells[i].strip("0.,-") == "" for i, row in enumerate(rows))
    beside = {row.cells[0] for row in rows[1:] if nodes.find(row.cells[0])}
    labelled = sorted(rows[0].cells[1:]) == sorted(beside)
    fits = size == len(nodes.numbered)
    if (size == 3 and not hollow) or (size > 3 and labelled and not fits):
        return rows
    if size == 3 or labelled or not fits:
        cause = "It is not clear which numbers are nodes and which are weights."
        advice = (
            "Name the nodes above and beside a matrix, or head a list source,destination,weight."
        )
        raise broken(rows[0].where, f"{cause} {advice}")
    named = (
        Row(at, [name, *cells]) for name, (at, cells) in zip(nodes.numbered, rows, strict=True)
    )
    return [Row(rows[0].where, ["", *nodes.numbered]), *named]


def _is_square(rows: list[Row], nodes: _Nodes) -> bool:
    first = rows[0].cells
    if len(first) > 3 or any(len(row.cells) > 3 for row in rows[1:2]):
        return True
    # A small matrix is as narrow as a list, but its top row names the rows below it.
    first, beside = list(map(loose, first)), [loose(row.cells[0]) for row in rows[1:]]
    if len(first) == 2:
        return sorted(first) == sorted(beside) and any(len(row.cells) == 3 for row in rows)
    return not nodes.find(first[0]) and sorted(first[1:]) == sorted(beside)


def _list_columns(header: Row) -> tuple[int, int, int | None]:
    source, destination = end_columns(header.cells) or (0, 1)
    others = [
        index
        for index, cell in enumerate(header.cells)
        if cell and index not in (source, destination) and not is_remark(cell)
    ]
    named = [index for index in others if _WEIGHTS.search(folded(header.cells[index]))]
    if others and len(named) != 1:
        raise broken(header.where, "It is not clear which column is the weight. Head it 'weight'.")
    return source, destination, next(iter(named), None)


def _listed(
    rows: list[Row], columns: tuple[int, int, int | None], width: int, nodes: _Nodes
) -> Iterator[_Entry]:
    for row in rows:
        row.check_width(width)
        source, destination = (nodes.named(row.cell(index), row.where) for index in columns[:2])
        weight = "1" if columns[2] is None else row.cell(columns[2])
        if is_blank(weight):
            raise broken(row.where, "This pair has no weight. Write 0 if it has no traffic.")
        beside = row.cell(columns[2] + 1) if columns[2] and columns[2] + 1 not in columns else ""
        if len(beside) > 1 and unit_named(beside):
            weight = type(weight)(f"{weight} {beside}")
        yield _Entry(row.where, source, destination, weight)


def _square(rows: list[Row], nodes: _Nodes, gapless: bool) -> Iterator[_Entry]:
    header, *body = rows
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in body or rows)
    top = header.cells[margin:] or [""]
    # The corner holds a caption or nothing, or is left out altogether.
    widest = max((len(row.cells) - margin for row in body), default=0)
    cornerless = nodes.find(top[0]) and (widest > len(top) or len(body) == len(top))
    destinations = [
        None if nodes.is_aside(cell) else nodes.named(cell, header.where)
        for cell in (top if cornerless else top[1:])
    ]
    width = margin + 1 + len(destinations)
    for row in body:
        if nodes.is_aside(row.cell(margin)):
            continue
        row.check_width(width)
        if gapless and len(row.cells) < width:
            raise broken(
                row.where, f"This row needs {len(destinations)} weights; write 0 for none."
            )
        source = nodes.named(row.cell(margin), row.where)
        for destination, cell in zip(destinations, row.cells[margin + 1 :], strict=False):
            if destination and not is_blank(cell):
                yield _Entry(row.where, source, destination, cell)
