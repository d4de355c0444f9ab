"""Rows of text cells, from a delimited file or a sheet, and how a name is kept safe in one."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparelight.errors import quote
from sparelight.formats.syntax.cell_formats import Merge, fill_down
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import MARKS, Numbers, is_blank, is_number

SPACES = " "
DASHES = "-\u2013\u2014"
HEADER_WITHIN = 50
HeaderTest = Callable[[list[str]], bool]

# What starts a formula, in ASCII and in full width, and what starts a comment.
_ACTIVE = tuple("=+-@\uff1d\uff0b\uff0d\uff20#")
# As spreadsheets write them in any language: #REF!, #NAME?, #¡VALOR!, #N/A, #NV, Err:502.
_ERROR = re.compile(r"#[¡¿]?[A-Z\xc0-\u042f][A-Z\xc0-\u042f/0_.]+[!?]|#N/[ABD]|#NV|Err:5\d\d")
_PLAIN_COMMENT = re.compile(r"#+(\s|$)")


class Row(NamedTuple):
    where: str
    cells: list[str]
    """Trimmed; the last is never empty."""

    @property
    def first(self) -> str:
        """The first cell that is not empty."""
        return next(filter(None, self.cells))

    @property
    def quoted(self) -> str:
        """The row as a warning names it."""
        return f"{quote(self.first)} at {self.where}"

    @property
    def number(self) -> int:
        """Of its line or row, with which `where` ends."""
        return int(self.where.rpartition(" ")[2])

    def cell(self, index: int | None) -> str:
        """Return a cell as it stands. One that the row lacks is empty."""
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    def name(self, index: int | None) -> str:
        """Return a cell as a name, without the apostrophe that kept it from being a formula."""
        return unescape(self.value(index))

    def value(self, index: int | None) -> str:
        """Return a cell, or refuse a spreadsheet's error such as #REF!."""
        cell = self.cell(index)
        if _ERROR.fullmatch(cell):
            raise broken(self.where, f"{quote(cell)} is a spreadsheet's error. Mend its formula.")
        return cell

    def check_width(self, width: int) -> None:
        """Refuse a row with more cells than its table has columns."""
        if len(self.cells) > width:
            raise broken(
                self.where,
                f"This row has {len(self.cells)} cells but the table has {width} columns. "
                "Put quotation marks around a name or a number that holds the separator.",
            )


class Headed(NamedTuple):
    above: list[Row]
    header: Row
    rows: list[Row]

    def refuse_data_above(self) -> None:
        """For readers that cannot warn: a row as wide as the table is data, not a title."""
        for where, cells in self.above:
            is_full = len(cells) == len(self.header.cells) and not cells[0].startswith("#")
            if is_full and all(cells) and is_number(cells[-1]):
                raise broken(where, f"This row of data is above the header at {self.header.where}.")


