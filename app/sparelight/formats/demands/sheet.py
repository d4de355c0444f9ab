"""Find the table of demands in a file."""

import re
from typing import NamedTuple

from sparelight.errors import quote
from sparelight.formats.columns.ends import (
    ends_by_position,
    find_header,
    header_test,
    how_to_name_ends,
    is_data,
    offered_headings,
)
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.opening import table_of_pairs
from sparelight.formats.columns.reading import Reading
from sparelight.formats.demands.columns import is_demand_header
from sparelight.formats.demands.fields import CHOICES, ENDS
from sparelight.formats.demands.gnpy import read_path_requests
from sparelight.formats.draft.link_columns import names_demands
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import decode
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.json_text import parse_json_text
from sparelight.formats.syntax.numbers import is_blank, is_number
from sparelight.formats.syntax.signatures import HEAD, JSON, path_requests, refuse_known_items
from sparelight.formats.syntax.table import HEADER_WITHIN, Headed, Row, Table, is_comment
from sparelight.formats.syntax.workbook import is_workbook, read_workbook
from sparelight.models import ImportOptions, Topology

_OF_THE_NETWORK = re.compile(
    "(link|edge|span|fib(er|re)|node|eqpt|roadm)s?(?![a-z])", re.IGNORECASE
)
_MATRIX = (
    "This is a matrix, but a demand sheet has one demand in each row. List the pairs under a "
    "header such as source,destination,rate. Only a simulation takes a matrix, as --traffic-matrix."
)


class Sheet(NamedTuple):
    table: Table
    parts: Headed
    """With a header, even if the file has none."""
    warnings: Warnings
    reading: Reading
    nodes: KnownNodes | None


def open_sheet(
    data: bytes, options: ImportOptions | None = None, topology: Topology | None = None
) -> Sheet:
    """Find the demands in a file. The `topology` helps to tell a header from a first demand."""
    bounds.check_size(data)
    options, warnings = options or ImportOptions(), Warnings()
    reading = Reading(options, CHOICES)
    nodes = KnownNodes([node.name for node in topology.nodes]) if topology else None
    if is_workbook(data):
        tables = read_workbook(data, options.sheet, warnings)
        table = _choose(tables, options.sheet, reading, warnings)
    elif JSON.match((text := decode(data, options.encoding, warnings))[:HEAD]):
        refuse_known_items(document := parse_json_text(text))
        if (requests := path_requests(document)) is None:
            raise broken("", "This JSON cannot serve as a sheet: it has no 'path-request' list.")
        table = read_path_requests(requests, warnings)
    else:
        table = table_of_pairs(text, header_test(reading))
    with reading.shown_if_refused():
        return Sheet(table, _parts(table, reading, nodes, warnings), warnings, reading, nodes)


def _choose(tables: list[Table], named: str | None, reading: Reading, warnings: Warnings) -> Table:
    """Never a guess between two: the wrong sheet would be reserved."""
    shown = [x for x in tables if named or not (x.hidden or _OF_THE_NETWORK.match(x.sheet))]
    headed = [(x, found.cells) for x in shown if (found := x.header(header_test(reading)))]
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


def _parts(table: Table, reading: Reading, nodes: KnownNodes | None, warnings: Warnings) -> Headed:
    parts = find_header(table, reading, nodes)
    if parts is None:
        _refuse_a_matrix(table, nodes)
        parts = _bare(table, reading, nodes, warnings) or table.headed(is_demand_header)
    if parts is None:
        columns = reading.start(offered_headings(table, nodes))
        cause = "A list of demands needs a header such as source,destination,mcfp."
        if len(columns) > 1:
            cause += f" {how_to_name_ends(columns, table.rows, nodes, ENDS)}"
        raise broken(table.rows[0].where if table.rows else "", cause)
    parts.refuse_data_above()
    for row in parts.above:
        if not is_comment(row):
            warnings.count("Rows above the demands that were skipped", row.quoted)
    return parts


def _refuse_a_matrix(table: Table, nodes: KnownNodes | None) -> None:
    """A matrix has nodes along its top, and below them a node and then only numbers."""
    rows = [row for row in table.rows[:HEADER_WITHIN] if len(row.cells) > 1 and not is_comment(row)]
    if nodes is None or len(rows) < 3:
        return
    top, *body = rows
    has_names_above = sum(bool(nodes.find(cell)) for cell in top.cells[1:]) > 1
    has_names_beside = all(nodes.find(row.first) for row in body[:2])
    cells = [cell for row in body for cell in row.cells[1:] if not is_blank(cell)]
    # Where the nodes are numbered, a list of pairs with their MCFPs looks much the same.
    is_no_demand = not nodes.find(top.cells[0]) or not any(map(is_number, top.cells))
    if (
        has_names_above
        and has_names_beside
        and is_no_demand
        and cells
        and all(map(is_number, cells))
    ):
        raise broken(top.where, _MATRIX)


def _bare(
    table: Table, reading: Reading, nodes: KnownNodes | None, warnings: Warnings
) -> Headed | None:
    """Give a header to a list that has none, if it is plain or the user has named its columns."""
    head = enumerate(table.rows[:HEADER_WITHIN])
    start = next((i for i, row in head if len(row.cells) > 1 and not is_comment(row)), None)
    if start is None:
        return None
    above, rows = table.rows[:start], table.rows[start:]
    first, width = rows[0], max(len(row.cells) for row in rows[:HEADER_WITHIN])
    headings = [f"column {number}" for number in range(1, width + 1)]
    ends = ends_by_position(reading, width)
    is_settled = any(map(reading.chosen, headings))
    # Without a number or a node in it, the first row could be a header that was not understood.
    has_mcfp = len(first.cells) == 3 and is_number(first.cells[2]) and ends == (0, 1)
    has_pairs = (
        len(first.cells) == 2 and nodes is not None and is_data(first, ends, rows[1:], nodes)
    )
    if not (is_settled or has_mcfp or has_pairs):
        return None
    usual = dict(zip(ends, ENDS, strict=True))
    if has_mcfp and not reading.chosen("column 3"):
        usual[2] = "mcfp"
        warnings.say(
            "There is no header, so the columns were read as source, destination and MCFP. "
            "An MCFP of 1 means no protection. If those are counts, add the header "
            "source,destination,count."
        )
    else:
        warnings.say(f"There is no header, so the demands start at {first.where}.")
    if not is_settled:
        headings = headings[: len(usual)]
    cells = [x if reading.chosen(x) else usual.get(i, "") for i, x in enumerate(headings)]
    return Headed(_without_count(above, rows), Row(first.where, cells), rows)


def _without_count(above: list[Row], rows: list[Row]) -> list[Row]:
    """Check and drop a lone number above the pairs, with which the min-RWA files count them."""
    if not above or not above[-1].cells[0].isdecimal():
        return above
    listed = sum(not is_comment(row) for row in rows)
    if above[-1].cells[0].lstrip("0") != str(listed):
        cause = f"The file announces {quote(above[-1].cells[0])} demands but lists {listed}."
        raise broken(above[-1].where, cause)
    return above[:-1]
