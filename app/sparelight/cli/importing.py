"""`sparelight import`."""

import re
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from pydantic import ValidationError

from sparelight.cli.serve import setting
from sparelight.errors import PreconditionError, invalid_fields
from sparelight.models.imports import FileFormat, ImportOptions


def import_file(
    file: Annotated[Path, typer.Argument(help="A topology file in any supported format.")],
    url: Annotated[str, typer.Option(help="The service.")] = "http://127.0.0.1:8000",
    name: Annotated[str | None, typer.Option(help="By default, the file's name.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Change the topology if it exists.")
    ] = False,
    token: Annotated[str | None, setting("token", "The service's token.")] = None,
    format: Annotated[FileFormat | None, typer.Option(help="By default, recognised.")] = None,
    wavelengths: Annotated[int | None, typer.Option(help="On each fibre.")] = None,
    weight_by_length: Annotated[
        bool, typer.Option("--weight-by-length", help="A longer link is likelier to fail.")
    ] = False,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1250.")] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="The file's decimal mark.")
    ] = None,
    reverse_links: Annotated[
        Literal["merge", "keep"] | None, typer.Option(help="Are A-B and B-A one link, or two?")
    ] = None,
    coordinates: Annotated[
        Literal["geographic", "drawing"] | None, typer.Option(help="What x and y are.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
) -> None:
    """Store a topology file in a running service."""
    given = locals()
    from sparelight.client import ApiError, Client
    from sparelight.formats import read_file

    try:
        options = ImportOptions(**{option: given[option] for option in ImportOptions.model_fields})
    except ValidationError as error:
        raise invalid_fields(error.errors()) from None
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
