"""Run traffic against a service at a set rate, over many connections, and time the answers.

Every request has a due time that does not depend on the answers before it, and its latency runs
from then. A service that falls behind is charged for the queue that it causes.
"""

import heapq
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event, Lock, Semaphore
from time import perf_counter
from typing import NamedTuple

from sparelight.client import ApiError, Blocked, Client
from sparelight.models import DemandRequest, Placed
from sparelight.traffic.arrivals import Arrivals
from sparelight.traffic.experiment import Point
from sparelight.traffic.measuring.measure import AbandonedError
from sparelight.traffic.over_http.timeline import Call
from sparelight.traffic.over_http.virtual_clock import VirtualClock, is_never_placeable
from sparelight.traffic.statistics.latency import Histogram
from sparelight.traffic.statistics.sample import Timing


class Pace(NamedTuple):
    rate: float
    """Arrivals a second. A mean holding time lasts load / rate seconds."""
    connections: int


class RealTime(VirtualClock):
    """The warm-up runs on the virtual clock. There is no buffer: requests do not wait in line."""

    def __init__(self, point: Point, client: Client, name: str, pace: Pace, stop: Event) -> None:
        super().__init__(point, client, name, one_by_one=True)
        self._pace, self._stop = pace, stop
        self._pool = ThreadPoolExecutor(pace.connections)
        self._idle = Semaphore(pace.connections)
        self._lock = Lock()
        self._provisions, self._releases = Histogram(), Histogram()
        self._placing: dict[str, Future[bool]] = {}
        self._errors = 0
        self._failure: Exception | None = None
        self._started: float | None = None
        self._virtual_start = 0.0

    def start_counting(self) -> None:
        super().start_counting()
        self._started, self._virtual_start = perf_counter(), self._timeline.last_arrival

    def offer(self, arrivals: Arrivals) -> None:
        if self._started is None:
            super().offer(arrivals)
            return
        timeline = self._timeline
        for call in self._calls_for(arrivals):
            now = timeline.last_arrival = timeline.last_arrival + call.gap
            while timeline.departures and timeline.departures[0][0] <= now:
                when, demand_id = heapq.heappop(timeline.departures)
                self._send(when, self._release, demand_id, self._placing.pop(demand_id, None))
            request = DemandRequest(**call.request)
            self._placing[call.id] = self._send(now, self._provision, call, request)
            heapq.heappush(timeline.departures, (now + call.holding, call.id))

    def close(self) -> None:
        self._pool.shutdown()

    def finish(self) -> Timing:
        self.close()
        if self._failure:
            raise self._failure
        return Timing(
            rate=self._pace.rate,
            achieved_rate=self.totals["offered"].sum() / (perf_counter() - (self._started or 0)),
            connections=self._pace.connections,
            errors=self._errors,
            provision_ms=self._provisions.summary(),
            release_ms=self._releases.summary(),
        )

    def _send(self, when: float, request: Callable[..., bool], *arguments: object) -> Future[bool]:
        """Wait until a request is due and a connection is idle, then hand it over."""
        frequency = 1 / self.point.trace.mean_gap if self.point.trace else self.point.load
        seconds = (when - self._virtual_start) * frequency / self._pace.rate
        due = (self._started or 0) + seconds
        if self._stop.wait(max(0, due - perf_counter())):
            raise AbandonedError
        self._idle.acquire()
        if self._failure:
            raise self._failure
        return self._pool.submit(self._guarded, request, due, *arguments)

    def _guarded(self, request: Callable[..., bool], *arguments: object) -> bool:
        """An overloaded service is a finding. Any other failure ends the run."""
        try:
            return request(*arguments)
        except Exception as error:
            with self._lock:
                if isinstance(error, ApiError) and (error.status >= 500 or error.status == 429):
                    self._errors += 1
                else:
                    self._failure = self._failure or error
            return False
        finally:
            self._idle.release()

    def _provision(self, due: float, call: Call, request: DemandRequest) -> bool:
        try:
            answer = self._client.provision(self._name, request)
        except Blocked as refusal:
            demand, is_unplaceable = None, is_never_placeable(refusal)
        else:
            demand, is_unplaceable = answer, False
        with self._lock:
            self._provisions.add(perf_counter() - due)
            self._count_offered(call)
            if demand:
                self._count_placed(call, Placed.of(demand))
            else:
                self._count_blocked(call, is_unplaceable)
        return demand is not None

    def _release(self, due: float, demand_id: str, placing: Future[bool] | None) -> bool:
        """A demand from the warm-up has no `placing`: it is known to be in the network."""
        if placing and not placing.result():
            return False
        self._client.release(self._name, demand_id)
        with self._lock:
            self._releases.add(perf_counter() - due)
        return True
