"""The columns of a file as they are read, and what the user has said that they hold."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from sparelight.errors import InvalidError, quote, unknown
from sparelight.formats.syntax.bounds import MAX_ATTRIBUTE_NAMES, at_most
from sparelight.formats.syntax.findings import Warnings, broken, in_column
from sparelight.formats.syntax.numbers import Numbers
from sparelight.formats.syntax.units import Measure, Unit, split_unit
from sparelight.models.imports import ImportOptions, caseless

LABEL = "label"
UNIT = "unit"

_FIELD_AND_UNIT = re.compile(r"(.+?)\s*\((.+)\)", re.DOTALL)
_LONGEST_ADVISED = 200


@dataclass(slots=True, eq=False)
class Column:
    heading: str
    read_as: str = ""
    """A field or `LABEL`. Empty for a column that is not read."""
    measure: Measure | None = None
    """None if the field has no unit."""
    unit: Unit | None = None
    """The unit that the heading, the user or a row of units names, if any does."""
    units_used: set[Unit] = field(default_factory=set)
    is_settled: bool = False
    """Its cells decide nothing more, as when the user has said what it holds."""
    table: str = ""
    """Such as 'modes', for a column that is not in the file's main table."""

    @property
    def address(self) -> str:
        """The column as the option `column` names it, such as 'modes:Reach'."""
        return f"{self.table}:{self.heading}" if self.table else self.heading

    def option(self, name: str) -> str:
        """Return the option that reads this column as that field, as a message shows it."""
        return repr(f"column={' '.join(self.address[:_LONGEST_ADVISED].split())}={name}")

    def keep_as_label(self) -> None:
        """Stop reading the column as a field."""
        self.read_as, self.measure, self.unit = LABEL, None, None

    def number(
        self, numbers: Numbers, cell: object, where: str, what: str, of_row: Unit | None = None
    ) -> float | None:
        """Read a cell in the unit of the column's field. A blank gives None.

        The cell's unit is its own, or else the one that its row names, or else the column's.
        """
        if self.measure is None:
            return numbers.number(cell, where, what)
        found = numbers.amount(cell, where, what, self.measure)
        if found is None:
            return None
        amount, own = found
        if own and of_row and own is not of_row:
            cause = f"The {what} is {quote(str(cell))}, but its row says {of_row.symbol}."
            raise broken(where, cause)
        unit = own or of_row or self.unit or self.measure.unit
        if unit.is_reciprocal and amount <= 0:
            raise broken(where, f"The {what} {quote(str(cell))} must be above 0 in {unit.symbol}.")
        self.units_used.add(unit)
        return self.measure.convert(amount, unit)

    def named_in(self, error: InvalidError) -> InvalidError:
        """Add this column to the refusal of one of its cells."""
        error.detail += in_column(self.heading)
        return error

    def shown(self) -> dict[str, str | None]:
        """Describe the column as a reply does."""
        symbols = ""
        if self.measure:
            units = self.units_used or {self.unit or self.measure.unit}
            symbols = ", ".join(sorted(unit.symbol for unit in units if unit.symbol))
            if self.measure.is_round_trip:
                symbols += " there and back"
        return {"heading": self.address, "read_as": self.read_as or None, "unit": symbols or None}


