"""Run traffic against a service over HTTP, on a virtual clock.

What comes next depends on each answer, but most demands fit. So a run of requests goes as one list
of operations, as if they all would, and the service stops at the first that does not.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any

from sparelight.client import ApiError, Blocked, Client, Unreachable
from sparelight.client.errors import error_for
from sparelight.client.transport import is_passing
from sparelight.errors import UnavailableError
from sparelight.models import Demand, DemandRequest, OperationsResult, Placed, Released
from sparelight.traffic.arrivals import Arrivals
from sparelight.traffic.experiment import Point
from sparelight.traffic.measuring.driver import Driver
from sparelight.traffic.over_http.timeline import Call, Timeline

_ABOUT_ROUTES = ("no_route", "no_feasible_mode", "no_protection_route")
_FEWEST_IN_A_LIST, _MOST_IN_A_LIST = 64, 1024
_MOST_SETTINGS_KEPT = 2**14

Answer = Placed | Released | Blocked


def is_never_placeable(refusal: Blocked) -> bool:
    return refusal.code in _ABOUT_ROUTES or refusal.problem.fits_when_empty is False


class VirtualClock(Driver):
    def __init__(self, point: Point, client: Client, name: str, *, one_by_one: bool) -> None:
        super().__init__(point)
        self.least_step = 1 if one_by_one else _MOST_IN_A_LIST // 2
        self._client, self._name, self._one_by_one = client, name, one_by_one
        self._timeline = Timeline()
        self._calls = 0
        self._settings = lru_cache(_MOST_SETTINGS_KEPT)(partial(_settings, point))
        self._length = _MOST_IN_A_LIST

    def offer(self, arrivals: Arrivals) -> None:
        timeline = self._timeline
        timeline.calls.extend(self._calls_for(arrivals))
        while steps := timeline.if_all_fit(1 if self._one_by_one else self._length):
            answers = [self._send_one(steps[0])] if self._one_by_one else self._send_list(steps)
            for answer in answers:
                if isinstance(step := timeline.next(), Call):
                    self._hear(step, answer)
            # What follows a refusal was sent in vain, and refusals come in bursts. But one more
            # commit costs as much as a few hundred operations that are sent in vain.
            self._length = min(max(4 * len(answers), _FEWEST_IN_A_LIST), _MOST_IN_A_LIST)
        timeline.next()  # the last arrivals may find the buffer full, and need no request
        for call, is_dropped in timeline.arrived:
            self._count_offered(call)
            if is_dropped:
                self._count_blocked(call, is_unplaceable=False)
        timeline.arrived.clear()

    def _hear(self, call: Call, answer: Answer) -> None:
        if isinstance(answer, Placed):
            self._timeline.placed(call)
            self._count_placed(call, answer)
        elif isinstance(answer, Blocked):
            is_unplaceable = is_never_placeable(answer) or not self._timeline.departures
            self._timeline.refused(call, waits=self.point.buffer and not is_unplaceable)
            if is_unplaceable or not self.point.buffer:
                self._count_blocked(call, is_unplaceable)

    def _send_one(self, step: Call | str) -> Answer:
        if isinstance(step, str):
            self._client.release(self._name, step)
            return Released(id=step, released=True)
        try:
            return Placed.of(self._client.provision(self._name, DemandRequest(**step.request)))
        except Blocked as refusal:
            return refusal

    def _send_list(self, steps: list[Call | str]) -> list[Answer]:
        result = self._operate(
            [{"release": x} if isinstance(x, str) else {"provision": x.request} for x in steps]
        )
        # A service may ignore the preference for brief results.
        done: list[Answer] = [Placed.of(x) if isinstance(x, Demand) else x for x in result.done]
        if result.refused is None:
            return done
        if not isinstance(refusal := error_for(result.refused), Blocked):
            raise refusal
        return [*done, refusal]

    def _operate(self, operations: list[dict[str, Any]]) -> OperationsResult:
        """A list is not safe to repeat, so it goes again only if it has done nothing."""
        send = partial(self._client.operate, self._name, operations, brief=True)
        try:
            return send()
        except (ApiError, Unreachable) as error:
            if not is_passing(error):
                raise
            live = {demand.id for demand in self._client.demands(self._name)}
            if live != {demand_id for _, demand_id in self._timeline.departures}:
                detail = f"An answer was lost. --one-by-one can go on after that. {error}"
                raise UnavailableError("answer_lost", detail) from None
            return send()

    def _calls_for(self, arrivals: Arrivals) -> Iterator[Call]:
        fields = (field.tolist() for field in arrivals)
        for gap, holding, pair, demand_class, seed, rate in zip(*fields, strict=True):
            self._calls += 1
            demand_id = f"d{self._calls}"
            request = self._settings(pair, rate, demand_class) | {"id": demand_id, "seed": seed}
            yield Call(gap, holding, demand_class, demand_id, request)

    def _count_offered(self, call: Call) -> None:
        self.totals[call.demand_class]["offered"] += 1
        self.totals[call.demand_class]["offered_gbps"] += call.request.get("rate_gbps", 0)

    def _count_blocked(self, call: Call, is_unplaceable: bool) -> None:
        self.totals[call.demand_class]["blocked"] += 1
        self.totals[call.demand_class]["blocked_gbps"] += call.request.get("rate_gbps", 0)
        self.totals[call.demand_class]["unplaceable"] += is_unplaceable

    def _count_placed(self, call: Call, placed: Placed) -> None:
        totals = self.totals[call.demand_class]
        totals["placed"] += 1
        totals["moves"] += placed.moves
        totals["working_hops"] += placed.working_hops
        totals["failure_probability"] += placed.failure_probability
        if placed.protection_hops:
            totals["protected"] += 1
            totals["protection_hops"] += placed.protection_hops
            totals["shared_hops"] += placed.shared_hops


def _settings(point: Point, pair: int, rate: int, demand_class: int) -> dict[str, Any]:
    """As JSON, what all such arrivals ask for. They differ only in their ids and seeds."""
    source, destination = divmod(pair, len(point.topology.nodes))
    request = point.request(source, destination, rate, mcfp=point.classes[demand_class].mcfp)
    return request.model_dump(mode="json", exclude_unset=True, exclude_none=True)
