"""Write rows as a workbook in which text is never a formula."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from sparelight.formats.syntax.numbers import Stored

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_TITLE = re.compile(r"[\\/*?:\[\]\x00-\x1f]")
_LONGEST_TITLE = 31
_PLAIN_NUMBER = re.compile(r"(-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:e-\d+)?)(%?)")


def write_workbook(title: str, rows: Iterable[Sequence[object]]) -> bytes:
    """Write rows as the one sheet of an .xlsx workbook."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet(_NOT_IN_TITLE.sub(" ", title)[:_LONGEST_TITLE])
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _cell(sheet: Any, value: object) -> object:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str) or not value:
        return None if value == "" else value
    if isinstance(value, Stored) and (number := _PLAIN_NUMBER.fullmatch(value)):
        cell = WriteOnlyCell(sheet, float(number[1]) / (100 if number[2] else 1))
        cell.number_format = "0.00%" if number[2] else "General"
        return cell
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
    # openpyxl takes text that starts with = for a formula, and #REF! for an error.
    cell.data_type, cell.number_format = "s", "@"
    return cell
