"""A request for a lightpath, and the reservation that answers it."""

import math
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AwareDatetime,
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from sparelight.models import limits
from sparelight.models.base import (
    Document,
    Flag,
    Id,
    Integer,
    Name,
    Number,
    Text,
    hide_default,
    optional,
)
from sparelight.models.optics import Rate, Slot, Slots
from sparelight.models.paths import (
    ExistingPath,
    Ids,
    Index,
    Lightpath,
    Names,
    ProtectionPath,
)
from sparelight.models.rates import MILLISECONDS_PER_KM, Availability
from sparelight.models.topology import Algorithm as Algorithm
from sparelight.models.topology import Metric

MCFP_TOLERANCE = 1e-9
TO_SERVICE = "to the service"
"""The context in which the client serialises a request."""
BLOCKING_CODES = (
    "no_route",
    "no_feasible_mode",
    "no_working_wavelength",
    "no_protection_route",
    "no_protection_wavelength",
    "no_regenerator",
    "availability_unreachable",
    "search_exhausted",
)


DemandState = Literal["working", "switched", "down"]
Labels = Annotated[dict[Name, Text], Field(max_length=limits.MAX_LABELS)]
Mcfp = Annotated[Number, Field(ge=0, le=1)]
Scheme = Literal["shared", "dedicated"]
Seed = Annotated[Integer, Field(ge=0, lt=2**63)]


class Annealing(Document):
    """The cooling schedule: from `t0`, times `alpha`, while above `tf`; `rep` moves at each."""

    rep: Integer = Field(default=100, ge=1, le=limits.MAX_ANNEALING_MOVES)
    t0: Number = Field(default=6.0, ge=1e-6, le=1e9)
    tf: Number = Field(default=1.0, ge=1e-6, le=1e9)
    alpha: Number = Field(default=0.9, gt=0, lt=1)

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.tf >= self.t0:
            raise ValueError("t0 must be above tf")
        moves = self.rep * math.ceil(math.log(self.tf / self.t0) / math.log(self.alpha))
        if moves > limits.MAX_ANNEALING_MOVES:
            raise ValueError(
                f"this schedule makes {moves:,} moves and the limit is "
                f"{limits.MAX_ANNEALING_MOVES:,}; lower rep, t0 or alpha"
            )
        return self


class Constraints(Document):
    """Limits on both paths. `include_nodes` and `diverse_from` limit only the working path."""

    exclude_nodes: Names = []
    exclude_links: Ids = []
    max_hops: Annotated[Integer, Field(ge=1, le=1_000_000)] | None = None
    max_length_km: Annotated[Number, Field(gt=0)] | None = None
    """Of a whole path, across any regenerators."""
    node_disjoint: Flag = False
    """The two paths have no node in common but their ends."""
    wavelength_range: tuple[Slot, Slot] | None = None
    """The first and the last slot that a path may hold."""
    include_nodes: list[Name] = Field(default=[], max_length=limits.MAX_WAYPOINTS)
    """The working path passes these, in this order."""
    diverse_from: list[Id] = Field(default=[], max_length=limits.MAX_DIVERSE)
    """Ids of demands whose working paths must share no risk with this demand's working path."""
    exclude_risks: Ids = Field(default=[], exclude_if=lambda ids: not ids)
    """Links, risk groups or nodes (as `node:NAME`) whose failure must touch neither path."""
    include_in_any_order: Flag = Field(default=False, exclude_if=lambda is_set: not is_set)
    """The working path may pass the `include_nodes` in any order."""
    max_regenerations: Index | None = optional()
    """How often each path may be regenerated. 0 asks for transparent lightpaths."""
    max_latency_ms: Annotated[Number, Field(gt=0)] | None = optional()
    """One way, at 5 microseconds for each km."""

    @property
    def longest_km(self) -> float:
        """What `max_length_km` and `max_latency_ms` together allow."""
        by_latency = (self.max_latency_ms or math.inf) / MILLISECONDS_PER_KM
        return min(self.max_length_km or math.inf, by_latency)

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.wavelength_range and self.wavelength_range[0] > self.wavelength_range[1]:
            raise ValueError("wavelength_range is [first, last], and last is below first")
        return self


class DemandSettings(Document):
    """What a client asks for. The reply repeats it."""

    source: Name
    destination: Name
    mcfp: Mcfp = Field(default=0.0, json_schema_extra=hide_default)
    """The highest acceptable probability that the demand is lost, given one failure. Left out,
    it is 0; or 1 if `availability` is given, so that only that binds."""
    availability: Availability | None = optional()
    """The share of time for which it must be up, such as 0.9999."""
    algorithm: Algorithm = Field(default="sa", json_schema_extra=hide_default)
    """Left out, it is the topology's `default_algorithm`."""
    seed: Seed | None = None
    """Seeds the annealing; left out, it is 0."""
    annealing: Annealing | None = None
    scheme: Scheme = "shared"
    bidirectional: Flag = False
    allow_overlap: Flag = False
    """Protection may reuse the demand's own channel on its unprotected links."""
    constraints: Constraints | None = None
    slots: Slots | None = None
    """Exactly this many adjacent slots. With no rate or mode, 1 by default."""
    rate_gbps: Rate | None = None
    """In place of `slots`: each path takes the feasible mode that needs the fewest."""
    mode: Name | None = None
    """The mode of both paths. With no rate, one carrier of it."""
    metric: Metric | None = None
    """By default the topology's."""
    movable: Flag = False
    """Its idle protection path may be moved, within its MCFP, to admit another demand."""
    labels: Labels = Field(default_factory=dict)
    """The client's own text, such as a customer or an order number."""

    @property
    def has_mode(self) -> bool:
        """Whether its paths each have a mode, rather than a given number of slots."""
        return self.rate_gbps is not None or self.mode is not None

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.has_mode and self.slots is not None:
            raise ValueError("give either slots, or rate_gbps and mode")
        if self.availability and "mcfp" not in self.model_fields_set:
            self.mcfp = 1.0
        return self


