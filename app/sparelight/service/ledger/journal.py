"""Changes to one network that are made in memory and not yet committed.

Every change is an event. The same `apply` serves the process that decides it and the replicas
that read it later, so they cannot come to different states.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple, TypeVar

from sparelight.engine.live.state.backdating import cause_among
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.documents import Standing
from sparelight.engine.live.state.failures import state_changes
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.past import ENTERING
from sparelight.errors import SparelightError
from sparelight.models.demand import ONE_TIME_FACTS
from sparelight.models.failures import RiskState
from sparelight.models.replies import EventType
from sparelight.service.ledger.entries import Entry
from sparelight.service.ledger.history import Undo, remember
from sparelight.service.ledger.turns import StartAgain, Turn
from sparelight.store.topologies import Head

T = TypeVar("T")
_RISK_EVENTS: dict[RiskState, EventType] = {"down": "risk_down", "up": "risk_up"}


class RiskNews(NamedTuple):
    """A cut or a repair, as it is to be recorded."""

    risk: str
    state: RiskState
    """The risk's state from now on."""
    happened_at: datetime | None = None
    reported: RiskState | None = None
    """What the report said, if it only fills a gap in the past."""


class Journal:
    def __init__(self, network: Network, base: Head) -> None:
        self.network = network
        self.base = base
        self.events: list[Entry] = []
        self.histories_touched: set[str] = set()
        """The demands whose histories may have changed. A late report has no event for each."""
        self.turn = Turn()
        """That of the job which is running."""
        self._step = 0
        self._undo: list[Undo] = []
        self._version = base.version
        self.is_dry_run = False

    @property
    def head(self) -> Head:
        """The topology's row as it will be after the commit."""
        revision = self.base.revision + len(self.events)
        return self.base._replace(revision=revision, version=self._version)

    def put(self, booking: Booking, reason: str | None = None, **facts: Any) -> Standing:
        """Add a demand, or with a reason replace its old self. Returns it as it then stands.

        `facts` are fields that describe the change, such as `moved`, and are not kept.
        """
        standing = Standing(booking, facts)
        event = self._event(
            "provisioned",
            demand_id=booking.id,
            state=booking.state,
            standing=standing,
            reason=reason,
        )
        if not (reason or self.is_dry_run):
            booking.created_at = min(booking.created_at or event.time, event.time)
        self.redo([event])
        facts.update(self.network.standing(booking).facts)
        return standing

    def repeat(self, event: Entry) -> None:
        """Record anew an event that was taken back, after other changes."""
        self.redo([event._replace(id=self._next_id, time=datetime.now(UTC))])
        if event.standing:
            booking, facts = event.standing
            one_time = {name: facts[name] for name in ONE_TIME_FACTS if name in facts}
            facts.clear()
            facts.update(one_time, **self.network.standing(booking).facts)

    def in_turn(self, items: Iterable[T]) -> Iterator[T]:
        """Yield each item for one *step* of a long job, and give way to others after it.

        If their changes make an earlier step impossible, it is taken back and its item comes again.
        """
        waiting, done = deque(items), dict[int, T]()
        while waiting:
            self._step += 1
            item = done[self._step] = waiting.popleft()
            yield item
            self._step += 1
            lost = sorted(self.turn.give_way(), reverse=True)
            waiting.extendleft(done.pop(step) for step in lost if step in done)

    def release(self, demand_id: str) -> None:
        self._record("released", demand_id=demand_id)

    def update_states(self) -> None:
        """Put each demand in the state that the present failures give it."""
        for demand_id, state in state_changes(self.network, self.network.down_risks).items():
            self._record(ENTERING[state], demand_id=demand_id, state=state)

    def report(self, news: Sequence[RiskNews]) -> list[str]:
        """Record cuts and repairs, and what they do. Returns the demands whose state changes.

        All the events have one time, so that no history shows a state between them.
        """
        network, now = self.network, datetime.now(UTC)
        for risk, state, happened_at, reported in news:
            facts = {"risk": risk, "happened_at": happened_at, "reported": reported}
            self._record(_RISK_EVENTS[state], time=now, **facts)
        times = {each.risk: each.happened_at for each in news}
        changes = state_changes(network, network.down_risks) if news else {}
        for demand_id, new_state in changes.items():
            cause = cause_among(network, network.bookings[demand_id], list(times))
            facts = {"demand_id": demand_id, "risk": cause, "happened_at": times[cause]}
            self._record(ENTERING[new_state], time=now, state=new_state, **facts)
        return list(changes)

    def set_maintenance(self, risk_id: str, maintenance: bool) -> None:
        is_down = self.network.layout.closable_index[risk_id] in self.network.down_risks
        self._record(
            _RISK_EVENTS["down" if is_down else "up"], risk=risk_id, maintenance=maintenance
        )

    def replace(self, network: Network) -> None:
        """Go on with a network that has another topology and the same demands."""
        event = self._event("topology_changed")
        self.events.append(event)
        self._undo.append(partial(self._use, self.network, self._version))
        self._use(network, event.id)

    @contextmanager
    def trying(self, dry_run: bool = False) -> Iterator[None]:
        """A savepoint. What the block records is taken back if it is refused, or is a dry run."""
        events_before, was_dry_run = len(self.events), self.is_dry_run
        self.is_dry_run = was_dry_run or dry_run
        try:
            yield
        except (SparelightError, StartAgain):
            self.roll_back(events_before)
            raise
        finally:
            self.is_dry_run = was_dry_run
        if dry_run:
            self.roll_back(events_before)

    def roll_back(self, events_kept: int = 0) -> list[Entry]:
        """Take back all but the first events. Returns them, so that `redo` can take them up."""
        undone = self.events[events_kept:]
        while len(self.events) > events_kept:
            self.events.pop()
            self._undo.pop()()
        return undone

    def redo(self, events: Iterable[Entry]) -> None:
        for event in events:
            touched, undo = apply(self.network, event)
            self.histories_touched.update(touched)
            self._undo.append(undo)
            self.events.append(event)

    def _use(self, network: Network, version: int) -> None:
        self.network, self._version = network, version

    def _record(self, kind: EventType, **facts: Any) -> None:
        self.redo([self._event(kind, **facts)])

    def _event(self, kind: EventType, time: datetime | None = None, **facts: Any) -> Entry:
        return Entry(self._next_id, kind, time or datetime.now(UTC), step=self._step, **facts)

    @property
    def _next_id(self) -> int:
        return self.base.revision + len(self.events) + 1


