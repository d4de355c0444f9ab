"""The ratio of two points' blocking, with an interval of its own.

Points that meet the same arrivals have their busy spells together. Taking them batch by batch
removes what they have in common, and is still right for points that have nothing in common.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from sparelight.traffic.statistics.intervals import BATCHES_TO_TRUST
from sparelight.traffic.statistics.results import Comparison, Result


def compare(result: Result, other: Result, place: int = 0) -> Comparison:
    """By the delta method on the logarithm. `place` is the other point's, in its list."""
    runs = zip(result.sample.batches, other.sample.batches, strict=False)
    drops = np.concatenate([_side_by_side(np.array(ours), np.array(its)) for ours, its in runs])
    ours, its = drops.sum(axis=0).tolist()
    ratio, low, high = ours / its if its else None, None, None
    if ratio and np.count_nonzero(drops, axis=0).min() >= BATCHES_TO_TRUST:
        count, tail = len(drops), (1 + result.confidence) / 2
        spread = np.std(drops[:, 0] / ours - drops[:, 1] / its, ddof=1) * math.sqrt(count)
        factor = math.exp(stdtrit(count - 1, tail) * spread)
        low, high = ratio / factor, ratio * factor
    return Comparison(to=place, ratio=ratio, ratio_low=low, ratio_high=high)


def _side_by_side(ours: NDArray[np.int64], its: NDArray[np.int64]) -> NDArray[np.int64]:
    """The drops of two runs, between the arrivals at which both end a batch."""
    one, other = (each.sum(axis=2).cumsum(axis=0) for each in (ours, its))
    _, in_one, in_other = np.intersect1d(one[:, 0], other[:, 0], return_indices=True)
    return np.diff(np.stack([one[in_one, 1], other[in_other, 1]], axis=1), axis=0, prepend=0)
