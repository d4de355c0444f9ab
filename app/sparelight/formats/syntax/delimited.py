"""Split text into rows and cells, whatever separates them."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sparelight.errors import InvalidError
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import LINE
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.table import HEADER_WITHIN, SPACES, HeaderTest, Row, Table

_ALIGNED = "  "
# Those least likely inside a name or a number come first.
_SEPARATORS = ("\t", ";", "|", ",", _ALIGNED, SPACES)
_ANNOUNCED = re.compile(r'"?sep=([,;|\t])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SPACED_DECIMAL_COMMA = re.compile(r"[^\s,]+ +[^\s,]+ +\d+(,\d+)?")
_GAP = re.compile(r"[ \t]{2,}|\t")
# The lines around a block of code, which come along when a table is copied from a chat or a wiki.
_FENCE = re.compile(r"(?<![^\r\n])```\w*[ \t]*(?![^\r\n])")
_SAMPLE_CHARACTERS = 2**18

csv.field_size_limit(max(csv.field_size_limit(), bounds.MAX_ROW_CHARACTERS))


def read_delimited(text: str, is_header: HeaderTest) -> Table:
    """Split text into a table. `is_header` helps to find the separator."""
    bounds.check_lines(text)
    text = _FENCE.sub("", text) if "```" in text[:_SAMPLE_CHARACTERS] else text
    if announced := _ANNOUNCED.match(text):
        separator, text = announced[1], text[announced.end() :]
    else:
        separator = _find_separator(text[:_SAMPLE_CHARACTERS], is_header)
    rows, cells = [], 0
    for row in _rows(text, separator):
        rows.append(row)
        cells += len(row.cells)
        bounds.at_most(bounds.MAX_ROWS, len(rows), "rows")
        bounds.at_most(bounds.MAX_CELLS, cells, "cells")
    return Table(rows, separator)


def _find_separator(head: str, is_header: HeaderTest) -> str:
    """The first separator that gives a header, or else that splits most rows."""
    samples = {separator: _sample(head, separator) for separator in _SEPARATORS}
    rows = {
        separator: [row.cells for row in sample if not row.cells[0].startswith("#")]
        for separator, sample in samples.items()
    }
    split = [s for s in _SEPARATORS if 2 * sum(len(cells) > 1 for cells in rows[s]) > len(rows[s])]
    if headed := [s for s in _SEPARATORS if Table(samples[s], s).header(is_header)]:
        return next((s for s in headed if s in split), headed[0])
    best = split[0] if split else ","
    if best == ",":
        lines = [",".join(cells) for cells in rows[","] if len(cells) > 1]
        return SPACES if lines and all(map(_SPACED_DECIMAL_COMMA.fullmatch, lines)) else ","
    # Columns lined up by hand mix tabs with one space or several.
    # A first row that only counts the nodes and the links says nothing about the columns.
    start = int(any(len(x) == 2 and "".join(x).isdecimal() for x in rows[SPACES][:1]))
    widths, spaced = ([len(cells) for cells in rows[s][start:]] for s in (best, SPACES))
    mixed = best.isspace() and len(set(spaced) - {1}) == 1 and len(set(widths)) > len(set(spaced))
    return SPACES if mixed else best


def _sample(head: str, separator: str) -> list[Row]:
    sample: list[Row] = []
    with suppress(InvalidError):
        sample.extend(islice(_rows(head, separator), HEADER_WITHIN))
    return sample


class _Lines:
    """Feeds the CSV parser, and watches for a row that never ends."""

    def __init__(self, text: str, separator: str) -> None:
        self._text, self._separator = text, separator
        self.row_characters = 0
        self.exhausted = False

    def __iter__(self) -> Iterator[str]:
        for found in LINE.finditer(self._text):
            self.row_characters += found.end() - found.start()
            bounds.at_most(bounds.MAX_ROW_CHARACTERS, self.row_characters, "characters in a row")
            if self._separator == _ALIGNED:
                yield _GAP.sub("\t", found[0].lstrip(" \t"))
            else:
                yield found[0].replace("\t", " ") if self._separator == SPACES else found[0]
        self.exhausted = True


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = _Lines(text, separator)
    delimiter = "\t" if separator == _ALIGNED else separator
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    for cells in reader:
        if lines.exhausted:
            raise broken(f"line {start}", "A quotation mark opens here and is never closed.")
        if any(cells) and (trimmed := _trim(cells)):
            yield Row(f"line {start}", trimmed)
        start, lines.row_characters = reader.line_num + 1, 0


def _trim(cells: list[str]) -> list[str]:
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed
