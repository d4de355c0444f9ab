"""Store, change and remove topologies."""

from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import Connection

from sparelight.engine.live.admission.topology_change import on_new_topology
from sparelight.errors import (
    ConflictError,
    NotFoundError,
    PreconditionError,
    SparelightError,
    quote,
)
from sparelight.models import Topology, TopologySummary
from sparelight.models.batches import some_of
from sparelight.models.replies import Page
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases.paging import Window, page_of
from sparelight.store import state, topologies


class Stored(NamedTuple):
    topology: Topology
    etag: str
    is_new: bool = False
    broken_constraints: dict[str, list[str]] = {}  # noqa: RUF012
    """After a change: by demand, the constraints that its paths do not meet."""

    @property
    def warnings(self) -> list[str]:
        broken = self.broken_constraints
        named = [f"{quote(key)} ({', '.join(names)})" for key, names in broken.items()]
        if not named:
            return []
        kind = "Demands whose paths break their constraints, until you reroute them"
        return [f"{kind} ({len(named):,}): {some_of(named)}."]


class Condition(NamedTuple):
    """The `If-Match` and `If-None-Match` headers."""

    if_match: str | None = None
    if_none_match: str | None = None

    def check(self, etag: str | None) -> None:
        if self.if_match is not None and not _matches(self.if_match, etag):
            detail = "The topology has changed since you read it. Read it again, and redo the edit."
            raise PreconditionError("topology_changed", detail)
        if self.if_none_match is not None and _matches(self.if_none_match, etag):
            raise PreconditionError("topology_exists", "A topology of this name exists already.")


def get(journal: Journal) -> Stored:
    return Stored(journal.network.topology, etag_of(journal.head))


def listing(connection: Connection, window: Window) -> Page[TopologySummary]:
    found = topologies.summaries(connection, window.after, window.limit + 1)
    return page_of(found, window, topologies.count(connection))


async def put(service: Service, name: str, topology: Topology, condition: Condition) -> Stored:
    topology = topology.model_copy(update={"name": name})
    while True:
        if created := await service.transact(_create, name, topology, condition):
            return created
        with suppress(NotFoundError):  # it was deleted in between, so create it after all
            return await service.write(name, _replace, topology, condition)


async def delete(service: Service, name: str, condition: Condition, *, force: bool) -> None:
    await service.transact(_remove, name, condition, force)
    with suppress(SparelightError):  # its worker finds it gone, and frees the memory
        await service.read(name, get)


def _create(
    connection: Connection, name: str, topology: Topology, condition: Condition
) -> Stored | None:
    head = topologies.create(connection, name, topology)
    if head is None:
        return None
    condition.check(None)
    return Stored(topology, etag_of(head), is_new=True)


def _replace(journal: Journal, topology: Topology, condition: Condition) -> Stored:
    condition.check(etag_of(journal.head))
    if topology.model_dump_json() != journal.network.topology.model_dump_json():
        journal.replace(on_new_topology(journal.network, topology))
        journal.update_states()
    network = journal.network
    broken = {
        booking.demand.id: names
        for booking in network.ranked()
        if (names := network.broken_constraints(booking))
    }
    return get(journal)._replace(broken_constraints=broken)


def _remove(connection: Connection, name: str, condition: Condition, force: bool) -> None:
    head = topologies.head(connection, name, lock=True)
    condition.check(etag_of(head))
    if not force and (live := state.count_demands(connection, head.key)):
        detail = f"The topology has live demands ({live}). Release them, or add ?force=true."
        raise ConflictError("topology_in_use", detail)
    topologies.remove(connection, head)


def etag_of(head: topologies.Head) -> str:
    return f'"{head.version}"'


def _matches(header: str, etag: str | None) -> bool:
    # Proxies that compress add `W/`, and people leave out the quotes.
    tags = {tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")}
    return etag is not None and not tags.isdisjoint({"*", etag.strip('"')})
