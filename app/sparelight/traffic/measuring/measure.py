"""Run one point: warm the network up, then count until a limit is reached."""

import math
from collections.abc import Callable
from time import perf_counter

from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.measuring.driver import Driver
from sparelight.traffic.statistics.batches import ENOUGH_BATCHES, Batches, interval_of
from sparelight.traffic.statistics.results import Result, summarise
from sparelight.traffic.statistics.sample import Sample, StoppedBy

Watcher = Callable[[float], None]
"""Told several times a second what share of the run is done. It may raise `AbandonedError`."""

_SECONDS_IN_STEP = 0.1
_MOST_ARRIVALS_IN_STEP = 2**14


class AbandonedError(Exception):
    """The run's result is no longer wanted."""


def ignore(_: float) -> None:
    """A watcher that does nothing."""


def measure(driver: Driver, watcher: Watcher = ignore) -> Result:
    """Only the time limit depends on the clock; without it, a point always gives one result."""
    point, stopping = driver.point, driver.point.stopping
    feeder, batches = _Feeder(driver, watcher), Batches(point)
    warmed_up = feeder.feed(feeder.warm_up, share_of_time=0.5) == feeder.warm_up
    driver.start_counting()

    started, remaining = perf_counter(), stopping.arrivals or math.inf
    stopped_by: StoppedBy = "precision"
    while True:
        fed = feeder.feed(int(min(batches.size, remaining)))
        remaining -= fed
        if not remaining or feeder.time_used >= 1:
            stopped_by = "time_limit" if remaining else "arrivals"
            break
        batches.close(driver.totals)
        fed = 0
        if stopping.precision and len(batches) >= ENOUGH_BATCHES:
            precision = interval_of(point, batches.counts()).precision or math.inf
            if precision <= stopping.precision:
                break
            feeder.toward_precision = (stopping.precision / precision) ** 2

    timing = driver.finish()
    seconds = perf_counter() - started
    batches.close_last(driver.totals, fed)
    sample = Sample(
        totals=driver.totals.tolist(),
        batches=[batches.counts().tolist()],
        stopped_by=stopped_by,
        warmed_up=warmed_up,
        seconds=seconds,
        timing=timing,
        places=driver.places(),
    )
    return summarise(point, sample)


class _Feeder:
    """Offers arrivals in steps short enough for progress, Ctrl-C and the time limit to be seen."""

    def __init__(self, driver: Driver, watcher: Watcher) -> None:
        point = driver.point
        self._driver, self._watcher = driver, watcher
        self._stream = ArrivalStream(point)
        self.warm_up = point.warm_up_arrivals
        self.toward_precision = 0.0
        self.time_used = 0.0
        """As a share of the limit."""
        self._planned = self.warm_up + (point.stopping.arrivals or math.inf)
        self._seconds = point.stopping.seconds or math.inf
        self._started = perf_counter()
        self._offered = 0
        self._step = driver.least_step

    def feed(self, count: int, share_of_time: float = 1.0) -> int:
        """Offer `count` arrivals, or fewer if time runs out, and say how many."""
        fed = 0
        while fed < count:
            step, before = min(self._step, count - fed), perf_counter()
            self._driver.offer(self._stream.take(step))
            now = perf_counter()
            fed += step
            self._offered += step
            affordable = step * _SECONDS_IN_STEP / max(now - before, 1e-9)
            longest = int(min(affordable, 2 * self._step, _MOST_ARRIVALS_IN_STEP))
            self._step = max(self._driver.least_step, longest)

            self.time_used = (now - self._started) / self._seconds
            self._watcher(
                min(1, max(self.time_used, self._offered / self._planned, self.toward_precision))
            )
            if self.time_used >= share_of_time:
                break
        return fed
