"""What a run measured. These fields are the commands' JSON output."""

import math
from typing import Literal

from sparelight.models.base import Document
from sparelight.models.demand import Algorithm, Annealing, Scheme
from sparelight.models.topology import Metric
from sparelight.traffic.experiment import (
    Point,
    annealing_label,
    candidates_label,
    rates_label,
)
from sparelight.traffic.statistics.batches import Batches
from sparelight.traffic.statistics.intervals import Interval
from sparelight.traffic.statistics.totals import Totals

StoppedBy = Literal["arrivals", "precision", "time_limit"]


class Measures(Document):
    arrivals: int
    blocked: int
    unplaceable: int
    """Blocked demands that an empty network would refuse as well."""
    blocking_probability: float
    ci_low: float
    ci_high: float
    upper_bound: bool
    """Nothing was blocked, so all that is known is that the probability is below `ci_high`."""
    precision: float | None
    working_hops: float | None
    protection_hops: float | None
    """Like `shared_hops`, the mean over demands that have a protection path."""
    shared_hops: float | None
    excess_reliability: float | None
    """The share of the allowed failure probability that went unused; 0 if none was allowed."""
    bitrate_blocking_probability: float | None = None
    """Blocked over offered Gb/s; null if demands have no rate."""
    moves: int = 0
    """Protection paths that were moved to admit these demands."""


class _Class(Document):
    mcfp: float
    share: float


class ClassResult(Measures, _Class):
    """One class of a mix."""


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


class _Settings(Document):
    load: float
    mcfp: float | None
    """Null for a mix of classes."""
    algorithm: Algorithm
    candidates: str
    annealing: str | None
    scheme: Scheme
    bidirectional: bool
    allow_overlap: bool
    buffer: bool
    seed: int
    confidence: float
    movable: bool = False
    metric: Metric = "hops"
    gbps: str | None = None
    truncate_holding: float | None = None


class Result(Measures, _Settings):
    stopped_by: StoppedBy
    precision_met: bool | None
    """Null when no precision was asked for."""
    warmed_up: bool
    """False if the time limit cut the warm-up short, so that blocking is understated."""
    seconds: float
    """The time that the counted arrivals took."""
    classes: list[ClassResult]
    """Empty unless the traffic is a mix."""
    real_time: Timing | None


def summarise(
    point: Point,
    totals: Totals,
    batches: Batches,
    *,
    stopped_by: StoppedBy,
    warmed_up: bool,
    seconds: float,
    timing: Timing | None,
) -> Result:
    mcfps = [each.mcfp for each in point.classes]
    classes = [
        ClassResult(
            **each._asdict(), **dict(_measures(totals[[i]], [each.mcfp], batches.interval(i)))
        )
        for i, each in enumerate(point.classes)
    ]
    overall, wanted = _measures(totals, mcfps, batches.interval()), point.stopping.precision
    is_precise = overall.precision is not None and overall.precision <= (wanted or 0)
    return Result(
        load=point.load,
        mcfp=mcfps[0] if len(mcfps) == 1 else None,
        algorithm=point.algorithm,
        candidates=candidates_label(point.topology.candidates),
        annealing=annealing_label(point.annealing or Annealing())
        if point.algorithm == "sa"
        else None,
        scheme=point.scheme,
        bidirectional=point.bidirectional,
        allow_overlap=point.allow_overlap,
        buffer=point.buffer,
        seed=point.seed,
        confidence=point.stopping.confidence,
        movable=point.movable,
        metric=point.topology.candidates.metric,
        gbps=rates_label(point.rates) if point.rates else None,
        truncate_holding=point.longest_holding if point.longest_holding < math.inf else None,
        **dict(overall),
        stopped_by=stopped_by,
        precision_met=is_precise if wanted else None,
        warmed_up=warmed_up,
        seconds=seconds,
        classes=classes if len(classes) > 1 else [],
        real_time=timing,
    )


def _measures(totals: Totals, mcfps: list[float], interval: Interval) -> Measures:
    def mean(field: str, over: str) -> float | None:
        count = totals[over].sum()
        return float(totals[field].sum() / count) if count else None

    allowed, risked = float(totals["placed"] @ mcfps), float(totals["failure_probability"].sum())
    excess = round(max(0.0, 1 - risked / allowed), 9) if allowed else 0.0
    return Measures(
        arrivals=int(totals["offered"].sum()),
        blocked=int(totals["blocked"].sum()),
        unplaceable=int(totals["unplaceable"].sum()),
        blocking_probability=interval.estimate,
        ci_low=interval.low,
        ci_high=interval.high,
        upper_bound=interval.estimate == 0,
        precision=interval.precision,
        working_hops=mean("working_hops", "placed"),
        protection_hops=mean("protection_hops", "protected"),
        shared_hops=mean("shared_hops", "protected"),
        excess_reliability=excess if totals["placed"].any() else None,
        bitrate_blocking_probability=mean("blocked_gbps", "offered_gbps"),
        moves=int(totals["moves"].sum()),
    )
