"""Read a demand sheet as requests, and say what is wrong with each row that gives none."""

from typing import NamedTuple

from sparelight.errors import SparelightError
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.measuring import apply_units, comments_in, is_row_of_units
from sparelight.formats.columns.reading import Column
from sparelight.formats.columns.records import data_rows, report_out_of_service
from sparelight.formats.columns.vocabulary import is_total
from sparelight.formats.demands.cells import CellReader, numeric_cells
from sparelight.formats.demands.classes import Classes, read_classes
from sparelight.formats.demands.columns import (
    check_columns,
    read_cells,
    read_headings,
    require_ends,
)
from sparelight.formats.demands.diversity import point_backwards
from sparelight.formats.demands.fields import CLASS, ENDS
from sparelight.formats.demands.requests import RequestMaker
from sparelight.formats.demands.requirements import Inspection, warn_of_classes
from sparelight.formats.demands.rows import RowReader
from sparelight.formats.demands.sheet import Sheet, open_sheet
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings
from sparelight.formats.syntax.numbers import is_number
from sparelight.formats.syntax.table import Row, unescape
from sparelight.models import DemandRequest, ImportOptions, SheetOptions, Topology, limits
from sparelight.models.batch_summary import sum_up
from sparelight.models.batches import BatchEntry
from sparelight.models.imports import FileReading


class DemandSheet(NamedTuple):
    entries: list[BatchEntry]
    warnings: list[str]


def read_demands(data: bytes) -> list[DemandRequest]:
    """Return the requests of a sheet with no bad row. Those of an export adopt its lightpaths."""
    requests = []
    for request, _, where in read_demand_sheet(data).entries:
        if isinstance(request, SparelightError):
            raise type(request)(request.code, f"{where}: {request.detail}", **request.extra)
        requests.append(request)
    return requests


def read_demand_sheet(
    data: bytes, topology: Topology | None = None, options: ImportOptions | None = None
) -> DemandSheet:
    """Read a sheet's rows as entries. With the `topology`, names are checked against its nodes."""
    return read_and_explain(data, topology, options)[0]


def read_and_explain(
    data: bytes, topology: Topology | None = None, options: ImportOptions | None = None
) -> tuple[DemandSheet, FileReading]:
    """Return the sheet's entries, and the account of how each of its columns was read."""
    options = SheetOptions(**dict(options or {}))
    sheet = open_sheet(data, options, topology)
    table, _, warnings, reading, nodes = sheet
    with reading.shown_if_refused():
        columns, rows, classes = _layout(sheet, topology, options)
    table.report_withdrawn(rows, warnings)
    report_out_of_service(columns, rows, warnings)
    numbers = table.numbers(numeric_cells(columns, rows), options.decimal)
    reader = RowReader(columns, CellReader.of(columns, rows, numbers, nodes), topology, warnings)
    maker = RequestMaker(options, classes, topology, reading.headings(), warnings)
    entries = _entries(rows, reader, maker)
    reading.compare_comments(comments_in(table, columns, rows), warnings)
    explained = FileReading(understood=sum_up(entries), **reading.shown())
    return DemandSheet(entries, warnings.sentences()), explained


def _layout(
    sheet: Sheet, topology: Topology | None, options: SheetOptions
) -> tuple[list[Column], list[Row], Classes | None]:
    """Return what each column holds, the rows that are demands, and their classes."""
    table, parts, warnings, reading, nodes = sheet
    header, rows = parts.header, data_rows(parts, warnings)
    columns = read_headings(header, rows, reading, nodes)
    classes = None
    if options.classes:
        classes = read_classes(options.classes, reading, topology, nodes, warnings)
    reading.check_choices()
    ends = tuple(index for index, column in enumerate(columns) if column.read_as in ENDS)
    units = rows.pop(0) if rows and is_row_of_units(rows[0], columns, ends) else None
    rows = [row for row in rows if _is_demand(row, ends, row is rows[-1], nodes, warnings)]
    bounds.at_most(limits.MAX_BATCH, len(rows), "demands")
    if classes:
        classes.choose_column(columns, rows, header.where)
    else:
        _keep_classes_as_labels(columns, warnings)
    read_cells(columns, rows, nodes, not topology or bool(topology.modes), warnings)
    if units:
        apply_units(columns, units)
    Inspection(table, columns, rows, topology, nodes, reading, warnings).refuse_unread(header.where)
    check_columns(columns, rows, header.where)
    require_ends(columns, header.where)
    return columns, rows, classes


def _keep_classes_as_labels(columns: list[Column], warnings: Warnings) -> None:
    """One that the user did not choose is inspected, and warned of, with the other labels."""
    for column in columns:
        if column.read_as == CLASS:
            column.keep_as_label()
            if column.is_settled:
                warn_of_classes(column, warnings)


def _is_demand(
    row: Row, ends: tuple[int, ...], is_last: bool, nodes: KnownNodes | None, warnings: Warnings
) -> bool:
    """A row that names a node is never skipped."""
    names, filled = [unescape(row.cell(index)) for index in ends], list(filter(None, row.cells))
    if len(filled) == 1 and nodes:
        names = [filled[0], *filled[0].replace(",", " ").replace(";", " ").split(None, 20)]
    if any(map(nodes.find, names)) if nodes else all(names):
        return True
    only_sums = is_last and not any(names) and all(map(is_number, filled))
    if only_sums or is_total(row.first) or is_total(row.first.split()[0]):
        warnings.count("Rows of totals that were skipped", row.where)
    elif len(filled) == 1 and (nodes or not any(names)):
        warnings.count("Notes that were skipped", row.quoted)
    else:
        return True
    return False


def _entries(rows: list[Row], reader: RowReader, maker: RequestMaker) -> list[BatchEntry]:
    entries: list[BatchEntry] = []
    repeated = 0
    for row in rows:
        found: list[DemandRequest] | list[SparelightError]
        try:
            found = maker.requests(reader.demand(row), row.where)
        except SparelightError as error:
            error.__context__ = None
            found = [error.with_traceback(None)]
        if not found:
            reader.warnings.count("Rows with a count of 0", row.where)
        if len(found) > 1:
            repeated += (len(found) - 1) * len(repr(found[0]))
        bounds.at_most(limits.MAX_FILE_BYTES, repeated, "characters in what its counts repeat")
        entries += (BatchEntry(each, row.number, row.where) for each in found)
        bounds.at_most(limits.MAX_BATCH, len(entries), "demands")
    return point_backwards(entries, maker.copies)
