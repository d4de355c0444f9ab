"""What becomes of a batch of demands."""

from typing import NamedTuple

from sparelight.errors import SparelightError
from sparelight.models.base import Document, optional
from sparelight.models.demand import Demand, DemandRequest


class BatchEntry(NamedTuple):
    """A request, or why its row could not be read."""

    request: DemandRequest | SparelightError
    line: int | None = None
    where: str = ""
    """Its place in a file, as a message gives it."""


class BatchFailure(Document):
    index: int
    """Among the batch's demands, counted from 0."""
    line: int | None = None
    """Its line or row in a file, counted from 1. In JSON or XML, its number among the demands."""
    where: str
    """Its place in words, such as `line 3` or `item 2`."""
    code: str
    detail: str
    lowest_feasible_mcfp: float | None = optional()
    """As in the refusal of a single demand, like the two fields below."""
    bottlenecks: list[str] | None = optional()
    constraint: str | None = optional()


class BatchResult(Document):
    """A page of demands. The last three fields come with a file, or with `partial`."""

    items: list[Demand]
    """Those that were placed, in order."""
    next: str | None
    """Always null."""
    total: int
    """How many were placed."""
    lines: list[int] = []
    """For a file, the line or row that each item came from."""
    failed: list[BatchFailure] = []
    warnings: list[str] = []
    """What the reader changed or noticed."""
