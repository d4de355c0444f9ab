"""Read the centre of a wave: as a frequency, as a wavelength, or as a channel of the ITU grid."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from sparelight.errors import quote
from sparelight.formats.columns.reading import Column
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import Numbers
from sparelight.formats.syntax.units import CENTRE, GHZ, NM, THZ, Unit, split_unit
from sparelight.models import Grid

# Channel n is n tenths of a THz above its band's base. H and Q lie 50 GHz above C and L.
_CHANNEL = re.compile(
    r"(?i)(?:(?:itu|ch(?:annel)?)\W{0,2})?(c|h|l|q|itu|ch)\W{0,2}(\d\d?(?:[.,]5)?)"
)
_BASE_THZ = {"h": 190.05, "l": 180.0, "q": 180.05}
_C_BASE_THZ = 190.0
_OF_CHANNELS = re.compile("(?i)itu|ch|[kc]anal")
# Light in a fibre, in each unit. The ranges lie apart, so a bare number shows its unit.
_RANGES = {THZ: (175, 240), GHZ: (175_000, 240_000), NM: (1_250, 1_700)}
_LIKE_A_CENTRE = re.compile(
    r"(?i)(?:1[89]\d[.,]\d+|1[89]\d[., ]?\d{3}(?:[.,]\d+)?|1[., ]?[56]\d\d[.,]\d+)\s*(?:[tg]hz|nm)?"
    r"|\d+\s*(?:thz|nm)"
)
# How far rounding can move a centre: to 0.01 nm, as tables of channels do, or else to 1 GHz.
_ROUNDING_THZ = {NM: 0.0013, THZ: 0.00051, GHZ: 0.00051}


def are_centres(cells: set[str]) -> bool:
    """Say whether the cells of a column all look like frequencies, wavelengths or channels."""
    return bool(cells) and all(_LIKE_A_CENTRE.fullmatch(x) or _CHANNEL.fullmatch(x) for x in cells)


def names_a_unit(texts: Iterable[str]) -> bool:
    """Say whether any of the texts has a unit of frequency or of wavelength."""
    return any(split_unit(text, CENTRE)[1] for text in texts)


@dataclass
class CentreReader:
    column: Column
    numbers: Numbers
    grid: Grid
    warnings: Warnings

    def centre_thz(self, cell: str, of_row: Unit | None) -> float | None:
        """Read a centre in THz. One that was only rounded off the grid is put back on it."""
        if channel := _CHANNEL.fullmatch(cell):
            base = _BASE_THZ.get(channel[1].lower(), _C_BASE_THZ)
            return round(base + float(channel[2].replace(",", ".")) / 10, 6)
        found = self.numbers.amount(cell, "", "frequency", CENTRE)
        if found is None:
            return None
        amount, own = found
        unit = own or of_row or self.column.unit or _unit_of(amount)
        if unit is None:
            return self._numbered_channel(amount, cell)
        if (likelier := _unit_of(amount)) and likelier is not unit:
            cause = f"The centre {quote(cell)} cannot be in {unit.symbol}."
            raise broken(
                "", f"{cause} Write it with its unit, such as {amount:g} {likelier.symbol}."
            )
        thz = self.column.number(self.numbers, cell, "", "frequency", of_row or unit)
        assert thz is not None
        nearest = self._nearest_on_grid(thz)
        is_rounded = 2e-6 < abs(nearest - thz) <= _ROUNDING_THZ.get(unit, 0)
        return nearest if is_rounded or (unit is NM and abs(nearest - thz) <= 2e-6) else thz

    def _numbered_channel(self, number: float, cell: str) -> float:
        is_channel = 1 <= number < 100 and (2 * number).is_integer()
        if not is_channel or not _OF_CHANNELS.search(self.column.heading):
            slots = self.column.option(self.column.read_as.replace("frequency_thz", "wavelength"))
            raise broken(
                "",
                f"{quote(cell)} is not a centre in THz, GHz or nm, or an ITU channel such as C34. "
                f"If it is the first slot, counted from 0, set {slots}.",
            )
        thz = round(_C_BASE_THZ + number / 10, 6)
        if "itu" not in self.column.heading.casefold():
            kind = "Channel numbers that were read as the ITU's, which a vendor's may not be"
            self.warnings.once(kind, f"{quote(cell)} as {thz:g} THz")
        return thz

    def _nearest_on_grid(self, thz: float) -> float:
        """A block is centred on a slot, or between two."""
        step = self.grid.spacing_ghz / 2000
        steps = (min(max(thz, 0), 1000) - self.grid.start_thz) / step
        return round(self.grid.start_thz + round(steps) * step, 6)


def _unit_of(amount: float) -> Unit | None:
    return next((unit for unit, (low, high) in _RANGES.items() if low <= amount <= high), None)
