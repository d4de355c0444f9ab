"""Write demands as CSV."""

import json
from collections.abc import Iterable
from itertools import chain
from typing import Any

from sparelight.formats.demands.fields import EXPORTED
from sparelight.formats.syntax.table import write_csv
from sparelight.models import Demand

_HEADINGS = [name.replace(".", "_") for name in EXPORTED]


def write_demands(demands: Iterable[Demand]) -> bytes:
    return write_csv(chain([_HEADINGS], (_row(demand.model_dump()) for demand in demands)))


def _row(demand: dict[str, Any]) -> list[object]:
    cells: list[object] = []
    for name, kind in EXPORTED.items():
        path, _, key = name.rpartition(".")
        value = (demand[path] or {}).get(key) if path else demand[key]
        if value is not None and kind in ("json", "flag"):
            value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        cells.append(value)
    return cells
