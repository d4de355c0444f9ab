"""A network as its operator describes it."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import zip_longest
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, model_validator
from pydantic_core import PydanticCustomError

from sparelight.errors import quote, unknown
from sparelight.models import limits
from sparelight.models.base import Document, Flag, Id, Integer, Name, Number, hide_default, optional
from sparelight.models.optics import Grid, Mode, ReservedRange, Roadm, Signal
from sparelight.models.rates import HOURS_IN_A_YEAR, FailureRates, Hours

EARTH_RADIUS_KM = 6371.0

Wavelengths = Annotated[Integer, Field(ge=1, le=limits.MAX_WAVELENGTHS)]
Weight = Annotated[Number, Field(ge=0, le=1e12)]
_ID = TypeAdapter(Id)
Metric = Literal["hops", "length"]
Algorithm = Literal["sa", "ff", "exact", "balanced"]
PoolSize = Annotated[Integer, Field(ge=0, le=limits.MAX_POOL)]
PathCount = Annotated[Integer, Field(ge=1, le=limits.MAX_PATHS)]


class Node(Document):
    name: Name
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    x: Number | None = None
    """The horizontal place in a drawing, for a node with no latitude and longitude. It is never
    used for lengths."""
    y: Number | None = None
    """The vertical place in a drawing. It grows downwards."""
    roadm: Roadm | None = optional()
    failure_weight: Weight | None = optional()
    """How likely the node is to fail, relative to the other risks. Giving a weight makes the node a
    risk, with the id `node:NAME`, for the demands that pass through it."""
    regenerators: PoolSize = Field(default=0, exclude_if=lambda count: not count)
    """The number of regenerators at the node. Each serves one carrier in one direction."""
    mttf_hours: Hours | None = optional()
    """The mean time to failure. Giving it makes the node a risk that counts in availability."""
    mttr_hours: Hours | None = optional()
    """The mean time to repair. The default is the topology's `failure_rates.repair_hours`."""

    @property
    def risk_id(self) -> str:
        return f"node:{self.name}"


class Link(Document):
    """The fibres between two nodes, in both directions. Each link is also a risk."""

    id: Id = Field(default="", exclude_if=lambda given: not given, json_schema_extra=hide_default)
    """The default is made from the names of the two nodes, such as `Turin-Milan`."""
    source: Name
    target: Name
    fibers: Integer = Field(default=1, ge=1, le=limits.MAX_FIBERS)
    """The number of fibres in each direction."""
    wavelengths: Wavelengths | None = None
    """The number of slots on each fibre. The default is the topology's `wavelengths`."""
    length_km: Annotated[Number, Field(ge=0, le=1e9)] | None = None
    """Left out, the distance between the two nodes is used, if both have a geographic position."""
    failure_weight: Weight = 1.0
    """How likely this risk is to fail, relative to the other risks."""
    failure_probability: Number = 0.0
    """`failure_weight` divided by the total weight of all risks. It is ignored in a request."""
    signal: Signal | None = optional()
    reverse_signal: Signal | None = optional()
    """The signal figures from `target` to `source`, where they differ from `signal`. A figure that
    is left out is taken from `signal`."""
    mttf_hours: Hours | None = optional()
    """The mean time to failure. By default it follows from the link's length and the topology's
    `failure_rates.cuts_per_1000km_year`."""
    mttr_hours: Hours | None = optional()
    """The mean time to repair. The default is the topology's `failure_rates.repair_hours`."""

    @model_validator(mode="before")
    @classmethod
    def _complete_reverse_signal(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and given.get("signal") and given.get("reverse_signal")):
            return given
        forward, reverse = (
            each.model_dump(exclude_unset=True) if isinstance(each, Signal) else each
            for each in (given["signal"], given["reverse_signal"])
        )
        are_objects = isinstance(forward, dict) and isinstance(reverse, dict)
        return given | {"reverse_signal": forward | reverse} if are_objects else given


