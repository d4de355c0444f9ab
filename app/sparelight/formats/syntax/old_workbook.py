"""Read the sheets of an .xls workbook."""

import io
import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.cell_formats import Merge
from sparelight.formats.syntax.findings import broken

_MINI_SECTOR = 64
_MINI_BELOW = 4096
_ENTRY = struct.Struct("<64s52xiI4x")


class Cell(NamedTuple):
    value: object
    number_format: str


class Sheet(NamedTuple):
    title: str
    hidden: bool
    rows: Iterator[Sequence[Any]]
    """Of cells that have the two fields of a `Cell`."""
    merges: Iterable[Merge]
    withdrawn: Iterable[int]
    """The numbers of the rows that are hidden, or that have text which is struck through."""


def old_sheets(data: bytes) -> list[Sheet]:
    """Return the sheets of an .xls workbook, within the limits."""
    import xlrd

    stream = _workbook_stream(data)
    book = xlrd.open_workbook(
        file_contents=stream,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    # Any number of sheets can claim the same records, and each would be read again.
    bounds.at_most(bounds.MAX_WORKBOOK_PARTS, book.nsheets, "parts")
    bounds.at_most(bounds.MAX_UNPACKED_BYTES, book.nsheets * len(stream), "bytes times sheets")
    fonts = {index for index, font in enumerate(book.font_list) if font.struck_out}
    struck = {index for index, style in enumerate(book.xf_list) if style.font_index in fonts}
    sheets, cells = [], 0
    for sheet in book:
        cells += sheet.nrows + sum(map(sheet.row_len, range(sheet.nrows)))
        bounds.at_most(bounds.MAX_CELLS, cells, "cells, counting empty ones")
        rows = ([_cell(cell, book) for cell in row] for row in sheet.get_rows())
        merges = [Merge(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        withdrawn = [index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden]
        if struck:
            for number, row in enumerate(sheet.get_rows(), start=1):
                withdrawn += (number for cell in row if cell.value and cell.xf_index in struck)
        sheets.append(Sheet(sheet.name, bool(sheet.visibility), rows, merges, withdrawn))
    return sheets


def _cell(cell: Any, book: Any) -> Cell:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_ERROR:
            return Cell(xlrd.error_text_from_code[cell.value], "")
        case xlrd.XL_CELL_BOOLEAN:
            return Cell(bool(cell.value), "")
        case xlrd.XL_CELL_DATE:
            return Cell(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        case xlrd.XL_CELL_NUMBER:
            style = book.format_map[book.xf_list[cell.xf_index].format_key]
            return Cell(cell.value, style.format_str or "")
    return Cell(cell.value, "")


def _workbook_stream(data: bytes) -> bytes:
    """Unpack the compound file (MS-CFB). xlrd would follow a damaged one in circles for ever."""
    shift, directory, mini_table, more = struct.unpack_from("<30xH16xi8xi4xi", data)
    size = 4096 if shift == 12 else 512
    body = data[size:]
    places = _numbers(data[76:512])
    while more >= 0 and len(places) * size < len(body):
        *listed, more = _numbers(body[more * size : (more + 1) * size])
        places += listed
    needed = places[: len(body) // (size * size // 4) + 1]
    table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in needed if at >= 0))
    entries = list(_ENTRY.iter_unpack(_chain(body, size, table, directory)))
    for name, start, length in entries:
        if name.decode("utf-16-le", "replace").partition("\0")[0].lower() in ("workbook", "book"):
            if length >= _MINI_BELOW:
                return _chain(body, size, table, start)[:length]
            small = _chain(body, size, table, entries[0][1])
            following = _numbers(_chain(body, size, table, mini_table))
            return _chain(small, _MINI_SECTOR, following, start)[:length]
    raise broken("", "This is a password-protected workbook, or an Office file of another kind.")


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<i", data)]


def _chain(body: bytes, size: int, following: list[int], sector: int) -> bytes:
    pieces: list[bytes] = []
    while sector >= 0:
        if len(pieces) * size > len(body):
            raise ValueError("its sectors form a circle")
        pieces.append(body[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(pieces)
