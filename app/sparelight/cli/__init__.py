"""The `sparelight` command. Each subcommand imports what it needs when it runs, to start fast."""

import sys
from collections.abc import Callable
from typing import Annotated

import typer

from sparelight import __version__
from sparelight.cli.help import Command, Group
from sparelight.cli.importing import import_file
from sparelight.cli.load import load
from sparelight.cli.maintenance import backup, compile_kernels, openapi
from sparelight.cli.plan import plan
from sparelight.cli.provision import provision
from sparelight.cli.reproduce import reproduce
from sparelight.cli.serve import serve
from sparelight.cli.simulate import simulate
from sparelight.errors import InvalidError, SparelightError

_COMMANDS: dict[str, Callable[..., None]] = {
    "serve": serve,
    "import": import_file,
    "provision": provision,
    "plan": plan,
    "load": load,
    "simulate": simulate,
    "reproduce": reproduce,
    "backup": backup,
    "compile": compile_kernels,
    "openapi": openapi,
}

app = typer.Typer(
    cls=Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name, command in _COMMANDS.items():
    app.command(name, cls=Command)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Protected lightpaths for WDM networks: serve them, and simulate their traffic."""


def main() -> None:
    try:
        app(prog_name="sparelight")
    except SparelightError as error:
        hint = " Give it as --token or SPARELIGHT_TOKEN." if error.code == "unauthorized" else ""
        print(f"Error: {error.detail}{hint}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InvalidError) else 1)