class RiskGroup(Document):
    """A shared risk link group (SRLG): links that fail together, such as those in one duct."""

    id: Id
    links: list[Id] = Field(min_length=1, max_length=limits.MAX_LINKS, fail_fast=True)
    failure_weight: Weight = 1.0
    """How likely this risk is to fail, relative to the other risks."""
    failure_probability: Number = 0.0
    """`failure_weight` divided by the total weight of all risks. It is ignored in a request."""
    mttf_hours: Hours | None = optional()
    """The mean time to failure. Without it, the group does not count in availability."""
    mttr_hours: Hours | None = optional()
    """The mean time to repair. The default is the topology's `failure_rates.repair_hours`."""


class CandidateSettings(Document):
    """How to build the candidates: the pairs of paths from which an algorithm chooses."""

    method: Literal["dpm", "lb"] = "dpm"
    """`dpm` takes the `k1` shortest working paths, and the `k2` shortest protection paths for each.
    `lb` takes the `k` shortest paths, and pairs those that have no link in common."""
    k1: PathCount | None = None
    """For `dpm`, the number of working paths. The default is 20."""
    k2: PathCount | None = None
    """For `dpm`, the number of protection paths for each working path. The default is 10."""
    k: PathCount | None = None
    """For `lb`, the number of shortest paths. The default is 60."""
    metric: Metric = "hops"
    """Whether paths are ranked and costed by `hops` or by `length`, unless a request says."""

    @model_validator(mode="after")
    def _fill_defaults(self) -> Self:
        if self.method == "lb":
            if self.k1 or self.k2:
                raise ValueError("method 'lb' takes k, not k1 or k2")
            self.k = self.k or 60
            return self
        if self.k:
            raise ValueError("method 'dpm' takes k1 and k2, not k")
        self.k1, self.k2 = self.k1 or 20, self.k2 or 10
        if self.k1 * self.k2 > limits.MAX_PAIRS:
            raise ValueError(f"k1 times k2 may be at most {limits.MAX_PAIRS:,}")
        return self

    @property
    def rows(self) -> int:
        return self.k1 or self.k or 0

    @property
    def columns(self) -> int:
        """Protection paths searched for each row; LB searches for none."""
        return self.k2 or 0


