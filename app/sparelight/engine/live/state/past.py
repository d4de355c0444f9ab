"""What has happened to one demand. Times are in seconds since 1970."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sparelight.models.demand import DemandState
from sparelight.models.limits import MAX_HISTORY
from sparelight.models.replies import EventType

ENTERING: dict[DemandState, EventType] = {
    "working": "reverted",
    "switched": "switched",
    "down": "down",
}
"""A state -> the type of the event that puts a demand in it."""
_DISPLACING_REASONS = "restored", "promoted", "drained"


class HistoryStep(NamedTuple):
    event: int
    time: float
    type: str
    state: DemandState
    reason: str | None
    risk: str | None
    altered: Sequence[str] = ()

    @property
    def is_only_a_state(self) -> bool:
        """Whether it is a switch, a loss or a return, and not a change of the reservation."""
        return self.type != "provisioned"


class Omitted(NamedTuple):
    """The start of a history, of which only the totals are kept."""

    steps: int
    until: float
    state: DemandState
    """The demand's state at the end of it."""
    down_seconds: float


class Correction(NamedTuple):
    """A span of time in which a late report shows that the demand was in another state."""

    start: float
    end: float
    state: DemandState
    starting_risk: str
    ending_risk: str


class Past(NamedTuple):
    """It is stored as JSON in this very order, so a change needs a migration."""

    since: float
    paths_since: float
    """When the demand got its present paths. A late report counts from then at the earliest."""
    is_displaced: bool
    """Whether healing or draining has moved the signal, and no reroute has since."""
    omitted: Omitted
    steps: tuple[HistoryStep, ...]

    @classmethod
    def starting(cls, time: float) -> "Past":
        return cls(time, time, False, Omitted(0, time, "working", 0.0), ())

    @property
    def until(self) -> float:
        """The time of the latest step."""
        return self.steps[-1].time if self.steps else self.omitted.until

    def state_before(self, time: float) -> DemandState:
        earlier = (step.state for step in reversed(self.steps) if step.time < time)
        return next(earlier, self.omitted.state)

    def down_seconds_at(self, time: float) -> float:
        """The time down so far, counted up to a time that is not before `until`."""
        total = _extended(self.omitted, self.steps)
        return total.down_seconds + (time - total.until if total.state == "down" else 0.0)

    def after(self, step: HistoryStep) -> "Past":
        """The history with one more step, which has only just been recorded."""
        step = step._replace(time=max(step.time, self.until))  # replicas' clocks may differ
        if step.is_only_a_state:
            return self._with_steps(_ending_in(self.steps, step))
        past = self._with_steps((*self.steps, step))
        if "working" in step.altered or "protection" in step.altered:
            past = past._replace(paths_since=step.time)
        # A switched demand that is protected again keeps the detour as its working path.
        keeps_detour = step.reason == "reprotected" and self.state_before(math.inf) == "switched"
        if keeps_detour or step.reason in _DISPLACING_REASONS:
            return past._replace(is_displaced=True)
        return past._replace(is_displaced=False) if step.reason == "rerouted" else past

    def corrected(self, corrections: Iterable[Correction], event: int, reported: float) -> "Past":
        """The history as a late report shows it. `reported` is the time that the report gave."""
        earliest = max(reported, self.paths_since, self.omitted.until)
        steps = self.steps
        for each in corrections:
            if each.end > earliest:
                span = each._replace(start=max(each.start, earliest))
                steps = self._with_span(steps, span, event, is_first=span.start == earliest)
        return self._with_steps(_without_repeats(steps, self.omitted.state))

    def _with_span(
        self, steps: Sequence[HistoryStep], span: Correction, event: int, *, is_first: bool
    ) -> tuple[HistoryStep, ...]:
        """Steps at the very start of the first span came before the report, and so they stay."""

        def is_before(step: HistoryStep) -> bool:
            return step.time < span.start or (is_first and step.time == span.start)

        before = [step for step in steps if is_before(step)]
        within = [step for step in steps if not is_before(step) and step.time < span.end]
        after = list(steps[len(before) + len(within) :])
        if not (after and after[0].time == span.end):
            state = (before + within)[-1].state if before or within else self.omitted.state
            after.insert(
                0, HistoryStep(event, span.end, ENTERING[state], state, None, span.ending_risk)
            )
        first = HistoryStep(
            event, span.start, ENTERING[span.state], span.state, None, span.starting_risk
        )
        edits = [step._replace(state=span.state) for step in within if not step.is_only_a_state]
        return *before, first, *edits, *after

    def _with_steps(self, steps: tuple[HistoryStep, ...]) -> "Past":
        surplus = max(0, len(steps) - MAX_HISTORY)
        omitted = _extended(self.omitted, steps[:surplus]) if surplus else self.omitted
        return Past(self.since, self.paths_since, self.is_displaced, omitted, steps[surplus:])


def _extended(omitted: Omitted, steps: Iterable[HistoryStep]) -> Omitted:
    count, until, state, down_seconds = omitted
    for step in steps:
        if state == "down":
            down_seconds += step.time - until
        count, until, state = count + 1, step.time, step.state
    return Omitted(count, until, state, down_seconds)


def _ending_in(steps: tuple[HistoryStep, ...], new: HistoryStep) -> tuple[HistoryStep, ...]:
    """Add a change of state, unless the correction for a late report has listed it already.

    Such a correction ends, at the time of this very step, with a return to the recorded state.
    """
    if steps and steps[-1].is_only_a_state and steps[-1].time == new.time:
        steps = steps[:-1]
    if not steps or steps[-1].state != new.state:
        return *steps, new
    if steps[-1].is_only_a_state and steps[-1].risk == new.risk:
        return *steps[:-1], steps[-1]._replace(event=new.event)
    return steps


def _without_repeats(steps: Iterable[HistoryStep], state: DemandState) -> tuple[HistoryStep, ...]:
    kept = []
    for step in steps:
        if step.state != state or not step.is_only_a_state:
            kept.append(step)
        state = step.state
    return tuple(kept)
