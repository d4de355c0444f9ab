"""What is to be measured: the traffic, the network it meets, and when to stop."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sparelight.errors import InvalidError, quote
from sparelight.models.demand import Algorithm, Annealing
from sparelight.models.topology import CandidateSettings, Topology

Scheme = Literal["shared", "dedicated"]
TrafficMatrix = Mapping[tuple[str, str], float]

_CANDIDATES = re.compile(r"dpm(?::(?P<k1>\d{1,9})x(?P<k2>\d{1,9}))?|lb(?::(?P<k>\d{1,9}))?")


class DemandClass(NamedTuple):
    mcfp: float
    share: float = 1.0
    """The shares of a point's classes sum to 1."""


@dataclass(frozen=True)
class Stopping:
    """A run ends at whichever of its limits comes first."""

    arrivals: int | None = None
    precision: float | None = None
    """Half the interval's width, over the blocking probability."""
    seconds: float | None = None
    confidence: float = 0.98


@dataclass(frozen=True)
class Point:
    """One run. Everything that its result depends on is here."""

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
    buffer: bool = True
    matrix: TrafficMatrix | None = field(default=None, repr=False)
    """The weight of each ordered node pair; without it, all pairs are equally likely."""
    seed: int = 0
    warm_up: float = 6.0
    """Mean holding times before counting starts. On `eon19`, blocking has settled after five."""


def candidates_label(settings: CandidateSettings) -> str:
    return f"lb:{settings.k}" if settings.method == "lb" else f"dpm:{settings.k1}x{settings.k2}"


def annealing_label(schedule: Annealing) -> str:
    return f"{schedule.rep}:{schedule.t0:g}:{schedule.tf:g}:{schedule.alpha:g}"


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
