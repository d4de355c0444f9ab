"""Find the columns of a trace, check its rows, and write one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sparelight.errors import quote
from sparelight.formats.columns.demand_names import DEMAND_NAMES
from sparelight.formats.columns.ends import chosen_ends
from sparelight.formats.columns.headings import Fields
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.opening import open_table, split_at_header
from sparelight.formats.columns.reading import LABEL, Column, Reading
from sparelight.formats.columns.records import Records, read_records, without_notes, without_totals
from sparelight.formats.columns.suspicion import mistyped_field, suspected_field
from sparelight.formats.columns.vocabulary import END_NAMES, folded, is_remark, names_of
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.table import Row, values_in, write_csv
from sparelight.formats.syntax.units import DURATION, RATE, SHARE, split_unit
from sparelight.formats.trace.cells import (
    ENDS,
    RANGES,
    ROWS_SAMPLED,
    SETTINGS,
    TIMES,
    read_numbers,
    read_words,
)
from sparelight.formats.trace.times import read_times
from sparelight.models.imports import FileReading, ImportOptions, caseless, counted

Columns = Mapping[str, Sequence[Any]]
"""By field, a value for each arrival."""

_FIELDS = Fields(
    dict.fromkeys(TIMES, DURATION)
    | dict.fromkeys((*ENDS, "seed", "warm_up", "load", *SETTINGS))
    | {"rate_gbps": RATE, "mcfp": SHARE, "availability": SHARE},
    {key: name for key, name in DEMAND_NAMES.items() if name in ("rate_gbps", *SETTINGS)}
    | names_of(
        time="arrival arrivaltime start starttime timestamp datetime date setuptime",
        holding="holdingtime holdtime duration lifetime servicetime",
        departure="departuretime end endtime releasetime teardowntime",
    ),
    naming=ENDS,
)
_IN_ANY_UNIT = replace(_FIELDS, measures={**_FIELDS.measures, **dict.fromkeys(TIMES)})
_BRACKETED = re.compile(r"[(\[].*")
_OF_A_SIZE = re.compile("slots?|slices?|count|qty|quantity")


class TraceFile(NamedTuple):
    columns: Columns
    """Only the fields that the file has. A departure has become a holding time."""
    reading: FileReading
    warnings: list[str]


def read_trace(data: bytes, nodes: Sequence[str]) -> Columns:
    """Read the arrivals of a trace between these nodes."""
    return read_and_explain(data, nodes).columns


def read_and_explain(
    data: bytes, nodes: Sequence[str], options: ImportOptions | None = None
) -> TraceFile:
    """Read a trace, and say how. Of the options, `column`, `decimal` and `encoding` count."""
    options, warnings = options or ImportOptions(), Warnings()
    reading, known = Reading(options, _FIELDS.choices, "trace"), KnownNodes(nodes)

    def is_header(cells: list[str]) -> bool:
        return set(ENDS) <= set(_usual_fields(cells, reading).values())

    table = open_table(data, "trace", is_header, options.encoding, warnings)
    parts = split_at_header(table, is_header, warnings)
    if parts is None:
        example = Column("HEADING", table="trace").option("source")
        advice = f"If it has one, name its columns, as in {example}."
        cause = "A trace needs a header with the columns time, holding, source, destination."
        raise broken(table.rows[0].where if table.rows else "", f"{cause} {advice}")
    usual = _usual_fields(parts.header.cells, reading)
    records = read_records(parts, _fields_for(parts.header, usual), reading, warnings, usual)
    reading.check_choices()
    records.rows = without_totals(without_notes(records.rows, warnings), known.find, warnings)
    records.require("time", "departure" if records.has("departure") else "holding")
    _report_unread(records, warnings)
    if not records.rows:
        raise broken("", "The trace has no arrivals.")
    cells = records.numeric_cells({*RANGES, "availability"}, records.rows[:ROWS_SAMPLED])
    records.numbers = table.numbers_beside(cells, options.decimal)
    columns = read_times(records, warnings)
    for name in _FIELDS.measures:
        if name in TIMES or not records.has(name):
            continue
        is_number = name in RANGES
        columns[name] = (
            read_numbers(records, name) if is_number else read_words(records, name, known)
        )
    _check_rows(columns, records)
    understood = f"a trace of {counted(len(records.rows), 'arrival')}."
    return TraceFile(
        columns, FileReading(understood=understood, **reading.shown()), warnings.sentences()
    )


def write_trace(columns: Columns) -> bytes:
    """Write a trace as CSV, or refuse one that is too large to be read back."""
    data = write_csv([list(columns), *zip(*columns.values(), strict=True)])
    bounds.check_size(data)
    return data


def choices_for(data: bytes, options: ImportOptions) -> list[str]:
    """Return those values of the option `column` that name a column of this trace."""
    if not options.column:
        return []
    table = open_table(data, "trace", lambda cells: len(cells) > 3, options.encoding, Warnings())
    header = table.header(lambda cells: len(cells) > 3)
    own = {caseless(heading) for heading in header.cells} if header else set()
    headings = {choice: caseless(choice.rpartition("=")[0]) for choice in options.column}
    addressed = {
        x.removeprefix("trace:").strip() for x in headings.values() if x.startswith("trace:")
    }
    return [
        choice
        for choice, heading in headings.items()
        if heading.startswith("trace:") or heading in own - addressed
    ]


def _usual_fields(cells: list[str], reading: Reading) -> dict[int, str]:
    """Beside other names for the two ends, 'start' and 'end' are times."""
    plain = [cell if reading.chosen(cell) else _BRACKETED.sub("", cell) for cell in cells[:200]]
    others = ["" if folded(x) in ("start", "end") and not reading.chosen(x) else x for x in plain]
    usual = {i: _FIELDS.named(cells[i]) or _FIELDS.named(each) for i, each in enumerate(plain)}
    ends = chosen_ends(others, reading) or chosen_ends(plain, reading) or ()
    return usual | dict(zip(ends, ENDS, strict=False))


def _fields_for(header: Row, usual: dict[int, str]) -> Fields:
    """Times may be in a unit of the trace's own, such as 'ticks', if all are in the same one."""
    headings = [header.cells[index] for index, name in usual.items() if name in TIMES]
    remarks = {folded(each) for heading in headings for each in _BRACKETED.findall(heading)}
    is_known = any(split_unit(heading, DURATION)[1] for heading in headings)
    return _IN_ANY_UNIT if len(remarks) == 1 and not is_known else _FIELDS


