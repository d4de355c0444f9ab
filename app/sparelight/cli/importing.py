"""`sparelight import`."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from sparelight.cli.options import FileOptions, Token, Url, with_option_group
from sparelight.cli.reading import print_reading
from sparelight.errors import PreconditionError
from sparelight.models import ImportedTopology, ImportOptions
from sparelight.networks import BUILT_IN
from sparelight.tasks.naming import FLAGS


@with_option_group
def import_file(
    reading: FileOptions,
    file: Annotated[Path, typer.Argument(help="A topology file, or a built-in network's name.")],
    url: Url = "http://127.0.0.1:8000",
    name: Annotated[str | None, typer.Option(help="By default, the file's name.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Change the topology if it exists.")
    ] = False,
    keep: Annotated[
        bool,
        typer.Option(
            "--keep", help="Change the topology if it exists, and keep what the file leaves out."
        ),
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List what would change, and store nothing.")
    ] = False,
    token: Token = None,
) -> None:
    """Store a topology file in a running service."""
    from sparelight.client import ApiError, Client
    from sparelight.formats import read_file, read_topology, write_topology
    from sparelight.tasks.reading import FileSettings

    settings = FileSettings(naming=FLAGS, **vars(reading))
    options = settings.import_options()
    name = name or re.sub("[^A-Za-z0-9._-]+", "-", file.stem).strip("._-")[:100] or "imported"
    is_built_in = str(file) in BUILT_IN and not file.exists()
    data = write_topology(BUILT_IN[str(file)](), "json") if is_built_in else read_file(file)
    equipped = None
    with Client(url, token) as client, FLAGS.advising():
        if equipment := settings.gnpy_equipment():  # GNPy runs here, and not in the service
            client.topologies()  # a wrong address or token should not wait for GNPy
            equipped = read_topology(data, options, equipment)
            data, options = _what_it_states(equipped), ImportOptions()
        try:
            stored = client.import_topology(
                name, data, options, replace=replace or keep or dry_run, keep=keep, dry_run=dry_run
            )
        except ApiError as error:
            if error.code != "topology_exists":
                raise
            detail = f"The topology {name!r} exists. Pass --replace, --keep or another --name."
            raise PreconditionError(error.code, detail) from None
    print_reading(stored, (equipped.warnings if equipped else []) + stored.warnings)
    modes = f", {stored.wavelengths} slots, {len(stored.modes)} modes" if stored.modes else ""
    units = sum(node.regenerators for node in stored.nodes)
    pools = f", {units:,} regenerators" if units else ""
    verb = "Would store" if dry_run else "Stored"
    print(f"{verb} {name}: {len(stored.nodes)} nodes, {len(stored.links)} links{modes}{pools}")
    for change in stored.changes:
        print(change, file=sys.stdout if dry_run else sys.stderr)
    if dry_run and not stored.changes:
        print("Nothing would change.")


def _what_it_states(topology: ImportedTopology) -> bytes:
    """As JSON without the defaults, which `keep` would take for the file's own values."""
    return topology.model_dump_json(exclude={"warnings"}, exclude_unset=True).encode()
