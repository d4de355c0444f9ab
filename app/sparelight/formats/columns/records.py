"""Read a table of modes, nodes, risk groups or arrivals, with one of them in each row."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass

from sparelight.errors import InvalidError, quote
from sparelight.formats.columns import jargon
from sparelight.formats.columns.headings import Fields
from sparelight.formats.columns.measuring import (
    apply_units,
    give_field,
    holds_units,
    is_row_of_units,
    units_of_row,
)
from sparelight.formats.columns.reading import LABEL, UNIT, Column, Reading
from sparelight.formats.columns.vocabulary import folded, is_total
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import Numbers, is_number
from sparelight.formats.syntax.table import Headed, Row, is_comment, is_rule, unescape
from sparelight.formats.syntax.units import RATE

_STATUS = re.compile(r"\w*(?:status|state|lifecycle|phase)|zustand|statut|etat|estado|stato")
_OUT_OF_SERVICE = re.compile(
    "decom|provisioning|plann|propos|future|ordered|pending|construction|offline|inactive|disabled"
    "|retired|ceased|cancel|terminated|abandon|removed|outofservice|notinservice|^down|^oos"
    "|geplant|stillgelegt|inaktiv|abgebaut|prevu|horsservice|resilie|planific|baja|fueradeserv"
)


@dataclass
class Records:
    """The rows of data of a table, and what each of its columns holds."""

    header: Row
    columns: list[Column]
    rows: list[Row]
    numbers: Numbers

    def place(self, name: str) -> int | None:
        """Return the place of the column that holds this field, if one does."""
        for index, column in enumerate(self.columns):
            if column.read_as == name:
                return index
        return None

    def has(self, name: str) -> bool:
        """Say whether a column holds this field."""
        return self.place(name) is not None

    def column(self, name: str) -> Column:
        """Return the column that holds this field."""
        return next(column for column in self.columns if column.read_as == name)

    def unread(self) -> list[tuple[int, Column]]:
        """Return the columns that have a heading or a cell but no field, with their places."""
        return [
            (index, column)
            for index, column in enumerate(self.columns)
            if not column.read_as
            and (self.header.cells[index] or any(x.cell(index) for x in self.rows))
        ]

    def require(self, *names: str) -> None:
        """Refuse the table unless it has a column for each of these fields."""
        for name in names:
            if not self.has(name):
                advice = Column("HEADING", table=self.columns[0].table).option(name)
                cause = f"The header has no column for the {name}. Add one, or set {advice}."
                raise broken(self.header.where, cause)

    def numeric_cells(self, names: Container[str], rows: Sequence[Row]) -> list[str]:
        """Return the cells of these fields, which show the decimal mark."""
        places = [index for index, column in enumerate(self.columns) if column.read_as in names]
        return [row.cell(index) for row in rows for index in places]

    def text(self, row: Row, name: str) -> str:
        """Read a cell as a name. It is empty if no column holds the field."""
        return row.name(self.place(name))

    def number(self, row: Row, name: str) -> float | None:
        """Read a cell in the unit of its field. A blank, or a field with no column, gives None."""
        if not self.has(name):
            return None
        column, cell = self.column(name), row.value(self.place(name))
        if column.measure is RATE and (rate := jargon.rate_named(cell)):
            return rate
        of_row = None
        if self.has(UNIT):
            cells = [(each, row.cell(index)) for index, each in enumerate(self.columns)]
            of_row = units_of_row(cells, row.where).get(column)
        try:
            return column.number(self.numbers, cell, row.where, name, of_row)
        except InvalidError as error:
            raise column.named_in(error) from None

    def whole(self, row: Row, name: str) -> int | None:
        """Read a cell as a whole number. A blank, or a field with no column, gives None."""
        try:
            return self.numbers.whole(row.value(self.place(name)), row.where, name)
        except InvalidError as error:
            raise self.column(name).named_in(error) from None

    def refusal(self, row: Row, name: str, cause: str) -> InvalidError:
        """Return the refusal of a cell, with its line and its column."""
        return self.column(name).named_in(broken(row.where, cause))


def read_records(
    parts: Headed,
    fields: Fields,
    reading: Reading,
    warnings: Warnings,
    usual: Mapping[int, str] | None = None,
) -> Records:
    """Give each column its field and its unit. The caller sets `numbers` once it has seen them.

    `usual` gives the fields of columns, by place, that the caller has told apart by their cells.
    """
    header, rows = parts.header, data_rows(parts, warnings)
    columns = reading.start([unescape(cell) for cell in header.cells])
    chosen = [fields.chosen(reading.chosen(column.heading)) for column in columns]
    for index, column in enumerate(columns):
        column.is_settled = bool(reading.chosen(column.heading))
        name = chosen[index]
        if not column.is_settled:
            name = usual[index] if usual and index in usual else fields.named(header.cells[index])
            if name in chosen:
                name = ""
        give_field(column, name, fields.measures.get(name), reading, header.where)
    _refuse_repeated_fields(columns, header.where)
    named = [index for index, column in enumerate(columns) if column.read_as in fields.naming]
    if rows and is_row_of_units(rows[0], columns, named):
        apply_units(columns, rows.pop(0))
    for index, column in enumerate(columns):
        if not column.read_as and holds_units(columns, index, rows):
            column.read_as = UNIT
    for row in rows:
        row.check_width(len(columns))
    return Records(header, columns, rows, Numbers())


def _refuse_repeated_fields(columns: list[Column], where: str) -> None:
    holders: dict[str, Column] = {}
    for column in columns:
        first = holders.setdefault(column.read_as, column)
        if first is not column and column.read_as not in ("", LABEL, UNIT):
            raise two_columns(first, column, where)


def two_columns(kept: Column, spare: Column, where: str) -> InvalidError:
    """Return the refusal of two columns that hold one field."""
    cause = f"Two columns hold the {kept.read_as}. Remove or rename one"
    if kept.heading.casefold() != spare.heading.casefold():
        cause += f", or set {spare.option(LABEL)} to read only {quote(kept.heading)}"
    else:
        cause += f" of those headed {quote(kept.heading)}"
    return broken(where, f"{cause}.")


def data_rows(parts: Headed, warnings: Warnings) -> list[Row]:
    """Return the rows below a header, without comments, rules and repeats of the header."""
    rows = []
    for row in parts.rows:
        if is_comment(row):
            if len(row.cells) > 1:
                warnings.count("Rows skipped as comments", row.where)
        elif not is_rule(row) and row.cells != parts.header.cells:
            rows.append(row)
    return rows


def without_totals(
    rows: list[Row], is_name: Callable[[str], object], warnings: Warnings
) -> list[Row]:
    """Drop the rows of totals. `is_name` says whether a word such as 'Sum' is a real name."""
    kept = []
    for row in rows:
        first = row.first
        if first[0].isalpha() and is_total(first) and not is_name(first):
            warnings.count("Rows of totals that were skipped", row.where)
        else:
            kept.append(row)
    return kept


def without_notes(rows: list[Row], warnings: Warnings) -> list[Row]:
    """Drop the rows that have a single cell of words, in a table whose data needs several."""
    kept = []
    for row in rows:
        if any(row.cells[:-1]) or is_number(row.first):
            kept.append(row)
        else:
            warnings.count("Notes that were skipped", row.quoted)
    return kept


def report_out_of_service(columns: list[Column], rows: list[Row], warnings: Warnings) -> None:
    """Warn of the rows of an inventory whose status is such as 'planned' or 'decommissioned'."""
    for index, column in enumerate(columns):
        if column.is_settled or not _STATUS.fullmatch(folded(column.heading)):
            continue
        for row in rows:
            if _OUT_OF_SERVICE.search(folded(row.cell(index))):
                kind = "Rows that were read although not in service; remove any that do not count"
                warnings.count(kind, f"{quote(row.cell(index))} at {row.where}")
