"""Write a placement as a reply, in the topology's names."""

import math
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sparelight.engine.live.exposure import is_above
from sparelight.engine.live.network import Network
from sparelight.engine.live.tuning import Tuning
from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.scope import is_by_length
from sparelight.models.demand import Demand, DemandSettings, Lightpath, ProtectionPath
from sparelight.models.optics import Grid

_SETTINGS = tuple(DemandSettings.model_fields)


class Leg(NamedTuple):
    """One of a demand's two lightpaths."""

    arcs: Path
    lanes: Sequence[int]
    block: range
    tuning: Tuning | None


def describe(
    network: Network,
    request: DemandSettings,
    *,
    demand_id: str,
    working: Leg,
    protection: Leg | None,
    unprotected: Collection[int],
) -> Demand:
    """The demand is not in the network yet, so the spare channels there are other demands'."""
    layout = network.layout
    risks = [risk for risk in layout.risks_along(working.arcs) if risk in unprotected]
    failure_probability = min(1.0, math.fsum(layout.probability[risk] for risk in risks))
    taken = dict.fromkeys(working.arcs, len(working.block))
    described = None
    if protection:
        hops = zip(protection.arcs, protection.lanes, strict=True)
        new = {
            arc: new_slots(network, lane, protection.block, request)
            for arc, lane in hops
            if arc not in taken
        }
        shared = [layout.risk_ids[arc >> 1] for arc in new if new[arc] < len(protection.block)]
        described = ProtectionPath(**_path_fields(layout, protection), shared_links=shared)
        taken |= new
    if is_by_length(layout, request):
        spent = sum(int(layout.metres[arc >> 1]) * slots for arc, slots in taken.items()) / 1000
    else:
        spent = sum(taken.values())
    is_short = is_above(failure_probability, request.mcfp)
    settings = {field: getattr(request, field) for field in _SETTINGS}
    return Demand(
        **settings | {"slots": None if request.has_mode else len(working.block)},
        id=demand_id,
        state="working",
        working=Lightpath(**_path_fields(layout, working)),
        protection=described,
        protection_available=True if protection else None,
        unprotected_risks=[layout.risk_ids[risk] for risk in risks],
        failure_probability=failure_probability,
        cost=spent + request.mcfp - failure_probability,
        current_failure_probability=failure_probability,
        exposed=is_short,
        degraded=is_short,
        moved=[],
    )


def new_slots(network: Network, lane: int, block: range, request: DemandSettings) -> int:
    """The slots of a spare block that are not spare already, in every direction that it needs."""
    spare, other, new = network.spare_for, lane ^ request.bidirectional, 0
    for slot in block:
        new += (lane, slot) not in spare or (other, slot) not in spare
    return new


def _path_fields(layout: Layout, leg: Leg) -> dict[str, Any]:
    grid = layout.topology.grid
    fields = vars(layout.route(leg.arcs)) | _block_fields(
        grid.start_thz, grid.spacing_ghz, leg.block
    )
    fields["fibers"] = list(map(layout.fiber_of, leg.lanes))
    for name in ("mode", "carriers", "gsnr_db", "margin_db") if leg.tuning else ():
        fields[name] = getattr(leg.tuning, name)
    return fields


@lru_cache(maxsize=4096)
def _block_fields(start_thz: float, spacing_ghz: float, block: range) -> dict[str, Any]:
    grid, first, slots = Grid(start_thz=start_thz, spacing_ghz=spacing_ghz), block.start, len(block)
    n, m = grid.itu_block(first, slots)
    return {
        "wavelength": first,
        "slots": slots,
        "frequency_thz": grid.frequency_thz(first, slots),
        "width_ghz": grid.width_ghz(slots),
        "n": n,
        "m": m,
    }