def apply(network: Network, event: Entry) -> tuple[list[str], Undo]:
    """Make the change that an event describes.

    Returns the ids of the demands whose histories have changed, and what takes it all back.
    """
    undo = _change(network, event)
    touched, forget = remember(network, event)
    return touched, lambda: (forget(), undo())


def _change(network: Network, event: Entry) -> Undo:
    match event:
        case Entry(type="provisioned", standing=Standing(booking), reason=str()):
            old = network.bookings[booking.id]
            network.put(booking)
            return partial(_put_back, network, old)
        case Entry(type="provisioned", standing=Standing(booking)):
            network.put(booking, rank=event.id)
            return partial(network.remove, booking.id)
        case Entry(type="released", demand_id=str(demand_id)):
            return partial(network.restore, network.remove(demand_id))
        case Entry(demand_id=str(demand_id)) if event.state:
            before = network.bookings[demand_id].state
            network.set_state(demand_id, event.state)
            return partial(network.set_state, demand_id, before)
        case Entry(risk=str(risk_id), maintenance=bool(wanted)):
            kept, risk = network.in_maintenance, {network.layout.closable_index[risk_id]}
            network.set_maintenance(kept | risk if wanted else kept - risk)
            return partial(network.set_maintenance, kept)
        case Entry(type="risk_down" | "risk_up", risk=str(risk_id)):
            down, risk = network.down_risks, {network.layout.risk_index[risk_id]}
            network.set_down_risks(down | risk if event.type == "risk_down" else down - risk)
            return partial(network.set_down_risks, down)
    raise ValueError(f"a {event.type} event cannot be replayed")


def _put_back(network: Network, old: Booking) -> None:
    network.remove(old.id)
    network.restore(old)
