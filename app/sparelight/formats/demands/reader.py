"""Read a demand sheet as requests, and say what is wrong with each row that gives none."""

from typing import Any, NamedTuple

from sparelight.errors import SparelightError, quote
from sparelight.formats.demands.columns import (
    Column,
    demand_columns,
    is_unit,
    refuse_amounts_as_ids,
)
from sparelight.formats.demands.diversity import point_backwards
from sparelight.formats.demands.fields import KINDS
from sparelight.formats.demands.rows import RowReader
from sparelight.formats.demands.sheet import open_sheet
from sparelight.formats.draft.known_nodes import KnownNodes
from sparelight.formats.draft.link_columns import end_columns
from sparelight.formats.draft.vocabulary import is_total
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings, broken, validated
from sparelight.formats.syntax.numbers import is_blank, is_number
from sparelight.formats.syntax.table import Row, is_comment, is_rule, unescape
from sparelight.models import DemandRequest, ImportOptions, Topology, limits
from sparelight.models.batches import BatchEntry

_MEASURED = ("number", "rate", "length")


class DemandSheet(NamedTuple):
    entries: list[BatchEntry]
    warnings: list[str]


def read_demands(data: bytes) -> list[DemandRequest]:
    """The requests of a sheet with no bad row. Those of an export adopt its lightpaths."""
    requests = []
    for request, _, where in read_demand_sheet(data).entries:
        if isinstance(request, SparelightError):
            raise type(request)(request.code, f"{where}: {request.detail}", **request.extra)
        requests.append(request)
    return requests


def read_demand_sheet(
    data: bytes, topology: Topology | None = None, options: ImportOptions | None = None
) -> DemandSheet:
    """With the `topology`, names are checked against its nodes."""
    table, (_, header, rows), warnings = open_sheet(data, options)
    nodes = KnownNodes([node.name for node in topology.nodes]) if topology else None
    ends = end_columns(header.cells) or ()
    for row in filter(is_comment, rows):
        if len(row.cells) > 1:
            warnings.count("Rows skipped as comments", row.where)
    rows = [
        row for row in rows if not (is_comment(row) or is_rule(row)) and row.cells != header.cells
    ]
    units = rows.pop(0) if rows and _is_units(rows[0], ends) else None
    columns = demand_columns(header, units, not topology or bool(topology.modes), warnings)
    rows = [row for row in rows if _is_demand(row, ends, row is rows[-1], nodes, warnings)]
    bounds.at_most(limits.MAX_BATCH, len(rows), "demands")
    refuse_amounts_as_ids(columns, rows, header.where)
    _report_unheaded(columns, rows, warnings)
    measured = [i for i, column in enumerate(columns) if KINDS.get(column.field) in _MEASURED]
    cells = (row.cell(index) for row in rows for index in measured)
    numbers = table.numbers(cells, options.decimal if options else None)
    entries = _entries(rows, RowReader(columns, numbers, nodes, warnings))
    return DemandSheet(entries, warnings.sentences())


def _is_units(row: Row, ends: tuple[int, ...]) -> bool:
    captions = (is_blank(x) or x.startswith(("(", "[")) for x in map(row.cell, ends))
    return all(captions) and any(map(is_unit, row.cells)) and not any(map(is_number, row.cells))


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
        warnings.count("Notes that were skipped", f"{quote(row.first)} at {row.where}")
    else:
        return True
    return False


def _report_unheaded(columns: list[Column], rows: list[Row], warnings: Warnings) -> None:
    unheaded = {i for i, column in enumerate(columns) if not column.field and not column.heading}
    filled = {i for row in rows for i, cell in enumerate(row.cells) if cell}
    for index in sorted(unheaded & filled):
        warnings.count("Columns without a heading, which were ignored", f"column {index + 1}")


def _entries(rows: list[Row], reader: RowReader) -> list[BatchEntry]:
    entries: list[BatchEntry] = []
    copies: dict[str, list[str]] = {}
    repeated = 0
    for row in rows:
        found: list[DemandRequest] | list[SparelightError]
        try:
            found = _requests(reader.fields(row), copies)
        except SparelightError as error:
            error.__context__ = None
            found = [error.with_traceback(None)]
        if not found:
            reader.warnings.count("Rows with a count of 0", row.where)
        repeated += (len(found) - 1) * len(repr(found[0])) if len(found) > 1 else 0
        bounds.at_most(limits.MAX_FILE_BYTES, repeated, "characters in what its counts repeat")
        entries += (BatchEntry(each, row.number, row.where) for each in found)
        bounds.at_most(limits.MAX_BATCH, len(entries), "demands")
    return point_backwards(entries, copies)


def _requests(fields: dict[str, Any], copies: dict[str, list[str]]) -> list[DemandRequest]:
    """`copies` gets the ids that a row with a count gives its demands."""
    count, earlier = fields.pop("count", 1), fields.pop("result_id", [])
    if not 0 <= count <= limits.MAX_BATCH:
        raise broken("", f"The count must be from 0 to {limits.MAX_BATCH:,}.")
    request = validated(DemandRequest, fields)
    ids: list[str | None]
    if request.id is None:
        # With the ids of its results, a sheet that is sent again reserves nothing twice.
        ids = [*map(_checked, earlier[:count]), *[None] * (count - len(earlier))]
    elif count == 1:
        return [request]
    else:
        _checked(f"{request.id}-{count}")
        copies[request.id] = [f"{request.id}-{n}" for n in range(1, count + 1)]
        ids = [*copies[request.id]]
    return [request.model_copy(update={"id": key}) for key in ids]


def _checked(demand_id: str) -> str | None:
    return validated(DemandRequest, {"id": demand_id, "source": "a", "destination": "z"}).id
