"""What has happened to one demand. Times are in seconds since 1970."""

from typing import NamedTuple

from sparelight.models.demand import DemandState
from sparelight.models.limits import MAX_HISTORY


class Step(NamedTuple):
    event: int
    time: float
    type: str
    state: DemandState
    reason: str | None
    risk: str | None


class Past(NamedTuple):
    """It is stored as JSON in this very order, so a change needs a migration."""

    since: float
    until: float
    """The time of the latest step."""
    is_down: bool = False
    down_seconds: float = 0.0
    """From `since` to `until`."""
    omitted: int = 0
    steps: tuple[Step, ...] = ()

    def down_seconds_at(self, time: float) -> float:
        return self.down_seconds + self.is_down * max(0.0, time - self.until)

    @property
    def is_displaced(self) -> bool:
        """Whether healing or draining has moved the demand, and no reroute has since."""
        forced = "restored", "promoted", "drained"
        reasons = (step.reason for step in reversed(self.steps))
        return next((each for each in reasons if each in (*forced, "rerouted")), None) in forced

    def after(self, step: Step) -> "Past":
        """A cut that is reported late may predate the demand's paths. It then counts from those."""
        if step.time < self.until:
            step = step._replace(time=self.until)
        dropped = int(len(self.steps) == MAX_HISTORY)
        down, steps = self.down_seconds_at(step.time), (*self.steps[dropped:], step)
        return Past(
            self.since, step.time, step.state == "down", down, self.omitted + dropped, steps
        )
