"""The options that `simulate` and `load` have in common: the flags of `SweepSettings`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from sparelight.cli.options import FileOptions, count_between, option
from sparelight.tasks.limits import MOST_ARRIVALS, MOST_REPLICATIONS, MOST_SWEEP_WORKERS
from sparelight.tasks.naming import FLAGS

if TYPE_CHECKING:
    from sparelight.tasks.sweep.settings import SweepSettings

_ONLY_FOR_A_COMMAND = ("topology", "json", "fresh")

_TRAFFIC = "Traffic"
_ROUTING = "Network and routing"
_LENGTH = "Length of each run"
_RUNNING = "Running and output"


Seed = Annotated[
    int, option(_TRAFFIC, "The same seed gives the same arrivals.", min=0, metavar="N")
]
Workers = Annotated[
    int | None,
    option(
        _RUNNING,
        "Points or replications to run at once.",
        show_default="all cores",
        **count_between(1, MOST_SWEEP_WORKERS),
    ),
]
Fresh = Annotated[bool, option(_RUNNING, "Start again, even after an interrupted run.", "--fresh")]
ByPair = Annotated[bool, option(_RUNNING, "Also report blocking by node pair.", "--by-pair")]
ByLink = Annotated[bool, option(_RUNNING, "Also report how full each link is.", "--by-link")]
FindBlocking = Annotated[
    str | None,
    option(_TRAFFIC, "Find the load at which this share is blocked.", metavar="0.01"),
]
Scheduler = Annotated[
    str | None,
    option(_RUNNING, "Run on the Dask cluster with this scheduler.", metavar="ADDRESS"),
]


@dataclass(frozen=True)
class TrafficOptions(FileOptions):
    """An option that takes a list may be given once with commas, or several times."""

    load: Annotated[
        list[str] | None,
        option(
            _TRAFFIC,
            "Offered loads in Erlangs, or a range as FIRST:LAST:STEP.",
            metavar="250,300",
            show_default="350",
        ),
    ] = None
    mcfp: Annotated[
        list[str] | None,
        option(
            _TRAFFIC,
            "Failure probabilities that demands accept; 0 is full protection.",
            metavar="0,0.03",
            show_default="0.03",
        ),
    ] = None
    availability: Annotated[
        list[str] | None,
        option(
            _TRAFFIC,
            "Availability targets, such as 0.9999, with or without an MCFP.",
            metavar="0.999,0.9999",
        ),
    ] = None
    mix: Annotated[
        list[str] | None,
        option(
            _TRAFFIC,
            "Classes offered together, as MCFP:WEIGHT pairs. Repeat it to compare mixes.",
            metavar="0:1,0.03:3",
        ),
    ] = None
    traffic_matrix: Annotated[
        Path | None,
        option(
            _TRAFFIC,
            "Weights of node pairs, in CSV or .xlsx.",
            metavar="FILE",
            show_default="all pairs alike",
        ),
    ] = None
    no_buffer: Annotated[
        bool,
        option(_TRAFFIC, "Drop a demand that does not fit; do not let it wait.", "--no-buffer"),
    ] = False
    gbps: Annotated[
        str | None,
        option(
            _TRAFFIC,
            "Bit rates: whole numbers from a range, or a mix such as 100:3,400:1.",
            metavar="25..100",
            show_default="one slot each",
        ),
    ] = None
    truncate_holding: Annotated[
        float | None,
        option(
            _TRAFFIC, "Redraw holding times of at least this many times the mean.", metavar="TIMES"
        ),
    ] = None
    seed: Seed = 0
    trace: Annotated[
        Path | None,
        option(
            _TRAFFIC,
            "Replay these arrivals: a table of time, holding, source and destination.",
            metavar="FILE",
        ),
    ] = None
    trace_out: Annotated[
        Path | None, option(_TRAFFIC, "Save the arrivals as a CSV for --trace.", metavar="FILE")
    ] = None

    topology: Annotated[
        str,
        option(
            _ROUTING, "eon19, nsfnet, cost239, conus, or a topology file.", metavar="NAME_OR_FILE"
        ),
    ] = "eon19"
    algorithm: Annotated[
        list[str] | None,
        option(
            _ROUTING,
            "Any of sa, ff, exact, balanced.",
            metavar="sa,ff",
            show_default="the topology's",
        ),
    ] = None
    candidates: Annotated[
        list[str] | None,
        option(
            _ROUTING,
            "Candidate paths, as dpm:K1xK2 or lb:K.",
            metavar="dpm:20x10,lb:60",
            show_default="the topology's",
        ),
    ] = None
    metric: Annotated[
        Literal["hops", "length"] | None,
        option(_ROUTING, "What ranks paths and costs plans.", show_default="the topology's"),
    ] = None
    annealing: Annotated[
        list[str] | None,
        option(
            _ROUTING, "Schedules for sa.", metavar="REP:T0:TF:ALPHA", show_default="100:6:1:0.9"
        ),
    ] = None
    scheme: Annotated[
        list[str] | None,
        option(
            _ROUTING,
            "Whether spare channels are shared.",
            metavar="shared,dedicated",
            show_default="shared",
        ),
    ] = None
    bidirectional: Annotated[
        bool, option(_ROUTING, "Each demand reserves both directions.", "--bidirectional")
    ] = False
    allow_overlap: Annotated[
        bool,
        option(
            _ROUTING,
            "Protection may reuse the demand's working channel on unprotected links.",
            "--allow-overlap",
        ),
    ] = False
    movable: Annotated[
        bool, option(_ROUTING, "Idle protection may move to admit a demand.", "--movable")
    ] = False

    arrivals: Annotated[
        int | None,
        option(
            _LENGTH,
            "Stop after counting this many arrivals, such as 1e6.",
            show_default="simulate 200000, load 3000",
            **count_between(1, MOST_ARRIVALS),
        ),
    ] = None
    precision: Annotated[
        str | None,
        option(
            _LENGTH,
            "Stop once the confidence interval is within this share of the estimate.",
            metavar="5%",
        ),
    ] = None
    time_limit: Annotated[
        float | None,
        option(
            _LENGTH,
            "Stop a point after this long.",
            metavar="SECONDS",
            show_default="60 with --precision alone",
        ),
    ] = None
    confidence: Annotated[str, option(_LENGTH, "Of every interval.", metavar="LEVEL")] = "98%"
    warm_up: Annotated[
        float | None,
        option(
            _LENGTH,
            "Mean holding times before counting starts.",
            metavar="TIMES",
            show_default="6; 0 with --trace",
        ),
    ] = None

    replications: Annotated[
        int,
        option(
            _LENGTH,
            "Split each point into this many independent runs.",
            **count_between(1, MOST_REPLICATIONS),
        ),
    ] = 1

    workers: Workers = None
    compare: Annotated[
        bool,
        option(
            _RUNNING,
            "Compare each point's blocking with the first point at the same load.",
            "--compare",
        ),
    ] = False
    json: Annotated[bool, option(_RUNNING, "Print only a JSON list of points.", "--json")] = False
    out: Annotated[
        list[Path] | None,
        option(
            _RUNNING, "Also write a .json, .csv, .png, .svg or .pdf. Repeatable.", metavar="FILE"
        ),
    ] = None
    fresh: Fresh = False

    def settings(self, **own_options: Any) -> "SweepSettings":
        """Read these options as settings, with any that only one of the commands has."""
        from sparelight.tasks.sweep.settings import SweepSettings

        given = {
            name: value for name, value in vars(self).items() if name not in _ONLY_FOR_A_COMMAND
        }
        return SweepSettings(naming=FLAGS, **given, **own_options)
