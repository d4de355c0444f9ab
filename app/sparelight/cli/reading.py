"""Print how a file was read."""

import sys
from collections.abc import Iterable

from sparelight.errors import quote
from sparelight.models.imports import FileReading
from sparelight.tasks.naming import FLAGS, Naming

_MOST_LISTED = 30


def print_reading(reading: FileReading, warnings: Iterable[str], naming: Naming = FLAGS) -> None:
    """Print a reading and its warnings to standard error, which leaves the output to the result."""
    lines = [f"Read {reading.understood}"] if reading.understood else []
    columns = reading.columns
    if len(columns) > _MOST_LISTED:  # such as an export, whose headings are the fields' own names
        columns = [column for column in columns if column.read_as != column.heading]
        lines.append(f"  {len(reading.columns) - len(columns)} columns have their field's name")
    width = max((len(quote(column.heading)) for column in columns), default=0)
    for column in columns:
        unit = f", in {column.unit}" if column.unit else ""
        lines.append(f"  {quote(column.heading):{width}}  {column.read_as or 'not read'}{unit}")
    lines += (f"Warning: {naming.advice(warning)}" for warning in dict.fromkeys(warnings))
    for line in lines:
        print(line, file=sys.stderr)