class Topology(Document):
    """A network: its nodes, links, spectrum and risks. Only `links` is required."""

    name: Name | None = None
    """The name comes from the URL, so it is ignored in a request."""
    wavelengths: Wavelengths = 32
    """The number of slots on each fibre. On a fixed grid, a slot is one wavelength."""
    nodes: list[Node] = Field(default=[], max_length=limits.MAX_NODES, fail_fast=True)
    """By default, the nodes are the ends of the links."""
    links: list[Link] = Field(min_length=1, max_length=limits.MAX_LINKS, fail_fast=True)
    risk_groups: list[RiskGroup] = Field(
        default=[], max_length=limits.MAX_RISK_GROUPS, fail_fast=True
    )
    candidates: CandidateSettings = Field(default_factory=CandidateSettings)
    grid: Grid = Field(default_factory=Grid)
    modes: list[Mode] = Field(default=[], max_length=limits.MAX_MODES, fail_fast=True)
    """The transponder modes. A demand can ask for a bit rate only if the topology has modes."""
    guard_slots: Integer = Field(default=0, ge=0, lt=limits.MAX_WAVELENGTHS)
    """The number of slots added as a guard band to each path that has a mode."""
    system_margin_db: Number = Field(default=0.0, ge=0, le=200)
    """The margin that a path's GSNR must have above its mode's `required_gsnr_db`."""
    reserved: list[ReservedRange] = Field(
        default=[], max_length=limits.MAX_RESERVED_RANGES, fail_fast=True
    )

    auto_heal: Flag = False
    """If true, the service runs `heal` with each report of a cut, a repair or the end of
    maintenance, in the same commit."""
    default_algorithm: Algorithm = "sa"
    """The algorithm for demands that name none. `balanced` carries the most traffic."""
    failure_rates: FailureRates | None = optional()
    """With failure rates, each demand has an `availability_bound`, and may ask for an
    `availability`."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._complete_nodes()
        self._check_size()
        self._name_links()
        self._check_groups()
        self._check_modes()
        self._check_reserved()
        self._weigh_risks()
        self.downtimes()
        return self

    @property
    def risks(self) -> list[Link | RiskGroup]:
        """Everything that can fail: the links, the groups, then the nodes that are risks."""
        return [*self.links, *self.risk_groups, *self._node_risks()]

    @property
    def risky_nodes(self) -> list[Node]:
        return [node for node in self.nodes if node.failure_weight is not None or node.mttf_hours]

    def _node_risks(self) -> list[RiskGroup]:
        """Each as the group of its links."""
        if not (nodes := self.risky_nodes):
            return []
        touching: dict[str, list[str]] = {node.name: [] for node in self.nodes}
        for link in self.links:
            touching[link.source].append(link.id)
            touching[link.target].append(link.id)
        total = self._total_weight() or 1.0
        return [
            RiskGroup.model_construct(
                id=node.risk_id,
                links=touching[node.name],
                failure_weight=node.failure_weight or 0.0,
                failure_probability=(node.failure_weight or 0.0) / total,
                mttf_hours=node.mttf_hours,
                mttr_hours=node.mttr_hours,
            )
            for node in nodes
        ]

    def _total_weight(self) -> float:
        parts: list[Link | RiskGroup | Node] = [*self.links, *self.risk_groups, *self.nodes]
        return math.fsum(part.failure_weight or 0.0 for part in parts)

    def downtimes(self) -> list[float] | None:
        """For each of `risks`, the share of time for which it is down. None without any rates."""
        parts: list[Link | RiskGroup | Node] = [*self.links, *self.risk_groups, *self.nodes]
        if self.failure_rates is None and not any(x.mttf_hours or x.mttr_hours for x in parts):
            return None
        for part in parts[len(self.links) :]:
            if part.mttr_hours and not part.mttf_hours:
                name = quote(part.name if isinstance(part, Node) else part.id)
                raise ValueError(f"{name} has an mttr_hours, which needs an mttf_hours beside it")
        rates, lengths = self.failure_rates or FailureRates(), self.lengths_km()
        return [_downtime(risk, km, rates) for risk, km in zip_longest(self.risks, lengths)]

    def wavelengths_on(self, link: Link) -> int:
        return link.wavelengths or self.wavelengths

    def slots_for(self, mode: Mode, rate_gbps: float | None) -> int:
        return mode.carriers(rate_gbps) * mode.slots + self.guard_slots

    def lengths_km(self) -> list[float | None]:
        """Each link's length: as given, else the distance between its nodes, else None."""
        nodes = {node.name: node for node in self.nodes}
        return [
            great_circle_km(nodes[link.source], nodes[link.target])
            if link.length_km is None
            else link.length_km
            for link in self.links
        ]

    def _complete_nodes(self) -> None:
        if not self.nodes:
            ends = dict.fromkeys(end for link in self.links for end in (link.source, link.target))
            self.nodes = [Node(name=name) for name in ends]
        _refuse_repeats("node name", (node.name for node in self.nodes))
        names = {node.name for node in self.nodes}
        for node in self.risky_nodes:
            try:
                _ID.validate_python(node.risk_id)
            except ValidationError:
                raise ValueError(f"{quote(node.risk_id)} cannot go in a URL as a risk") from None
        for index, link in enumerate(self.links):
            for end in (link.source, link.target):
                if end not in names:
                    raise ValueError(f"links.{index}: {unknown('node', end, names)}")
            if link.source == link.target:
                raise ValueError(f"links.{index} joins {quote(link.source)} to itself")

    def _check_size(self) -> None:
        widest = max(self.wavelengths_on(link) for link in self.links)
        channels = 2 * sum(link.fibers for link in self.links) * widest
        memberships = sum(len(group.links) for group in self.risk_groups)
        searches = self.candidates.rows * max(self.candidates.columns, 1) * len(self.links)
        for what, count, most in (
            ("nodes", len(self.nodes), limits.MAX_NODES),
            ("channels (fibres times the largest wavelength count)", channels, limits.MAX_CHANNELS),
            ("regenerators", sum(x.regenerators for x in self.nodes), limits.MAX_REGENERATORS),
            ("links in risk groups", memberships, limits.MAX_GROUP_MEMBERSHIPS),
            ("candidate paths (k1 times k2) times links", searches, limits.MAX_PATHS_TIMES_LINKS),
        ):
            if count > most:
                message = f"the topology has {count:,} {what}; the limit is {most:,}"
                raise PydanticCustomError("too_large", "{message}", {"message": message})

    def _name_links(self) -> None:
        given = [risk.id for risk in self.risks if risk.id]
        _refuse_repeats("link or risk group id", given)
        taken = set(given)
        repeats: Counter[str] = Counter()
        for link in self.links:
            stem = " ".join(f"{link.source}-{link.target}".replace("/", "_").split())
            while not link.id:
                repeats[stem] += 1
                candidate = stem if repeats[stem] == 1 else f"{stem}-{repeats[stem]}"
                if candidate not in taken:
                    link.id = candidate
                    taken.add(candidate)

    def _check_groups(self) -> None:
        link_ids = {link.id for link in self.links}
        for group in self.risk_groups:
            group.links = list(dict.fromkeys(group.links))
            for member in group.links:
                if member not in link_ids:
                    cause = unknown("link", member, link_ids)
                    raise ValueError(f"risk group {quote(group.id)}: {cause}")

    def _check_modes(self) -> None:
        _refuse_repeats("mode name", (mode.name for mode in self.modes))
        widest, names = max(map(self.wavelengths_on, self.links)), {m.name for m in self.modes}
        for mode in self.modes:
            if (slots := self.slots_for(mode, None)) > widest:
                raise ValueError(
                    f"mode {quote(mode.name)} takes {slots} slots with its guard, and no link has "
                    f"more than {widest}; raise wavelengths"
                )
        for link in self.links:
            if link.reverse_signal and not link.signal:
                raise ValueError(f"link {quote(link.id)} has a reverse_signal, but no signal")
            for signal in (link.signal, link.reverse_signal):
                for name in signal.gsnr_db if signal and isinstance(signal.gsnr_db, dict) else ():
                    if name not in names:
                        raise ValueError(f"link {quote(link.id)}: {unknown('mode', name, names)}")

    def _check_reserved(self) -> None:
        widths = {link.id: self.wavelengths_on(link) for link in self.links}
        widest = max(widths.values())
        for index, kept in enumerate(self.reserved):
            for member in kept.links or ():
                if member not in widths:
                    raise ValueError(f"reserved.{index}: {unknown('link', member, widths)}")
            if kept.last >= widest:
                raise ValueError(f"reserved.{index}: the slots run from 0 to {widest - 1}")

    def _weigh_risks(self) -> None:
        total = self._total_weight()
        if total == 0:
            raise ValueError("at least one failure_weight must be above 0")
        for risk in self.risks:
            risk.failure_probability = risk.failure_weight / total


