"""Write a reservation as a `Demand`, in the topology's names."""

import math
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import BaseModel

from sparelight import models
from sparelight.engine.algorithms.cost import count_new_slots, plan_cost
from sparelight.engine.channels.reservation import NO_MODE, Chain, Reservation, Segment
from sparelight.engine.compiling.arrays import ragged
from sparelight.engine.live.state.exposure import is_above
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.router import Router
from sparelight.engine.routes.scope import Scope, is_by_length
from sparelight.models.demand import Demand, DemandSettings
from sparelight.models.optics import Grid
from sparelight.models.paths import Lightpath, ProtectionPath
from sparelight.models.rates import is_below

Model = TypeVar("Model", bound=BaseModel)
_SETTINGS = tuple(DemandSettings.model_fields)
_values_of = attrgetter(*_SETTINGS)


def describe(network: Network, key: str, settings: DemandSettings, held: Reservation) -> Demand:
    """The demand must not be in the network, so that the spare channels there are others'."""
    layout, working = network.layout, held.working
    touching = network.courses.on(working.lanes).risks
    risks = [risk for risk in touching if risk not in held.protected]
    probability = min(1.0, math.fsum(layout.probability[risk] for risk in risks))
    paid, protection = {lane: each.slots for each in working for lane in each.lanes}, None
    if path := held.protection:
        shared = []
        for each in path:
            spare = [lane for lane in each.lanes if lane not in paid]
            new = new_slots_on(network, spare, each.block, held.bidirectional)
            paid.update(zip(spare, new, strict=True))
            shared.append(
                [layout.risk_ids[layout.link_of(x)] for x in spare if paid[x] < each.slots]
            )
        protection = _unchecked(ProtectionPath, _path(network, settings, path, shared))
    channels = float(sum(paid.values()))
    if is_by_length(layout, settings):
        channels = sum(int(layout.metres[2 * layout.link_of(x)]) * paid[x] for x in paid) / 1000
    availability = network.solver.availability(held)
    is_short = is_above(probability, settings.mcfp) or is_below(availability, settings.availability)
    facts = {
        "id": key,
        "state": "working",
        "slots": None if settings.has_mode else working[0].slots,
        "working": _unchecked(Lightpath, _path(network, settings, working)),
        "protection": protection,
        "protection_available": True if protection else None,
        "unprotected_risks": [layout.risk_ids[risk] for risk in risks],
        "failure_probability": probability,
        "cost": plan_cost(channels, settings.mcfp, probability),
        "current_failure_probability": probability,
        "exposed": is_short,
        "degraded": is_short,
        "availability_bound": availability,
        "moved": [],
    }
    return _unchecked(Demand, dict(zip(_SETTINGS, _values_of(settings), strict=True)) | facts)


def _unchecked(model: type[Model], fields: dict[str, Any]) -> Model:
    """These fields need no validation, and a copy is three times quicker than `model_construct`."""
    return cast(Model, _blank(model)).model_copy(update=fields)


@cache
def _blank(model: type[BaseModel]) -> BaseModel:
    required = {name: None for name, field in model.model_fields.items() if field.is_required()}
    return model.model_construct(None, **required)


def new_slots_on(network: Network, lanes: list[int], block: range, both_ways: bool) -> list[int]:
    """For each lane, how many slots of a spare block would be new channels there."""
    counts = np.array(lanes, np.int32)
    count_new_slots(network.occupancy, counts, block.start, len(block), both_ways)
    return counts.tolist()  # type: ignore[no-any-return]


def _path(
    network: Network, settings: DemandSettings, path: Chain, shared: list[list[str]] | None = None
) -> dict[str, Any]:
    """For a protection path, `shared` has each segment's shared links."""
    layout, parts = network.layout, [_segment(network, settings, each) for each in path]
    for part, links in zip(parts, shared or (), strict=False):
        part["shared_links"] = links
    if len(parts) == 1:
        return parts[0]
    whole = parts[0] | network.courses.on(path.lanes).fields
    if shared:
        whole["shared_links"] = [link for links in shared for link in links]
    for name in ("gsnr_db", "margin_db"):
        whole[name] = min((x[name] for x in parts if x.get(name) is not None), default=None)
    for part, segment in zip(parts, path, strict=True):
        part["regenerators"] = [layout.unit_at(*unit)[1] for unit in segment.units]
    return whole | {"segments": [_unchecked(models.Segment, part) for part in parts]}


def _segment(network: Network, settings: DemandSettings, segment: Segment) -> dict[str, Any]:
    layout, grid = network.layout, network.topology.grid
    arcs, _, _, route = network.courses.on(segment.lanes)
    fields = route | _block(grid.start_thz, grid.spacing_ghz, segment.block)
    if segment.mode != NO_MODE:
        ends = layout.head[arcs[0] ^ 1], layout.head[arcs[-1]]
        scope = Scope(*ends, modes=(segment.mode,), bidirectional=settings.bidirectional)
        quality = (each.item() for each in Router(layout, scope).assess(ragged([arcs])))
        fields["gsnr_db"], fields["margin_db"] = map(_rounded_down, quality)
        mode = layout.topology.modes[segment.mode]
        fields["mode"], fields["carriers"] = mode.name, mode.carriers(settings.rate_gbps)
    return fields


@lru_cache(maxsize=4096)
def _block(start_thz: float, spacing_ghz: float, block: range) -> dict[str, Any]:
    grid, first, slots = Grid(start_thz=start_thz, spacing_ghz=spacing_ghz), block.start, len(block)
    n, m = grid.itu_block(first, slots)
    place = {"frequency_thz": grid.frequency_thz(first, slots), "width_ghz": grid.width_ghz(slots)}
    return {"wavelength": first, "slots": slots, "n": n, "m": m} | place


def _rounded_down(decibels: float) -> float | None:
    return math.floor(1000 * decibels) / 1000 if decibels < math.inf else None
