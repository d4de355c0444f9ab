"""What is to be measured: the traffic, the network it meets, and when to stop."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sparelight.models.demand import Algorithm, Annealing
from sparelight.models.topology import CandidateSettings, Topology

Scheme = Literal["shared", "dedicated"]
TrafficMatrix = Mapping[tuple[str, str], float]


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
    warm_up: float = 10.0
    """Mean holding times that pass before counting starts."""


def candidates_label(settings: CandidateSettings) -> str:
    return f"lb:{settings.k}" if settings.method == "lb" else f"dpm:{settings.k1}x{settings.k2}"


def annealing_label(schedule: Annealing) -> str:
    return f"{schedule.rep}:{schedule.t0:g}:{schedule.tf:g}:{schedule.alpha:g}"
