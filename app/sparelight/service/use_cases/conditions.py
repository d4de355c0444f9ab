"""Entity tags, with which a change goes ahead only if nobody else has made one meanwhile."""

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from sparelight.errors import PreconditionError, quote
from sparelight.models import DemandRequest
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases import demands

T = TypeVar("T")


class Condition(NamedTuple):
    """The `If-Match` and `If-None-Match` headers of a request about a topology."""

    if_match: str | None = None
    if_none_match: str | None = None

    def check(self, etag: str | None) -> None:
        """Refuse unless the condition holds for this tag. None stands for no topology."""
        if self.if_match is not None and not matches(self.if_match, etag):
            detail = "The topology has changed since you read it. Read it again, and redo the edit."
            raise PreconditionError("topology_changed", detail)
        if self.if_none_match is not None and matches(self.if_none_match, etag):
            raise PreconditionError("topology_exists", "A topology of this name exists already.")


class Tagged(NamedTuple, Generic[T]):
    """What a use case returned, and the tag that its subject has afterwards."""

    result: T
    etag: str | None
    """None if no such demand is stored, as after a release."""


def matches(header: str, etag: str | None) -> bool:
    """Say whether a header's list of tags holds this tag, or `*`."""
    # Proxies that compress add `W/`, and people leave out the quotes.
    tags = {tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")}
    return etag is not None and not tags.isdisjoint({"*", etag.strip('"')})


def revision_etag(journal: Journal) -> str:
    """Return a tag that changes with every event of the topology."""
    return f'"{journal.head.revision}"'


def demand_etag(journal: Journal, demand_id: str) -> str | None:
    """Return a stored demand's tag, which changes with its settings and its paths.

    The rank is the id of the event that reserved the demand, so two lives of one id differ.
    """
    booking = journal.network.bookings.get(demand_id)
    if booking is None:
        return None
    return f'"{booking.rank}.{booking.changes}"'


def on_demand(
    journal: Journal,
    use_case: Callable[..., T],
    demand_id: str,
    *args: Any,
    if_match: str | None = None,
    **options: Any,
) -> Tagged[T]:
    """Run a use case on one demand, unless the demand no longer has a tag in `if_match`.

    A demand that does not exist is left for the use case to refuse.
    """
    if if_match is not None:
        etag = demand_etag(journal, demand_id)
        if etag and not matches(if_match, etag):
            detail = f"Demand {quote(demand_id)} has changed since you read it."
            raise PreconditionError("demand_changed", f"{detail} Read it again, and redo the edit.")
    result = use_case(journal, demand_id, *args, **options)
    return Tagged(result, demand_etag(journal, demand_id))


def provision(
    journal: Journal, request: DemandRequest, *, dry_run: bool
) -> Tagged[demands.Provisioned]:
    """Reserve a demand, and give its tag. A dry run has a tag only if it repeats a live demand."""
    provisioned = demands.provision(journal, request, dry_run=dry_run)
    return Tagged(provisioned, demand_etag(journal, provisioned.standing.booking.id))
