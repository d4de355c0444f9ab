"""The fields of a demand that a column can hold, and how each is written."""

import re

from sparelight.formats.columns.demand_names import DEMAND_NAMES
from sparelight.formats.columns.headings import Fields
from sparelight.formats.columns.reading import LABEL, UNIT
from sparelight.formats.columns.vocabulary import folded
from sparelight.formats.syntax import units
from sparelight.models.demand import DemandSettings

ENDS = ("source", "destination")
CLASS = "class"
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
# A dot leads into an object.
EXPORTED = {
    "id": "text",
    "source": "node",
    "destination": "node",
    "mcfp": "number",
    "state": "word",
    "failure_probability": "number",
    "cost": "number",
    **{f"working.{name}": kind for name, kind in _PATH.items()},
    **{f"protection.{name}": kind for name, kind in _PATH.items()},
    "protection.shared_links": "json",
    "protection_available": "flag",
    "unprotected_risks": "json",
    "scheme": "protection",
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
    "changes": "whole",
}
WHERE_USED = {
    "created_at": "text",
    "availability": "number",
    "availability_bound": "number",
    **{f"{path}.segments": "json" for path in ("working", "protection")},
}
"""An export has each of these, at its end, only if some demand has a value for it."""
# An export has these inside its constraints.
_CONSTRAINTS = {
    "exclude_nodes": "nodes",
    "exclude_links": "ids",
    "exclude_risks": "ids",
    "max_hops": "whole",
    "max_regenerations": "whole",
    "max_length_km": "number",
    "max_latency_ms": "number",
    "node_disjoint": "flag",
    "wavelength_range": "json",
    "include_nodes": "nodes",
    "diverse_from": "ids",
    "diverse_nodes": "flag",
}
# People write these in many ways, and they are read together, as the route and spectrum of a path.
_OF_A_LIT_PATH = [
    f"{role}.{name}"
    for role in ("working", "protection")
    for name in ("nodes", "frequency_thz", "width_ghz", "wavelength")
]
_KINDS = {
    **EXPORTED,
    **WHERE_USED,
    **{f"constraints.{name}": kind for name, kind in _CONSTRAINTS.items()},
    **dict.fromkeys(_OF_A_LIT_PATH, "path"),
    # These say how to make requests of a row.
    "count": "whole",
    "loose": "flag",
    "result_id": "ids",
    "unavailability": "number",
    CLASS: "text",
    UNIT: "unit",
}
# By the name that a heading, the option column and a reply give to each: max_hops, working_links.
PATHS = {path.removeprefix("constraints.").replace(".", "_"): path for path in _KINDS}
KINDS = {name: _KINDS[path] for name, path in PATHS.items()}
_MEASURES = {
    "mcfp": units.SHARE,
    "availability": units.SHARE,
    "unavailability": units.DOWNTIME,
    "rate_gbps": units.RATE,
    "max_length_km": units.LENGTH,
    "max_latency_ms": units.LATENCY,
    "working_frequency_thz": units.CENTRE,
    "protection_frequency_thz": units.CENTRE,
    "working_width_ghz": units.WIDTH,
    "protection_width_ghz": units.WIDTH,
}
FIELDS = Fields(
    {name: _MEASURES.get(name) for name in KINDS},
    DEMAND_NAMES | {folded(path): name for name, path in PATHS.items()},
)
# What a planner's own column may hold. The other fields belong to an export.
_SETTINGS = [name for name in KINDS if name in DemandSettings.model_fields or name in _CONSTRAINTS]
OF_A_CLASS = [
    *(name for name in _SETTINGS if name not in ENDS),
    "unavailability",
    "working_width_ghz",
]
CHOICES = ["id", *_SETTINGS, "unavailability", "count", CLASS]
CHOICES += [*(path.replace(".", "_") for path in _OF_A_LIT_PATH), UNIT, LABEL]
RESULTS = (
    "result",
    "result_id",
    "result_working",
    "result_wavelength",
    "result_protection",
    "result_protection_wavelength",
    "result_failure_probability",
    "result_detail",
)

_THERE_AND_BACK = re.compile(
    r"(?i)(?<![a-z])rt[td]|round.?trip|two.?way|hin.und|aller.retour|ida.y.vuelta"
)


def measure_of(name: str, heading: str) -> units.Measure | None:
    """Return the measure of a field under a heading, which may say that a delay is a round trip."""
    if name == "max_latency_ms" and _THERE_AND_BACK.search(heading):
        return units.ROUND_TRIP
    return _MEASURES.get(name)
