"""Read the slots and fibres of one transparent part of a lightpath that already exists."""

import math
from collections.abc import Callable
from typing import NamedTuple

from sparelight.engine.routes.layout import Layout, Path
from sparelight.errors import ConflictError, InvalidError, quote
from sparelight.models.limits import MAX_WAVELENGTHS
from sparelight.models.optics import itu_centre_thz, itu_width_ghz
from sparelight.models.paths import ExistingPath, ExistingSegment


def slots_in(layout: Layout, part: ExistingPath | ExistingSegment) -> int | None:
    """The width that it gives, if any. One that is no whole number of slots is refused later."""
    ghz = part.width_ghz if part.m is None else itu_width_ghz(part.m)
    if part.slots or ghz is None:
        return part.slots
    return round(min(MAX_WAVELENGTHS, max(1, ghz / layout.topology.grid.spacing_ghz)))


class BlockReader(NamedTuple):
    layout: Layout
    part: ExistingPath | ExistingSegment
    arcs: Path
    refuse: Callable[[str], InvalidError]
    """Given what is wrong, as the rest of a sentence about the path."""

    def read(self, slots: int) -> tuple[int, tuple[int, ...]]:
        """The first slot and the lanes."""
        self.check_route()
        first = self._first_slot(slots)
        self.check_block(block := range(first, first + slots))
        return first, tuple(self._lane(hop, block) for hop in range(len(self.arcs)))

    def check_route(self) -> None:
        if self.part.nodes not in (None, self.layout.route(self.arcs).nodes):
            raise self.refuse("has nodes that differ from those on its links")
        if self.part.fibers is not None and len(self.part.fibers) != len(self.arcs):
            raise self.refuse("needs one entry in fibers for each link")

    def check_block(self, block: range) -> None:
        grid, first, slots, part = self.layout.topology.grid, block.start, len(block), self.part
        n, m = grid.itu_block(first, slots)
        actual = {
            "a wavelength": (part.wavelength, first),
            "a width in slots": (part.slots, slots),
            "a centre in THz": (part.frequency_thz, grid.frequency_thz(first, slots)),
            "a width in GHz": (part.width_ghz, grid.width_ghz(slots)),
            "an n": (part.n, n),
            "an m": (part.m, m),
        }
        for name, (given, value) in actual.items():
            if given is not None and (value is None or not math.isclose(given, value)):
                there = f"slots {first} to {block[-1]} of this grid give {value}"
                raise self.refuse(f"has {name} of {given}, but {there}")

    def _first_slot(self, slots: int) -> int:
        part, grid, last = self.part, self.layout.topology.grid, self.layout.widest - slots
        if part.wavelength is not None:
            return part.wavelength
        centre = (part.frequency_thz or 0.0) if part.n is None else itu_centre_thz(part.n)
        first = 1000 * (centre - grid.start_thz) / grid.spacing_ghz - (slots - 1) / 2
        if not -0.5 < first <= last + 0.5:
            raise self.refuse(
                f"is centred on {centre:.10g} THz, and this grid has blocks of {slots} slots only "
                f"from {grid.frequency_thz(0, slots)} to {grid.frequency_thz(last, slots)} THz"
            )
        nearest = grid.frequency_thz(round(first), slots)
        if not math.isclose(centre, nearest):
            raise self.refuse(
                f"is centred on {centre:.10g} THz, which is off the grid. For a block of "
                f"{grid.width_ghz(slots):g} GHz, the nearest centre is {nearest} THz"
            )
        return round(first)

    def _lane(self, hop: int, block: range) -> int:
        layout, arc = self.layout, self.arcs[hop]
        link = layout.topology.links[arc >> 1]
        fiber = self.part.fibers[hop] if self.part.fibers else 0
        if block[-1] >= layout.wavelengths[arc >> 1]:
            raise self.refuse(f"uses wavelength {block[-1]}, which {quote(link.id)} does not have")
        if kept := [slot for slot in block if layout.reserved[arc >> 1] >> slot & 1]:
            detail = f"Wavelength {kept[0]} on link {quote(link.id)} is in a reserved range."
            raise ConflictError("channel_reserved", detail)
        if fiber >= link.fibers:
            raise self.refuse(f"uses fibre {fiber}, which {quote(link.id)} does not have")
        return layout.lane(arc, fiber)
