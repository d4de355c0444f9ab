"""Read a column of dates with their times of day."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from sparelight.errors import quote
from sparelight.formats.syntax.findings import broken

_DATE = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?!\d)[T,\s]*(.{0,40})")
_CLOCK = re.compile(r"(?i)(\d{1,2})(:.+?)\s*(?:([ap])m)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(
    rf"(?ai)(?:(\d\d?)[ -])?({'|'.join(_MONTHS)})[a-z]{{0,6}}\.?[ -](?:(\d\d?),? )?(\d{{4}})"
)
_ADVICE = "Write it as 2026-03-31 08:00:00."


def is_date(cell: str) -> bool:
    """Say whether a cell starts as a date does. Grouped digits, as in 1.234.567, do not."""
    found = _DATE.fullmatch(_in_numbers(cell))
    return found is not None and 4 in (len(found[1]), len(found[4]))


class Dates:
    """Reads the dates of one file, which show together whether 03/04/2026 is in March."""

    def __init__(self, cells: Sequence[str]) -> None:
        parts = [found for found in map(_DATE.fullmatch, cells) if found and len(found[1]) < 4]
        self._day_may_lead = all(int(found[3]) <= 12 for found in parts)
        # With points, the day always leads.
        self._month_may_lead = all(int(found[1]) <= 12 and found[2] != "." for found in parts)

    def moment(self, cell: str, where: str) -> datetime:
        """Read one date. A time with no zone is taken as it stands, as if it were in UTC."""
        found = _DATE.fullmatch(_in_numbers(cell))
        if found is None or not is_date(cell):
            raise broken(where, f"{quote(cell)} is not a date, as the others are. {_ADVICE}")
        first, middle, last = int(found[1]), int(found[3]), int(found[4])
        if len(found[1]) == 4:
            year, month, day = first, middle, last
        elif self._day_may_lead and self._month_may_lead and first != middle:
            raise broken(where, f"In {quote(cell)}, the day or the month could lead. {_ADVICE}")
        elif self._day_may_lead:
            year, month, day = last, middle, first
        else:
            year, month, day = last, first, middle
        try:
            moment = datetime.fromisoformat(
                f"{year:04}-{month:02}-{day:02}T{_in_24_hours(found[5])}"
            )
        except ValueError:
            raise broken(where, f"{quote(cell)} is not a date and a time. {_ADVICE}") from None
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _in_numbers(cell: str) -> str:
    """Write '14 Mar 2026' or 'March 14, 2026' as 2026-3-14."""
    found = _NAMED_MONTH.match(cell)
    if found is None or not (day := found[1] or found[3]):
        return cell
    return f"{found[4]}-{_MONTHS.index(found[2].casefold()) + 1}-{day}{cell[found.end() :]}"


def _in_24_hours(clock: str) -> str:
    found = _CLOCK.fullmatch(clock)
    if found is None:
        return clock or "00:00"
    hour = int(found[1])
    if found[3]:
        hour = hour % 12 + (12 if found[3].lower() == "p" else 0)
    return f"{hour:02}{found[2]}"
