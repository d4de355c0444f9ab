"""Write demands as CSV, and read such a table back as requests."""

import json
from collections.abc import Iterable
from itertools import chain
from typing import Any

from sparelight.errors import quote, unknown
from sparelight.formats.draft.link_columns import end_columns, is_link_header
from sparelight.formats.draft.vocabulary import folded, is_remark
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import decode
from sparelight.formats.syntax.delimited import read_delimited
from sparelight.formats.syntax.findings import Warnings, broken, validated
from sparelight.formats.syntax.json_text import json_value
from sparelight.formats.syntax.numbers import Numbers, is_number
from sparelight.formats.syntax.table import Row, is_comment, refuse_data_above, unescape, write_csv
from sparelight.models import Demand, DemandRequest, limits

_PATH = {
    "nodes": "json",
    "links": "json",
    "fibers": "json",
    "wavelength": "whole",
    "frequency_thz": "number",
}
_BLOCK = {
    **dict.fromkeys(("slots", "n", "m", "carriers"), "whole"),
    **dict.fromkeys(("width_ghz", "length_km", "gsnr_db", "margin_db"), "number"),
    "mode": "text",
}
# The field that each column holds, and how it is written. A dot leads into a path.
_FIELDS = {
    "id": "text",
    "source": "text",
    "destination": "text",
    "mcfp": "number",
    "state": "word",
    "failure_probability": "number",
    "cost": "number",
    **{f"working.{name}": kind for name, kind in _PATH.items()},
    **{f"protection.{name}": kind for name, kind in _PATH.items()},
    "protection.shared_links": "json",
    "protection_available": "flag",
    "unprotected_risks": "json",
    "scheme": "word",
    "bidirectional": "flag",
    "allow_overlap": "flag",
    "algorithm": "word",
    "seed": "whole",
    "annealing": "json",
    "constraints": "json",
    "slots": "whole",
    "rate_gbps": "number",
    "mode": "text",
    "metric": "word",
    **{
        f"{path}.{name}": kind
        for path in ("working", "protection")
        for name, kind in _BLOCK.items()
    },
    "movable": "flag",
    "labels": "json",
    "current_failure_probability": "number",
    "exposed": "flag",
    "degraded": "flag",
}
_HEADINGS = [name.replace(".", "_") for name in _FIELDS]
_BY_HEADING = {folded(name): name for name in _FIELDS} | {"demand": "id", "demandid": "id"}
_BY_HEADING |= {"gbps": "rate_gbps"}
_REMARK = "remark"
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1", "wahr", "vrai", "vero", "verdadero"), True),
    **dict.fromkeys(("false", "no", "n", "0", "falsch", "faux", "falso"), False),
}


def write_demands(demands: Iterable[Demand]) -> bytes:
    return write_csv(chain([_HEADINGS], (_row(demand.model_dump()) for demand in demands)))


def _row(demand: dict[str, Any]) -> list[object]:
    cells: list[object] = []
    for name, kind in _FIELDS.items():
        path, _, key = name.rpartition(".")
        value = (demand[path] or {}).get(key) if path else demand[key]
        if value is not None and kind in ("json", "flag"):
            value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        cells.append(value)
    return cells


def read_demands(data: bytes) -> list[DemandRequest]:
    """One request for each row. Those of an export adopt the lightpaths that it lists."""
    bounds.check_size(data)
    # No warning is needed: a wrongly guessed code page gives a node that the topology lacks.
    table = read_delimited(decode(data, None, Warnings()), is_link_header)
    headed = table.headed(is_link_header)
    if headed:
        refuse_data_above(headed)
    rows = [row for row in (headed.rows if headed else table.rows) if not is_comment(row)]
    bounds.at_most(limits.MAX_BATCH, len(rows), "demands")
    fields = _headed_fields(headed.header) if headed else _bare_fields(rows)
    numeric = [index for index, name in enumerate(fields) if _FIELDS.get(name) == "number"]
    numbers = table.numbers(row.cell(index) for row in rows for index in numeric)
    return [_request(row, fields, numbers) for row in rows]


def _bare_fields(rows: list[Row]) -> list[str]:
    # Without a number in it, the first row could as well be a header that was not understood.
    if not rows or len(rows[0].cells) != 3 or not is_number(rows[0].cells[2]):
        where = rows[0].where if rows else ""
        raise broken(where, "A list of demands needs a header such as source,destination,mcfp.")
    return ["source", "destination", "mcfp"]


def _headed_fields(header: Row) -> list[str]:
    bounds.at_most(bounds.MAX_ATTRIBUTE_NAMES, len(header.cells), "columns")
    ends = dict(zip(end_columns(header.cells) or (), ("source", "destination"), strict=True))
    fields: list[str] = []
    for index, heading in enumerate(header.cells):
        name = ends.get(index) or _BY_HEADING.get(folded(heading), "")
        if not name and is_remark(heading):
            name = _REMARK
        elif heading and not name:
            raise broken(header.where, unknown("demand column", heading, _HEADINGS))
        if name in _FIELDS and name in fields:
            raise broken(header.where, f"Two columns hold the {name}. Remove one.")
        fields.append(name)
    return fields


def _request(row: Row, fields: list[str], numbers: Numbers) -> DemandRequest:
    row.check_width(len(fields))
    request: dict[str, Any] = {}
    for name, cell in zip(fields, row.cells, strict=False):
        if cell and not name:
            raise broken(row.where, f"The cell {quote(cell)} is in a column with no heading.")
        if (
            cell
            and name != _REMARK
            and (value := _value(name, cell, row.where, numbers)) is not None
        ):
            path, _, key = name.rpartition(".")
            (request.setdefault(path, {}) if path else request)[key] = value
    return validated(DemandRequest, request, row.where)


def _value(name: str, cell: str, where: str, numbers: Numbers) -> Any:
    match _FIELDS[name]:
        case "number":
            return numbers.number(cell, where, name)
        case "whole":
            return numbers.whole(cell, where, name)
        case "flag":
            return _FLAGS.get(cell.casefold(), cell)
        case "word":
            return cell.casefold()
        case "json":
            return json_value(cell, where, name)
    return unescape(cell)
