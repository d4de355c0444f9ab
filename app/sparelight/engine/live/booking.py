"""A placed demand, as the channels and risks that it holds."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sparelight.engine.channels.occupancy import new_reservation
from sparelight.engine.compiling.arrays import Ints
from sparelight.engine.routes.layout import Layout, Path
from sparelight.models.demand import Demand, DemandSettings, Lightpath, ProtectionPath

ChannelKey = tuple[int, int]
"""A lane and a wavelength."""


class Leg(NamedTuple):
    """One of a demand's two lightpaths."""

    arcs: Path
    lanes: Sequence[int]
    wavelength: int


@dataclass(slots=True)
class Booking:
    demand: Demand
    rank: int
    """Its place in the order of provisioning."""
    working_lanes: list[int]
    spare_lanes: list[int]
    """Excludes hops on which the protection path reuses the working channel."""
    protection_links: list[int]
    risks: frozenset[int]
    """All that touch the working path."""
    protected: frozenset[int]

    @classmethod
    def of(cls, layout: Layout, demand: Demand, rank: int) -> "Booking":
        working = _leg(layout, demand.source, demand.working)
        protection = _leg(layout, demand.source, demand.protection)
        risks = frozenset(layout.risks_along(working.arcs))
        reused = set(working.lanes)
        return cls(
            demand=demand,
            rank=rank,
            working_lanes=list(working.lanes),
            spare_lanes=[lane for lane in protection.lanes if lane not in reused],
            protection_links=[arc >> 1 for arc in protection.arcs],
            risks=risks,
            protected=risks.difference(layout.risk_index[r] for r in demand.unprotected_risks),
        )

    @property
    def spare_wavelength(self) -> int:
        return self.demand.protection.wavelength if self.demand.protection else 0

    def working_channels(self) -> Iterator[ChannelKey]:
        return channels(self.working_lanes, self.demand.working.wavelength, self.demand)

    def spare_channels(self) -> Iterator[ChannelKey]:
        return channels(self.spare_lanes, self.spare_wavelength, self.demand)

    def reservation(self) -> Ints:
        return new_reservation(
            working=self.working_lanes,
            working_wavelength=self.demand.working.wavelength,
            spare=self.spare_lanes,
            spare_wavelength=self.spare_wavelength,
            protected=self.protected,
            bidirectional=self.demand.bidirectional,
            dedicated=self.demand.scheme == "dedicated",
        )


def channels(lanes: Sequence[int], wavelength: int, demand: DemandSettings) -> Iterator[ChannelKey]:
    """The channels that a demand needs on these lanes: both directions, if it has two."""
    sides = (0, 1) if demand.bidirectional else (0,)
    return ((lane ^ side, wavelength) for lane in lanes for side in sides)


def describe(
    layout: Layout,
    request: DemandSettings,
    *,
    demand_id: str,
    working: Leg,
    protection: Leg | None,
    shared_lanes: Collection[int],
    unprotected: Collection[int],
) -> Demand:
    """Write a placement in the topology's names."""
    risks = [risk for risk in layout.risks_along(working.arcs) if risk in unprotected]
    failure_probability = min(1.0, math.fsum(layout.probability[risk] for risk in risks))
    spare = set(protection.lanes).difference(working.lanes) if protection else set()
    new_channels = len(working.lanes) + len(spare) - len(shared_lanes)
    return Demand(
        **{field: getattr(request, field) for field in DemandSettings.model_fields},
        id=demand_id,
        state="working",
        working=_lightpath(layout, working),
        protection=ProtectionPath(
            **vars(_lightpath(layout, protection)),
            shared_links=[layout.risk_ids[layout.link_of(lane)] for lane in shared_lanes],
        )
        if protection
        else None,
        protection_available=True if protection else None,
        unprotected_risks=[layout.risk_ids[risk] for risk in risks],
        failure_probability=failure_probability,
        cost=new_channels + request.mcfp - failure_probability,
    )


def _lightpath(layout: Layout, leg: Leg) -> Lightpath:
    return Lightpath(
        **vars(layout.route(leg.arcs)),
        fibers=[layout.fiber_of(lane) for lane in leg.lanes],
        wavelength=leg.wavelength,
        frequency_thz=layout.topology.grid.frequency_thz(leg.wavelength),
    )


def _leg(layout: Layout, source: str, path: Lightpath | None) -> Leg:
    if path is None:
        return Leg((), (), 0)
    arcs = layout.walk(source, path.links)
    return Leg(arcs, list(map(layout.lane, arcs, path.fibers)), path.wavelength)
