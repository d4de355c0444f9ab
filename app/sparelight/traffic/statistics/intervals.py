"""A confidence interval for a blocking probability, when drops come in bursts.

The spread between long batches of arrivals shows how much more the count of drops varies than it
would if drops were independent. Dividing the sample by that factor gives an effective sample, and
the interval is Clopper and Pearson's for that one: the method of Korn and Graubard. Unlike a
symmetric interval around the batch mean, it stays honest when bursts are few.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, ndtri, stdtrit

# With drops in fewer batches than this, their spread says too little about the size of a burst.
BATCHES_TO_TRUST = 10


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    @property
    def precision(self) -> float | None:
        """Half the width, over the estimate."""
        return (self.high - self.low) / (2 * self.estimate) if self.estimate else None


def blocking_interval(
    offered: NDArray[np.int64], blocked: NDArray[np.int64], confidence: float, usual_burst: float
) -> Interval:
    """From the counts in each batch. `usual_burst` stands in for bursts that were not seen.

    With no drop at all, the interval runs from 0 to a one-sided upper bound.
    """
    offered, blocked = offered[offered > 0], blocked[offered > 0]
    arrivals = int(offered.sum())
    if not arrivals:
        return Interval(0.0, 0.0, 1.0)
    estimate = min(1.0, int(blocked.sum()) / arrivals)
    tail = (1 - confidence) / 2 if estimate else 1 - confidence

    dispersion = _dispersion(offered, blocked, estimate, tail)
    if np.count_nonzero(blocked) < BATCHES_TO_TRUST or estimate == 1:
        dispersion = max(dispersion, usual_burst)
    sample = arrivals / max(1.0, dispersion)
    drops, rest = estimate * sample, (1 - estimate) * sample
    low = float(betaincinv(drops, rest + 1, tail)) if drops else 0.0
    high = float(betaincinv(drops + 1, rest, 1 - tail)) if rest else 1.0
    return Interval(estimate, low, high)


def _dispersion(
    offered: NDArray[np.int64], blocked: NDArray[np.int64], estimate: float, tail: float
) -> float:
    """The variance seen over the binomial one, widened because it is itself an estimate."""
    batches = len(offered)
    if batches < 2 or estimate in (0, 1):
        return 0.0
    variance = np.sum((blocked - estimate * offered) ** 2) * batches / (batches - 1)
    widening = (stdtrit(batches - 1, tail) / ndtri(tail)) ** 2
    return float(widening * variance / (offered.sum() * estimate * (1 - estimate)))
