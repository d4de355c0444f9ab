"""A network as its operator describes it."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, model_validator
from pydantic_core import PydanticCustomError

from sparelight.errors import quote, unknown
from sparelight.models import limits
from sparelight.models.base import Document, Flag, Id, Integer, Name, Number, optional
from sparelight.models.downtime import Downtimes
from sparelight.models.elements import Link as Link
from sparelight.models.elements import Node as Node
from sparelight.models.elements import RiskGroup as RiskGroup
from sparelight.models.elements import Wavelengths
from sparelight.models.elements import great_circle_km as great_circle_km
from sparelight.models.optics import Grid, Mode, ReservedRange
from sparelight.models.rates import FailureRates

_ID = TypeAdapter(Id)
Metric = Literal["hops", "length"]
Algorithm = Literal["sa", "ff", "exact", "balanced"]
PathCount = Annotated[Integer, Field(ge=1, le=limits.MAX_PATHS)]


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
        if not (downtimes := self._downtimes()):
            return None
        for node in self.nodes:
            if node.mttr_hours and not node.mttf_hours:
                name = quote(node.name)
                raise ValueError(f"{name} has an mttr_hours, which needs an mttf_hours beside it")
        return [
            *map(downtimes.of_link, self.links),
            *map(downtimes.of_group, self.risk_groups),
            *map(downtimes.of_node, self.risky_nodes),
        ]

    def remarks(self) -> list[str]:
        """Sentences on what is odd in the topology, or was assumed for want of figures."""
        downtimes = self._downtimes()
        assumed = downtimes.assumptions(self.risk_groups) if downtimes else []
        return self.grid.warnings() + assumed

    def _downtimes(self) -> Downtimes | None:
        parts: list[Link | RiskGroup | Node] = [*self.links, *self.risk_groups, *self.nodes]
        if self.failure_rates is None and not any(x.mttf_hours or x.mttr_hours for x in parts):
            return None
        return Downtimes(self.failure_rates or FailureRates(), self.links, self.lengths_km())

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
                if not signal or not isinstance(signal.gsnr_db, dict):
                    continue
                for name in signal.gsnr_db:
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


def _refuse_repeats(what: str, values: Iterable[str]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"the {what} {quote(value)} is used {count} times")
