"""A request for a lightpath, and the reservation that answers it."""

import math
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import (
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
    Time,
    hide_default,
    optional,
    unless_empty,
)
from sparelight.models.constraints import Constraints as Constraints
from sparelight.models.optics import Rate, Slots
from sparelight.models.paths import (
    ExistingPath,
    Ids,
    Lightpath,
    Names,
    ProtectionPath,
)
from sparelight.models.rates import Availability
from sparelight.models.topology import Algorithm as Algorithm
from sparelight.models.topology import Metric

ONE_TIME_FACTS = "moved", "interrupted"
"""The fields of a demand that describe a change, and are not kept with it."""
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
    "does_not_fit",
)


DemandState = Literal["working", "switched", "down"]
Labels = Annotated[dict[Name, Text], Field(max_length=limits.MAX_LABELS)]
Mcfp = Annotated[Number, Field(ge=0, le=1)]
Scheme = Literal["shared", "dedicated"]
Seed = Annotated[Integer, Field(ge=0, lt=2**63)]


class Annealing(Document):
    """The cooling schedule of the algorithm `sa`, simulated annealing."""

    rep: Integer = Field(default=100, ge=1, le=limits.MAX_ANNEALING_MOVES)
    """The number of moves to try at each temperature."""
    t0: Number = Field(default=6.0, ge=1e-6, le=1e9)
    """The starting temperature."""
    tf: Number = Field(default=1.0, ge=1e-6, le=1e9)
    """The search ends when the temperature has fallen to this value."""
    alpha: Number = Field(default=0.9, gt=0, lt=1)
    """The factor by which the temperature is multiplied at each step."""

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


class DemandSettings(Document):
    """What a client asks for. The reply repeats it."""

    source: Name
    """The name of the node where the demand starts."""
    destination: Name
    """The name of the node where the demand ends."""
    mcfp: Mcfp = Field(default=0.0, json_schema_extra=hide_default)
    """The maximum conditional failure probability: the highest acceptable probability that the
    demand goes down, given that one risk fails. 0 asks for full protection, and 1 for none. The
    default is 0, or 1 if `availability` is given."""
    availability: Availability | None = optional()
    """The share of time for which the demand must be up, such as 0.9999. The topology must have
    failure rates."""
    algorithm: Algorithm = Field(default="sa", json_schema_extra=hide_default)
    """How the paths are chosen: `ff` is first fit, `sa` is simulated annealing, `exact` finds the
    lowest `cost`, and `balanced` avoids busy links and so carries the most traffic. The default is
    the topology's `default_algorithm`."""
    seed: Seed | None = None
    """The seed for the random moves of the algorithm `sa`. The default is 0."""
    annealing: Annealing | None = None
    scheme: Scheme = "shared"
    """With `shared`, other demands may share the protection path's spare channels. With
    `dedicated`, they may not."""
    bidirectional: Flag = False
    """If true, both directions are reserved, on the same routes and wavelengths."""
    allow_overlap: Flag = False
    """If true, the protection path may reuse the working path's channel on the links that the
    demand leaves unprotected."""
    constraints: Constraints | None = None
    slots: Slots | None = None
    """The number of adjacent slots to reserve. The default is 1. Leave it out if you give
    `rate_gbps` or `mode`."""
    rate_gbps: Rate | None = None
    """The bit rate to carry, in place of `slots`. Each path takes the transponder mode that needs
    the fewest slots, among the topology's `modes` that can cross that path."""
    mode: Name | None = None
    """The name of the transponder mode that both paths must use. Without `rate_gbps`, the demand
    gets one carrier of this mode."""
    metric: Metric | None = None
    """Whether paths are ranked and costed by `hops` or by `length`. The default is the topology's
    `candidates.metric`."""
    movable: Flag = False
    """If true, the protection path may be moved while it is idle, to make room for another demand.
    This demand still keeps its MCFP."""
    labels: Labels = Field(default_factory=dict)
    """Your own text by key, such as a customer or an order number."""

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
    """A request for a new lightpath or, with `working`, to adopt a lightpath that exists.

    A `Demand` from a reply is also a valid request. That is why some fields are accepted and
    ignored.
    """

    id: Id | None = None
    """An id of your choice, which makes the request safe to repeat: a repeat returns the stored
    demand. By default the service generates an id."""
    working: ExistingPath | None = None
    protection: ExistingPath | None = None
    unprotected_risks: Ids | None = None
    """When adopting, the risks that the demand is not protected against. The default is the risks
    that its channels cannot protect it against."""
    state: DemandState | None = None
    """Leave this out of a new request. It marks a reply that is sent back, which is refused if its
    paths are no longer allowed, as when a link has since gone into maintenance."""
    protection_available: Flag | None = None
    """Ignored."""
    failure_probability: Number | None = None
    """Ignored."""
    cost: Number | None = None
    """Ignored."""
    current_failure_probability: Number | None = None
    """Ignored."""
    exposed: Flag | None = None
    """Ignored."""
    changes: Integer | None = None
    """Ignored."""
    first_settings: DemandSettings | None = None
    """Ignored."""
    moved: Ids | None = None
    """Ignored."""
    interrupted: Flag | None = None
    """Ignored."""
    availability_bound: Number | None = None
    """Ignored."""
    meets_after_a_cut: Ids | None = None
    """Ignored."""
    broken_constraints: Names | None = None
    """Ignored."""
    altered: Names | None = None
    """Ignored."""
    created_at: Time | None = None
    """In a reply that is sent back, the date to keep, so that a copy has its original's date."""
    degraded: Flag = False
    """In a reply that is sent back, true adopts the demand even if it misses its `mcfp` or its
    `availability`."""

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
    """A reserved demand with its paths. In a dry run, the demand that would be reserved."""

    id: str
    state: DemandState
    """Where the signal is: on the `working` path, `switched` to the protection path, or `down`."""
    working: Lightpath
    protection: ProtectionPath | None
    """The path that takes over after a failure. Null if the demand needs no protection."""
    protection_available: bool | None
    """False while the protection path is cut or is carrying another demand. Null if there is no
    protection path."""
    unprotected_risks: list[str]
    """The risks whose failure takes the demand down."""
    failure_probability: float
    """The sum of the probabilities of the `unprotected_risks`. It is at most `mcfp`, unless the
    demand is `degraded`."""
    cost: float
    """The spectrum that the demand newly took, as slots times hops (times kilometres with the
    metric `length`), plus `mcfp - failure_probability`."""
    current_failure_probability: float | None = None
    """The probability that the next failure takes the demand down, given what has already failed.
    Null while the demand is down."""
    exposed: bool = False
    """True if `current_failure_probability` is above `mcfp`, or if the demand now lacks protection
    that its `availability` needs."""
    availability_bound: float | None = None
    """The demand is up for at least this share of time, allowing for the demands that now share its
    spare channels. Null if the topology has no failure rates."""
    created_at: datetime | None = None
    """When the demand was reserved. Null in a dry run, and for a demand so old that its first event
    is gone."""
    meets_after_a_cut: list[str] = unless_empty([])
    """The demands that this demand must be diverse from, but would share a risk with after either
    has switched to its protection path."""
    broken_constraints: list[str] = []
    """The names of the constraints that the paths no longer meet, after an edit of the topology.
    A reroute looks for paths that do."""
    degraded: bool = False
    """True if the demand lacks the protection that it needs, even with nothing down: healing found
    no room for more, or it was adopted so. A repair alone does not mend this: run `heal` again."""
    changes: int = 0
    """How many times the demand's settings or paths have changed since it was reserved."""
    first_settings: DemandSettings | None = optional()
    """The settings that the demand was reserved with, if they have changed since. A repeat of the
    request may give either the first settings or the present ones."""
    moved: list[str] = unless_empty([])
    """The demands whose protection paths were moved to make room for this demand. Only the reply
    that reserves the demand has this field."""
    interrupted: bool = Field(default=False, exclude_if=lambda is_set: not is_set)
    """True if a reroute resized the demand onto slots that overlap its old slots, so the old signal
    must go dark before the new one is lit. Only that reply and its event have this field."""
    altered: list[str] = unless_empty([])
    """What the latest of the `changes` altered: `working` or `protection` for a path with other
    channels, mode or regenerators, `unprotected_risks`, and the names of settings."""

    def one_time_facts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ONE_TIME_FACTS}


