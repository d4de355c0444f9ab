"""Give a network the modes and the grid that the option `modes` asks for."""

import math
from typing import Any

from sparelight.errors import quote
from sparelight.formats.columns.vocabulary import folded
from sparelight.formats.draft.modes import ModeSet, is_coherent
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax.findings import broken, validated
from sparelight.models import Grid, ReservedRange, Topology, limits
from sparelight.networks.coherent import C_BAND_GRID, C_BAND_SLOTS


def equip(fields: dict[str, Any], chosen: ModeSet, draft: Draft) -> None:
    """Change a topology's fields to the option's modes, on a flexible grid unless it has another.

    A band that the file states stays as wide: 80 wavelengths of 50 GHz become 320 slots.
    """
    old = validated(Grid, fields.get("grid", {}))
    factor = old.spacing_ghz / (chosen.grid or C_BAND_GRID).spacing_ghz
    first = old.start_thz - (old.spacing_ghz - C_BAND_GRID.spacing_ghz) / 2000
    grid = chosen.grid or Grid(start_thz=round(first, 6), spacing_ghz=C_BAND_GRID.spacing_ghz)

    def as_slots(wavelengths: int) -> int:
        return max(1, min(limits.MAX_WAVELENGTHS, math.floor(wavelengths * factor)))

    stated = fields.get("wavelengths")
    usual = Topology.model_fields["wavelengths"].default if chosen.grid else C_BAND_SLOTS
    fields["wavelengths"] = as_slots(stated) if isinstance(stated, int) else stated or usual
    if not _counts_slots(draft):
        for link in fields["links"]:
            link.wavelengths = link.wavelengths and as_slots(link.wavelengths)
    if isinstance(fields.get("reserved"), list):
        fields["reserved"] = [validated(ReservedRange, each) for each in fields["reserved"]]
        for kept in fields["reserved"]:
            kept.first, kept.last = (
                int(kept.first * factor),
                math.ceil((kept.last + 1) * factor) - 1,
            )
    if fields.get("modes"):
        draft.warnings.say("The file's own modes were replaced by those of the option modes.")
    fields |= {name: value for name, value in chosen if value is not None} | {"grid": grid}


def _counts_slots(draft: Draft) -> bool:
    """Say whether the links' counts are headed as slots or slices, and so are not of 50 GHz."""
    heading = folded(draft.reading.headings().get("wavelengths", ""))
    return "slot" in heading or "slice" in heading


def check_equipped(topology: Topology, draft: Draft) -> None:
    """Say what grid the option gave, and whether its modes have the lengths that they need."""
    slots, ghz = topology.wavelengths, topology.grid.spacing_ghz
    draft.warnings.say(f"With the option modes, each fibre has {slots} slots of {ghz:g} GHz.")
    if is_coherent(draft.options.modes):
        draft.warnings.say("The coherent modes are illustrative. Plan with your vendor's figures.")
    lengths = zip(topology.links, topology.lengths_km(), strict=True)
    missing = [link for link, km in lengths if km is None]
    if missing and any(mode.reach_km for mode in topology.modes):
        if len(missing) == len(topology.links):
            raise broken("option modes", "A mode's reach needs lengths, and the file has none.")
        for link in missing:
            kind = "Links without a length, which a demand with a rate must list in exclude_links"
            draft.warnings.count(kind, quote(link.id))
