"""Split a point into independent runs, and pool them.

Toward a precision, the runs go in rounds. The length of each round depends only on the results so
far, so neither the number of workers nor their order changes anything.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from sparelight.traffic.experiment import Point, Stopping
from sparelight.traffic.statistics.batches import ENOUGH_BATCHES, usual_size
from sparelight.traffic.statistics.results import Result, summarise
from sparelight.traffic.statistics.sample import StoppedBy, pool

_FEWEST_BATCHES_IN_A_RUN = 4
# A later round is between these multiples of all that went before it.
_LEAST_GROWTH, _MOST_GROWTH = 0.2, 3.0


def next_runs(point: Point, done: Sequence[Result]) -> list[Point]:
    """The next round of a point, after those that are done. None when it is finished."""
    if point.replications == 1:
        return [] if done else [point]
    if done and _stopped_by(point, done):
        return []
    stopping, count = point.stopping, point.replications
    total = (stopping.arrivals or math.inf) - sum(each.arrivals for each in done)
    if stopping.precision:
        total = min(total, _toward_precision(point, done))
    seconds = stopping.seconds and stopping.seconds - _seconds_used(point, done)
    lengths = [None] * count if total == math.inf else _split(math.ceil(total), count)
    return [
        replace(point, run=run, stopping=Stopping(length, None, seconds, stopping.confidence))
        for run, length in enumerate(lengths, start=len(done))
    ]


def pooled(point: Point, done: Sequence[Result]) -> Result:
    """Of a point that has no next runs."""
    if point.replications == 1:
        return done[0]
    return _pooled(point, done, _stopped_by(point, done) or "arrivals")


def _pooled(point: Point, done: Sequence[Result], stopped_by: StoppedBy = "arrivals") -> Result:
    return summarise(point, pool([each.sample for each in done], stopped_by))


def _stopped_by(point: Point, done: Sequence[Result]) -> StoppedBy | None:
    so_far, stopping = _pooled(point, done), point.stopping
    if so_far.arrivals == stopping.arrivals:
        return "arrivals"
    if so_far.precision_met:
        return "precision"
    is_late = _seconds_used(point, done) >= (stopping.seconds or math.inf)
    return "time_limit" if is_late or any(x.stopped_by == "time_limit" for x in done) else None


def _toward_precision(point: Point, done: Sequence[Result]) -> float:
    if not done:
        batches = max(ENOUGH_BATCHES, _FEWEST_BATCHES_IN_A_RUN * point.replications)
        return batches * usual_size(point)
    so_far = _pooled(point, done)
    growth = ((so_far.precision or math.inf) / (point.stopping.precision or 1)) ** 2 - 1
    return so_far.arrivals * min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)


def _seconds_used(point: Point, done: Sequence[Result]) -> float:
    """By one replication: a time limit is for each."""
    return sum(each.seconds for each in done) / point.replications


def _split(total: int, count: int) -> Sequence[int | None]:
    return [total // count + (place < total % count) for place in range(min(count, total))]
