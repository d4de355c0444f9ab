"""The options of `sparelight plan`: the flags of `PlanSettings`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from sparelight.cli.options import (
    CLASSES_HELP,
    COLUMN_HELP,
    DEGRADED_HELP,
    FileOptions,
    count_between,
    option,
)
from sparelight.models.demand import Scheme
from sparelight.models.planning import Goal
from sparelight.tasks.limits import (
    MOST_PLAN_ROUNDS,
    MOST_PLAN_SEED,
    MOST_PLAN_WORKERS,
    USUAL_PLAN_SECONDS,
)

_SEARCH, _SHEET, _NETWORK = "The search", "Reading the demands", "Reading the topology file"
Decimal = Literal["point", "comma"] | None


@dataclass(frozen=True)
class PlanOptions(FileOptions):
    """Both files have these four options. The plain names are the demands', as in `provision`."""

    encoding: Annotated[str | None, option(_SHEET, "Such as cp1250.")] = None
    decimal: Annotated[Decimal, option(_SHEET, "The decimal mark.")] = None
    sheet: Annotated[str | None, option(_SHEET, "The sheet of a workbook.")] = None
    column: Annotated[list[str] | None, option(_SHEET, COLUMN_HELP, metavar="HEADING=FIELD")] = None
    mcfp: Annotated[float | None, option(_SHEET, "The MCFP of rows that give none.")] = None
    scheme: Annotated[Scheme | None, option(_SHEET, "The scheme of rows that give none.")] = None
    availability: Annotated[
        float | None, option(_SHEET, "The availability of rows that give none, such as 0.9999.")
    ] = None
    classes: Annotated[Path | None, option(_SHEET, CLASSES_HELP, metavar="FILE")] = None
    accept_degraded: Annotated[bool, option(_SHEET, DEGRADED_HELP, "--accept-degraded")] = False
    minimize: Annotated[Goal, option(_SEARCH, "What to save, once all that fit are placed.")] = (
        "spectrum"
    )
    seconds: Annotated[
        float | None, option(_SEARCH, "The time limit.", show_default=f"{USUAL_PLAN_SECONDS:g}")
    ] = None
    rounds: Annotated[
        int | None,
        option(
            _SEARCH,
            "A limit on effort in place of time, at about 100 rounds a second. With the same "
            "--seed and --workers, the plan then repeats exactly.",
            **count_between(1, MOST_PLAN_ROUNDS),
        ),
    ] = None
    seed: Annotated[
        int, option(_SEARCH, "Seeds the search.", **count_between(0, MOST_PLAN_SEED))
    ] = 0
    workers: Annotated[
        int | None,
        option(
            _SEARCH,
            "Searches side by side.",
            show_default="all cores",
            **count_between(1, MOST_PLAN_WORKERS),
        ),
    ] = None
    network_encoding: Annotated[str | None, option(_NETWORK, "Such as cp1250.")] = None
    network_decimal: Annotated[Decimal, option(_NETWORK, "The decimal mark.")] = None
    network_sheet: Annotated[str | None, option(_NETWORK, "The sheet of a workbook.")] = None
    network_column: Annotated[
        list[str] | None, option(_NETWORK, COLUMN_HELP, metavar="HEADING=FIELD")
    ] = None
