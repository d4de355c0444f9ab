"""What a workbook says by its formatting: number formats, notes, hidden rows and merges."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple
from zipfile import ZipFile

from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.numbers import Stored
from sparelight.formats.syntax.units import unit_named

_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")
_HIDDEN_ROW = re.compile(rb"""row(?=[^<>]{0,500}? hidden=["'][1t])[^<>]{0,500}? r=["'](\d{1,7})""")
_NOTE = re.compile(rb"<(?:\w{1,9}:)?t(?: [^<>]{0,40})?>([^<]{1,200})")
# Quoted text, an escaped character, padding, a colour or a condition, or any one character.
_FORMAT_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|.', re.IGNORECASE)
_DIGIT_TOKENS = ("0", "#", "?", "general")
_ZEROS = re.compile("0{2,20}")


class Merge(NamedTuple):
    """Cells that are merged down a column. A workbook stores their value in the first row only."""

    first_row: int
    """Counted from 1, as is `last_row`."""
    last_row: int
    column: int
    """Counted from 0."""


def as_shown(value: float, number_format: str) -> Stored:
    """A number with the unit that its format shows: 10 in the format 0.0" mi" is '10 mi'."""
    scale, unit = _scale_and_unit(number_format[:255])
    if unit:
        return Stored(f"{value * scale:.15g}{'' if unit == '%' else ' '}{unit}")
    digits = str(value).removesuffix(".0")
    # A site called 007 is held as 7, with the format 000.
    padded = _ZEROS.fullmatch(number_format) and digits.isdigit()
    return Stored(digits.zfill(len(number_format)) if padded else digits)


@lru_cache(maxsize=256)
def _scale_and_unit(number_format: str) -> tuple[float, str]:
    """A bare % multiplies by 100, and each comma after the digits divides by 1,000."""
    tokens = _FORMAT_TOKEN.findall(number_format)
    if re.search(r"\[[<>=]", number_format) and re.search(r'["\\%]', number_format):
        # The unit depends on the value. No reader takes the whole format for a unit.
        return 1, number_format
    tokens = tokens[: [*tokens, ";"].index(";")]
    if not (digits := [i for i, token in enumerate(tokens) if token.casefold() in _DIGIT_TOKENS]):
        return 1, ""
    before, after = tokens[: digits[0]], tokens[digits[-1] + 1 :]
    unit = _literal(after) or (_literal(before) if unit_named(_literal(before)) else "")
    return 100 ** tokens.count("%") / 1000 ** after.count(","), unit


def _literal(tokens: list[str]) -> str:
    """The text that these tokens show, unless it is only punctuation or a currency's sign."""
    text = "".join(x.strip('"\\') for x in tokens if x[0] not in "_*[,").strip()
    return text if re.search(r"[^\W\d]|[%‰‱]", text) else ""


def hidden_rows_in(sheet_xml: bytes) -> set[int]:
    """Return the numbers of a sheet's hidden rows."""
    return set(map(int, _HIDDEN_ROW.findall(sheet_xml))) if b"hidden=" in sheet_xml else set()


def notes_in(archive: ZipFile) -> list[str]:
    """Return the comments that are attached to a workbook's cells."""
    parts = (name for name in set(archive.namelist()) if re.search(r"comments?\d*\.xml$", name))
    found = (text for name in sorted(parts) for text in _NOTE.findall(archive.read(name)))
    return [text.decode(errors="replace") for text in found]


def merges_in(sheet_xml: bytes) -> Iterator[Merge]:
    """openpyxl shows them only in a workbook that it holds whole in memory."""
    from openpyxl.utils import column_index_from_string

    for found in _MERGE.finditer(sheet_xml):
        yield Merge(int(found[2]), int(found[3]), column_index_from_string(found[1].decode()) - 1)


def fill_down(rows: dict[int, list[str]], merges: Sequence[Merge]) -> None:
    """Give each of these rows, by number, the value of a merged cell that starts among them."""
    cells, end = 0, max(rows, default=0)
    for first, last, column in merges:
        if column >= len(rows.get(first, ())) or not (value := rows[first][column]):
            continue
        covered = range(first + 1, min(last, end) + 1)
        cells += len(covered) * (column + 1)
        bounds.at_most(bounds.MAX_CELLS, cells, "cells in and beside merged ones")
        for row in filter(None, map(rows.get, covered)):
            row += [""] * (column + 1 - len(row))
            row[column] = value
