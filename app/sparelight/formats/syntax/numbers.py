"""Read numbers as people write them: either decimal mark, grouped digits, units."""

import math
import re
from collections.abc import Iterable

from sparelight.errors import quote
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.units import (
    LENGTH,
    SECOND,
    SHARE,
    Measure,
    Unit,
    unit_named,
)

MARKS = {"point": ".", "comma": ","}

_BLANKS = frozenset({"", "-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "none", "null"})
_LONGEST = 64
# The minus sign, and the full-width forms of East Asian keyboards.
_TO_ASCII = {0x2212: "-"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_QUANTITY = re.compile(
    r"([-+]?[\d.,][\d.,'\u2019\s]*?)([eE][-+]?\d+)?\s*"
    r"([\xb5\u03bc]?[a-zA-Z]*(?:/[sS]|/year|/yr)?|[%‰‱\xb0])"
)
# A duration as a spreadsheet shows it, such as 4:30:00.
_CLOCK = re.compile(r"(?:(\d{1,6}) days?, )?(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)")
_SHAPES = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}'\u2019\s]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
    )
    for mark, other in (".,", ",.")
}


class Stored(str):
    """The text of a number that a workbook holds as a number: no locale applies to it."""

    __slots__ = ()


def is_blank(value: object) -> bool:
    """Say whether a value means 'not given', as an empty cell or 'n/a' does."""
    if isinstance(value, str):
        return value.strip().casefold() in _BLANKS
    return value is None or (isinstance(value, float) and math.isnan(value))


def is_number(text: str) -> bool:
    """Say whether a cell is a number, with or without letters for a unit after it."""
    found = _quantity(text)
    return found is not None and bool(_readings(found[1]))


def own_unit(cell: str, measure: Measure | None = None) -> Unit | None:
    """Return the unit after a number, as in '1.2 Tb/s'. With a `measure`, only its units count."""
    found = _quantity(cell)
    if not found or not found[3]:
        return None
    return measure.unit_named(found[3]) if measure else unit_named(found[3])


class Numbers:
    """Reads the numbers of one file. `mark` settles those, like 1,234, that have two readings."""

    def __init__(self, mark: str | None = None, usual: str = ".") -> None:
        self._mark = mark
        self._usual = usual

    @classmethod
    def shown_by(cls, cells: Iterable[str], usual: str, otherwise: str | None = None) -> "Numbers":
        """Take the mark from the numbers that have one reading only, or else from `otherwise`."""
        marks: set[str] = set()
        for cell in cells:
            if ("." in cell or "," in cell) and not isinstance(cell, Stored):
                found = _quantity(cell)
                if found and len(readings := _readings(found[1])) == 1:
                    marks.update(readings)
        if len(marks) == 1:
            return cls(marks.pop())
        return cls(otherwise, "" if marks else usual)

    def number(self, value: object, where: str, what: str) -> float | None:
        """Read a number that needs no unit. A blank gives None, and a percentage a fraction."""
        if isinstance(value, Stored) and not own_unit(value):
            # What a number format adds here, such as 'pairs', is only a caption.
            value = Stored(value.partition(" ")[0])
        found = self.amount(value, where, what, SHARE)
        return None if found is None else SHARE.convert(found[0], found[1] or SHARE.unit)

    def whole(self, value: object, where: str, what: str) -> int | None:
        """Read a whole number. A blank gives None."""
        if isinstance(value, str) and value.isdecimal() and len(value) <= _LONGEST:
            return int(value)
        amount = self.number(value, where, what)
        if amount is not None and not amount.is_integer():
            raise broken(where, f"The {what} {quote(str(value))} is not a whole number.")
        return None if amount is None else int(amount)

    def length_km(self, value: object, where: str, unit: str) -> float | None:
        """Read a length that is in `unit`, unless it has its own. A blank gives None."""
        usual = LENGTH.unit_named(unit)
        if usual is None:
            raise broken(where, f"The length unit {quote(unit)} is not km, m, mi or ft.")
        found = self.amount(value, where, "length", LENGTH)
        return None if found is None else LENGTH.convert(found[0], found[1] or usual)

    def amount(
        self, value: object, where: str, what: str, measure: Measure
    ) -> tuple[float, Unit | None] | None:
        """Read a number as it is written, and the unit that follows it. A blank gives None."""
        if is_blank(value):
            return None
        text = str(value).strip()
        if SECOND in measure.units and (clock := _CLOCK.fullmatch(text)):
            days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
            return ((24 * days + hours) * 60 + minutes) * 60 + seconds, SECOND
        found = _quantity(text)
        if not found or not (readings := _readings(found[1])):
            raise broken(where, f"The {what} {quote(text)} is not a number.")
        unit = None
        is_in_degrees = found[3] == "\xb0" and measure is SHARE
        if found[3] and not is_in_degrees:
            unit = measure.unit_named(found[3])
            if unit is None:
                cause = f"The {what} {quote(text)} is not a number in a unit that fits it."
                raise broken(where, cause)
        mark = "." if type(value) is not str else self._choose(readings, text, where, what)
        amount = float(readings[mark] + (found[2] or ""))
        if math.isinf(amount):
            raise broken(where, f"The {what} {quote(text)} is too large.")
        return amount, unit

    def _choose(self, readings: dict[str, str], text: str, where: str, what: str) -> str:
        if len(set(readings.values())) == 1:
            return next(iter(readings))
        if self._mark:
            return self._mark
        if self._usual and self._usual in text:
            return self._usual
        raise broken(
            where,
            f"The {what} {quote(text)} could be {readings['.']} or {readings[',']}. "
            "Write it without grouping, or with one more decimal. "
            "Or set the option decimal to point or comma.",
        )


def _quantity(text: str) -> re.Match[str] | None:
    return _QUANTITY.fullmatch(text.translate(_TO_ASCII)) if len(text) <= _LONGEST else None


def _readings(digits: str) -> dict[str, str]:
    """For each decimal mark with which the digits are a number, that number as Python writes it."""
    if digits.isdecimal():
        return {".": digits, ",": digits}
    return {
        mark: re.sub(rf"[^-\d{mark}]", "", digits).replace(",", ".")
        for mark, shape in _SHAPES.items()
        if shape.fullmatch(digits)
    }
