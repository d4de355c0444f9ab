"""`sparelight import`."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from sparelight.cli.options import FileOptions, setting, with_option_group
from sparelight.errors import PreconditionError


@with_option_group
def import_file(
    reading: FileOptions,
    file: Annotated[Path, typer.Argument(help="A topology file in any supported format.")],
    url: Annotated[str, typer.Option(help="The service.")] = "http://127.0.0.1:8000",
    name: Annotated[str | None, typer.Option(help="By default, the file's name.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Change the topology if it exists.")
    ] = False,
    token: Annotated[str | None, setting("token", "The service's token.")] = None,
) -> None:
    """Store a topology file in a running service."""
    from sparelight.client import ApiError, Client
    from sparelight.formats import read_file

    options = reading.for_reading()
    name = name or re.sub("[^A-Za-z0-9._-]+", "-", file.stem).strip("._-")[:100] or "imported"
    with Client(url, token) as client:
        try:
            stored = client.import_topology(name, read_file(file), options, replace=replace)
        except ApiError as error:
            if error.code != "topology_exists":
                raise
            detail = f"The topology {name!r} exists. Pass --replace, or another --name."
            raise PreconditionError(error.code, detail) from None
    for warning in stored.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"Stored {name}: {len(stored.nodes)} nodes, {len(stored.links)} links")
