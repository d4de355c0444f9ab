"""What a run measured. These fields are the commands' JSON output."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from sparelight.engine.channels.occupancy import empty_occupancy
from sparelight.engine.routes.layout import Layout
from sparelight.models.base import Document, optional
from sparelight.models.demand import Annealing, Scheme
from sparelight.models.topology import Metric
from sparelight.traffic.experiment import (
    Point,
    annealing_label,
    candidates_label,
    rates_label,
)
from sparelight.traffic.statistics.batches import interval_of
from sparelight.traffic.statistics.intervals import Interval
from sparelight.traffic.statistics.sample import Places, Sample, StoppedBy, Timing
from sparelight.traffic.statistics.totals import TOTALS, Totals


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
    """The share of the allowed failure probability that went unused; 0 if none was allowed.

    It is null at MCFP 1 with a target of availability, where only the target limits the risk.
    """
    bitrate_blocking_probability: float | None = None
    """Blocked over offered Gb/s; null if demands have no rate."""
    moves: int = 0
    """Protection paths that were moved to admit these demands."""


class _Class(Document):
    mcfp: float
    share: float


class ClassResult(Measures, _Class):
    """One class of a mix."""


class PairResult(Document):
    source: str
    destination: str
    arrivals: int
    blocked: int
    stuck: int
    """Those that did not fit when they came. With the buffer, they are why others are blocked."""


class LinkResult(Document):
    """One direction of a link. Its channels are means over time."""

    link: str
    source: str
    target: str
    channels: int
    working: float
    spare: float

    @property
    def full(self) -> float:
        return (self.working + self.spare) / self.channels if self.channels else 1.0


class Comparison(Document):
    to: int
    """The place of the other point in the list, counted from 0."""
    ratio: float | None
    """This point's blocking over the other's, on the arrivals that both met."""
    ratio_low: float | None
    """Like `ratio_high`, null if either point had too few drops."""
    ratio_high: float | None


class _Settings(Document):
    load: float
    mcfp: float | None
    """Null for a mix of classes."""
    algorithm: str
    """With a policy, the name of its function."""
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
    replications: int = 1
    availability: float | None = optional()
    target_blocking: float | None = optional()
    load_low: float | None = optional()
    """With `load_high`, the confidence interval of a load that was found for `target_blocking`."""
    load_high: float | None = optional()


class Result(Measures, _Settings):
    stopped_by: StoppedBy
    precision_met: bool | None
    """Null when no precision was asked for."""
    warmed_up: bool
    """False if the time limit cut the warm-up short, so that blocking is understated."""
    seconds: float
    """The time that the counted arrivals took, summed over the replications."""
    classes: list[ClassResult]
    """Empty unless the traffic is a mix."""
    real_time: Timing | None
    comparison: Comparison | None = optional()
    pairs: list[PairResult] | None = optional()
    """The most often stuck first."""
    links: list[LinkResult] | None = optional()
    """The fullest first."""
    sample: Sample = Field(exclude=True, repr=False)

    def row(self) -> dict[str, Any]:
        """The settings and the measures as one row of a table, with no lists in it."""
        return flat(self.model_dump(exclude={"classes", "real_time", "pairs", "links"}))


def flat(fields: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in fields.items():
        parts = value.items() if isinstance(value, dict) else [("", value)]
        row |= {f"{name}_{part}".rstrip("_"): each for part, each in parts}
    return row


def summarise(point: Point, sample: Sample) -> Result:
    if found := sample.found:
        point = replace(point, load=found.load)
    totals = np.array([tuple(each) for each in sample.totals], TOTALS)
    batches = np.concatenate([np.array(run, np.int64) for run in sample.batches])
    mcfps = [each.mcfp for each in point.classes]
    classes = [
        ClassResult(
            **each._asdict(),
            **dict(_measures(point, totals[[i]], [each.mcfp], interval_of(point, batches, i))),
        )
        for i, each in enumerate(point.classes)
    ]
    overall, wanted = (
        _measures(point, totals, mcfps, interval_of(point, batches)),
        point.stopping.precision,
    )
    is_precise = overall.precision is not None and overall.precision <= (wanted or 0)
    return Result(
        load=point.load,
        mcfp=mcfps[0] if len(mcfps) == 1 else None,
        algorithm=getattr(point.policy, "__name__", "policy") if point.policy else point.algorithm,
        candidates=candidates_label(point.topology.candidates),
        annealing=annealing_label(point.annealing or Annealing())
        if point.algorithm == "sa" and not point.policy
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
        replications=point.replications,
        availability=point.availability,
        target_blocking=point.target_blocking,
        load_low=found.low if found else None,
        load_high=found.high if found else None,
        **dict(overall),
        stopped_by=sample.stopped_by,
        precision_met=is_precise if wanted else None,
        warmed_up=sample.warmed_up,
        seconds=sample.seconds,
        classes=classes if len(classes) > 1 else [],
        real_time=sample.timing,
        pairs=_pairs(point, sample.places) if point.by_pair else None,
        links=_links(point, sample.places) if point.by_link else None,
        sample=sample,
    )


def _pairs(point: Point, places: Places) -> list[PairResult]:
    names = [node.name for node in point.topology.nodes]
    found = (
        PairResult(
            source=names[pair // len(names)],
            destination=names[pair % len(names)],
            arrivals=arrivals,
            blocked=blocked,
            stuck=stuck,
        )
        for pair, arrivals, blocked, stuck in places.pairs
    )
    return sorted(found, key=lambda each: (-each.stuck, -each.blocked))


def _links(point: Point, places: Places) -> list[LinkResult]:
    layout, looks = Layout(point.topology), max(1, places.looks)
    capacity = empty_occupancy(layout).capacity.tolist()
    found = (
        LinkResult(
            link=layout.risk_ids[arc >> 1],
            source=layout.node_names[layout.head[arc ^ 1]],
            target=layout.node_names[layout.head[arc]],
            channels=capacity[arc >> 1],
            working=working / looks,
            spare=spare / looks,
        )
        for arc, (working, spare) in enumerate(places.arcs)
    )
    return sorted(found, key=lambda each: -each.full)


def _measures(point: Point, totals: Totals, mcfps: list[float], interval: Interval) -> Measures:
    def mean(field: str, over: str) -> float | None:
        count = totals[over].sum()
        return float(totals[field].sum() / count) if count else None

    allowed, risked = float(totals["placed"] @ mcfps), float(totals["failure_probability"].sum())
    excess = round(max(0.0, 1 - risked / allowed), 9) if allowed else 0.0
    has_excess = totals["placed"].any() and not (point.availability and 1 in mcfps)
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
        excess_reliability=excess if has_excess else None,
        bitrate_blocking_probability=mean("blocked_gbps", "offered_gbps"),
        moves=int(totals["moves"].sum()),
    )
