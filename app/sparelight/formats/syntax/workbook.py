"""Read the sheets of a workbook, once it is known to be safe to unpack."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, time, timedelta
from typing import IO, Any

from sparelight.errors import SparelightError, quote, unknown
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.cell_formats import as_shown, hidden_rows_in, merges_in, notes_in
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.old_workbook import Sheet, old_sheets
from sparelight.formats.syntax.signatures import not_read, refuse_known_bytes, refuse_known_members
from sparelight.formats.syntax.table import Row, Table

UNCALCULATED = (
    "Formulas without a saved result were read as empty cells. "
    "To use them, open the workbook in a spreadsheet and save it."
)

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_CHUNK = 2**20
_OVERLAP = 32
_MOST_USES_OF_A_PART = 4
_MOST_STYLE_ELEMENTS = 100_000
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
# Strict OOXML is the usual kind under other namespaces, which openpyxl does not know.
_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}
_NOT_A_WORKBOOK = "Save the table as .xlsx or CSV."


def is_workbook(data: bytes) -> bool:
    """Say whether a file begins as an .xlsx or an .xls workbook does."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes, sheet: str | None, warnings: Warnings) -> list[Table]:
    """The sheets that are not empty, or only the one named."""
    refuse_known_bytes(data)
    old = data.startswith(_OLD_EXCEL)
    try:
        tables = _read_sheets(old_sheets(data) if old else _sheets(data, warnings), sheet, warnings)
        notes = [] if old else notes_in(_Archive(data))
        return [replace(table, notes=notes) for table in tables]
    except SparelightError:
        raise
    # Between them, the libraries answer a damaged file with nearly every built-in error.
    except Exception as error:
        kind = ".xls" if old else ".xlsx"
        cause = f"This is not a readable {kind} workbook: {quote(str(error))}. {_NOT_A_WORKBOOK}"
        raise broken("", cause) from None


def _inspect(data: bytes, warnings: Warnings) -> None:
    """Unpack every part a piece at a time, since openpyxl would hold each in full."""
    bounds.at_most(bounds.MAX_WORKBOOK_PARTS, data.count(b"PK\x01\x02"), "parts")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        refuse_known_members(archive.namelist())
        if "[Content_Types].xml" not in archive.namelist():
            raise not_read("a zip archive")
        unpacked = sum(part.file_size for part in archive.infolist())
        bounds.at_most(bounds.MAX_UNPACKED_BYTES, unpacked, "bytes when unpacked")
        elements = 0
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise broken("", f"The archive is not packed as a workbook is. {_NOT_A_WORKBOOK}")
            count = _count_elements(archive, part, warnings)
            if part.filename.endswith(("styles.xml", "workbook.xml", ".rels", "Types].xml")):
                bounds.at_most(_MOST_STYLE_ELEMENTS, count, "styles or definitions")
            elements += count
            bounds.at_most(bounds.MAX_WORKBOOK_ELEMENTS, elements, "XML elements when unpacked")


def _count_elements(archive: zipfile.ZipFile, part: zipfile.ZipInfo, warnings: Warnings) -> int:
    # Asking for one byte more than the part claims to have shows whether the claim is true.
    claimed, part.file_size = part.file_size, part.file_size + 1
    count, size, tail = 0, 0, b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            count += chunk.count(b"<") - chunk.count(b"</")
            if chunk.count(b"=") > bounds.MAX_ATTRIBUTE_NAMES * (chunk.count(b"<") + 1):
                raise bounds.too_many("attributes on one XML element", bounds.MAX_ATTRIBUTE_NAMES)
            window, tail = tail + chunk, chunk[-_OVERLAP:]
            if b"<!DOCTYPE" in window.replace(b"\x00", b""):
                raise broken("", "The workbook defines XML entities, which are not accepted.")
            if _NO_RESULT.search(window):
                warnings.say(UNCALCULATED)
    if size != claimed:
        raise broken("", f"The workbook misstates its unpacked size. {_NOT_A_WORKBOOK}")
    return count


