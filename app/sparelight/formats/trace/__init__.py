"""Read and write a trace: a table with a row for each arrival, in order of time."""

from sparelight.formats.trace.cells import FLAGS, SETTINGS
from sparelight.formats.trace.table import (
    TraceFile,
    choices_for,
    read_and_explain,
    read_trace,
    write_trace,
)

__all__ = [
    "FLAGS",
    "SETTINGS",
    "TraceFile",
    "choices_for",
    "read_and_explain",
    "read_trace",
    "write_trace",
]
