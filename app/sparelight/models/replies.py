"""The service's other bodies: lists, views of the network, events and errors."""

from datetime import datetime
from typing import Any, Generic, Literal, TypeVar

from pydantic import Field

from sparelight.models import limits
from sparelight.models.base import Document, optional, unless_empty
from sparelight.models.batches import BatchFailure
from sparelight.models.demand import Demand, DemandRequest, DemandState
from sparelight.models.failures import RiskState
from sparelight.models.imports import ADDED_BY_AN_IMPORT, ColumnReading, FileReading, counted
from sparelight.models.paths import Route
from sparelight.models.planning import Upgrade
from sparelight.models.suggestions import Suggestion
from sparelight.models.topology import Topology

Item = TypeVar("Item")
Direction = Literal["forward", "reverse"]
ChannelName = tuple[str, bool, int, int]
"""Link id, whether it runs from the link's source, fibre and wavelength."""
EventType = Literal[
    "provisioned",
    "released",
    "switched",
    "down",
    "reverted",
    "risk_down",
    "risk_up",
    "topology_changed",
]


class Page(Document, Generic[Item]):
    items: list[Item]
    next: str | None
    """Pass this value as `cursor` to get the next page. Null on the last page."""
    total: int
    """The number of items on all pages together."""


class TopologySummary(Document):
    name: str
    nodes: int
    links: int
    demands: int


class ImportedTopology(FileReading, Topology):
    warnings: list[str] = []
    """What was changed or looked suspicious when the topology was read."""
    broken_constraints: dict[str, list[str]] = unless_empty({})
    """By live demand, the constraints that its paths do not meet on this topology."""
    changes: list[str] = []
    """How this topology differs from the one that was stored. Each sentence starts with `Added:`,
    `Altered:` or `Lost:`."""

    def model_dump(self, **options: Any) -> dict[str, Any]:
        return super().model_dump(**_reading_with_warnings(options))

    def model_dump_json(self, **options: Any) -> str:
        return super().model_dump_json(**_reading_with_warnings(options))

    def totals(self) -> str:
        """Such as '3 nodes, 3 links, 370 km and 1 risk group.'"""
        lengths = [link.length_km for link in self.links if link.length_km is not None]
        km = f"{round(sum(lengths), 1):,.12g} km" if lengths else "no lengths"
        if 0 < len(lengths) < len(self.links):
            km += f" on the {len(lengths):,} with a length"
        sizes = f"{counted(len(self.nodes), 'node')}, {counted(len(self.links), 'link')}"
        return f"{sizes}, {km} and {counted(len(self.risk_groups), 'risk group')}."


def _reading_with_warnings(options: dict[str, Any]) -> dict[str, Any]:
    """Callers exclude `warnings` to get a plain topology, so the reading must go with them."""
    excluded = options.get("exclude")
    if isinstance(excluded, set) and "warnings" in excluded:
        return options | {"exclude": excluded | ADDED_BY_AN_IMPORT}
    return options


class DemandBatch(Document):
    """Demands to place in order. A page or an export of demands is also a valid batch."""

    items: list[DemandRequest] = Field(max_length=limits.MAX_BATCH, fail_fast=True)
    next: str | None = None
    """Ignored."""
    total: int | None = None
    """Ignored."""


class CandidateRow(Document):
    """A candidate working path, and the paths that could protect it."""

    working: Route
    protection: list[Route]


class Candidates(Document):
    rows: list[CandidateRow]


class ChannelCounts(Document):
    """The channels of one direction of a link, counted by their use."""

    working: int
    spare: int
    """The channels that are held for protection paths."""
    free: int
    reserved: int = Field(default=0, exclude_if=lambda count: not count)
    """The channels in the topology's `reserved` ranges. Left out if there are none."""


class LinkUsage(Document):
    id: str
    source: str
    target: str
    state: RiskState
    """`down` if the link, or a risk group that contains it, is down."""
    forward: ChannelCounts
    """The direction from `source` to `target`."""
    reverse: ChannelCounts


class HeldChannel(Document):
    direction: Direction
    fiber: int
    wavelength: int
    use: Literal["working", "spare"]
    demands: list[str]
    """The demands that hold the channel. Only a shared spare channel has several."""
    carrying: str | None
    """The switched demand that is using this spare channel now."""


