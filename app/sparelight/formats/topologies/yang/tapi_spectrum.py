"""Make a grid of the spectrum pools in a TAPI context."""

from typing import NamedTuple

from sparelight.formats.draft.statements import Draft, DraftLink
from sparelight.formats.syntax.findings import broken
from sparelight.formats.topologies.yang.tree import Item, items, leaf, leaves, members
from sparelight.models import limits

_FIXED_MHZ = {"G_100GHZ": 100_000, "G_50GHZ": 50_000, "G_25GHZ": 25_000}
# A finer granularity is that of a flexible grid's centres. Its slots are still this wide.
_FLEXIBLE_MHZ = 12_500
_LIGHT_MHZ = 1e8, 1e9
_LEFT_OUT = "All links share one unbroken grid, so some of the pools' spectrum was left out."


class Band(NamedTuple):
    """In MHz."""

    lower: float
    upper: float
    spacing: int


def band_of(point: Item, where: str, draft: Draft) -> Band | None:
    """The widest unbroken part of what an edge point or an interface point supports."""
    specs = (spec for name, spec in members(point) if name.endswith("-spec"))
    pools = [pool for spec in specs for pool in items(spec, "mc-pool")]
    ranges = [each for pool in pools for each in items(pool, "supportable-spectrum")] or [
        each
        for pool in pools
        for each in items(pool, "available-spectrum") + items(pool, "occupied-spectrum")
    ]
    runs: list[Band] = []
    for band in sorted(filter(None, (_band(each, where, draft) for each in ranges))):
        if runs and band.lower <= runs[-1].upper:
            runs[-1] = runs[-1]._replace(upper=max(runs[-1].upper, band.upper))
        else:
            runs.append(band)
    if len(runs) > 1:
        draft.warnings.say(_LEFT_OUT)
    return max(runs, key=lambda run: run.upper - run.lower, default=None)


def _band(spectrum: Item, where: str, draft: Draft) -> Band | None:
    lower, upper = (
        draft.numbers.number(leaf(spectrum, name), where, name) or 0
        for name in ("lower-frequency", "upper-frequency")
    )
    if not _LIGHT_MHZ[0] <= lower < upper <= _LIGHT_MHZ[1]:
        kind = "Spectrum ignored because its frequencies, read as MHz, are not optical"
        draft.warnings.count(kind, where)
        return None
    step, kind = (
        str(next(leaves(spectrum, name), "")).rpartition(":")[2]
        for name in ("adjustment-granularity", "grid-type")
    )
    usual = _FIXED_MHZ["G_50GHZ"] if kind == "DWDM" and not step else _FLEXIBLE_MHZ
    return Band(lower, upper, _FIXED_MHZ.get(step, usual))


def set_grid(
    at_ends: list[tuple[DraftLink, list[Band]]], elsewhere: list[Band], draft: Draft
) -> None:
    """From the pools at the links' ends, or failing those from the others."""
    bands = [band for _, found in at_ends for band in found] or elsewhere
    if not bands:
        return
    lower, spacing = max(band.lower for band in bands), max(band.spacing for band in bands)

    def slots(upper: float, where: str) -> int:
        if upper - lower < spacing:
            raise broken(where, "The spectrum pools have no slot in common. Keep one band.")
        return min(int((upper - lower) // spacing), limits.MAX_WAVELENGTHS)

    widest = slots(max(band.upper for band in bands), "")
    if any(band.lower < lower for band in bands) or widest == limits.MAX_WAVELENGTHS:
        draft.warnings.say(_LEFT_OUT)
    start_thz = round((lower + spacing / 2) / 1e6, 6)
    draft.settings["grid"] = {"start_thz": start_thz, "spacing_ghz": spacing / 1000}
    draft.settings["wavelengths"] = widest
    for link, found in at_ends:
        if found and (own := slots(min(band.upper for band in found), link.where)) < widest:
            link.values["wavelengths"] = own
