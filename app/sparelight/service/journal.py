"""Changes to one network that are made in memory and not yet committed.

Every change is an event. The same `apply` serves the process that decides it and the replicas
that read it later, so they cannot come to different states.
"""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import Any

from sparelight.engine.live.network import Network
from sparelight.models import Demand, Event
from sparelight.models.demand import DemandState
from sparelight.models.replies import EventType, RiskState
from sparelight.store.topologies import Head

Undo = Callable[[], None]

_ENTERING: dict[DemandState, EventType] = {
    "working": "reverted",
    "switched": "switched",
    "down": "down",
}


class Journal:
    def __init__(self, network: Network, base: Head) -> None:
        self.network = network
        self.base = base
        self.events: list[Event] = []
        self._undo: list[Undo] = []
        self._version = base.version

    @property
    def head(self) -> Head:
        """The topology's row as it will be after the commit."""
        revision = self.base.revision + len(self.events)
        return self.base._replace(revision=revision, version=self._version)

    def provision(self, demand: Demand) -> None:
        self._record("provisioned", demand_id=demand.id, state=demand.state, demand=demand)

    def release(self, demand_id: str) -> None:
        self._record("released", demand_id=demand_id)

    def set_state(self, demand_id: str, state: DemandState, cause: str | None) -> None:
        self._record(_ENTERING[state], demand_id=demand_id, state=state, risk=cause)

    def set_risk(self, risk_id: str, state: RiskState) -> None:
        self._record("risk_down" if state == "down" else "risk_up", risk=risk_id)

    def replace(self, network: Network) -> None:
        """Go on with a network that has another topology and the same demands."""
        event = self._event("topology_changed")
        self.events.append(event)
        self._undo.append(partial(self._use, self.network, self._version))
        self._use(network, event.id)

    def roll_back(self, events_kept: int = 0) -> None:
        while len(self.events) > events_kept:
            self.events.pop()
            self._undo.pop()()

    def _use(self, network: Network, version: int) -> None:
        self.network, self._version = network, version

    def _record(self, kind: EventType, **facts: Any) -> None:
        event = self._event(kind, **facts)
        self._undo.append(apply(self.network, event))
        self.events.append(event)

    def _event(self, kind: EventType, **facts: Any) -> Event:
        number = self.base.revision + len(self.events) + 1
        return Event(id=number, type=kind, time=datetime.now(UTC), **facts)


def apply(network: Network, event: Event) -> Undo:
    """Make the change that an event describes, and return what takes it back."""
    match event:
        case Event(type="provisioned", demand=Demand() as demand):
            network.add(demand, rank=event.id)
            return partial(network.remove, demand.id)
        case Event(type="released", demand_id=str(demand_id)):
            booking = network.bookings[demand_id]
            network.remove(demand_id)
            return partial(network.add, booking.demand, booking.rank)
        case Event(demand_id=str(demand_id)) if event.state:
            before = network.bookings[demand_id].demand.state
            network.set_state(demand_id, event.state)
            return partial(network.set_state, demand_id, before)
        case Event(type="risk_down" | "risk_up", risk=str(risk_id)):
            down, risk = network.down_risks, {network.layout.risk_index[risk_id]}
            network.set_down_risks(down | risk if event.type == "risk_down" else down - risk)
            return partial(network.set_down_risks, down)
    raise ValueError(f"a {event.type} event cannot be replayed")