def _report_unread(records: Records, warnings: Warnings) -> None:
    """Skip an id or a caption, but refuse a column that would change what the arrivals ask."""
    open_fields = {name: name for name in _FIELDS.measures if not records.has(name)}
    for index, column in records.unread():
        key, cells = folded(column.heading), values_in(records.rows[:ROWS_SAMPLED], index)
        name = mistyped_field(column.heading, open_fields)
        if cells and not name and not is_remark(column.heading) and key not in END_NAMES:
            name = "size" if _OF_A_SIZE.search(key) else suspected_field(column.heading, cells)
        skip = column.option(LABEL)
        if name in open_fields:
            cause = f"There is no column {quote(column.heading)} in a trace. Did you mean {name!r}?"
            advice = f"Set {column.option(name)} to read it, or {skip} to skip it."
            raise broken(records.header.where, f"{cause} {advice}")
        if name and not records.has(name):
            cause = f"The column {quote(column.heading)} seems to ask for what a trace cannot give."
            raise broken(records.header.where, f"{cause} To replay without it, set {skip}.")
        if key != "id" and not is_remark(column.heading):
            warnings.count("Columns of the trace that were ignored", quote(column.heading))


def _check_rows(columns: Columns, records: Records) -> None:
    time, warm_up = columns["time"], columns.get("warm_up")
    for now, row in enumerate(records.rows):
        before = max(0, now - 1)
        if columns["source"][now] == columns["destination"][now]:
            raise broken(row.where, "The source and the destination are the same node.")
        if time[now] < time[before]:
            cause = "This arrival is earlier than the one above. Sort them by time."
            raise broken(row.where, cause)
        if warm_up and warm_up[now] > warm_up[before]:
            raise broken(row.where, "The arrivals of the warm-up must come before all others.")
    for name in ("load", *SETTINGS):
        for row, value in zip(records.rows, columns.get(name, []), strict=False):
            if value != columns[name][0]:
                cause = f"The {name} is that of the whole trace, so it must not change."
                advice = f"To replay without it, set {records.column(name).option(LABEL)}."
                raise records.refusal(row, name, f"{cause} {advice}")