class Reading:
    """The columns of one table, with the user's choices from the option `column`.

    The reading of a file's main table also holds those of the tables beside it, such as its modes.
    """

    def __init__(self, options: ImportOptions, fields: Sequence[str], table: str = "") -> None:
        self.options, self.fields, self.table = options, list(fields), table
        self.columns: list[Column] = []
        self._choices = options.column_choices()
        self._main: Reading | None = None
        self._beside: list[Reading] = []

    def beside(self, table: str, fields: Sequence[str]) -> "Reading":
        """Begin the reading of another table, which shares this one's choices."""
        other = Reading(self.options, fields, table)
        other._main = self
        self._beside.append(other)
        return other

    def chosen(self, heading: str) -> str:
        """Return the field that the user chose for a heading, or an empty string."""
        return self._choice(heading)[0]

    def chosen_unit(self, heading: str) -> str:
        """Return the unit in a choice such as 'Far=length_km (mi)', or an empty string."""
        return self._choice(heading)[1]

    def choose_by_position(self, cells: Sequence[str]) -> None:
        """Move the choices that name one of these cells to the column that the cell is in."""
        for number, cell in enumerate(cells, start=1):
            if choice := self._choices.pop(caseless(cell), None):
                self._choices[f"column {number}"] = choice

    def start(self, headings: Sequence[str]) -> list[Column]:
        """Begin with a table's columns, none of which is read yet."""
        at_most(MAX_ATTRIBUTE_NAMES, len(headings), "columns")
        self.columns = [
            Column(heading or f"column {number}", table=self.table)
            for number, heading in enumerate(headings, start=1)
        ]
        return self.columns

    def headings(self) -> dict[str, str]:
        """Return the heading of each field that is read."""
        return {column.read_as: column.heading for column in reversed(self.columns)}

    def check_choices(self) -> None:
        """Refuse a choice for a column that no table has, or of a field that it cannot hold."""
        used = set()
        for reading in (self, *self._beside):
            for column in reading.columns:
                if key := reading._key_of(column.heading):
                    used.add(key)
                    reading._check_choice(column)
        for key in self._choices:
            if key not in used:
                known = [caseless(column.address) for column in self.all_columns()]
                raise broken("option column", unknown("column", key, known))

    def compare_comments(self, comments: Iterable[str], warnings: Warnings) -> None:
        """Warn of a comment, such as 'lengths in miles', whose unit no number was read in."""
        used = {unit for column in self.columns for unit in column.units_used}
        measures = {x.measure for x in self.columns if x.measure and x.units_used}
        if not used:
            return
        for comment in dict.fromkeys(comments):
            unit = split_unit(comment)[1]
            if unit and unit not in used and any(unit in each.units for each in measures):
                kind = "Comments whose unit was not used; to use it, put it in the column's heading"
                warnings.count(kind, quote(comment))

    def shown(self) -> dict[str, Any]:
        """Describe the reading as the fields `columns` and `column_choices` of a reply."""
        offered = (name for reading in (self, *self._beside) for name in reading.fields)
        return {
            "columns": [column.shown() for column in self.all_columns()],
            "column_choices": list(dict.fromkeys(offered)),
        }

    @contextmanager
    def shown_if_refused(self) -> Iterator[None]:
        """Add the columns to a refusal, so that a client can offer a choice for each."""
        try:
            yield
        except InvalidError as error:
            if self.all_columns():
                error.extra |= self.shown()
            raise

    def all_columns(self) -> list[Column]:
        """Return the columns of this table and of those beside it."""
        return [column for reading in (self, *self._beside) for column in reading.columns]

    def _key_of(self, heading: str) -> str:
        """Find a heading among the choices. One that two tables have means the main table's."""
        if not self._choices:
            return ""
        key = caseless(heading)
        if self.table:
            for addressed in (f"{self.table}:{key}", f"{self.table}: {key}"):
                if addressed in self._choices:
                    return addressed
        if key not in self._choices:
            return ""
        if self._main and any(caseless(x.heading) == key for x in self._main.columns):
            return ""
        return key

    def _choice(self, heading: str) -> tuple[str, str]:
        choice = self._choices.get(self._key_of(heading), "")
        found = _FIELD_AND_UNIT.fullmatch(choice)
        return (found[1], found[2]) if found else (choice, "")

    def _check_choice(self, column: Column) -> None:
        name, unit = self._choice(column.heading)
        is_misread = name in self.fields and column.read_as != name
        if not column.read_as or is_misread:
            cause = f"{quote(column.address)} cannot be read as {quote(name)}."
            advice = f"Choose a field that no other column holds: {', '.join(self.fields)}."
            raise broken("option column", f"{cause} {advice}")
        if unit and not column.measure:
            raise broken("option column", f"The field {quote(name)} takes no unit.")
