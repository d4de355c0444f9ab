"""Print how a file was read, and name each option as a command's user types it."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sparelight.errors import SparelightError, quote
from sparelight.models.imports import FileReading, SheetOptions

_MOST_LISTED = 30
OF_EACH_FILE = ("encoding", "decimal", "sheet", "column")
"""A command that reads a network and a demand sheet has these options for each."""

_OPTION = re.compile(rf"\boption ({'|'.join(SheetOptions.model_fields)})\b")


def print_reading(reading: FileReading, warnings: Iterable[str], prefix: str = "--") -> None:
    """Print a reading and its warnings to standard error, which leaves the output to the result.

    `prefix` starts the names of this file's options, as in `--network-column`.
    """
    lines = [f"Read {reading.understood}"] if reading.understood else []
    columns = reading.columns
    if len(columns) > _MOST_LISTED:  # such as an export, whose headings are the fields' own names
        columns = [column for column in columns if column.read_as != column.heading]
        lines.append(f"  {len(reading.columns) - len(columns)} columns have their field's name")
    width = max((len(quote(column.heading)) for column in columns), default=0)
    for column in columns:
        unit = f", in {column.unit}" if column.unit else ""
        lines.append(f"  {quote(column.heading):{width}}  {column.read_as or 'not read'}{unit}")
    lines += (f"Warning: {with_flags(warning, prefix)}" for warning in dict.fromkeys(warnings))
    for line in lines:
        print(line, file=sys.stderr)


@contextmanager
def refusals_with_flags(prefix: str = "--") -> Iterator[None]:
    """Make the advice in a refusal name the command's own options."""
    try:
        yield
    except SparelightError as error:
        error.detail = with_flags(error.detail, prefix)
        raise


def with_flags(message: str, prefix: str = "--") -> str:
    """Turn the service's 'column=BW=rate_gbps' into --column 'BW=rate_gbps', and so on."""

    def as_flag(found: re.Match[str]) -> str:
        name = found[1].replace("_", "-")
        return f"option {prefix if name in OF_EACH_FILE else '--'}{name}"

    return re.sub("""(['"])column=""", rf"{prefix}column \1", _OPTION.sub(as_flag, message))
