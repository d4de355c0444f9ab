"""Counts of arrivals and drops in consecutive batches, in constant memory."""

import math

import numpy as np
from numpy.typing import NDArray

from sparelight.traffic.experiment import Point
from sparelight.traffic.statistics.intervals import Interval, blocking_interval
from sparelight.traffic.statistics.totals import Totals

ENOUGH_BATCHES = 32
_FEWEST_BATCHES = 8
# The network forgets its state in about one holding time, so such batches are nearly independent.
_HOLDING_TIMES_IN_BATCH = 4
_FEWEST_ARRIVALS_IN_BATCH = 50


class Batches:
    """When there are twice enough, neighbours merge, and later batches are twice as long."""

    def __init__(self, point: Point) -> None:
        self.size = usual_size(point)
        if arrivals := point.stopping.arrivals:
            fewest = math.ceil(_FEWEST_BATCHES / point.replications)
            self.size = min(self.size, math.ceil(arrivals / fewest))
        self._marks = [np.zeros((2, len(point.classes)), np.int64)]

    def __len__(self) -> int:
        return len(self._marks) - 1

    def close(self, totals: Totals) -> None:
        """End a batch at these running totals."""
        self._marks.append(np.stack([totals["offered"], totals["blocked"]]))
        if len(self) == 2 * ENOUGH_BATCHES:
            self._marks = self._marks[::2]
            self.size *= 2

    def close_last(self, totals: Totals, arrivals: int) -> None:
        """End the run. A stub of a batch joins the one before it."""
        if len(self) and 2 * arrivals < self.size:
            self._marks.pop()
        self.close(totals)

    def counts(self) -> NDArray[np.int64]:
        """Batch, offered or blocked, class -> arrivals."""
        return np.diff(self._marks, axis=0)


def usual_size(point: Point) -> int:
    return max(_FEWEST_ARRIVALS_IN_BATCH, math.ceil(_HOLDING_TIMES_IN_BATCH * point.load))


def interval_of(
    point: Point, counts: NDArray[np.int64], demand_class: int | None = None
) -> Interval:
    """For one class, or for all the traffic."""
    chosen = counts.sum(axis=2) if demand_class is None else counts[:, :, demand_class]
    confidence = point.stopping.confidence
    return blocking_interval(chosen[:, 0], chosen[:, 1], confidence, _usual_burst(point))


def _usual_burst(point: Point) -> float:
    """The variance of a count of drops over its mean, to assume until enough have been seen.

    A full link refuses a few demands before it clears. A demand in the buffer also waits for one
    of that link's channels to be released, and every arrival in that time is dropped. The factors
    are what `eon19` shows where blocking is near 1e-3.
    """
    topology, refused_in_a_row = point.topology, 4.0
    channels = min(link.fibers * topology.wavelengths_on(link) for link in topology.links)
    return refused_in_a_row + (3 * point.load / channels if point.buffer else 0)
