"""What the simulator and the load generator have in common: they take arrivals and keep totals."""

from abc import ABC, abstractmethod

import numpy as np

from sparelight.traffic.arrivals import Arrivals
from sparelight.traffic.experiment import Point
from sparelight.traffic.statistics.sample import Places, Timing
from sparelight.traffic.statistics.totals import TOTALS, Totals


class Driver(ABC):
    """One network under traffic.

    With the buffer, a demand that cannot be placed waits and is tried again, with the next seed,
    after each departure. Arrivals meanwhile are blocked. A demand that no departure can help is
    blocked at once instead of waiting.
    """

    least_step = 1
    """The fewest arrivals that are worth offering at once."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self.totals: Totals = np.zeros(len(point.classes), TOTALS)

    @abstractmethod
    def offer(self, arrivals: Arrivals) -> None:
        """Play these arrivals, and the departures between them."""

    def start_counting(self) -> None:
        """The warm-up is over."""
        self.totals[:] = 0

    def places(self) -> Places:
        return Places(pairs=[], arcs=[], looks=0)

    def finish(self) -> Timing | None:
        """Wait for requests under way. A driver that runs in real time says how long they took."""
        return None
