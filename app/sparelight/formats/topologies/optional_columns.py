"""The columns that an export has only if they are used. Optical figures are JSON in one cell."""

from collections.abc import Sequence

from sparelight.models import Link, Node, RiskGroup

_COLUMNS = ("roadm_json", "signal_json", "reverse_signal_json")
_NUMBERS = {"regenerators": "int", "mttf_hours": "double", "mttr_hours": "double"}


def used_columns(items: Sequence[Link | Node | RiskGroup]) -> dict[str, str]:
    """Those in which some item has a value, each with its type in GraphML."""
    types = dict.fromkeys(_COLUMNS, "string") | _NUMBERS
    return {name: types[name] for name in types if any(cell_of(item, name) for item in items)}


def cell_of(item: Link | Node | RiskGroup, column: str) -> object:
    """Return what an item has in a column of an export."""
    value = getattr(item, column.removesuffix("_json"), None)
    if not value or column not in _COLUMNS:
        return value
    # A figure that a reverse signal leaves out would be read as that of the forward signal.
    return value.model_dump_json(exclude_defaults=column != "reverse_signal_json")