@dataclass
class Table:
    rows: list[Row]
    """Empty rows are left out."""
    separator: str = ""
    sheet: str = ""
    hidden: bool = False
    merges: Sequence[Merge] = ()
    withdrawn: set[int] = field(default_factory=set)
    """The numbers of the rows that are hidden, or that have text which is struck through."""
    notes: Sequence[str] = ()
    """The comments that are attached to cells, anywhere in its workbook."""

    def report_withdrawn(self, rows: list[Row], warnings: Warnings) -> None:
        """A filter hides rows that still count, so such rows are read, and the user is told."""
        for row in (row for row in rows if self.withdrawn and row.number in self.withdrawn):
            warnings.count("Rows that were read although hidden or struck through", row.where)

    def header(self, is_header: HeaderTest) -> Row | None:
        """Return the first row near the top that passes the test for a header."""
        found = self._find_header(is_header)
        return found[1] if found else None

    def headed(self, is_header: HeaderTest) -> Headed | None:
        """Split the rows at the header."""
        if not (found := self._find_header(is_header)):
            return None
        index, header = found
        return Headed(self.rows[:index], header, self._below(index))

    def _find_header(self, is_header: HeaderTest) -> tuple[int, Row] | None:
        """One in a comment counts only if there is no other."""
        head = list(enumerate(self.rows[:HEADER_WITHIN]))
        for index, row in sorted(head, key=lambda pair: pair[1].cells[0].startswith("#")):
            cells = self._headings(row)
            if is_header(cells) and not self._is_prose(cells, index):
                return index, Row(row.where, cells)
        return None

    def _below(self, header: int) -> list[Row]:
        """A merged heading is not repeated: the row under it may hold units."""
        rows = self.rows[header + 1 :]
        if self.merges:
            rows = [Row(row.where, row.cells.copy()) for row in rows]
            fill_down({row.number: row.cells for row in rows}, self.merges)
        return rows

    def _headings(self, row: Row) -> list[str]:
        if not self.separator.isspace() or len(row.cells) == 1:
            return row.cells
        cells = row.cells
        if cells[0] == "#" and len(cells) > len(self.rows[-1].cells):
            cells = cells[1:]
        if self.separator == SPACES and len(cells) > 1 and cells[-1].startswith(("(", "[")):
            return [*cells[:-2], " ".join(cells[-2:])]
        return cells

    def _is_prose(self, cells: list[str], index: int) -> bool:
        """A title such as 'Links from Turin to Rome' splits at its spaces into likely headings."""
        if self.separator != SPACES:
            return False
        below = [len(row.cells) for row in self.rows[index + 1 : index + HEADER_WITHIN]]
        return len(cells) > max(below, default=len(cells))

    def numbers(self, cells: Iterable[str], decimal: str | None = None) -> Numbers:
        """Return the reader of these numbers, with the option `decimal` if it is given."""
        if decimal:
            return Numbers(MARKS[decimal])
        return self.numbers_beside(cells, None)

    def numbers_beside(self, cells: Iterable[str], decimal: str | None) -> Numbers:
        """As `numbers`, for a file that goes with the main file and may have another mark.

        The option then counts only if the cells do not show their mark.
        """
        # Spreadsheets separate with semicolons where the comma is the decimal mark.
        usual = "," if self.separator == ";" else "."
        return Numbers.shown_by(cells, usual, MARKS.get(decimal or ""))


def values_in(rows: list[Row], index: int) -> set[str]:
    """The distinct cells of a column, without blanks."""
    distinct = {cells[index] for _, cells in rows if index < len(cells)}
    return {unescape(cell) for cell in distinct if not is_blank(cell)}


def is_comment(row: Row) -> bool:
    """Beyond doubt. A row such as '#7,Turin,Milan' may be data."""
    first = row.cells[0]
    return first.startswith("#") and (len(row.cells) == 1 or bool(_PLAIN_COMMENT.match(first)))


def is_rule(row: Row) -> bool:
    """Nothing but dashes, as under a header."""
    return not any(cell.strip(DASHES) for cell in row.cells)


def without_comments(rows: list[Row], warnings: Warnings) -> list[Row]:
    """Drop rules, and the rows that start with #, unless the file shows that this starts a name."""
    rows = [row for row in rows if not is_rule(row)]
    marked = sum(row.cells[0].startswith("#") for row in rows)
    if not marked:
        return rows
    names = {cell for row in rows for cell in row.cells[1:] if cell.startswith("#")} - {"#"}
    kept: list[Row] = []
    for row in rows:
        first = row.cells[0]
        is_name = (
            first in names
            or _ERROR.fullmatch(first)
            or (marked == len(rows) and not is_comment(row))
        )
        if is_name or not first.startswith("#"):
            kept.append(row)
        elif len(row.cells) > 1 and (kept or not is_comment(row)):
            warnings.count("Rows skipped as comments", row.where)
    return kept


def escape(name: str) -> str:
    """Keep a spreadsheet from running a name, and a reader from trimming it."""
    if _is_padded(name):
        return f"'{name}'"
    return f"'{name}" if _is_active(name) else name


def unescape(cell: str) -> str:
    """Undo `escape` and nothing else: 's-Hertogenbosch keeps its apostrophe."""
    if not cell.startswith("'"):
        return str(cell)
    if cell.endswith("'") and _is_padded(cell):
        return cell[1:-1]
    return cell[1:] if _is_active(cell) else cell


def _is_active(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(_ACTIVE) or bool(_ERROR.fullmatch(bare))


def _is_padded(text: str) -> bool:
    inner = text.strip("'")
    return inner != inner.strip()


def write_csv(rows: Iterable[Sequence[object]], separator: str = ",") -> bytes:
    """Write rows as CSV in which a spreadsheet takes no text for a formula."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(
        [escape(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    text = buffer.getvalue()
    # Excel takes a file without a byte-order mark to be in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")
