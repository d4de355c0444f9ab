"""Open a file that holds one table: text, a sheet of a workbook, or SNDlib's demands."""

import base64
import binascii
import re
from collections.abc import Iterator
from itertools import islice

from sparelight.errors import quote
from sparelight.formats.columns.ends import is_link_header
from sparelight.formats.columns.vocabulary import folded
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import decode
from sparelight.formats.syntax.delimited import read_delimited
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import Stored
from sparelight.formats.syntax.signatures import (
    HEAD,
    XML,
    is_net2plan,
    refuse_known_members,
    refuse_known_text,
)
from sparelight.formats.syntax.sndlib_text import SNDLIB, pair_in, section_lines
from sparelight.formats.syntax.table import Headed, HeaderTest, Row, Table, is_comment, write_csv
from sparelight.formats.syntax.workbook import UNCALCULATED, is_workbook, read_workbook
from sparelight.formats.syntax.xml_tree import parse_xml
from sparelight.models.imports import MAX_FILE_IN_AN_OPTION

SNDLIB_HEADINGS = ["id", "source", "destination", "demand_value"]

_DATA_URL = re.compile(r"data:[^,\s]{0,200};base64,")
_THREE_DECIMALS = re.compile(r"(?<=\d\.\d{3})(?!\d)")
_NET2PLAN = (
    "This is a Net2Plan design, whose network can be imported but whose demands cannot. "
    "List them in a table headed source,destination."
)


def file_in_option(value: str) -> bytes:
    """Return the file that an option holds, as its text or as a `data:` URL in base64."""
    found = _DATA_URL.match(value)
    if found is None:
        return value.encode(errors="replace")
    try:
        return base64.b64decode(value[found.end() :], validate=True)
    except (binascii.Error, ValueError):
        raise broken("", "The data: URL is not valid base64. In a query, write + as %2B.") from None


def as_option(data: bytes, kind: str, is_header: HeaderTest) -> str:
    """Return a file as the value of an option. Of a large workbook, only one sheet is kept."""
    if is_workbook(data) and len(_data_url(data)) > MAX_FILE_IN_AN_OPTION:
        data = _as_csv(open_table(data, kind, is_header, None, Warnings()), is_header)
    value = _data_url(data)
    if len(value) > MAX_FILE_IN_AN_OPTION:
        raise broken("", f"The {kind} may take {MAX_FILE_IN_AN_OPTION * 3 // 4:,} bytes at most.")
    return value


def _data_url(data: bytes) -> str:
    return "data:;base64," + base64.b64encode(data).decode()


def _as_csv(table: Table, is_header: HeaderTest) -> bytes:
    """Each row keeps its number, and each stored number has only one reading."""
    parts = table.headed(is_header)
    rows = [*parts.above, parts.header, *parts.rows] if parts else table.rows
    lines: list[list[str]] = []
    for row in rows:
        lines += [[]] * (row.number - 1 - len(lines))
        lines.append(
            [_THREE_DECIMALS.sub("0", x) if isinstance(x, Stored) else x for x in row.cells]
        )
    return write_csv(lines)


def text_beside(data: bytes, encoding: str | None, warnings: Warnings) -> str:
    """Decode a file that goes with the main file, whose encoding it shares unless it is UTF-8."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return decode(data, encoding, warnings)
    return decode(data, None, warnings)


def open_table(
    data: bytes, kind: str, is_header: HeaderTest, encoding: str | None, warnings: Warnings
) -> Table:
    """Open a table that goes with the main file. `kind` names it, such as 'modes'.

    Of a workbook's sheets, it is the one with that name, or else the only one with such a header.
    """
    bounds.check_size(data)
    if not is_workbook(data):
        return read_delimited(text_beside(data, encoding, warnings), is_header)
    of_workbook = Warnings()
    tables = read_workbook(data, None, of_workbook)
    if UNCALCULATED in of_workbook.sentences():
        warnings.say(UNCALCULATED)
    shown = [table for table in tables if not table.hidden] or tables
    named = [table for table in shown if folded(table.sheet) == kind]
    likely = named or [table for table in shown if table.header(is_header)] or shown
    if len(likely) > 1:
        listed = ", ".join(quote(table.sheet) for table in likely[:10])
        cause = f"Several sheets could hold the {kind}: {listed}."
        raise broken("", f"{cause} Name the right one {kind.title()!r}.")
    if len(tables) > 1:
        warnings.say(f"The {kind} came from the sheet {quote(likely[0].sheet)}.")
    return likely[0]


def split_at_header(table: Table, is_header: HeaderTest, warnings: Warnings) -> Headed | None:
    """Split a table at its header, and report its titles and its hidden rows."""
    parts = table.headed(is_header)
    if parts:
        parts.refuse_data_above()
        for row in parts.above:
            if not is_comment(row):
                warnings.count("Rows above the header that were skipped", row.quoted)
        table.report_withdrawn(parts.rows, warnings)
    return parts


def table_of_pairs(text: str, is_header: HeaderTest = is_link_header) -> Table:
    """Return delimited text as it is, or the demands in an SNDlib file."""
    head = text[:HEAD]
    if XML.match(head):
        return _sndlib_table(_xml_demands(text))
    table = read_delimited(text, is_header)
    header = table.header(is_header)
    if (not header or head.lstrip().startswith("?")) and SNDLIB.search(head):
        return _sndlib_table(_native_demands(text))
    if not header or header.where != table.rows[0].where:
        refuse_known_text(head)
    return table


def _sndlib_table(demands: Iterator[Row]) -> Table:
    rows = list(islice(demands, bounds.MAX_ROWS + 1))
    bounds.at_most(bounds.MAX_ROWS, len(rows), "rows")
    if not rows:
        raise broken("", "The file has none of SNDlib's demands.")
    return Table([Row("line 1", SNDLIB_HEADINGS), *rows])


def _demand(where: str, name: str, source: str, target: str, value: str) -> Row:
    if not value:
        raise broken(where, "This demand has no value.")
    return Row(where, [name, source, target, Stored(value)])


def _native_demands(text: str) -> Iterator[Row]:
    for section, where, line in section_lines(text):
        if section == "DEMANDS":
            name, source, target, rest = pair_in(line, where)
            # The routing unit comes before the value.
            yield _demand(where, name, source, target, "".join(rest.split()[1:2]))


def _xml_demands(text: str) -> Iterator[Row]:
    root = parse_xml(text)
    refuse_known_members([root.tag])
    if is_net2plan(root):
        raise broken("", _NET2PLAN)
    demands = (demand for each in root.all("demands") for demand in each.all("demand"))
    # Each needs a place of its own, and all may be on one line.
    for number, demand in enumerate(demands, start=1):
        cells = map(demand.text_of, ("source", "target", "demandValue"))
        yield _demand(f"demand {number}", demand.attributes.get("id", ""), *cells)
