"""What becomes of a batch of demands."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from sparelight.errors import SparelightError
from sparelight.models.base import Document, optional
from sparelight.models.demand import BLOCKING_CODES, Demand, DemandRequest
from sparelight.models.imports import FileReading
from sparelight.models.planning import Goal, Summary, Upgrade
from sparelight.models.suggestions import Suggestion

_PLACES_NAMED = 10


class BatchEntry(NamedTuple):
    """A request, or why its row could not be read."""

    request: DemandRequest | SparelightError
    line: int | None = None
    where: str = ""
    """Its place in a file, as a message gives it."""


class BatchFailure(Document):
    """A demand of a batch that was not placed. From `code` on, the fields are as in `Problem`."""

    index: int
    """The demand's place in the batch, counted from 0."""
    line: int | None = None
    """The demand's line or row in the file, counted from 1. In JSON or XML, this is its number
    among the demands."""
    where: str
    """The demand's place in words, such as `line 3` or `item 2`."""
    code: str
    detail: str
    lowest_feasible_mcfp: float | None = optional()
    """For a blocked demand, the smallest MCFP at which it would fit."""
    bottlenecks: list[str] | None = optional()
    constraint: str | None = optional()
    highest_feasible_availability: float | None = optional()
    regenerators: dict[str, int] | None = optional()
    suggestions: list[Suggestion] | None = optional()


class BatchCause(Document):
    """The failures of a batch that have one cause."""

    where: str
    """The places of the demands, such as `line 3, line 7`. After ten, the rest are only counted."""
    demands: int
    """The number of demands that failed for this cause."""
    code: str
    detail: str
    """The message of the first of these failures."""


def failures_by_cause(failed: Iterable[BatchFailure]) -> list[BatchCause]:
    """Group failures, in the order in which each cause first appears.

    Mistakes are alike if their messages are. The message for a blocked demand names its own ends,
    so blocked demands are alike if the same links or the same constraint stand in their way.
    """
    groups: defaultdict[object, list[BatchFailure]] = defaultdict(list)
    for failure in failed:
        obstacle = failure.constraint or frozenset(failure.bottlenecks or ())
        is_blocked = failure.code in BLOCKING_CODES and obstacle
        groups[failure.code, obstacle if is_blocked else failure.detail].append(failure)
    return list(map(_cause, groups.values()))


def _cause(alike: list[BatchFailure]) -> BatchCause:
    where = some_of(list(dict.fromkeys(failure.where for failure in alike)))
    return BatchCause(where=where, demands=len(alike), code=alike[0].code, detail=alike[0].detail)


def some_of(places: list[str]) -> str:
    """The first few places in a file, and how many others there are."""
    others = len(places) - _PLACES_NAMED
    return ", ".join(places[:_PLACES_NAMED]) + (f" and {others:,} more" if others > 0 else "")


class BatchResult(FileReading):
    """What became of a batch.

    The reply to a list in JSON has only `items`, `next` and `total`, unless `partial` or
    `optimize` is set.
    """

    items: list[Demand]
    """The demands that were placed, in order."""
    next: str | None
    """Always null."""
    total: int
    """The number of demands that were placed."""
    lines: list[int] = []
    """For a file, the line or row that each item came from."""
    repeated: list[str] = []
    """The ids of the items that were reserved already, and so are not new."""
    failed: list[BatchFailure] = []
    """The demands that were not placed, and why."""
    causes: list[BatchCause] = []
    """The failures in `failed`, grouped by cause."""
    summary: Summary | None = optional()
    """With `optimize`: the totals of the whole network once these demands are placed."""
    upgrades: list[Upgrade] | None = optional()
    """With `optimize`, if some demands do not fit: where one more fibre helps, best first."""
    warnings: list[str] = []
    """What was changed or looked suspicious when the batch was read and placed."""


class Plan(FileReading):
    """A set of demands on an empty network, as `sparelight plan` finds it."""

    summary: Summary
    minimized: Goal
    lower_bound: int
    """No plan for the placed demands can do with less of what was minimised, on any routes."""
    gap: float
    """How far the plan is above the bound, as a share of the bound."""
    demands: list[Demand]
    """Replies that a service adopts as they are."""
    failed: list[BatchFailure]
    upgrades: list[Upgrade]
    """If some demands do not fit: where one more fibre helps, best first."""
    warnings: list[str] = []

    def rows(self) -> list[dict[str, object]]:
        """One flat dictionary for each placed demand, as a table or a data frame takes them."""
        asked = "id", "source", "destination", "rate_gbps", "failure_probability"
        of_path = "nodes", "mode", "wavelength", "slots", "length_km"
        return [
            {name: getattr(demand, name) for name in asked}
            | {
                f"{role}_{name}": getattr(getattr(demand, role), name, None)
                for role in ("working", "protection")
                for name in of_path
            }
            for demand in self.demands
        ]
