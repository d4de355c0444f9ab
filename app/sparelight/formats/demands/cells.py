"""Read one cell of a demand sheet as the field of its column."""

import re
from dataclasses import dataclass
from typing import Any

from sparelight.errors import quote
from sparelight.formats.columns import jargon
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.reading import UNIT, Column
from sparelight.formats.columns.vocabulary import flag
from sparelight.formats.demands.fields import KINDS
from sparelight.formats.draft.statements import text_of
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.json_text import json_value
from sparelight.formats.syntax.numbers import Numbers, own_unit
from sparelight.formats.syntax.table import DASHES, Row, unescape, values_in
from sparelight.formats.syntax.units import FRACTION, RATE, SHARE, Unit
from sparelight.models import limits

_BETWEEN = re.compile(r"[;,|\r\n]")
# An MCFP this high, but below 1, is what an availability looks like.
_LOWEST_AVAILABILITY = 0.99
# Among percentages, a bare number from this size up is likelier to lack its sign than to be meant.
_DOUBTFUL_FRACTION = 0.1


@dataclass
class CellReader:
    """Its refusals name no place: the caller knows the row and the column."""

    numbers: Numbers
    nodes: KnownNodes | None
    is_export: bool = False
    """The sheet was written from replies, so its numbers are meant as they are."""
    has_percentages: bool = False
    """Some row gives its MCFP with a unit."""

    @classmethod
    def of(
        cls, columns: list[Column], rows: list[Row], numbers: Numbers, nodes: KnownNodes | None
    ) -> "CellReader":
        """Return the reader for the cells of one table."""
        is_export = {"working_links", "state"} <= {column.read_as for column in columns}
        places = [i for i, column in enumerate(columns) if column.read_as in ("mcfp", UNIT)]
        cells = (cell for index in places for cell in values_in(rows, index))
        has_percentages = any(own_unit(x, SHARE) or SHARE.unit_named(x) for x in cells)
        return cls(numbers, nodes, is_export, has_percentages)

    def value(self, column: Column, cell: str, of_row: Unit | None = None) -> Any:
        """Return what a cell gives its field, or None if it gives nothing."""
        name, kind, text = column.read_as, KINDS[column.read_as], unescape(cell)
        if kind in ("text", "node"):
            return text
        if not text.strip(DASHES):
            return None
        # A number keeps its cell, which may know that it came from a workbook.
        number = text if cell.startswith("'") else cell
        match kind:
            case "whole":
                return self.numbers.whole(number, "", name)
            case "number":
                return self._number(column, number, of_row)
            case "flag":
                return self._flag(name, text)
            case "protection":
                return jargon.read_protection(text)
            case "word":
                return text.casefold()
            case "ids" | "nodes":
                return self._names(text, name)
        return json_value(text, "", name)

    def _number(self, column: Column, cell: str, of_row: Unit | None) -> float | str | None:
        name = column.read_as
        if name == "mcfp":
            return self._mcfp(column, cell, of_row)
        if name in ("availability", "unavailability") and not self.is_export:
            return jargon.read_availability(column, cell, self.numbers, of_row)
        if column.measure is RATE and (rate := jargon.rate_named(cell)):
            return rate
        if name.startswith("max_"):
            cell = jargon.without_bound(cell, jargon.AT_MOST)
        return column.number(self.numbers, cell, "", name, of_row)

    def _mcfp(self, column: Column, cell: str, of_row: Unit | None) -> float | None:
        """Refuse the two slips that would leave a demand with no protection."""
        cell = jargon.without_bound(cell, jargon.AT_MOST)
        mcfp = column.number(self.numbers, cell, "", "mcfp", of_row)
        is_bare = column.unit in (None, FRACTION) and not of_row and not own_unit(cell)
        if mcfp and mcfp >= _DOUBTFUL_FRACTION and is_bare and self.has_percentages:
            cause = f"The MCFP {quote(cell)} has no unit, but other rows give percentages."
            raise broken("", f"{cause} Write {mcfp:g}% or {100 * mcfp:g}%.")
        if mcfp and _LOWEST_AVAILABILITY <= mcfp < 1 and not self.is_export:
            raise broken(
                "",
                f"The MCFP {quote(cell)} looks like an availability, but an MCFP is a probability "
                f"of failing. Set {column.option('availability')}, or write 0 for full protection.",
            )
        return mcfp

    def _flag(self, name: str, text: str) -> bool:
        is_direction = name == "bidirectional"
        answer = jargon.is_two_way(text) if is_direction else flag(text)
        if isinstance(answer, str):
            words = "two-way or one-way" if is_direction else "yes or no"
            raise broken("", f"The {name} {quote(text)} is not {words}.")
        return answer

    def _names(self, text: str, name: str) -> list[str]:
        if text.startswith("["):
            return [text_of(each, "", name) for each in json_value(text, "", name)]
        if self.nodes and KINDS[name] == "nodes" and (listed := self.nodes.listed_in(text)):
            return listed
        if self.nodes and self.nodes.find(text):
            return [text]
        return list(filter(None, map(str.strip, _BETWEEN.split(text, limits.MAX_LINKS))))


def numeric_cells(columns: list[Column], rows: list[Row]) -> list[str]:
    """Return the cells that show a sheet's decimal mark."""
    places = [i for i, x in enumerate(columns) if x.measure or KINDS.get(x.read_as) == "number"]
    cells = (row.cell(index) for row in rows for index in places)
    return [
        jargon.without_bound(jargon.without_bound(x, jargon.AT_MOST), jargon.AT_LEAST)
        for x in cells
    ]
