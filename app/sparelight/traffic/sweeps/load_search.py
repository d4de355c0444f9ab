"""Find the load at which blocking meets a target, and its confidence interval.

Short runs halve or double the load and then bisect it, which gives a first guess. Full runs then
step away from the guess until one has its whole interval below the target, and one above. Between
those runs the estimate and both ends of its interval are interpolated on logarithmic axes. The
interval of the load holds the loads whose own interval would hold the target.
"""

import math
from dataclasses import replace
from itertools import pairwise

from sparelight.errors import InvalidError
from sparelight.traffic.experiment import Point
from sparelight.traffic.measuring.measure import Watcher
from sparelight.traffic.statistics.results import Result, summarise
from sparelight.traffic.statistics.sample import FoundLoad
from sparelight.traffic.sweeps.sweep import Runner

_LEAST_LOAD, _MOST_LOAD = 1e-6, 1e6
_DROPS_IN_A_SHORT_RUN, _FEWEST_IN_A_SHORT_RUN = 200, 20_000
_BISECTIONS = 5
_STEPS = [1.02 ** (2**power) for power in range(7)]
"""The factors by which full runs step away from the guess: 2% at first, and 3.6 times at most."""
_USUAL_RUNS = 14


def run_or_search(runner: Runner, point: Point, watcher: Watcher) -> Result:
    """Measure a point: at its own load, or at the one that is found for its target."""
    if point.target_blocking is None:
        return runner(point, watcher)
    return _Search(runner, point, point.target_blocking, watcher).result()


class _Search:
    def __init__(self, runner: Runner, point: Point, target: float, watcher: Watcher) -> None:
        self._runner, self._point, self._target, self._watcher = runner, point, target, watcher
        self._runs = 0

    def result(self) -> Result:
        target, guess = self._target, self._guess()
        runs = [self._run(self._point, guess)]
        lower, higher = (guess / step for step in _STEPS), (guess * step for step in _STEPS)
        while runs[0].ci_high >= target and (load := next(lower, None)):
            runs.insert(0, self._run(self._point, load))
        while runs[-1].ci_low <= target and (load := next(higher, None)):
            runs.append(self._run(self._point, load))
        if runs[0].ci_high >= target or runs[-1].ci_low <= target:
            raise InvalidError(
                "too_few_arrivals",
                f"From load {runs[0].load:.3g} to {runs[-1].load:.3g}, the runs are too short to "
                f"show where blocking passes {target:g}. Give them more arrivals.",
            )
        found = FoundLoad(
            load=self._crossings(runs, "blocking_probability")[0],
            low=self._crossings(runs, "ci_high")[0],
            high=self._crossings(runs, "ci_low")[-1],
        )
        sample = self._run(self._point, found.load).sample
        return summarise(self._point, sample.model_copy(update={"found": found}))

    def _guess(self) -> float:
        stopping, load = self._point.stopping, self._point.load
        enough = max(_FEWEST_IN_A_SHORT_RUN, math.ceil(_DROPS_IN_A_SHORT_RUN / self._target))
        arrivals = min(enough, stopping.arrivals or enough)
        short = replace(self._point, stopping=replace(stopping, arrivals=arrivals))
        low, high = 0.0, math.inf
        while high > low * 2 ** (1.5 / 2**_BISECTIONS):
            result = self._run(short, load)
            is_below = result.blocking_probability < self._target
            low, high = (load, high) if is_below else (low, load)
            load = 2 * low if high == math.inf else math.sqrt(low * high) or high / 2
            if not low and result.unplaceable > self._target * result.arrivals:
                share = f"{result.unplaceable / result.arrivals:.1%}"
                raise self._unreached(f"{share} of arrivals do not fit even on an empty network")
            if not _LEAST_LOAD <= load <= _MOST_LOAD:
                blocking = f"{result.blocking_probability:.3g}"
                raise self._unreached(f"at load {result.load:.3g} it is still {blocking}")
        return load

    def _run(self, point: Point, load: float) -> Result:
        before = self._runs
        self._runs += 1
        return self._runner(
            replace(point, load=load, target_blocking=None),
            lambda share: self._watcher(min(1, (before + share) / _USUAL_RUNS)),
        )

    def _crossings(self, runs: list[Result], measure: str) -> list[float]:
        """The loads at which a measure rises through the target. Noise can make several."""
        floor, loads = self._target / 1000, []  # 0 has no logarithm
        for left, right in pairwise(runs):
            start, end = (max(floor, getattr(each, measure)) for each in (left, right))
            if start <= self._target < end:
                share = math.log(self._target / start) / math.log(end / start)
                loads.append(float(f"{left.load * (right.load / left.load) ** share:.5g}"))
        return loads

    def _unreached(self, cause: str) -> InvalidError:
        detail = f"No load gives a blocking of {self._target:g}: {cause}."
        return InvalidError("blocking_unreachable", detail)
