"""What is to be measured: the traffic, the network it meets, and when to stop."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.errors import InvalidError, quote
from sparelight.models.demand import Algorithm, Annealing, DemandRequest, Scheme
from sparelight.models.topology import CandidateSettings, Topology

TrafficMatrix = Mapping[tuple[str, str], float]

_CANDIDATES = re.compile(r"dpm(?::(?P<k1>\d{1,9})x(?P<k2>\d{1,9}))?|lb(?::(?P<k>\d{1,9}))?")


class DemandClass(NamedTuple):
    mcfp: float
    share: float = 1.0
    """The shares of a point's classes sum to 1."""


class Rate(NamedTuple):
    gbps: float
    weight: float = 1.0


@dataclass(frozen=True)
class Stopping:
    """A run ends at whichever of its limits comes first."""

    arrivals: int | None = None
    precision: float | None = None
    """Half the interval's width, over the blocking probability."""
    seconds: float | None = None
    confidence: float = 0.98


@dataclass(frozen=True, eq=False)
class Trace:
    """Recorded arrivals, which take the place of random ones."""

    digest: str
    """Of the file, so that a checkpoint is not reused after an edit."""
    columns: Mapping[str, NDArray[np.generic]] = field(repr=False)
    """Those fields of `Arrivals` that the file gives. Its times are in a unit of their own."""
    mean_gap: float
    warm_up: int | None
    """How many of the first arrivals the file marks as not to be counted, if it says."""


@dataclass(frozen=True)
class Point:
    """One experiment. Everything that its result depends on is here."""

    topology: Topology = field(repr=False)
    load: float
    """Erlangs: arrivals in one mean holding time."""
    classes: tuple[DemandClass, ...]
    stopping: Stopping
    algorithm: Algorithm = "sa"
    annealing: Annealing | None = None
    scheme: Scheme = "shared"
    bidirectional: bool = False
    allow_overlap: bool = False
    movable: bool = False
    buffer: bool = True
    matrix: TrafficMatrix | None = field(default=None, repr=False)
    """The weight of each ordered node pair; without it, all pairs are equally likely."""
    seed: int = 0
    warm_up: float = 6.0
    """Mean holding times before counting starts. On `eon19`, blocking has settled after five."""
    rates: tuple[Rate, ...] = ()
    """With none, each demand asks for one slot."""
    longest_holding: float = math.inf
    """A holding time of this many means or more is drawn again, which lowers the true load."""
    replications: int = 1
    """Independent runs that share the work, each from an empty network."""
    run: int = 0
    """Which of them this is."""
    by_pair: bool = False
    by_link: bool = False
    availability: float | None = None
    """The target of every demand."""
    policy: Callable[..., object] | None = None
    """A user's function, which chooses in place of the algorithm."""
    trace: Trace | None = None
    target_blocking: float | None = None
    """If given, the load with this blocking is searched for, and `load` is the first guess."""

    @property
    def warm_up_arrivals(self) -> int:
        marked = self.trace.warm_up if self.trace else None
        return math.ceil(self.warm_up * self.load) if marked is None else marked

    def request(self, source: int, destination: int, rate: int, **fields: Any) -> DemandRequest:
        """What an arrival asks for. The nodes and the rate are places in their lists."""
        return DemandRequest(
            source=self.topology.nodes[source].name,
            destination=self.topology.nodes[destination].name,
            rate_gbps=self.rates[rate].gbps if self.rates else None,
            algorithm=self.algorithm,
            annealing=self.annealing,
            scheme=self.scheme,
            bidirectional=self.bidirectional,
            allow_overlap=self.allow_overlap,
            movable=self.movable,
            availability=self.availability,
            **fields,
        )


def candidates_label(settings: CandidateSettings) -> str:
    return f"lb:{settings.k}" if settings.method == "lb" else f"dpm:{settings.k1}x{settings.k2}"


def annealing_label(schedule: Annealing) -> str:
    return f"{schedule.rep}:{schedule.t0:g}:{schedule.tf:g}:{schedule.alpha:g}"


def rates_label(rates: tuple[Rate, ...]) -> str:
    """
    >>> rates_label((Rate(1), Rate(2), Rate(3))), rates_label((Rate(100, 3), Rate(400)))
    ('1..3', '100:3,400:1')
    """
    first, last = rates[0].gbps, rates[-1].gbps
    if len(rates) > 1 and rates == tuple(Rate(first + step) for step in range(len(rates))):
        return f"{first:g}..{last:g}"
    return ",".join(f"{rate.gbps:g}:{rate.weight:g}" for rate in rates)


def parse_candidates(label: str) -> CandidateSettings:
    """
    >>> candidates_label(parse_candidates("lb"))
    'lb:60'
    """
    if not (found := _CANDIDATES.fullmatch(label)):
        raise InvalidError("invalid_option", f"{quote(label)} is not like dpm:20x10 or lb:60.")
    sizes = {name: int(size) for name, size in found.groupdict().items() if size}
    return CandidateSettings.model_validate({"method": label.partition(":")[0], **sizes})


def parse_annealing(label: str) -> Annealing:
    try:
        rep, *rest = label.split(":")
        moves, (t0, tf, alpha) = int(rep), map(float, rest)
    except ValueError:
        detail = f"{quote(label)} is not REP:T0:TF:ALPHA, like 100:6:1:0.9."
        raise InvalidError("invalid_option", detail) from None
    return Annealing(rep=moves, t0=t0, tf=tf, alpha=alpha)
