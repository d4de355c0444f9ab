"""Read when a trace's demands arrive and how long they hold, from numbers or from dates."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from sparelight.errors import InvalidError
from sparelight.formats.columns.dates import Dates, is_date
from sparelight.formats.columns.reading import UNIT
from sparelight.formats.columns.records import Records
from sparelight.formats.syntax.findings import Warnings
from sparelight.formats.syntax.numbers import own_unit
from sparelight.formats.syntax.units import DURATION, SECOND
from sparelight.formats.trace.cells import ROWS_SAMPLED, TIMES, read_numbers


def read_times(records: Records, warnings: Warnings) -> dict[str, list[Any]]:
    """Return the times of arrival and the holding times, in one unit."""
    names = [name for name in TIMES if records.has(name)]
    dated = [
        name for name in names if name != "holding" and is_date(records.text(records.rows[0], name))
    ]
    if dated and len(dated) != len(names) - records.has("holding"):
        cause = "The time and the departure must both be dates, or both be numbers."
        raise records.refusal(records.rows[0], dated[0], cause)
    _share_one_unit(records, [name for name in names if name not in dated], bool(dated), warnings)
    times = _seconds(records, dated)
    times |= {name: read_numbers(records, name) for name in names if name not in dated}
    if departures := times.pop("departure", None):
        # In decimal, so that a demand from 0.1 to 0.3 holds for exactly 0.2.
        spans = [
            float(Decimal(repr(b)) - Decimal(repr(a)))
            for a, b in zip(times["time"], departures, strict=True)
        ]
        for row, span, holding in zip(
            records.rows, spans, times.setdefault("holding", spans), strict=True
        ):
            if span < 0:
                raise records.refusal(row, "departure", "This demand departs before it arrives.")
            if abs(span - holding) > 0.01 * max(span, holding):
                cause = "The departure is not the time of arrival plus the holding time."
                raise records.refusal(row, "departure", cause)
    return times


def _share_one_unit(
    records: Records, names: list[str], has_dates: bool, warnings: Warnings
) -> None:
    """Convert to the smallest unit that is named. A column that names none takes the other's."""
    columns = [records.column(name) for name in names if records.column(name).measure]
    named = {}
    for column in columns:
        cells = [records.text(row, column.read_as) for row in records.rows[:ROWS_SAMPLED]]
        own = (SECOND if ":" in cell else own_unit(cell, DURATION) for cell in cells)
        if unit := column.unit or next(filter(None, own), None):
            named[column] = unit
    if has_dates and names and not named and not records.has(UNIT):
        warnings.say(
            "The holding times have no unit, so beside dates they were read as seconds. For "
            f"another unit, set for example {records.column('holding').option('holding (min)')}."
        )
    smallest = min(named.values(), key=lambda unit: unit.size, default=SECOND)
    for column in columns:
        if named or has_dates or records.has(UNIT):
            column.unit = named.get(column, smallest)
            column.measure = replace(DURATION, unit=SECOND if has_dates else smallest)
        else:
            column.measure = None


def _seconds(records: Records, names: list[str]) -> dict[str, list[Any]]:
    """Read columns of dates as the seconds since the first arrival."""
    dates = Dates([records.text(row, name) for name in names for row in records.rows])
    moments = {}
    for name in names:
        records.column(name).measure = None
        try:
            moments[name] = [
                dates.moment(records.text(row, name), row.where) for row in records.rows
            ]
        except InvalidError as error:
            raise records.column(name).named_in(error) from None
    return {
        name: [(moment - moments["time"][0]).total_seconds() for moment in moments[name]]
        for name in names
    }
