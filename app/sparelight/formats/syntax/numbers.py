"""Read numbers as people write them: either decimal mark, grouped digits, units."""

import math
import re
from collections.abc import Iterable

from sparelight.errors import quote
from sparelight.formats.syntax.findings import broken

KM_PER_UNIT = {
    **dict.fromkeys(("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"), 1.0),
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 0.001),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
    **dict.fromkeys(("ft", "feet"), 0.0003048),
    "kft": 0.3048,
}
GBPS_PER_UNIT = {
    prefix + rest: gbps
    for prefix, gbps in (("m", 0.001), ("g", 1.0), ("t", 1000.0))
    for rest in ("", "b", "bs", "bps", "bit", "bits")
} | {"ge": 1.0, "gbe": 1.0}
MARKS = {"point": ".", "comma": ","}

_BLANKS = frozenset({"", "-", "--", "\u2013", "\u2014", "na", "n/a", "nan", "none", "null"})
_LONGEST = 64
# The minus sign, and the full-width forms of East Asian keyboards.
_TO_ASCII = {0x2212: "-"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_QUANTITY = re.compile(r"([-+]?[\d.,][\d.,'\u2019\s]*?)([eE][-+]?\d+)?\s*([a-zA-Z]*|%|\xb0)")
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
    if isinstance(value, str):
        return value.strip().casefold() in _BLANKS
    return value is None or (isinstance(value, float) and math.isnan(value))


def is_number(text: str) -> bool:
    found = _quantity(text)
    return found is not None and bool(_readings(found[1]))


class Numbers:
    """Reads the numbers of one file. `mark` settles those, like 1,234, that have two readings."""

    def __init__(self, mark: str | None = None, usual: str = ".") -> None:
        self._mark = mark
        self._usual = usual

    @classmethod
    def shown_by(cls, cells: Iterable[str], usual: str) -> "Numbers":
        """Take the mark from the numbers that have one reading only."""
        marks: set[str] = set()
        for cell in cells:
            if ("." in cell or "," in cell) and not isinstance(cell, Stored):
                found = _quantity(cell)
                if found and len(readings := _readings(found[1])) == 1:
                    marks.update(readings)
        return cls(marks.pop()) if len(marks) == 1 else cls(None, "" if marks else usual)

    def number(self, value: object, where: str, what: str, unit: str = "") -> float | None:
        """None for a blank. A percentage, by its own sign or by `unit`, is a fraction."""
        amount, own = self._measure(value, where, what, ("", "%", "\xb0"))
        return round(amount / 100, 15) if amount and "%" in (own, unit) else amount

    def rate_gbps(self, value: str, where: str, unit: str) -> float | None:
        """Such as 100G, 1.2 Tb/s or 400GbE. `unit` applies unless the value has its own."""
        text = value[:-2] if value.endswith(("/s", "/S")) else value
        amount, own = self._measure(text, where, "rate", ("", *GBPS_PER_UNIT))
        factor = GBPS_PER_UNIT.get(own or unit, 1.0)
        return amount if amount is None or factor == 1 else round(amount * factor, 9)

    def whole(self, value: object, where: str, what: str) -> int | None:
        if isinstance(value, str) and value.isdecimal() and len(value) <= _LONGEST:
            return int(value)
        amount = self.number(value, where, what)
        if amount is not None and not amount.is_integer():
            raise broken(where, f"The {what} {quote(str(value))} is not a whole number.")
        return None if amount is None else int(amount)

    def length_km(self, value: object, where: str, unit: str) -> float | None:
        """`unit` applies unless the value has its own."""
        if unit.casefold() not in KM_PER_UNIT:
            raise broken(where, f"The length unit {quote(unit)} is not km, m, mi or ft.")
        amount, own = self._measure(value, where, "length", ("", *KM_PER_UNIT))
        factor = KM_PER_UNIT[own or unit.casefold()]
        return amount if amount is None or factor == 1 else round(amount * factor, 6)

    def _measure(
        self, value: object, where: str, what: str, units: tuple[str, ...]
    ) -> tuple[float | None, str]:
        if is_blank(value):
            return None, ""
        text = str(value).strip()
        found = _quantity(text)
        readings = _readings(found[1]) if found else {}
        if not found or not readings or found[3].casefold() not in units:
            raise broken(where, f"The {what} {quote(text)} is not a number.")
        mark = "." if type(value) is not str else self._choose(readings, text, where, what)
        amount = float(readings[mark] + (found[2] or ""))
        if math.isinf(amount):
            raise broken(where, f"The {what} {quote(text)} is too large.")
        return amount, found[3].casefold()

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
            "An import or a batch also takes the option decimal, as point or comma.",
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
