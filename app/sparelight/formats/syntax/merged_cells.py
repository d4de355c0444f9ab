"""Cells that are merged down a column. A workbook stores their value in the first row only."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparelight.formats.syntax import bounds

_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")


class Merge(NamedTuple):
    first_row: int
    """Counted from 1, as is `last_row`."""
    last_row: int
    column: int
    """Counted from 0."""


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
