"""The settings of `sparelight simulate`, of `sparelight load` and of `sparelight.simulate`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from sparelight.formats import read_file
from sparelight.formats.trace import choices_for
from sparelight.models import Annealing, CandidateSettings, ImportOptions
from sparelight.models.demand import Algorithm, Scheme
from sparelight.models.topology import Metric
from sparelight.tasks.limits import MOST_ARRIVALS, MOST_REPLICATIONS, MOST_SWEEP_WORKERS
from sparelight.tasks.parsing import amount, bad_value, count, integer, number
from sparelight.tasks.reading import FileSettings, checked
from sparelight.tasks.settings import OptionalPath, Switch, choice, one, several
from sparelight.tasks.sweep import parsing
from sparelight.traffic.experiment import Rate

_RULED_OUT_BY = {
    "policy": (
        "which chooses among the candidates, for one demand at a time",
        ("algorithm", "annealing", "allow_overlap", "movable", "regenerators", "workers"),
    ),
    "find_blocking": (
        "which tries one load after another",
        ("load", "trace", "trace_out", "replications", "compare"),
    ),
    "trace": (
        "which gives the arrivals",
        ("load", "mix", "traffic_matrix", "gbps", "truncate_holding", "replications", "trace_out"),
    ),
    "trace_out": (
        "which saves one run of known length",
        ("precision", "time_limit", "replications"),
    ),
}
"""For a setting that leaves others no meaning: the reason, and those others."""


def _function(value: object) -> object:
    if not callable(value):
        raise bad_value("it is a function of the demand and the network.")
    return value


class SweepSettings(FileSettings):
    """What to measure on a network. `sparelight simulate --help` says what each setting means.

    An empty tuple or None stands for a default that depends on the topology or on other settings.

    >>> settings = SweepSettings(load="200:300:50", mcfp=[0, "3%"])
    >>> settings.load, settings.mcfp
    ((200.0, 250.0, 300.0), (0.0, 0.03))
    """

    # The traffic
    load: Annotated[tuple[float, ...], several(parsing.loads)] = ()
    find_blocking: Annotated[float | None, one(number, 1e-6, 0.9)] = None
    mcfp: Annotated[tuple[float, ...], several(parsing.mcfps)] = ()
    availability: Annotated[tuple[float, ...], several(parsing.availabilities)] = ()
    mix: Annotated[tuple[parsing.Mix, ...], several(parsing.mixes)] = ()
    traffic_matrix: OptionalPath = None
    no_buffer: Switch = False
    gbps: Annotated[tuple[Rate, ...], one(parsing.rates)] = ()
    truncate_holding: Annotated[float | None, one(amount, 0.01, 1e6)] = None
    seed: Annotated[int, one(integer, 0)] = 0
    trace: OptionalPath = None
    trace_out: OptionalPath = None

    # The routing
    algorithm: Annotated[tuple[Algorithm, ...], several(parsing.algorithms)] = ()
    policy: Annotated[Callable[..., object] | None, BeforeValidator(_function)] = None
    """A Python caller's own algorithm."""
    candidates: Annotated[tuple[CandidateSettings, ...], several(parsing.candidate_settings)] = ()
    metric: Annotated[Metric | None, choice(Metric)] = None
    annealing: Annotated[tuple[Annealing, ...], several(parsing.schedules)] = ()
    scheme: Annotated[tuple[Scheme, ...], several(parsing.schemes)] = ()
    bidirectional: Switch = False
    allow_overlap: Switch = False
    movable: Switch = False

    # The length of each run
    arrivals: Annotated[int | None, one(count, 1, MOST_ARRIVALS)] = None
    precision: Annotated[float | None, one(number, 1e-4, 0.9)] = None
    time_limit: Annotated[float | None, one(amount, 0.01, 1e9)] = None
    confidence: Annotated[float, one(number, 0.5, 0.9999)] = 0.98
    warm_up: Annotated[float | None, one(amount, 0, 1e6)] = None
    replications: Annotated[int, one(count, 1, MOST_REPLICATIONS)] = 1

    # Running and output
    workers: Annotated[int | None, one(count, 1, MOST_SWEEP_WORKERS)] = None
    compare: Switch = False
    by_pair: Switch = False
    by_link: Switch = False
    out: Annotated[tuple[Path, ...], several(tuple)] = ()

    @model_validator(mode="after")
    def _refuse_what_cannot_go_together(self) -> Self:
        for setting, (why, others) in _RULED_OUT_BY.items():
            if getattr(self, setting) is not None:
                self.refuse_with(setting, why, *others)
        return self

    def import_options(self) -> ImportOptions:
        """Return the options for the topology file, without the columns of a trace."""
        options, of_the_trace = super().import_options(), self.trace_options().column
        of_the_network = [each for each in options.column if each not in of_the_trace]
        return options.model_copy(update={"column": of_the_network})

    def trace_options(self) -> ImportOptions:
        """Return the options for the trace's file, with the choices that name its columns."""
        options = checked(
            ImportOptions,
            self.naming,
            encoding=self.encoding,
            decimal=self.decimal,
            column=self.column,
        )
        chosen = choices_for(read_file(self.trace), options) if self.trace and self.column else []
        return options.model_copy(update={"column": chosen})
