"""A live demand: its document, its reservation, and the risks that touch it."""

import math
from dataclasses import dataclass, field

from sparelight.engine.channels.reservation import NO_MODE, Chain, Reservation, Segment, runs_of
from sparelight.engine.live.state.courses import Courses
from sparelight.models.demand import Demand
from sparelight.models.paths import Lightpath
from sparelight.models.rates import is_below


@dataclass(slots=True, eq=False)
class Booking:
    demand: Demand
    rank: int
    """Its place in the order of provisioning."""
    reservation: Reservation
    risks: frozenset[int]
    """All that touch the working path."""
    protection_risks: frozenset[int]
    end_risks: list[int]
    """Its own two nodes, if they can fail."""
    relies_on_protection: bool
    """Whether its working path alone would miss its target of availability."""
    number: int = -1
    """Its number in the solver's store, while the network holds it."""
    sharers: "set[Booking]" = field(default_factory=set, repr=False)
    """The other demands that hold any of its spare channels. The network keeps this up to date."""

    @classmethod
    def of(cls, courses: Courses, demand: Demand, rank: int) -> "Booking":
        layout, working = courses.layout, _chain_of(courses, demand.working)
        protection = _chain_of(courses, demand.protection) if demand.protection else None
        risks = frozenset(courses.on(working.lanes).risks)
        protected = risks.difference([layout.risk_index[x] for x in demand.unprotected_risks])
        sharing = demand.bidirectional, demand.scheme == "dedicated"
        ends = layout.risks_at(layout.node(demand.source), layout.node(demand.destination))
        target = demand.availability
        # A demand that healing has left below its target binds nobody until it is healed again.
        is_bound = target and not is_below(demand.availability_bound, target)
        allowance = 1 - target if target and is_bound else math.inf
        return cls(
            _at_rest(demand),
            rank,
            Reservation(runs_of(working, protection), protected, *sharing, allowance),
            risks,
            frozenset(courses.on(protection.lanes).risks if protection else ()),
            ends,
            bool(target) and is_below(1 - layout.downtime_of([*risks, *ends]), target),
        )

    @property
    def lit(self) -> Chain | None:
        """The path that carries its signal now."""
        if self.demand.state == "down":
            return None
        held = self.reservation
        return held.protection if self.demand.state == "switched" else held.working

    @property
    def priority(self) -> tuple[float, int]:
        """Where there is not room for all: the lowest MCFP first, then the oldest."""
        return self.demand.mcfp, self.rank


def _chain_of(courses: Courses, path: Lightpath) -> Chain:
    layout, segments = courses.layout, []
    for part in path.parts:
        arcs, lanes, _, _ = courses.named(part.nodes[0], tuple(part.links), tuple(part.fibers))
        mode = layout.mode_index.get(part.mode, NO_MODE)
        numbers = vars(part).get("regenerators", ())  # a failed `getattr` is slow on a model
        units = tuple([layout.unit(layout.head[arcs[-1]], number) for number in numbers])
        segments.append(Segment(part.wavelength, part.slots, mode, lanes, units))
    return Chain(segments)


def _at_rest(demand: Demand) -> Demand:
    """The demand with the figures that it shows while no risk is down."""
    fields: dict[str, object] = {
        "protection_available": True if demand.protection else None,
        "current_failure_probability": demand.failure_probability,
        "exposed": demand.degraded,
        "moved": [],
        "interrupted": False,
        "meets_after_a_cut": [],
        "broken_constraints": [],
    }
    return demand if fields.items() <= vars(demand).items() else demand.model_copy(update=fields)
