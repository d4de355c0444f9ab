"""`sparelight plan`."""

from pathlib import Path
from typing import Annotated

import typer

from sparelight.cli.options import with_option_group
from sparelight.cli.planning.options import PlanOptions
from sparelight.cli.provision import DEMANDS_HELP
from sparelight.tasks.naming import FLAGS


@with_option_group
def plan(
    options: PlanOptions,
    network: Annotated[str, typer.Argument(help="A topology file, or a built-in network's name.")],
    demands: Annotated[Path, typer.Argument(help=DEMANDS_HELP)],
    out: Annotated[
        Path | None,
        typer.Option(help="Write the plan for `provision`: .csv, .xlsx or .json.", metavar="FILE"),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the whole plan as JSON.")] = False,
) -> None:
    """Place a whole set of demands on an empty network, with no service.

    It places as many as fit, and then minimises the spectrum or the slot-hops. Ctrl-C ends the
    search early, with the best plan so far.
    """
    from sparelight.cli.planning.command import run
    from sparelight.tasks.plan.settings import PlanSettings

    run(PlanSettings(naming=FLAGS, out=out, **vars(options)), network, demands, as_json=json)
