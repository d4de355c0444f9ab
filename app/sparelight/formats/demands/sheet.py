"""Find the table of demands in a file."""

import re
from typing import NamedTuple

from sparelight.errors import quote
from sparelight.formats.demands.columns import is_demand_header
from sparelight.formats.demands.gnpy import read_path_requests
from sparelight.formats.draft.link_columns import is_link_header, names_demands
from sparelight.formats.draft.pairs import table_of_pairs
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import decode
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.json_text import parse_json_text
from sparelight.formats.syntax.numbers import is_number
from sparelight.formats.syntax.signatures import HEAD, JSON, path_requests
from sparelight.formats.syntax.table import (
    HEADER_WITHIN,
    Headed,
    Row,
    Table,
    is_comment,
    refuse_data_above,
)
from sparelight.formats.syntax.workbook import is_workbook, read_workbook
from sparelight.models import ImportOptions

_OF_THE_NETWORK = re.compile(
    "(link|edge|span|fib(er|re)|node|eqpt|roadm)s?(?![a-z])", re.IGNORECASE
)
_BARE = ["source", "destination", "mcfp"]


class Sheet(NamedTuple):
    table: Table
    parts: Headed
    """With a header, even if the file has none."""
    warnings: Warnings


def open_sheet(data: bytes, options: ImportOptions | None = None) -> Sheet:
    bounds.check_size(data)
    options, warnings = options or ImportOptions(), Warnings()
    if is_workbook(data):
        table = _choose(read_workbook(data, options.sheet, warnings), options.sheet, warnings)
    elif JSON.match((text := decode(data, options.encoding, warnings))[:HEAD]):
        if (requests := path_requests(parse_json_text(text))) is None:
            raise broken("", "This JSON cannot serve as a sheet: it has no 'path-request' list.")
        table = read_path_requests(requests, warnings)
    else:
        table = table_of_pairs(text)
    return Sheet(table, _parts(table, warnings), warnings)


def _choose(tables: list[Table], named: str | None, warnings: Warnings) -> Table:
    """Never a guess between two: the wrong sheet would be reserved."""
    shown = [x for x in tables if named or not (x.hidden or _OF_THE_NETWORK.match(x.sheet))]
    headed = [(x, found.cells) for x in shown if (found := x.header(is_link_header))]
    telling = [table for table, headings in headed if names_demands([table.sheet, *headings])]
    likely = telling or [table for table, _ in headed] or shown
    if len(likely) != 1:
        listed = ", ".join(quote(table.sheet) for table in (likely or tables)[:10])
        cause = "Several sheets could hold" if likely else "No visible sheet seems to hold"
        raise broken("", f"{cause} the demands. Name one of {listed} with the option sheet.")
    for table in tables:
        if table is not likely[0]:
            kind = "Sheets that were ignored; the option sheet chooses another"
            warnings.count(kind, quote(table.sheet))
    return likely[0]


def _parts(table: Table, warnings: Warnings) -> Headed:
    parts = table.headed(is_link_header) or _bare(table, warnings) or table.headed(is_demand_header)
    if parts is None:
        where = table.rows[0].where if table.rows else ""
        raise broken(where, "A list of demands needs a header such as source,destination,mcfp.")
    refuse_data_above(parts)
    for row in parts.above:
        if not is_comment(row):
            kind = "Rows above the demands that were skipped"
            warnings.count(kind, f"{quote(row.first)} at {row.where}")
    return parts


def _bare(table: Table, warnings: Warnings) -> Headed | None:
    """Without a number in it, the first row could as well be a header that was not understood."""
    for index, row in enumerate(table.rows[:HEADER_WITHIN]):
        if len(row.cells) > 1 and not is_comment(row):
            if len(row.cells) != len(_BARE) or not is_number(row.cells[2]):
                return None
            warnings.say(
                "There is no header, so the columns were read as source, destination and MCFP. "
                "An MCFP of 1 means no protection. If those are counts, add the header "
                "source,destination,count."
            )
            return Headed(table.rows[:index], Row(row.where, _BARE), table.rows[index:])
    return None
