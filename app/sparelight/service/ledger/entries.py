"""An event as the journal keeps it, and its JSON."""

from datetime import datetime
from typing import NamedTuple

from pydantic_core import to_json

from sparelight.engine.live.state.documents import Standing, booking_of
from sparelight.engine.live.state.network import Network
from sparelight.models import Demand, Event
from sparelight.models.demand import DemandState
from sparelight.models.failures import RiskState
from sparelight.models.replies import EventType

_LEFT_OUT_IF_NONE = "reason", "maintenance", "happened_at", "reported"


class Entry(NamedTuple):
    """It has the fields of an `Event`, except that its demand is not written out yet."""

    id: int
    type: EventType
    time: datetime
    demand_id: str | None = None
    state: DemandState | None = None
    risk: str | None = None
    standing: Standing | None = None
    reason: str | None = None
    maintenance: bool | None = None
    happened_at: datetime | None = None
    reported: RiskState | None = None
    step: int = 0
    """The step of its job that made it. This is not stored."""

    @classmethod
    def from_json(cls, text: str, network: Network) -> "Entry":
        """Read an event of this network, in order to apply it."""
        fields = dict(Event.model_validate_json(text))
        if demand := fields.pop("demand"):
            fields["standing"] = Standing(booking_of(network.routes, demand), {})
        return cls(**fields)

    @property
    def demand(self) -> Demand | None:
        return self.standing.demand if self.standing else None

    def to_json(self) -> str:
        """Write it as an `Event`. That is in names, so it outlives any edit of the topology."""
        fields = {
            "id": self.id,
            "type": self.type,
            "time": self.time,
            "demand_id": self.demand_id,
            "state": self.state,
            "risk": self.risk,
            "demand": self.standing.fields if self.standing else None,
        }
        for name in _LEFT_OUT_IF_NONE:
            if (value := getattr(self, name)) is not None:
                fields[name] = value
        return to_json(fields).decode()