class _Archive(zipfile.ZipFile):
    """Refuses a workbook that passes one large part off as thousands of sheets."""

    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data))
        self._uses: Counter[object] = Counter()
        self._strict = False
        self._strict = "_rels/.rels" in self.namelist() and _STRICT in self.read("_rels/.rels")

    def open(self, name: Any, *args: Any, **kwargs: Any) -> IO[bytes]:
        self._uses[name] += 1
        bounds.at_most(_MOST_USES_OF_A_PART, self._uses[name], "uses of one part")
        if not self._strict:
            return super().open(name, *args, **kwargs)
        with super().open(name) as stream:
            part = stream.read()
        for strict, usual in _USUAL.items():
            part = part.replace(_STRICT + strict, b"http://schemas.openxmlformats.org/" + usual)
        return io.BytesIO(part)


def _sheets(data: bytes, warnings: Warnings) -> list[Sheet]:
    from openpyxl.reader.excel import ExcelReader

    _inspect(data, warnings)
    excel = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    excel.archive = _Archive(data)
    excel.read()
    # A sheet that is opened only for reading does not say whether it is hidden.
    hidden = {sheet.name for sheet in excel.parser.sheets if sheet.state != "visible"}
    parts = {sheet.name: part.target for sheet, part in excel.parser.find_sheets()}

    def opened(sheet: Any) -> Sheet:
        part = excel.archive.read(parts[sheet.title])
        merges, withdrawn = list(merges_in(part)), hidden_rows_in(part)
        return Sheet(sheet.title, sheet.title in hidden, _rows(sheet, withdrawn), merges, withdrawn)

    return list(map(opened, excel.wb.worksheets))


def _rows(sheet: Any, withdrawn: set[int]) -> Iterator[Sequence[Any]]:
    """Adds to `withdrawn`, as it goes, the rows with text that is struck through."""
    # The size that a sheet states is often wrong, in either direction.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        withdrawn.update(cell.row for cell in row if cell.value is not None and cell.font.strike)
        yield row


def _read_sheets(sheets: list[Sheet], only: str | None, warnings: Warnings) -> list[Table]:
    if only is not None:
        titles = [sheet.title for sheet in sheets]
        if only not in titles:
            raise broken("", unknown("sheet", only, titles))
        for title in titles:
            if title != only:
                warnings.count("Sheets that the option sheet left unread", quote(title))
        sheets = [sheets[titles.index(only)]._replace(hidden=False)]
    tables = list(map(_SheetReader(warnings).read, sheets))
    if not any(table.rows for table in tables):
        raise broken("", "The workbook is empty." if only is None else "The sheet is empty.")
    return [table for table in tables if table.rows]


class _SheetReader:
    """Counts over all sheets. The gaps of a sparse sheet count too, as openpyxl fills them in."""

    def __init__(self, warnings: Warnings) -> None:
        self._warnings = warnings
        self._lines = self._rows = self._cells = self._characters = 0

    def read(self, sheet: Sheet) -> Table:
        table = Table([], sheet=sheet.title, hidden=sheet.hidden)
        for number, cells in enumerate(sheet.rows, start=1):
            self._lines += 1
            bounds.at_most(bounds.MAX_LINES, self._lines, "rows, counting empty ones")
            if cells:
                self._add(table, f"sheet {quote(table.sheet)}, row {number}", cells)
        table.merges = [merge for merge in sheet.merges if merge.last_row > merge.first_row]
        table.withdrawn = set(sheet.withdrawn)
        return table

    def _add(self, table: Table, where: str, cells: Sequence[Any]) -> None:
        self._cells += len(cells)
        bounds.at_most(bounds.MAX_CELLS, self._cells, "cells, counting empty ones")
        texts = ["" if cell.value is None else self._text(cell, where) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            self._rows += 1
            bounds.at_most(bounds.MAX_ROWS, self._rows, "rows")
            table.rows.append(Row(where, texts))

    def _text(self, cell: Any, where: str) -> str:
        value = cell.value
        if isinstance(value, date | time | timedelta):
            self._warnings.count("Cells that the spreadsheet holds as dates", where)
        if type(value) not in (int, float):
            # Any number of cells can show one stored text.
            self._characters += len(str(value))
            bounds.at_most(bounds.MAX_UNPACKED_BYTES, self._characters, "characters in its cells")
            return str(value).strip()
        return as_shown(value, cell.number_format)
