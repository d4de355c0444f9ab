"""One risk's cuts and repairs, in the order in which they happened."""

from bisect import bisect_right
from typing import NamedTuple

from sparelight.models.limits import MAX_REPORTS_KEPT


class Report(NamedTuple):
    time: float
    """In seconds since 1970."""
    is_down: bool


class Timeline(tuple[Report, ...]):
    """Two cuts may follow each other, if the report of the repair between them has yet to come."""

    __slots__ = ()

    def is_down_at(self, time: float) -> bool:
        earlier = self[: self._place_of(time)]
        return bool(earlier) and earlier[-1].is_down

    def has_gap_for(self, report: Report) -> bool:
        """Whether the report is missing between two others, as a cut between repairs is."""
        later = self[self._place_of(report.time) :]
        state_then = self.is_down_at(report.time)
        return bool(later) and later[0].is_down == state_then and report.is_down != state_then

    def with_report(self, report: Report) -> "Timeline":
        place = self._place_of(report.time)
        return Timeline((*self[:place], report, *self[place:])[-MAX_REPORTS_KEPT:])

    def _place_of(self, time: float) -> int:
        return bisect_right(self, time, key=lambda each: each.time)
