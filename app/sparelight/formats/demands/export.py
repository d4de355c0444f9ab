"""Write demands as CSV or a workbook."""

import json
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, Literal

from sparelight.formats.demands.fields import EXPORTED, WHERE_USED
from sparelight.formats.syntax.table import write_csv
from sparelight.formats.syntax.workbook_writer import write_workbook
from sparelight.models import Demand


def write_demands(demands: Iterable[Demand], kind: Literal["csv", "xlsx"] = "csv") -> bytes:
    """Write demands as a sheet that adopts the same lightpaths when it is read."""
    fields = EXPORTED | WHERE_USED
    rows = [_row(demand.model_dump(mode="json"), fields) for demand in demands]
    used = [x for x in fields if x in EXPORTED or any(row[x] is not None for row in rows)]
    headings = [name.replace(".", "_") for name in used]
    table = chain[Sequence[object]]([headings], ([row[name] for name in used] for row in rows))
    return write_workbook("Demands", table) if kind == "xlsx" else write_csv(table)


def _row(demand: dict[str, Any], fields: dict[str, str]) -> dict[str, object]:
    cells: dict[str, object] = {}
    for name, kind in fields.items():
        path, _, key = name.rpartition(".")
        value = ((demand[path] or {}) if path else demand).get(key)
        if value is not None and kind in ("json", "flag"):
            value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        cells[name] = value
    return cells