class DemandRequest(DemandSettings):
    """Ask for a lightpath, or give `working` to adopt one. A reply is a valid request."""

    id: Id | None = None
    """Chosen by the client, it makes the request safe to repeat."""
    working: ExistingPath | None = None
    protection: ExistingPath | None = None
    unprotected_risks: Ids | None = None
    """For an adopted lightpath; by default, as few as its channels allow."""
    state: DemandState | None = None
    """Marks a reply that is sent back. It is refused if the network has changed against it."""
    protection_available: Flag | None = None
    """Ignored."""
    failure_probability: Number | None = None
    """Ignored."""
    cost: Number | None = None
    """Ignored, as is each field below but the last two."""
    current_failure_probability: Number | None = None
    exposed: Flag | None = None
    changes: Integer | None = None
    first_settings: DemandSettings | None = None
    moved: Ids | None = None
    interrupted: Flag | None = None
    availability_bound: Number | None = None
    meets_after_a_cut: Ids | None = None
    created_at: AwareDatetime | None = None
    """A reply that is sent back keeps it, so that a copy has its original's date."""
    degraded: Flag = False
    """In a reply that is sent back: adopt it although it is short of its promise."""

    @model_serializer(mode="wrap")
    def _serialize(self, write: SerializerFunctionWrapHandler, info: SerializationInfo):  # type: ignore[no-untyped-def]
        """Towards the service, an algorithm that nobody chose is left to the topology."""
        fields = write(self)
        if info.context == TO_SERVICE and "algorithm" not in self.model_fields_set:
            del fields["algorithm"]
        return fields

    @property
    def is_reply(self) -> bool:
        """Whether this is a reply that is sent back, such as a dry run or an exported demand."""
        return self.state is not None

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        if self.source == self.destination:
            raise ValueError("source and destination must be different nodes")
        if self.working is None and (self.protection or self.unprotected_risks):
            raise ValueError("protection and unprotected_risks need working, the path to adopt")
        if self.degraded and not (self.working and self.state):
            raise ValueError("degraded is only for a whole reply that is sent back")
        if not self.has_mode and self.working:
            paths = filter(None, (self.working, self.protection))
            if any(part.mode for path in paths for part in (path, *(path.segments or ()))):
                raise ValueError("a path with a mode needs the demand's rate_gbps or mode")
            self.slots = self.slots or self.working.slots
        return self


class Demand(DemandSettings):
    """A reservation, or for a dry run the one that would be made."""

    id: str
    state: DemandState
    working: Lightpath
    protection: ProtectionPath | None
    """Null when the working path alone meets the MCFP."""
    protection_available: bool | None
    """False while the protection path is cut or carries another demand; null without one."""
    unprotected_risks: list[str]
    """The risks whose failure takes the demand down."""
    failure_probability: float
    """The sum of their probabilities: at most `mcfp`, unless it is `degraded`."""
    cost: float
    """New slot-hops (by length, slot-kilometres), plus `mcfp - failure_probability`."""
    current_failure_probability: float | None = None
    """The probability that the next failure takes it down, as things are now; null if down."""
    exposed: bool = False
    """Whether that is above `mcfp`; or its `availability` needs protection that it now lacks."""
    availability_bound: float | None = None
    """It is up for at least this share of time, with the demands that now share its spare
    channels. Null if the topology has no failure rates."""
    created_at: datetime | None = None
    """Null in a dry run, and for a demand so old that its first event is gone."""
    meets_after_a_cut: list[str] = Field(default=[], exclude_if=lambda ids: not ids)
    """The demands that it must be diverse from, yet shares a risk with once either has switched."""
    degraded: bool = False
    """Healing could not give it the protection that it needs, and a repair alone will not."""
    changes: int = 0
    """How often its settings or paths have changed since it was reserved."""
    first_settings: DemandSettings | None = optional()
    """What it was reserved with, once that has changed. A retry may give either."""
    moved: list[str] = Field(default=[], exclude_if=lambda ids: not ids)
    """Only in the reply that admits it: the demands whose protection paths made room."""
    interrupted: bool = Field(default=False, exclude_if=lambda is_set: not is_set)
    """Only in the reply and event of a resize: the new block overlaps the old one, so the old
    signal must go dark before the new one is lit."""


class DemandChange(Document):
    """New settings for a live demand. A field that is left out stays, and null clears it."""

    mcfp: Mcfp | None = None
    availability: Availability | None = None
    scheme: Scheme | None = None
    movable: Flag | None = None
    labels: Labels | None = None
    """They replace all of the old ones."""

    @model_validator(mode="before")
    @classmethod
    def _point_to_reroute(cls, given: Any) -> Any:
        moving = Reroute.model_fields.keys() - cls.model_fields.keys()
        if isinstance(given, dict) and (found := sorted(moving & given.keys())):
            raise ValueError(f"{found[0]} may move the working path, so give it to reroute")
        return given


class Reroute(Document):
    """New paths for a live demand. A setting that is left out stays, and null clears it."""

    constraints: Constraints | None = None
    """They replace all of the old ones; `{}` leaves none."""
    slots: Slots | None = None
    rate_gbps: Rate | None = None
    mode: Name | None = None
    metric: Metric | None = None
    mcfp: Mcfp | None = None
    availability: Availability | None = None
    algorithm: Algorithm | None = None
    seed: Seed | None = None
    allow_overlap: Flag | None = None
