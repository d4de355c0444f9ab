"""Percentiles of any number of durations, in bounded memory."""

import math
from collections import Counter
from itertools import accumulate

from sparelight.traffic.statistics.sample import Latency

_BUCKET_RATIO = 1.01
_SHORTEST_SECONDS = 1e-6


class Histogram:
    """A percentile is overstated by at most 1%."""

    def __init__(self) -> None:
        self._counts: Counter[int] = Counter()
        self._longest = 0.0

    def add(self, seconds: float) -> None:
        self._counts[math.ceil(math.log(max(seconds, _SHORTEST_SECONDS), _BUCKET_RATIO))] += 1
        self._longest = max(self._longest, seconds)

    def summary(self) -> Latency | None:
        if not self._counts:
            return None
        p50, p90, p99, longest = (self._milliseconds(share) for share in (0.5, 0.9, 0.99, 1))
        return Latency(requests=self._counts.total(), p50=p50, p90=p90, p99=p99, max=longest)

    def _milliseconds(self, share: float) -> float:
        buckets, wanted = sorted(self._counts), share * self._counts.total()
        running = zip(buckets, accumulate(self._counts[each] for each in buckets), strict=True)
        bucket = next(bucket for bucket, count in running if count >= wanted)
        return round(1000 * min(_BUCKET_RATIO**bucket, self._longest), 3)
