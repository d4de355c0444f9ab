"""`sparelight backup`, `compile` and `openapi`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from sparelight.cli.serve import DEFAULT_DATABASE, DatabaseUrl


def backup(
    file: Annotated[Path, typer.Argument(help="The file to write.", dir_okay=False)],
    database_url: DatabaseUrl = DEFAULT_DATABASE,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file.")] = False,
) -> None:
    """Take a consistent copy of a SQLite database, even while it is being served."""
    from sparelight.store.backup import back_up
    from sparelight.store.location import database_at

    database = database_at(database_url)
    back_up(database, file, overwrite=force)
    print(f"Copied {database} to {file}")


def compile_kernels() -> None:
    """Compile the kernels now, so that no later command waits for them."""
    from sparelight.tasks.compiling import showing_progress
    from sparelight.traffic.simulation.simulator import warm_up

    with showing_progress() as show:
        warm_up(show)


def openapi() -> None:
    """Print the API's OpenAPI document."""
    from sparelight.api.app import routed_app

    print(json.dumps(routed_app().openapi(), indent=1))
