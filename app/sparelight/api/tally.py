"""Count each demand that is asked for, by whichever route, once its outcome is final."""

from collections.abc import Callable
from types import TracebackType
from typing import Any, Self, TypeVar

from fastapi import Request

from sparelight.api.hanging_up import stopped_by_hang_up
from sparelight.api.routing import service
from sparelight.errors import SparelightError
from sparelight.models.demand import BLOCKING_CODES
from sparelight.service.ledger.journal import Journal
from sparelight.service.metrics import DEMAND_REQUESTS

T = TypeVar("T")


class Tally:
    """Around the handling of one HTTP request. An error that ends it counts as one demand."""

    def __init__(self, request: Request, *, dry_run: bool = False) -> None:
        self._request, self._service, self._dry_run = request, service(request), dry_run
        self._new = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        if isinstance(error, SparelightError):
            self.not_placed(error.code, has_failed=error.status >= 500)

    async def run(self, name: str, use_case: Callable[..., T], *args: Any, **options: Any) -> T:
        """Run a use case, and note how many demands it reserves."""

        def noting(journal: Journal) -> T:
            start = len(journal.events)
            result = use_case(journal, *args, **options)
            added = (x for x in journal.events[start:] if x.type == "provisioned" and not x.reason)
            self._new = sum(1 for _ in added)
            return result

        if not self._dry_run:
            return await self._service.write(name, noting)
        async with stopped_by_hang_up(self._request, is_preview=True):
            return await self._service.read(name, noting)

    def placed(self, count: int) -> None:
        """The reply holds this many demands. Those that were not reserved just now are repeats."""
        if self._new:
            DEMAND_REQUESTS.labels("accepted", "").inc(self._new)
        if count > self._new:
            outcome = "dry_run" if self._dry_run else "repeated"
            DEMAND_REQUESTS.labels(outcome, "").inc(count - self._new)

    def not_placed(self, code: str, *, has_failed: bool = False) -> None:
        outcome = "blocked" if code in BLOCKING_CODES else "failed" if has_failed else "refused"
        DEMAND_REQUESTS.labels("dry_run" if self._dry_run else outcome, code).inc()