def _downtime(risk: Link | RiskGroup, km: float | None, rates: FailureRates) -> float:
    """mttr / (mttf + mttr)."""
    name, cuts = quote(risk.id), rates.cuts_per_1000km_year
    if risk.mttf_hours:
        failures_an_hour = 1 / risk.mttf_hours
    elif isinstance(risk, RiskGroup):
        return 0.0
    elif cuts is None or km is None:
        lacking = "failure_rates.cuts_per_1000km_year" if cuts is None else "its length_km"
        raise ValueError(f"link {name} has no failure rate; give its mttf_hours, or {lacking}")
    else:
        failures_an_hour = cuts * km / 1000 / HOURS_IN_A_YEAR
    if not (repair := risk.mttr_hours or rates.repair_hours):
        cure = "give its mttr_hours, or failure_rates.repair_hours"
        raise ValueError(f"{name} has no time to repair; {cure}")
    return repair * failures_an_hour / (1 + repair * failures_an_hour)


def _refuse_repeats(what: str, values: Iterable[str]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"the {what} {quote(value)} is used {count} times")


def great_circle_km(a: Node, b: Node) -> float | None:
    """The distance between two nodes, or None unless both have a geographic position."""
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return None
    north, east = math.radians(b.latitude - a.latitude), math.radians(b.longitude - a.longitude)
    narrowing = math.cos(math.radians(a.latitude)) * math.cos(math.radians(b.latitude))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return round(2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine))), 1)
