"""Ways to declare options, and the ones that say how to read a topology file."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import BadParameter, Option

from sparelight.errors import InvalidError
from sparelight.models.imports import FileFormat
from sparelight.tasks.parsing import count

_FILE = "Reading the topology file"


def setting(name: str, text: str, **settings: Any) -> Any:
    """An option that is also the environment variable `SPARELIGHT_<NAME>`."""
    variable = "SPARELIGHT_" + name.upper().replace("-", "_")
    return Option(f"--{name}", envvar=variable, help=text, **settings)


Url = Annotated[str, Option(help="The URL of the running service.")]
Token = Annotated[str | None, setting("token", "The service's token.")]
COLUMN_HELP = "Read the column with this heading as this field, or as a label. Repeatable."
CLASSES_HELP = "A table that gives each service class its settings. A row's own cells win."
DEGRADED_HELP = "Adopt lit waves that miss their MCFP or availability, and mark them as degraded."


def option(panel: str, text: str, *names: str, **settings: Any) -> Any:
    """Declare an option that the help shows in a panel."""
    return Option(*names, help=text, rich_help_panel=panel, **settings)


def count_between(least: int, most: int) -> dict[str, Any]:
    """Settings for an option that takes a whole number, which may be written like 1e6."""

    def parse(text: str) -> int:
        try:
            return count(str(text), least, most)  # Typer also passes the default, a number
        except InvalidError as error:
            raise BadParameter(error.detail) from None

    return {"parser": parse, "metavar": "N"}


def with_option_group(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of the command's first parameter, a dataclass, in its place."""
    first, *own = inspect.signature(command).parameters.values()
    group = first.annotation
    shared = inspect.signature(group).parameters

    @functools.wraps(command)
    def run(**given: Any) -> None:
        command(group(**{name: given.pop(name) for name in shared}), **given)

    inherited_last = sorted(
        shared.values(), key=lambda each: each.name not in group.__annotations__
    )
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *inherited_last)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


@dataclass(frozen=True)
class FileOptions:
    """The flags of `FileSettings`."""

    format: Annotated[
        FileFormat | None, option(_FILE, "The file's format. By default, its content decides.")
    ] = None
    wavelengths: Annotated[
        int | None,
        option(_FILE, "Wavelengths on each link that has no count of its own.", min=1, metavar="N"),
    ] = None
    weight_by_length: Annotated[
        bool, option(_FILE, "A longer link is likelier to fail.", "--weight-by-length")
    ] = False
    encoding: Annotated[str | None, option(_FILE, "The text encoding, such as cp1250.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, option(_FILE, "The decimal mark.")] = None
    reverse_links: Annotated[
        Literal["merge", "keep"] | None,
        option(_FILE, "Merge A-B and B-A into one link, or keep them as two parallel links."),
    ] = None
    coordinates: Annotated[
        Literal["geographic", "drawing"] | None,
        option(_FILE, "Whether x and y are longitude and latitude, or places in a drawing."),
    ] = None
    sheet: Annotated[str | None, option(_FILE, "The sheet, layer or network to read.")] = None
    column: Annotated[list[str] | None, option(_FILE, COLUMN_HELP, metavar="HEADING=FIELD")] = None
    modes: Annotated[
        str | None,
        option(
            _FILE,
            "A flexible grid with typical modes from 100G to 800G, or with those in a file.",
            metavar="coherent|FILE",
        ),
    ] = None
    regenerators: Annotated[
        int | None, option(_FILE, "The number of regenerators at every node.", min=0, metavar="N")
    ] = None
    cuts_per_1000km_year: Annotated[
        float | None,
        option(
            _FILE,
            "Cuts in a year on 1,000 km of link, for availability.",
            "--cuts-per-1000km-year",
            metavar="2",
        ),
    ] = None
    repair_hours: Annotated[
        float | None, option(_FILE, "The mean time to repair, in hours.", metavar="12")
    ] = None
    equipment: Annotated[
        Path | None,
        option(
            _FILE, "GNPy's equipment file: run GNPy for modes and signal quality.", metavar="FILE"
        ),
    ] = None
    transceiver: Annotated[
        str | None,
        option(
            _FILE, "Use the modes of this transceiver type in the equipment file.", metavar="NAME"
        ),
    ] = None