class DemandChange(Document):
    """New settings for a live demand, with the same meanings as in `DemandRequest`.

    A field that is left out keeps its value. Null clears `availability` or `labels`.
    """

    mcfp: Mcfp | None = None
    availability: Availability | None = None
    scheme: Scheme | None = None
    movable: Flag | None = None
    labels: Labels | None = None
    """These labels replace all of the old labels."""

    @model_validator(mode="before")
    @classmethod
    def _point_to_reroute(cls, given: Any) -> Any:
        moving = Reroute.model_fields.keys() - cls.model_fields.keys()
        if isinstance(given, dict) and (found := sorted(moving & given.keys())):
            raise ValueError(f"{found[0]} may move the working path, so give it to reroute")
        return given


class Reroute(Document):
    """Settings for a live demand's new paths, with the same meanings as in `DemandRequest`.

    A field that is left out keeps its value, and null clears it. `mcfp`, `scheme` and
    `allow_overlap` cannot be null.
    """

    constraints: Constraints | None = None
    """These constraints replace all of the old constraints. `{}` removes them all."""
    slots: Slots | None = None
    rate_gbps: Rate | None = None
    mode: Name | None = None
    metric: Metric | None = None
    mcfp: Mcfp | None = None
    availability: Availability | None = None
    scheme: Scheme | None = None
    algorithm: Algorithm | None = None
    seed: Seed | None = None
    allow_overlap: Flag | None = None
    working: ExistingPath | None = None
    """Move the demand onto this very path, with no search. It then has only the `protection` that
    is given beside it."""
    protection: ExistingPath | None = None
    """Given alone, it replaces the protection path, and the working path stays."""
    unprotected_risks: Ids | None = None
    """With given paths, as in `DemandRequest`."""

    @model_validator(mode="after")
    def _check_paths(self) -> Self:
        if self.unprotected_risks is not None and not (self.working or self.protection):
            raise ValueError("unprotected_risks needs working or protection, the paths to move to")
        return self
