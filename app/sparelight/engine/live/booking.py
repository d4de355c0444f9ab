"""A placed demand, as the channels and risks that it holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from sparelight.engine.channels.occupancy import new_reservation
from sparelight.engine.compiling.arrays import Ints
from sparelight.engine.routes.layout import Layout, Path
from sparelight.models.demand import Demand, DemandSettings, Lightpath

ChannelKey = tuple[int, int]
"""A lane and a wavelength."""


@dataclass(slots=True, eq=False)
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
    protection_risks: frozenset[int]
    end_risks: list[int]
    """Its own two nodes, if they can fail."""
    reservation: Ints = field(init=False)

    def __post_init__(self) -> None:
        self.reservation = new_reservation(
            working=self.working_lanes,
            working_block=_block(self.demand.working),
            spare=self.spare_lanes,
            spare_block=_block(self.demand.protection),
            protected=self.protected,
            bidirectional=self.demand.bidirectional,
            dedicated=self.demand.scheme == "dedicated",
        )

    @classmethod
    def of(cls, layout: Layout, demand: Demand, rank: int) -> "Booking":
        working, working_lanes = _arcs_and_lanes(layout, demand.source, demand.working)
        protection, protection_lanes = _arcs_and_lanes(layout, demand.source, demand.protection)
        risks, reused = frozenset(layout.risks_along(working)), set(working_lanes)
        return cls(
            demand=_at_rest(demand),
            rank=rank,
            working_lanes=working_lanes,
            spare_lanes=[lane for lane in protection_lanes if lane not in reused],
            protection_links=[arc >> 1 for arc in protection],
            risks=risks,
            protected=risks.difference(layout.risk_index[r] for r in demand.unprotected_risks),
            protection_risks=frozenset(layout.risks_along(protection)),
            end_risks=layout.risks_at(layout.node(demand.source), layout.node(demand.destination)),
        )

    @property
    def priority(self) -> tuple[float, int]:
        """Where there is not room for all: the lowest MCFP first, then the oldest."""
        return self.demand.mcfp, self.rank

    def working_channels(self) -> list[ChannelKey]:
        return channels(self.working_lanes, _block(self.demand.working), self.demand)

    def spare_channels(self) -> list[ChannelKey]:
        return channels(self.spare_lanes, _block(self.demand.protection), self.demand)


def channels(
    lanes: Iterable[int], block: Iterable[int], demand: DemandSettings
) -> list[ChannelKey]:
    """The channels that a demand needs on these lanes: both directions, if it has two."""
    sides = (0, 1) if demand.bidirectional else (0,)
    return [(lane ^ side, slot) for lane in lanes for side in sides for slot in block]


def _at_rest(demand: Demand) -> Demand:
    """As it reads while no risk is down, but for its state."""
    fields: dict[str, object] = {
        "protection_available": True if demand.protection else None,
        "current_failure_probability": demand.failure_probability,
        "exposed": demand.degraded,
        "moved": [],
    }
    is_so = all(getattr(demand, name) == value for name, value in fields.items())
    return demand if is_so else demand.model_copy(update=fields)


def _block(path: Lightpath | None) -> range:
    return range(path.wavelength, path.wavelength + path.slots) if path else range(0)


def _arcs_and_lanes(layout: Layout, source: str, path: Lightpath | None) -> tuple[Path, list[int]]:
    if path is None:
        return (), []
    arcs = layout.walk(source, path.links)
    return arcs, list(map(layout.lane, arcs, path.fibers))
