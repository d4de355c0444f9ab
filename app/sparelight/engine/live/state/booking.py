"""A live demand: its settings, its reservation and its state."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sparelight.engine.channels.reservation import Chain, Reservation
from sparelight.engine.live.state.route_cache import RouteCache
from sparelight.models.demand import MCFP_TOLERANCE, Demand, DemandSettings, DemandState
from sparelight.models.rates import is_below

_BLANK_SETTINGS = DemandSettings(source="a", destination="z")
_SETTINGS = tuple(DemandSettings.model_fields)


@dataclass(slots=True, eq=False)
class Booking:
    """Any change but one of its state makes a new booking. `documents` writes it as a `Demand`."""

    routes: RouteCache = field(repr=False)
    id: str
    settings: DemandSettings
    reservation: Reservation

    # These were true when it got its paths, among the demands that were there then.
    cost: float
    shared_links: frozenset[str]
    availability_bound: float | None

    state: DemandState = "working"
    rank: int = 0
    """Its place in the order of provisioning."""
    created_at: datetime | None = None
    changes: int = 0
    first_settings: DemandSettings | None = None
    altered: tuple[str, ...] = ()

    # The rest follow from the above.
    working: Chain = field(init=False)
    protection: Chain = field(init=False)
    """It is empty if there is no protection path."""
    risks: frozenset[int] = field(init=False)
    """All that touch the working path."""
    protection_risks: frozenset[int] = field(init=False)
    end_risks: list[int] = field(init=False)
    """Its own two nodes, if they can fail."""
    detour_risks: frozenset[int] = field(init=False)
    """Those that would cut the protection path: its own, and the two ends."""
    failure_probability: float = field(init=False)
    degraded: bool = field(init=False)
    """Whether its paths miss its MCFP or its target, even with nothing down."""
    relies_on_protection: bool = field(init=False)
    """Whether its working path alone would miss its target of availability."""
    number: int = field(init=False, default=-1)
    """Its number in the solver's store, while the network holds it."""
    written_paths: dict[str, Any] | None = field(init=False, default=None, repr=False)
    """This and the next are kept by `documents`, once somebody has read the demand."""
    written: Demand | None = field(init=False, default=None, repr=False)

    def __post_init__(self) -> None:
        layout, held, target = self.routes.layout, self.reservation, self.settings.availability
        self.working, self.protection = held.working, held.protection
        route = self.routes.on(self.working.lanes)
        self.risks, self.end_risks = route.risks, route.end_risks
        self.protection_risks = frozenset()
        if self.protection:
            self.protection_risks = self.routes.on(self.protection.lanes).risks
        self.detour_risks = self.protection_risks
        if self.end_risks:
            self.detour_risks = self.protection_risks.union(self.end_risks)
        self.failure_probability = layout.chance_of(self.risks - held.protected)
        misses_target = is_below(self.availability_bound, target)
        self.degraded = misses_target or is_above(self.failure_probability, self.settings.mcfp)
        self.relies_on_protection = bool(target) and is_below(self.availability_alone, target)
        # A demand that healing has left below its target binds nobody until it is healed again.
        max_unavailability = 1 - target if target and not misses_target else math.inf
        is_dedicated = self.settings.scheme == "dedicated"
        if (held.max_unavailability, held.dedicated) != (max_unavailability, is_dedicated):
            self.reservation = held._replace(
                max_unavailability=max_unavailability, dedicated=is_dedicated
            )

    @property
    def availability_alone(self) -> float:
        """The bound for its working path, with no protection."""
        return max(0.0, 1 - self.routes.layout.downtime_of([*self.risks, *self.end_risks]))

    @property
    def lit(self) -> Chain | None:
        """The path that carries its signal now."""
        if self.state == "down":
            return None
        return self.protection if self.state == "switched" else self.working

    @property
    def priority(self) -> tuple[float, int]:
        """Where there is not room for all: the lowest MCFP first, then the oldest."""
        return self.settings.mcfp, self.rank

    def nodes_of(self, path: Chain) -> list[str]:
        """The names of the nodes along one of its paths, which may be empty."""
        return self.routes.on(path.lanes).fields["nodes"] if path else []

    def links_of(self, path: Chain) -> list[str]:
        """The ids of the links along one of its paths, which may be empty."""
        return self.routes.on(path.lanes).fields["links"] if path else []


def settings_of(given: DemandSettings, **changes: Any) -> DemandSettings:
    """The settings alone of a request or a reply, with some changes, which are not checked."""
    values = vars(given)
    return _BLANK_SETTINGS.model_copy(update={name: values[name] for name in _SETTINGS} | changes)


def is_above(probability: float | None, mcfp: float) -> bool:
    return probability is not None and probability > mcfp + MCFP_TOLERANCE
