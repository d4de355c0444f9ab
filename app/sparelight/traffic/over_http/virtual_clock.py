"""Run traffic against a service over HTTP, one request at a time, on a virtual clock.

This is the event loop of the simulator over again, with requests in place of kernels.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

from sparelight.client import Blocked, Client
from sparelight.models import Demand, DemandRequest
from sparelight.traffic.arrivals import Arrivals
from sparelight.traffic.experiment import Point
from sparelight.traffic.measuring.driver import Driver

NEVER_PLACEABLE = ("no_route", "no_feasible_mode", "no_protection_route")


@dataclass
class Call:
    """An arrival, as a request."""

    gap: float
    holding: float
    demand_class: int
    id: str
    request: DemandRequest


class VirtualClock(Driver):
    def __init__(self, point: Point, client: Client, name: str) -> None:
        super().__init__(point)
        self._client, self._name = client, name
        self._calls = 0
        self._last_arrival = 0.0
        self._departures: list[tuple[float, str]] = []
        self._waiting: Call | None = None

    def offer(self, arrivals: Arrivals) -> None:
        for call in self._calls_for(arrivals):
            self._last_arrival += call.gap
            while self._departures and self._departures[0][0] <= self._last_arrival:
                now, demand_id = heapq.heappop(self._departures)
                self._client.release(self._name, demand_id)
                if self._waiting:
                    self._try_to_place(self._waiting, now)
            self._count_offered(call)
            if self._waiting:
                self._count_blocked(call, is_unplaceable=False)
            else:
                self._try_to_place(call, self._last_arrival)

    def _try_to_place(self, call: Call, now: float) -> None:
        self._waiting = None
        try:
            demand = self._client.provision(self._name, call.request)
        except Blocked as refusal:
            is_unplaceable = refusal.code in NEVER_PLACEABLE or not self._departures
            if self.point.buffer and not is_unplaceable:
                call.request.seed = (call.request.seed or 0) + 1
                self._waiting = call
            else:
                self._count_blocked(call, is_unplaceable)
        else:
            heapq.heappush(self._departures, (now + call.holding, call.id))
            self._count_placed(call, demand)

    def _calls_for(self, arrivals: Arrivals) -> Iterator[Call]:
        point, fields = self.point, (field.tolist() for field in arrivals)
        for gap, holding, pair, demand_class, seed, rate in zip(*fields, strict=True):
            self._calls += 1
            source, destination = divmod(pair, len(point.topology.nodes))
            demand_id, mcfp = f"d{self._calls}", point.classes[demand_class].mcfp
            request = point.request(source, destination, rate, id=demand_id, mcfp=mcfp, seed=seed)
            yield Call(gap, holding, demand_class, demand_id, request)

    def _count_offered(self, call: Call) -> None:
        self.totals[call.demand_class]["offered"] += 1
        self.totals[call.demand_class]["offered_gbps"] += call.request.rate_gbps or 0

    def _count_blocked(self, call: Call, is_unplaceable: bool) -> None:
        self.totals[call.demand_class]["blocked"] += 1
        self.totals[call.demand_class]["blocked_gbps"] += call.request.rate_gbps or 0
        self.totals[call.demand_class]["unplaceable"] += is_unplaceable

    def _count_placed(self, call: Call, demand: Demand) -> None:
        totals = self.totals[call.demand_class]
        totals["placed"] += 1
        totals["moves"] += len(demand.moved)
        totals["working_hops"] += len(demand.working.links)
        totals["failure_probability"] += demand.failure_probability
        if demand.protection:
            totals["protected"] += 1
            totals["protection_hops"] += len(demand.protection.links)
            totals["shared_hops"] += len(demand.protection.shared_links)
