"""Find the unit of a column's numbers: in its heading, in a row of units or in another column."""

import re
from collections.abc import Sequence

from sparelight.errors import quote
from sparelight.formats.columns.reading import LABEL, UNIT, Column, Reading
from sparelight.formats.columns.vocabulary import is_remark
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.numbers import is_blank, is_number
from sparelight.formats.syntax.table import Row, Table, values_in
from sparelight.formats.syntax.units import Measure, Unit, split_unit, unit_named

_LONGEST = 200
_BRACKETED = re.compile(r"[(\[]\s*([^)\]]*?)\s*[)\]]")
# A multiple of a unit, as in 'Length (100 m)' or 'MCFP (1e-3)'.
_MULTIPLE = re.compile(r"[(\[][^)\]]*(?<!\d)1(?:0+|e-?\d+)(?!\d)")
# A unit is written as an abbreviation, a plural or a ratio. A remark such as 'road' is not.
_LIKE_A_UNIT = re.compile(r"(?:in )?(?:[^\W\d_]{1,3}|[^\W\d_]+[^\Ws]s|[^\W\d_]+/[^\W\d_]+)")
_REMARK = re.compile(r"(?i:max|avg|est|new|old|net|all|req|opt|sla|itu|rtt|rtd|owd|y/n|nines)")
_PER = re.compile(r"(?:/|(?<![a-z])per[ _])\s*\d*\s*([^\W\d_]+)", re.IGNORECASE)
# What a row of units may have under a column of names.
_CAPTION = re.compile(r"[(\[]|(units?:?|n/a|[-\u2013\u2014]*)$", re.IGNORECASE)
_OF_UNITS = re.compile("(?<![a-z])(units?|uom|einheit|unit[eéà]|unidad)(?![a-z])", re.IGNORECASE)
# These count things, so a unit can only mean that the column holds something else.
_COUNTS = ("id", "count", "slots", "fibers", "wavelengths", "regenerators", "max_hops")


def give_field(
    column: Column, name: str, measure: Measure | None, reading: Reading, where: str
) -> None:
    """Read a column as a field, in the unit that the user or else its heading names.

    Every column comes here, however its field was chosen, so no heading's unit is dropped.
    """
    column.read_as, column.measure, column.unit = name, measure, None
    if measure is None:
        if name in _COUNTS and any(map(unit_named, _BRACKETED.findall(column.heading[:_LONGEST]))):
            cause = f"The heading {quote(column.heading)} names a unit, but {quote(name)} has none."
            raise broken(where, f"{cause} Choose another field, or set {column.option(LABEL)}.")
    elif chosen := reading.chosen_unit(column.heading):
        column.unit = measure.unit_named(chosen)
        if column.unit is None:
            cause = f"The unit {quote(chosen)} does not fit {quote(name)}"
            raise broken("option column", f"{cause}, which takes {measure.symbols()}.")
    else:
        column.unit = _unit_in_heading(column, measure, where)


def _unit_in_heading(column: Column, measure: Measure, where: str) -> Unit | None:
    heading = column.heading[:_LONGEST]
    rest, unit = split_unit(heading, measure)
    bracketed = _BRACKETED.findall(heading)
    unit = unit or next(filter(None, map(measure.unit_named, bracketed)), None)
    if unit:
        is_unfit = any(map(unit_named, _PER.findall(rest)))  # as in 'FIT per km'
    else:
        is_unfit = _ends_in_a_unit(heading) or any(map(_looks_like_a_unit, bracketed))
    if is_unfit or _MULTIPLE.search(heading):
        own = measure.unit.symbol or "fraction"
        raise broken(
            where,
            f"The unit in the heading {quote(heading)} does not fit {quote(column.read_as)}, which "
            f"takes {measure.symbols()}. If its numbers are in one of these, name it, as in "
            f"{column.option(f'{column.read_as} ({own})')}.",
        )
    return unit


def _ends_in_a_unit(heading: str) -> bool:
    """In 'Distance at 100G', the unit belongs to the 100 and not to the column."""
    found = re.search(r"(?<![\d\s])[\s_(\[]+([^\s\d_(\[]+?)[)\]\s]*$", heading)
    return found is not None and unit_named(found[1]) is not None


