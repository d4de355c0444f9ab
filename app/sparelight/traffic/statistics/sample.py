"""The raw counts of a run. Those of independent runs of one point can be pooled."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from sparelight.models.base import Document

StoppedBy = Literal["arrivals", "precision", "time_limit"]


class Latency(Document):
    """Milliseconds from when a request was due to when it was answered."""

    requests: int
    p50: float
    p90: float
    p99: float
    max: float


class Timing(Document):
    rate: float
    """Arrivals a second that were asked for."""
    achieved_rate: float
    connections: int
    errors: int
    """Requests that the service failed. They count as neither placed nor blocked."""
    provision_ms: Latency | None
    release_ms: Latency | None


class Places(Document):
    pairs: list[list[int]]
    """For each node pair that had arrivals: its number, and those offered, blocked and stuck."""
    arcs: list[list[int]]
    """Arc -> its working and its spare channels, summed over the looks."""
    looks: int


class FoundLoad(Document):
    """The load that has a target's blocking, and the ends of its confidence interval."""

    load: float
    low: float
    high: float


class Sample(Document):
    totals: list[list[float]]
    """A record of `TOTALS` for each class."""
    batches: list[list[list[list[int]]]]
    """Run, batch, offered or blocked, class -> arrivals."""
    stopped_by: StoppedBy
    warmed_up: bool
    seconds: float
    timing: Timing | None
    places: Places
    found: FoundLoad | None = None


def pool(samples: Sequence[Sample], stopped_by: StoppedBy) -> Sample:
    places, by_pair = [each.places for each in samples], dict[int, list[int]]()
    for pair, *counts in (row for each in places for row in each.pairs):
        by_pair[pair] = np.add(by_pair.get(pair, 0), counts).tolist()
    return Sample(
        totals=np.sum([each.totals for each in samples], axis=0).tolist(),
        batches=[run for each in samples for run in each.batches],
        stopped_by=stopped_by,
        warmed_up=all(each.warmed_up for each in samples),
        seconds=sum(each.seconds for each in samples),
        timing=None,
        places=Places(
            pairs=[[pair, *by_pair[pair]] for pair in sorted(by_pair)],
            arcs=np.sum([each.arcs for each in places], axis=0).tolist(),
            looks=sum(each.looks for each in places),
        ),
    )
