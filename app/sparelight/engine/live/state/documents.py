"""Write a booking as the API's `Demand`, in the topology's names, and read one back.

The fields are written once, as plain values. A reply validates them into a `Demand`, and a commit
turns them straight into JSON.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from sparelight.engine.channels.reservation import NO_MODE, Chain, Reservation, Segment, runs_of
from sparelight.engine.compiling.arrays import ragged
from sparelight.engine.live.state.booking import Booking, settings_of
from sparelight.engine.live.state.route_cache import RouteCache
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.router import Router
from sparelight.engine.routes.scope import Scope
from sparelight.models.demand import Demand
from sparelight.models.optics import Grid
from sparelight.models.paths import Lightpath


class Standing(NamedTuple):
    """A demand as it stood at one moment."""

    booking: Booking
    facts: dict[str, Any]
    """The fields in which it then differed from `fields_of`, such as its `state`."""

    @property
    def demand(self) -> Demand:
        booking = self.booking
        if booking.written is None:
            booking.written = Demand.model_validate(fields_of(booking))
        return booking.written.model_copy(update=self.facts) if self.facts else booking.written

    @property
    def fields(self) -> dict[str, Any]:
        """Those of `demand`, as its JSON has them."""
        return fields_of(self.booking) | self.facts


def fields_of(booking: Booking) -> dict[str, Any]:
    """The fields of a `Demand` that is working while no risk is down."""
    fields: dict[str, Any] = vars(booking.settings) | {
        "id": booking.id,
        "state": "working",
        **written_paths(booking),
        "failure_probability": booking.failure_probability,
        "cost": booking.cost,
        "current_failure_probability": booking.failure_probability,
        "exposed": booking.degraded,
        "availability_bound": booking.availability_bound,
        "created_at": booking.created_at,
        "broken_constraints": [],
        "degraded": booking.degraded,
        "changes": booking.changes,
    }
    if fields["availability"] is None:
        del fields["availability"]
    if booking.first_settings:
        fields["first_settings"] = booking.first_settings
    if booking.altered:
        fields["altered"] = list(booking.altered)
    return fields


def written_paths(booking: Booking) -> dict[str, Any]:
    """The fields that take longest to write. The booking keeps them."""
    if booking.written_paths is None:
        names, protected = booking.routes.layout.risk_ids, booking.reservation.protected
        risks = booking.routes.on(booking.working.lanes).risks_in_order
        protection = None
        if booking.protection:
            protection = _path(booking, booking.protection, is_protection=True)
        booking.written_paths = {
            "working": _path(booking, booking.working, is_protection=False),
            "protection": protection,
            "protection_available": True if protection else None,
            "unprotected_risks": [names[risk] for risk in risks if risk not in protected],
        }
    return booking.written_paths


def _path(booking: Booking, path: Chain, *, is_protection: bool) -> dict[str, Any]:
    parts = [_segment(booking, segment) for segment in path]
    whole = parts[0]
    if len(parts) > 1:
        whole = parts[0] | booking.routes.on(path.lanes).fields | {"segments": parts}
        for name in ("gsnr_db", "margin_db"):
            whole[name] = min((x[name] for x in parts if x[name] is not None), default=None)
        for part, segment in zip(parts, path, strict=True):
            part["regenerators"] = [booking.routes.layout.unit_at(*x)[1] for x in segment.units]
    if is_protection:
        for part in (whole, *whole.get("segments", ())):
            part["shared_links"] = [link for link in part["links"] if link in booking.shared_links]
    return whole


def _segment(booking: Booking, segment: Segment) -> dict[str, Any]:
    layout, settings, route = (
        booking.routes.layout,
        booking.settings,
        booking.routes.on(segment.lanes),
    )
    grid = layout.topology.grid
    fields = route.fields | _block(grid.start_thz, grid.spacing_ghz, segment.first, segment.slots)
    if segment.mode != NO_MODE:
        mode = layout.topology.modes[segment.mode]
        fields["mode"], fields["carriers"] = mode.name, mode.carriers(settings.rate_gbps)
        ends = layout.head[route.arcs[0] ^ 1], layout.head[route.arcs[-1]]
        scope = Scope(*ends, modes=(segment.mode,), bidirectional=settings.bidirectional)
        quality = (each.item() for each in Router(layout, scope).assess(ragged([route.arcs])))
        fields["gsnr_db"], fields["margin_db"] = map(_rounded_down, quality)
    return fields


@lru_cache(maxsize=4096)
def _block(start_thz: float, spacing_ghz: float, first: int, slots: int) -> dict[str, Any]:
    """The fields of a block that has no mode."""
    grid = Grid(start_thz=start_thz, spacing_ghz=spacing_ghz)
    n, m = grid.itu_block(first, slots)
    return {
        "wavelength": first,
        "slots": slots,
        "frequency_thz": grid.frequency_thz(first, slots),
        "width_ghz": grid.width_ghz(slots),
        "n": n,
        "m": m,
        **dict.fromkeys(("mode", "carriers", "gsnr_db", "margin_db")),
    }


def _rounded_down(decibels: float) -> float | None:
    return math.floor(1000 * decibels) / 1000 if decibels < math.inf else None


def booking_of(routes: RouteCache, demand: Demand) -> Booking:
    """Read a demand that was written for this very topology. Nothing about it is checked."""
    layout, working = routes.layout, _chain_of(routes.layout, demand.working)
    protection = _chain_of(layout, demand.protection) if demand.protection else None
    unprotected = [layout.risk_index[risk] for risk in demand.unprotected_risks]
    protected = routes.on(working.lanes).risks.difference(unprotected)
    sharing = demand.bidirectional, demand.scheme == "dedicated"
    return Booking(
        routes,
        demand.id,
        settings_of(demand, slots=None if demand.has_mode else demand.working.slots),
        Reservation(runs_of(working, protection), protected, *sharing),
        cost=demand.cost,
        shared_links=frozenset(demand.protection.shared_links if demand.protection else ()),
        availability_bound=demand.availability_bound,
        state=demand.state,
        created_at=demand.created_at,
        changes=demand.changes,
        first_settings=demand.first_settings,
        altered=tuple(demand.altered),
    )


def _chain_of(layout: Layout, path: Lightpath) -> Chain:
    segments = []
    for part in path.parts:
        arcs = layout.walk(part.nodes[0], part.links)
        lanes = tuple(map(layout.lane, arcs, part.fibers))
        numbers = vars(part).get("regenerators", ())  # a failed `getattr` is slow on a model
        units = tuple(layout.unit(layout.head[arcs[-1]], number) for number in numbers)
        mode = layout.mode_index.get(part.mode, NO_MODE)
        segments.append(Segment(part.wavelength, part.slots, mode, lanes, units))
    return Chain(segments)