class LinkSpectrum(Document):
    id: str
    fibers: int
    wavelengths: int
    channels: list[HeldChannel]
    """The channels that demands hold."""
    reserved: list[tuple[int, int]] = []
    """The first and last slot of each run that no demand may use."""


class HeldUnit(Document):
    unit: int
    """The regenerator's number within its node's pool, counted from 0."""
    use: Literal["working", "spare"]
    demands: list[str]
    """The demands that hold the regenerator, oldest first. Only a spare regenerator has several."""


class Pool(Document):
    """The regenerators of one node."""

    node: str
    working: int
    spare: int
    free: int
    units: list[HeldUnit]
    """The regenerators that are not free."""


def unit_name(node: str, unit: int) -> ChannelName:
    """A regenerator is named like a channel: by its node, with the fibre -1."""
    return node, True, -1, unit


class Violation(Document):
    code: str
    detail: str
    demands: list[str]


class Audit(Document):
    ok: bool
    """True if there are no violations."""
    violations: list[Violation]
    demands: int
    """How many demands were checked."""
    exposed: list[str] = []
    """Demands that failures have left with more risk than their MCFP allows. This is not a
    violation."""
    broken_constraints: dict[str, list[str]] = unless_empty({})
    """By demand, the constraints that its paths no longer meet after an edit of the topology. This
    is not a violation either."""


class Event(Document):
    id: int
    """Rises by one with each event of a topology, in commit order."""
    type: EventType
    time: datetime
    demand_id: str | None = None
    state: DemandState | None = None
    """The demand's state after the event."""
    risk: str | None = None
    """The risk whose cut or repair caused the event."""
    demand: Demand | None = None
    """The whole demand, in a `provisioned` event."""
    reason: str | None = optional()
    """Why a `provisioned` event replaces a demand that exists: `changed`, `rerouted`, `restored`,
    `reprotected`, `promoted`, `drained`, `moved` or `unprotected`. More may be added."""
    maintenance: bool | None = optional()
    """True if the event starts a risk's maintenance, and false if it ends it. Such an event is not
    a cut or a repair: its `type` only repeats the risk's state."""
    happened_at: datetime | None = optional()
    """The time that the report of a cut or a repair gave. `time` is when it was recorded."""
    reported: RiskState | None = optional()
    """What a report said that came out of order, and so only corrects the past. The `type` of such
    an event only repeats the risk's state."""


class FieldError(Document):
    field: str
    message: str


class Channel(Document):
    link: str
    direction: Direction
    fiber: int
    wavelength: int


class Problem(Document):
    """An error, as RFC 9457 describes. Fields after `detail` appear where they apply."""

    type: str = "about:blank"
    title: str
    status: int
    code: str
    """A stable name for the cause. Programs should test this field."""
    detail: str
    """What went wrong and what to change, in words that may differ between releases."""
    lowest_feasible_mcfp: float | None = None
    """For a blocked demand: the smallest MCFP at which it would fit now."""
    highest_feasible_availability: float | None = None
    """For a blocked demand that asks for an `availability`: the highest that it could have now."""
    bottlenecks: list[str] | None = None
    """For a blocked demand: the links that lack room or are down, or the risks in its way."""
    constraint: str | None = None
    """For a blocked demand: the constraint that rules every route out, if one does."""
    regenerators: dict[str, int] | None = None
    """For a blocked demand: by node, how many more regenerators would admit it."""
    fits_when_empty: bool | None = None
    """For a blocked demand that asks for an `availability` or lacks regenerators: whether it would
    fit on an empty network, so that releasing other demands could help."""
    suggestions: list[Suggestion] | None = None
    """For a blocked demand: ways to have it accepted, each of which has been tried."""
    errors: list[FieldError] | None = None
    """For an invalid request: each field that is wrong, and why."""
    channel: Channel | None = None
    """The channel that an adopted lightpath cannot have."""
    failed: list[BatchFailure] | None = None
    """Every row of a demand sheet that is bad or does not fit."""
    upgrades: list[Upgrade] | None = None
    """For a batch with `optimize` that does not fit: where one more fibre helps, best first."""
    demands: list[str] | None = None
    """The ids of the demands that stand in the way of the request."""
    index: int | None = None
    """The item of a batch that failed, counted from 0."""
    understood: str | None = None
    """For a refused file: the totals of what was read from it."""
    columns: list[ColumnReading] | None = None
    """For a refused file: how each column was read."""
    column_choices: list[str] | None = None
    """For a refused file: the fields that the option `column` offers."""
