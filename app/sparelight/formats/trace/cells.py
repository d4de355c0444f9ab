"""Read the columns of a trace, each as a whole."""

import re
from typing import Any

from sparelight.errors import InvalidError, quote
from sparelight.formats.columns import jargon
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.reading import UNIT, Column
from sparelight.formats.columns.records import Records
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.numbers import is_blank
from sparelight.formats.syntax.table import unescape

FLAGS = ("bidirectional", "allow_overlap", "movable", "no_buffer")
SETTINGS = ("availability", "scheme", *FLAGS)
"""What the arrivals all ask alike. Each is named as its option is."""

ENDS = ("source", "destination")
TIMES = ("time", "holding", "departure")
RANGES = {
    **dict.fromkeys(TIMES, (0, 1e18)),
    "rate_gbps": (0.001, 1e6),
    "mcfp": (0, 1),
    "seed": (0, 2**53),
    "load": (1e-6, 1e6),
}
# No locale reads this in another way, and most cells of a long trace are like it.
_PLAIN = re.compile(r"[0-9]+(\.[0-9]{4,})?")
ROWS_SAMPLED = 1000


def read_numbers(records: Records, name: str) -> list[float]:
    """Read a column of numbers, each of which must be in its field's range."""
    column, place = records.column(name), records.place(name)
    is_in_own_unit = column.measure is None or column.unit in (None, column.measure.unit)
    is_as_written = is_in_own_unit and not records.has(UNIT)
    least, most = RANGES[name]
    values = []
    for row in records.rows:
        cell = row.cell(place)
        is_plain = is_as_written and _PLAIN.fullmatch(cell)
        value = float(cell) if is_plain else records.number(row, name)
        if value is None:
            raise records.refusal(row, name, f"The {name} is missing.")
        if not least <= value <= most or (name == "seed" and value % 1):
            kind = "a whole number" if name == "seed" else "a number"
            cause = f"The {name} {quote(cell)} is not {kind} from {least:g} to {most:g}."
            raise records.refusal(row, name, cause)
        values.append(value)
    return values


def read_words(records: Records, name: str, nodes: KnownNodes) -> list[Any]:
    """Read a column of nodes or of settings. Its few different cells are each read once."""
    column, place = records.column(name), records.place(name)
    known: dict[str, object] = {}
    for row in records.rows:
        if (cell := row.cell(place)) not in known:
            try:
                known[cell] = _word(records, column, row._replace(where="").value(place), nodes)
            except InvalidError as error:
                raise records.refusal(row, name, error.detail) from None
    return [known[row.cell(place)] for row in records.rows]


def _word(records: Records, column: Column, cell: str, nodes: KnownNodes) -> object:
    name = column.read_as
    if name in ENDS:
        if not cell:
            raise broken("", f"The {name} is missing.")
        return nodes.named(unescape(cell))
    if name == "availability":
        target = jargon.read_availability(column, cell, records.numbers, None)
        if not isinstance(target, float) or target >= 1:
            raise broken("", f"The availability {quote(cell)} is not a share below 100%.")
        return target
    if name == "scheme":
        if (scheme := jargon.read_protection(cell).scheme) is None:
            raise broken("", f"The scheme {quote(cell)} is not shared or dedicated.")
        return scheme
    answer = False if is_blank(cell) else jargon.is_two_way(cell)
    if not isinstance(answer, bool):
        raise broken("", f"The {name} {quote(cell)} is not 1 or 0.")
    return answer
