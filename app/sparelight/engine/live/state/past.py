"""What has happened to one demand. Times are in seconds since 1970."""

from itertools import pairwise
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
        is_displaced = False
        for before, step in pairwise(self.steps):
            # A switched demand that is protected again keeps the detour as its working path.
            stays_switched = step.reason == "reprotected" and before.state == "switched"
            if stays_switched or step.reason in ("restored", "promoted", "drained", "rerouted"):
                is_displaced = step.reason != "rerouted"
        return is_displaced

    def after(self, step: Step) -> "Past":
        """A cut that is reported late may predate the demand's paths. It then counts from those."""
        if step.time < self.until:
            step = step._replace(time=self.until)
        dropped = int(len(self.steps) == MAX_HISTORY)
        down, steps = self.down_seconds_at(step.time), (*self.steps[dropped:], step)
        return Past(
            self.since, step.time, step.state == "down", down, self.omitted + dropped, steps
        )