def _looks_like_a_unit(text: str) -> bool:
    if unit_named(text):
        return True
    is_code = len(text) <= 3 and text.isupper()
    return bool(_LIKE_A_UNIT.fullmatch(text)) and not is_code and not _REMARK.fullmatch(text)


def is_row_of_units(row: Row, columns: Sequence[Column], named: Sequence[int]) -> bool:
    """Recognise a second row of headings: no numbers, and a unit or a word in place of one.

    `named` gives the columns in which a row of data has names, such as its two ends.
    """
    if any(is_number(cell) and not unit_named(cell) for cell in row.cells):
        return False
    if not all(_CAPTION.match(row.cell(index)) for index in named):
        return False
    below = (row.cell(i) for i, x in enumerate(columns) if x.measure or x.read_as == "count")
    return any(below) or any(unit_named(x) for i, x in enumerate(row.cells) if i not in named)


def apply_units(columns: Sequence[Column], units: Row) -> None:
    """Give each column the unit that stands under its heading, or refuse one that does not fit."""
    for column, cell in zip(columns, units.cells, strict=False):
        if is_blank(cell.strip("()[]")):
            continue
        if column.measure:
            unit = column.measure.unit_named(cell)
            fits = unit is not None and column.unit in (None, unit)
        else:
            unit = unit_named(cell)
            fits = unit is None or column.read_as not in _COUNTS
        if not fits:
            cause = f"The unit {quote(cell)} does not fit {quote(column.heading)}."
            raise broken(units.where, f"{cause} Correct the unit or the heading.")
        if column.measure or column.read_as == LABEL:
            column.unit = unit


def holds_units(columns: Sequence[Column], index: int, rows: list[Row]) -> bool:
    """Say whether a column names the unit of each row's number in another column.

    'Unit' over 'Sales' does not, and nor does 'Country' over 'GB'.
    """
    cells = values_in(rows, index)
    if _OF_UNITS.search(columns[index].heading):
        measures = {column.measure for column in columns if column.measure}
        if any(measure.unit_named(cell) for measure in measures for cell in cells):
            return True
        # Beside a number, an unknown unit must be refused, and not passed over.
        follows_number = index > 0 and columns[index - 1].measure is not None
        return follows_number and any(x.islower() and _looks_like_a_unit(x) for x in cells)
    if not cells or any(re.fullmatch("[A-Z]?[A-Za-z]", cell) for cell in cells):
        return False
    measures = {column.measure for column in columns if column.measure and not column.unit}
    return all(any(measure.unit_named(cell) for measure in measures) for cell in cells)


def units_of_row(cells: Sequence[tuple[Column, object]], where: str) -> dict[Column, Unit]:
    """Return the unit that a row's columns of units give to each of its other columns.

    Of several columns of units, each belongs to the column before it. A single one serves every
    column that it fits, unless only some of those lack a unit.
    """
    places = [index for index, (column, _) in enumerate(cells) if column.read_as == UNIT]
    units: dict[Column, Unit] = {}
    for index in places:
        holder, cell = cells[index]
        if is_blank(cell):
            continue
        fitting = {
            column: unit
            for column, _ in cells
            if column.measure and (unit := column.measure.unit_named(str(cell)))
        }
        if not fitting:
            cause = f"The unit {quote(str(cell))} fits no column that was read."
            raise holder.named_in(broken(where, cause))
        before = cells[index - 1][0]
        if len(places) > 1 and before in fitting:
            units[before] = fitting[before]
        else:
            lacking = {column: unit for column, unit in fitting.items() if column.unit is None}
            units = (lacking or fitting) | units
    return units


def comments_in(table: Table, columns: Sequence[Column], data: list[Row]) -> list[str]:
    """Return the clauses of a table's name, notes and remarks, and of lines that are not data."""
    places = {row.where for row in data}
    headings = {"", *(column.heading for column in columns)}
    asides = (x.cells for x in table.rows if x.where not in places and not {*x.cells} <= headings)
    remarks = [index for index, column in enumerate(columns) if is_remark(column.heading)]
    texts = [table.sheet, *table.notes, *map((table.separator or ",").join, asides)]
    texts += (row.cell(index) for index in remarks for row in data)
    return [
        clause.strip() for text in texts for clause in re.split("[,;|]| and ", text, maxsplit=9)
    ]
