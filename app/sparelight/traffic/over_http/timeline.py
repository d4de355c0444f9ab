"""The order of events on a virtual clock: the simulator's event loop, one request at a time."""

import heapq
from collections import deque
from copy import copy
from typing import Any, NamedTuple, Self


class Call(NamedTuple):
    """An arrival, as a request."""

    gap: float
    holding: float
    demand_class: int
    id: str
    request: dict[str, Any]
    """The JSON of a `DemandRequest`."""


class Timeline:
    """Says what to ask for next. After a `Call`, it must hear `placed` or `refused`."""

    def __init__(self) -> None:
        self.calls: deque[Call] = deque()
        self.departures: list[tuple[float, str]] = []
        self.last_arrival = self._now = 0.0
        self.arrived: list[tuple[Call, bool]] = []
        """Those that have come since this was emptied, and whether the buffer was full."""
        self._in_hand: Call | None = None
        self._is_due = False

    def next(self) -> Call | str | None:
        """A demand to provision, or the id of one to release; None once all have arrived."""
        while not self._is_due:
            if not self.calls:
                return None
            arrival = self.last_arrival + self.calls[0].gap
            if self.departures and self.departures[0][0] <= arrival:
                self._now, demand_id = heapq.heappop(self.departures)
                self._is_due = self._in_hand is not None
                return demand_id
            self._now = self.last_arrival = arrival
            call = self.calls.popleft()
            self.arrived.append((call, self._in_hand is not None))
            if self._in_hand is None:
                self._in_hand, self._is_due = call, True
        return self._in_hand

    def placed(self, call: Call) -> None:
        heapq.heappush(self.departures, (self._now + call.holding, call.id))
        self._in_hand, self._is_due = None, False

    def refused(self, call: Call, *, waits: bool) -> None:
        again = call.request | {"seed": call.request["seed"] + 1}
        self._in_hand, self._is_due = call._replace(request=again) if waits else None, False

    def if_all_fit(self, most: int) -> list[Call | str]:
        """The next requests, supposing that none is refused."""
        ahead, steps = self._copy(), list[Call | str]()
        while len(steps) < most and (step := ahead.next()):
            steps.append(step)
            if isinstance(step, Call):
                ahead.placed(step)
        return steps

    def _copy(self) -> Self:
        other = copy(self)
        other.calls, other.departures, other.arrived = self.calls.copy(), self.departures[:], []
        return other
