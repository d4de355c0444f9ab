"""Read and write a trace: a table with a row for each arrival, in order of time."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from sparelight.errors import InvalidError, quote
from sparelight.formats.draft.headings import heading_unit
from sparelight.formats.draft.known_nodes import KnownNodes
from sparelight.formats.draft.vocabulary import END_NAMES, flag, folded, is_remark
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import decode
from sparelight.formats.syntax.delimited import read_delimited
from sparelight.formats.syntax.findings import Column, Warnings, broken
from sparelight.formats.syntax.numbers import Numbers
from sparelight.formats.syntax.table import Row, is_comment, is_rule, write_csv

Columns = Mapping[str, Sequence[Any]]
"""By field, a value for each arrival."""

_REQUIRED = ("time", "holding", "source", "destination")
_SPELLINGS = {
    "time": "time arrival arrivaltime starttime",
    "holding": "holding holdingtime duration",
    "source": "source",
    "destination": "destination",
    "rate_gbps": "rategbps rate gbps bitrate bandwidth",
    "mcfp": "mcfp",
    "seed": "seed",
    "warm_up": "warmup",
    "load": "load",
}
_FIELDS = {name: "source" if end == "source" else "destination" for name, end in END_NAMES.items()}
_FIELDS |= {name: field for field, names in _SPELLINGS.items() for name in names.split()}
_RANGES = {
    "time": (0, 1e18),
    "holding": (0, 1e18),
    "rate_gbps": (0.001, 1e6),
    "mcfp": (0, 1),
    "seed": (0, 2**53),
    "load": (1e-6, 1e6),
}
_UNIT = re.compile(r"[(\[].*")
# No locale reads this in another way, and most cells of a long trace are like it.
_PLAIN = re.compile(r"[0-9]+(\.[0-9]{4,})?")
_ROWS_FOR_THE_MARK = 1000


def read_trace(data: bytes, nodes: Sequence[str]) -> Columns:
    """Only the fields that the file has."""
    bounds.check_size(data)
    table = read_delimited(decode(data, None, Warnings()), _is_header)
    if not (headed := table.headed(_is_header)):
        raise broken("", f"A trace needs a header with the columns {', '.join(_REQUIRED)}.")
    headed.refuse_data_above()
    header, places = headed.header, _places(headed.header)
    rows = [x for x in headed.rows if not (is_comment(x) or is_rule(x) or x.cells == header.cells)]
    if not rows:
        raise broken("", "The trace has no arrivals.")
    for row in rows:
        row.check_width(len(header.cells))
    numeric = [index for field, index in places.items() if field in _RANGES]
    numbers = table.numbers(row.cell(x) for row in rows[:_ROWS_FOR_THE_MARK] for x in numeric)
    columns: dict[str, list[Any]] = {}
    for field, index in places.items():
        read = _reader(field, header, index, numbers, nodes)
        columns[field] = [read(row) for row in rows]
    _check_rows(columns, rows)
    return columns


def write_trace(columns: Columns) -> bytes:
    data = write_csv([list(columns), *zip(*columns.values(), strict=True)])
    bounds.check_size(data)  # or it could not be read back
    return data


def _field(heading: str) -> str | None:
    return _FIELDS.get(folded(_UNIT.sub("", heading)))


def _is_header(cells: list[str]) -> bool:
    return set(map(_field, cells)).issuperset(_REQUIRED)


def _places(header: Row) -> dict[str, int]:
    places: dict[str, int] = {}
    for index, heading in enumerate(header.cells):
        if folded(heading) in ("", "id") or is_remark(heading):
            continue
        if not (field := _field(heading)):
            cause = f"The column {quote(heading)} is none of {', '.join(_SPELLINGS)}, id, comment."
            raise broken(header.where, cause)
        if places.setdefault(field, index) != index:
            raise broken(header.where, f"Two columns give the {field}. Keep one.")
    units = {folded("".join(_UNIT.findall(header.cells[places[x]]))) for x in ("time", "holding")}
    if len(units - {""}) > 1:
        raise broken(header.where, "The time and the holding time must be in the same unit.")
    return places


def _reader(
    field: str, header: Row, index: int, numbers: Numbers, nodes: Sequence[str]
) -> Callable[[Row], object]:
    named, heading = cache(KnownNodes(nodes).named), header.cells[index]
    measure = {"rate_gbps": "rate", "mcfp": "share"}.get(field)
    column = Column(heading, unit=heading_unit(heading, measure, header.where) if measure else None)
    is_scaled = column.unit and column.unit.factor != 1

    def node(row: Row) -> str:
        name = row.name(index)
        try:
            return named(name)
        except InvalidError as error:
            raise broken(row.where, error.detail if name else f"The {field} is missing.") from None

    def yes_or_no(row: Row) -> bool:
        if not isinstance(value := flag(row.cell(index) or "no"), bool):
            raise broken(row.where, f"The {field} {quote(value)} is not 1 or 0.")
        return value

    def number(row: Row) -> float:
        cell, (least, most) = row.cell(index), _RANGES[field]
        is_plain = not is_scaled and _PLAIN.fullmatch(cell)
        value = float(cell) if is_plain else numbers.measure(cell, row.where, field, column)
        if value is None:
            raise broken(row.where, f"The {field} is missing.")
        if not least <= value <= most or (field == "seed" and value % 1):
            kind = "a whole number" if field == "seed" else "a number"
            cause = f"The {field} {quote(cell)} is not {kind} from {least:g} to {most:g}."
            raise broken(row.where, cause)
        return value

    return number if field in _RANGES else yes_or_no if field == "warm_up" else node


def _check_rows(columns: Columns, rows: list[Row]) -> None:
    time, warm_up, load = columns["time"], columns.get("warm_up"), columns.get("load")
    for now, row in enumerate(rows):
        before = max(0, now - 1)
        if columns["source"][now] == columns["destination"][now]:
            raise broken(row.where, "The source and the destination are the same node.")
        if time[now] < time[before]:
            raise broken(
                row.where, "This arrival is earlier than the one above. Sort them by time."
            )
        if warm_up and warm_up[now] > warm_up[before]:
            raise broken(row.where, "The arrivals of the warm-up must come before all others.")
        if load and load[now] != load[0]:
            raise broken(row.where, "The load is that of the whole trace, so it must not change.")
