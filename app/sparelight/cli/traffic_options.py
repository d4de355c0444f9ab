"""The options that `simulate` and `load` have in common."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

_TRAFFIC = "Traffic"
_ROUTING = "Network and routing"
_LENGTH = "Length of each run"
_RUNNING = "Running and output"


def _option(panel: str, text: str, *names: str, **settings: Any) -> Any:
    return Option(*names, help=text, rich_help_panel=panel, **settings)


Seed = Annotated[int, _option(_TRAFFIC, "The same seed gives the same arrivals.", min=0)]
Workers = Annotated[
    int | None,
    _option(_RUNNING, "Points to run at once.", min=1, max=1024, show_default="all cores"),
]
Fresh = Annotated[bool, _option(_RUNNING, "Start again, even after an interrupted run.", "--fresh")]
Scheduler = Annotated[
    str | None,
    _option(_RUNNING, "Run on the Dask cluster with this scheduler.", metavar="ADDRESS"),
]


@dataclass(frozen=True)
class TrafficOptions:
    """An option that takes a list may be given once with commas, or several times."""

    load: Annotated[
        list[str] | None,
        _option(_TRAFFIC, "Offered loads in Erlangs.", metavar="250,300", show_default="350"),
    ] = None
    mcfp: Annotated[
        list[str] | None,
        _option(
            _TRAFFIC,
            "Failure probabilities that demands accept; 0 is full protection.",
            metavar="0,0.03",
            show_default="0.03",
        ),
    ] = None
    mix: Annotated[
        list[str] | None,
        _option(
            _TRAFFIC,
            "Classes offered together, as MCFP:WEIGHT pairs. Repeat it to compare mixes.",
            metavar="0:1,0.03:3",
        ),
    ] = None
    traffic_matrix: Annotated[
        Path | None,
        _option(
            _TRAFFIC,
            "Weights of node pairs, in CSV or .xlsx.",
            metavar="FILE",
            show_default="all pairs alike",
        ),
    ] = None
    no_buffer: Annotated[
        bool,
        _option(_TRAFFIC, "Drop a demand that does not fit; do not let it wait.", "--no-buffer"),
    ] = False
    seed: Seed = 0

    topology: Annotated[
        str, _option(_ROUTING, "A built-in network or a topology file.", metavar="NAME_OR_FILE")
    ] = "eon19"
    wavelengths: Annotated[
        int | None,
        _option(_ROUTING, "Wavelengths on each link that has no count of its own.", min=1),
    ] = None
    algorithm: Annotated[
        list[str] | None,
        _option(_ROUTING, "Any of sa, ff, exact, balanced.", metavar="sa,ff", show_default="sa"),
    ] = None
    candidates: Annotated[
        list[str] | None,
        _option(
            _ROUTING,
            "Candidate paths, as dpm:K1xK2 or lb:K.",
            metavar="dpm:20x10,lb:60",
            show_default="the topology's",
        ),
    ] = None
    annealing: Annotated[
        list[str] | None,
        _option(
            _ROUTING, "Schedules for sa.", metavar="REP:T0:TF:ALPHA", show_default="100:6:1:0.9"
        ),
    ] = None
    scheme: Annotated[
        Literal["shared", "dedicated"], _option(_ROUTING, "Whether spare channels are shared.")
    ] = "shared"
    bidirectional: Annotated[
        bool, _option(_ROUTING, "Each demand reserves both directions.", "--bidirectional")
    ] = False
    allow_overlap: Annotated[
        bool,
        _option(_ROUTING, "Protection may reuse a demand's unprotected links.", "--allow-overlap"),
    ] = False

    arrivals: Annotated[
        int | None,
        _option(
            _LENGTH,
            "Stop after counting this many.",
            min=1,
            max=10**15,
            show_default="simulate 200000, load 3000",
        ),
    ] = None
    precision: Annotated[
        str | None,
        _option(_LENGTH, "Stop once the interval is this narrow, either side.", metavar="5%"),
    ] = None
    time_limit: Annotated[
        float | None,
        _option(
            _LENGTH,
            "Stop a point after this long.",
            metavar="SECONDS",
            show_default="60 with --precision alone",
        ),
    ] = None
    confidence: Annotated[str, _option(_LENGTH, "Of every interval.", metavar="LEVEL")] = "98%"
    warm_up: Annotated[
        float, _option(_LENGTH, "Mean holding times before counting starts.", metavar="TIMES")
    ] = 6

    workers: Workers = None
    json: Annotated[bool, _option(_RUNNING, "Print only a JSON list of points.", "--json")] = False
    out: Annotated[
        list[Path] | None,
        _option(_RUNNING, "Also write a .json, .csv, .png or .svg. Repeatable.", metavar="FILE"),
    ] = None
    fresh: Fresh = False


def with_traffic_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `TrafficOptions` in place of the command's first parameter."""
    shared = inspect.signature(TrafficOptions).parameters
    _, *own = inspect.signature(command).parameters.values()

    @functools.wraps(command)
    def run(**given: Any) -> None:
        command(TrafficOptions(**{name: given.pop(name) for name in shared}), **given)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
