"""`sparelight provision`."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from sparelight.cli.options import CLASSES_HELP, COLUMN_HELP, DEGRADED_HELP, Token, Url
from sparelight.cli.planning.report import degraded_advice, upgrade_lines
from sparelight.cli.reading import print_reading
from sparelight.errors import InvalidError, SparelightError, quote
from sparelight.models import ImportOptions, Topology
from sparelight.models.batches import BatchResult, failures_by_cause
from sparelight.models.demand import Scheme
from sparelight.tasks.naming import FLAGS

DEMANDS_HELP = "Demands as CSV, a workbook, GNPy's path requests, SNDlib, or Sparelight's JSON."


def provision(
    file: Annotated[Path, typer.Argument(help=DEMANDS_HELP)],
    topology: Annotated[str, typer.Option(help="Its name in the service.", metavar="NAME")],
    url: Url = "http://127.0.0.1:8000",
    partial: Annotated[
        bool, typer.Option("--partial", help="Place what fits, rather than all or none.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Reserve nothing.")] = False,
    optimize: Annotated[
        bool, typer.Option("--optimize", help="Place the demands as a whole, not in order.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(help="Write the sheet with each row's result: .csv or .xlsx.", metavar="FILE"),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The text encoding, such as cp1250.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: point or comma.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(help=COLUMN_HELP, metavar="HEADING=FIELD")
    ] = None,
    mcfp: Annotated[
        float | None, typer.Option(help="The MCFP of rows that give none, from 0 to 1.")
    ] = None,
    scheme: Annotated[
        Scheme | None, typer.Option(help="The scheme of rows that give none.")
    ] = None,
    availability: Annotated[
        float | None, typer.Option(help="The availability of rows that give none, such as 0.9999.")
    ] = None,
    classes: Annotated[Path | None, typer.Option(help=CLASSES_HELP, metavar="FILE")] = None,
    accept_degraded: Annotated[bool, typer.Option("--accept-degraded", help=DEGRADED_HELP)] = False,
    token: Token = None,
) -> None:
    """Reserve the demands of a sheet in a running service."""
    from sparelight.client import ApiError, Client
    from sparelight.formats import read_file
    from sparelight.tasks.reading import sheet_options

    options = sheet_options(
        FLAGS,
        classes,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        column=column,
        mcfp=mcfp,
        scheme=scheme,
        availability=availability,
    )
    data = read_file(file)
    with Client(url, token) as client, FLAGS.advising():
        save = None
        if out:
            _check_out(out, file, classes)
            save = _saver(data, options, client.topology(topology), out, dry_run)
        try:
            result = client.provision_batch(
                topology,
                data,
                options,
                partial=partial,
                dry_run=dry_run,
                optimize=optimize,
                accept_degraded=accept_degraded,
            )
        except ApiError as error:
            if not error.problem.failed:
                raise
            refused = BatchResult(
                items=[],
                next=None,
                total=0,
                failed=error.problem.failed,
                upgrades=error.problem.upgrades,
            )
            _report(refused)
            if save:
                save(refused)
            detail = "Nothing was reserved. Mend these rows, or pass --partial to place the others."
            advice = degraded_advice(refused.failed)
            raise SparelightError(error.code, " ".join([detail, *advice])) from None
    _report(result)
    for line in degraded_advice(result.failed):
        print(line, file=sys.stderr)
    counts = f"{result.total:,} of {result.total + len(result.failed):,} demands"
    print(
        f"{counts} fit on {topology}; nothing was reserved"
        if dry_run
        else f"Placed {counts} on {topology}"
    )
    if save:
        save(result)
    if result.failed and not result.items:
        raise typer.Exit(1)


def _report(result: BatchResult) -> None:
    print_reading(result, result.warnings)
    for cause in failures_by_cause(result.failed):
        print(f"{cause.where}: {FLAGS.advice(cause.detail)} ({cause.code})", file=sys.stderr)
    if result.upgrades is not None:  # only a batch that was optimised has them
        for line in upgrade_lines(result.upgrades, result.failed):
            print(line)


def _check_out(out: Path, *inputs: Path | None) -> None:
    """What can be known to go wrong is found here, before anything is reserved."""
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InvalidError("invalid_option", "--out: the name must end in .csv or .xlsx.")
    if out.exists() and any(out.samefile(each) for each in inputs if each):
        raise InvalidError(
            "invalid_option", "--out: this would overwrite the sheet or its classes."
        )
    if out.is_dir() or not os.access(out if out.exists() else out.parent, os.W_OK):
        raise InvalidError("invalid_option", f"--out: cannot write {quote(str(out))}.")


def _saver(
    data: bytes, options: ImportOptions, topology: Topology, out: Path, dry_run: bool
) -> Callable[[BatchResult], None]:
    """Open the sheet now, and return the function that writes it back with its results."""
    from sparelight.formats.demands import open_sheet, write_results

    sheet, suffix = open_sheet(data, options, topology), out.suffix.lower()

    def save(result: BatchResult) -> None:
        written = write_results(
            sheet, result, "xlsx" if suffix == ".xlsx" else "csv", dry_run=dry_run
        )
        try:
            out.write_bytes(written)
        except OSError as error:
            detail = f"Cannot write {quote(str(out))}: {error.strerror}."
            raise SparelightError("unwritable", detail) from None

    return save
