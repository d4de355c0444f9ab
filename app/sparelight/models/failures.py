"""Risks, reports of their cuts and repairs, and what healing and draining answer."""

from typing import Literal, Self

from pydantic import model_validator

from sparelight.errors import quote
from sparelight.models.base import Document, Flag, Time, optional, unless_empty
from sparelight.models.demand import Demand
from sparelight.models.paths import Ids
from sparelight.models.suggestions import Suggestion

RiskState = Literal["up", "down"]


class Harm(Document):
    """The number of demands in each of the lists of a failure's `Impact`."""

    lost: int
    switched: int
    exposed: int


class Risk(Document):
    """Something that can fail: a link, a risk group or a node."""

    id: str
    kind: Literal["link", "group"]
    links: list[str]
    failure_probability: float
    """The probability that this is the risk that fails, given that one risk fails."""
    state: RiskState
    node: str | None = optional()
    """The node's name, if the risk is a node. Its `kind` is then `group`."""
    maintenance: bool = False
    """True while the risk is in maintenance, so that new paths avoid it."""
    harm: Harm | None = optional()
    """What the risk's failure would do. It is given only with `sort=harm`."""


class Impact(Document):
    switched: list[str]
    """Demands that would move to their protection path."""
    lost: list[str]
    """Demands that would go down."""
    exposed: list[str] = []
    """Demands that would stay up, but with more risk from a further failure than their MCFP allows.
    Most demands that switch are listed here too."""


class Switching(Document):
    """What the equipment should do if one risk fails, as the network stands now."""

    risk: str
    switched: list[str]
    """Demands that must move to their protection path. No other demand may."""
    lost: list[str]
    """Demands that go down."""


class Unmoved(Document):
    id: str
    code: str
    detail: str
    suggestions: list[Suggestion] | None = optional()
    """What would give the demand its paths, if it is blocked."""


class Healing(Document):
    restored: list[str]
    """Demands that were down and have a new working path."""
    reprotected: list[str]
    """Demands that were switched or exposed, and meet their MCFP again."""
    failed: list[Unmoved]
    """Demands that are still down, switched or exposed, and why. Such a demand may have been given
    other paths even so."""
    degraded: list[str] = unless_empty([])
    """Demands that this healing left `degraded`. The repair will not bring their protection back,
    so heal again afterwards."""


class Drain(Document):
    moved: list[str]
    """Demands that were given paths that avoid the risk."""
    failed: list[Unmoved]
    """Demands that still have a path over the risk, and why."""
    switched: list[str] = unless_empty([])
    """Demands that would switch to their protection paths when the work starts. This counts the
    present cuts, and supposes that every risk in maintenance is down."""
    lost: list[str] = unless_empty([])
    """Demands that would go down then."""
    down: list[str] = unless_empty([])
    """Demands in `failed` that are down already."""


class RiskReport(Document):
    state: RiskState | None = optional()
    """`down` reports a cut, and `up` reports a repair."""
    maintenance: Flag | None = optional()
    """True starts maintenance, and false ends it. New paths avoid a risk that is in maintenance."""
    time: Time | None = optional()
    """When the cut or the repair happened, such as 2026-12-21T09:30:00Z; by default now."""

    @model_validator(mode="after")
    def _check_given(self) -> Self:
        if self.state is None and self.maintenance is None:
            raise ValueError("give state, maintenance or both")
        if self.time and self.state is None:
            raise ValueError("time is that of a cut or a repair, so it needs a state")
        return self


class RiskChange(Document):
    id: str
    state: RiskState
    """The risk's state now. A report that fills a gap in the past leaves it as it was."""
    changed: list[Demand]
    """The demands whose state changed, as they are now."""
    maintenance: bool = False
    healing: Healing | None = None
    """What healing did, if the topology has `auto_heal`."""


class Reports(Document):
    """Cuts and repairs that happened together, such as the alarms of all the links in one duct."""

    down: Ids = []
    """The ids of the risks that are cut."""
    up: Ids = []
    """The ids of the risks that are repaired."""
    time: Time | None = optional()
    """When they happened, such as 2026-12-21T09:30:00Z; by default now."""

    @model_validator(mode="after")
    def _check_lists(self) -> Self:
        if not (self.down or self.up):
            raise ValueError("name at least one risk in down or up")
        if both := sorted(set(self.down).intersection(self.up)):
            raise ValueError(f"{quote(both[0])} is in both down and up")
        return self


class ReportsResult(Document):
    changed: list[Demand]
    """The demands whose state changed, as they are now."""
    healing: Healing | None = None
    """What healing did, if the topology has `auto_heal`."""
