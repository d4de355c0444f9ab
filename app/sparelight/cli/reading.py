"""Print how a file was read, and name the option `column` as a command's user types it."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sparelight.errors import SparelightError, quote
from sparelight.models.imports import FileReading

_MOST_LISTED = 30


def print_reading(reading: FileReading, warnings: Iterable[str], flag: str = "--column") -> None:
    """To standard error, which leaves standard output to the command's one line of result."""
    lines = [f"Read {reading.understood}"] if reading.understood else []
    columns = reading.columns
    if len(columns) > _MOST_LISTED:  # such as an export, whose headings are the fields' own names
        columns = [column for column in columns if column.read_as != column.heading]
        lines.append(f"  {len(reading.columns) - len(columns)} columns have their field's name")
    width = max((len(quote(column.heading)) for column in columns), default=0)
    for column in columns:
        unit = f", in {column.unit}" if column.unit else ""
        lines.append(f"  {quote(column.heading):{width}}  {column.read_as or 'not read'}{unit}")
    lines += (f"Warning: {_with_flags(warning, flag)}" for warning in dict.fromkeys(warnings))
    for line in lines:
        print(line, file=sys.stderr)


@contextmanager
def refusals_with_flags(flag: str = "--column") -> Iterator[None]:
    try:
        yield
    except SparelightError as error:
        error.detail = _with_flags(error.detail, flag)
        raise


def _with_flags(message: str, flag: str) -> str:
    """The service's 'column=BW=rate_gbps' becomes --column 'BW=rate_gbps'."""
    return re.sub("""(['"])column=""", rf"{flag} \1", message)
