"""What the simulator and the load generator have in common: they take arrivals and keep totals."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sparelight.traffic.arrivals import Arrivals
from sparelight.traffic.experiment import Point

if TYPE_CHECKING:
    from sparelight.traffic.results import Timing

Totals = NDArray[np.void]
"""One record for each demand class."""

TOTALS = np.dtype(
    [
        ("offered", np.int64),
        ("blocked", np.int64),
        ("unplaceable", np.int64),  # those of the blocked that an empty network would refuse too
        ("placed", np.int64),
        ("protected", np.int64),
        ("working_hops", np.int64),
        ("protection_hops", np.int64),
        ("shared_hops", np.int64),
        ("failure_probability", np.float64),
    ],
    align=True,
)


class Driver(ABC):
    """One network under traffic.

    With the buffer, a demand that cannot be placed waits and is tried again, with the next seed,
    after each departure. Arrivals meanwhile are blocked. A demand that no departure can help is
    blocked at once instead of waiting.
    """

    def __init__(self, point: Point) -> None:
        self.point = point
        self.totals: Totals = np.zeros(len(point.classes), TOTALS)

    @abstractmethod
    def offer(self, arrivals: Arrivals) -> None:
        """Play these arrivals, and the departures between them."""

    def start_counting(self) -> None:
        """The warm-up is over."""
        self.totals[:] = 0

    def finish(self) -> "Timing | None":
        """Wait for requests under way. A driver that runs in real time says how long they took."""
        return None
