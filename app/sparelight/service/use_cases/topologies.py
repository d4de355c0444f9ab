"""Store, change and remove topologies."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import Connection

from sparelight.engine.live.admission.topology_change import on_new_topology
from sparelight.errors import ConflictError, NotFoundError, SparelightError, quote
from sparelight.models import Topology, TopologySummary
from sparelight.models.batches import some_of
from sparelight.models.replies import Page
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases.conditions import Condition
from sparelight.service.use_cases.editing.differences import differences
from sparelight.service.use_cases.editing.keeping import completed
from sparelight.service.use_cases.paging import Window, page_of
from sparelight.store import state, topologies

Edit = Callable[[Topology], Topology]


class Stored(NamedTuple):
    """A topology as it is stored, or in a dry run as it would be."""

    topology: Topology
    etag: str | None
    """The tag of what is really stored. None in a dry run for a new name."""
    is_new: bool = False
    broken_constraints: dict[str, list[str]] = {}  # noqa: RUF012
    """After a change: by demand, the constraints that its paths do not meet."""
    changes: list[str] = []  # noqa: RUF012
    """After a change: what it added, altered and lost, in words."""

    @property
    def warnings(self) -> list[str]:
        """Name the demands whose constraints are broken."""
        broken = self.broken_constraints
        named = [f"{quote(key)} ({', '.join(names)})" for key, names in broken.items()]
        if not named:
            return []
        kind = "Demands whose paths break their constraints, until you reroute them"
        return [f"{kind} ({len(named):,}): {some_of(named)}."]


def get(journal: Journal) -> Stored:
    """Return the topology with its tag."""
    return Stored(journal.network.topology, etag_of(journal.head))


def listing(connection: Connection, window: Window) -> Page[TopologySummary]:
    """Return a page of the topologies, oldest first."""
    found = topologies.summaries(connection, window.after, window.limit + 1)
    return page_of(found, window, topologies.count(connection))


async def put(
    service: Service,
    name: str,
    topology: Topology,
    condition: Condition,
    *,
    keep: bool = False,
    dry_run: bool = False,
) -> Stored:
    """Create a topology, or replace the one of that name under its demands.

    With `keep`, the stored topology supplies whatever the given one does not state.
    """
    topology = topology.model_copy(update={"name": name})

    def replacing(stored: Topology) -> Topology:
        return completed(topology, stored) if keep else topology

    if dry_run:
        with suppress(NotFoundError):
            return await edit(service, name, replacing, condition, dry_run=True)
        condition.check(None)
        return Stored(topology, None, changes=differences(None, topology))
    while True:
        if created := await service.transact(_create, name, topology, condition):
            return created
        with suppress(NotFoundError):  # it was deleted in between, so create it after all
            return await edit(service, name, replacing, condition)


async def edit(
    service: Service, name: str, change: Edit, condition: Condition, *, dry_run: bool = False
) -> Stored:
    """Replace a stored topology by what `change` makes of it, with no other change in between."""
    run = service.read if dry_run else service.write
    return await run(name, _edit, change, condition, dry_run)


async def delete(service: Service, name: str, condition: Condition, *, force: bool) -> None:
    """Remove a topology. Without `force`, one that has demands is refused."""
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


def _edit(journal: Journal, change: Edit, condition: Condition, dry_run: bool) -> Stored:
    old = get(journal)
    condition.check(old.etag)
    topology = change(old.topology)
    with journal.trying(dry_run):
        if topology.model_dump_json() != old.topology.model_dump_json():
            new = on_new_topology(journal.network, topology, journal.turn.give_up_for_a_report)
            journal.replace(new)
            journal.update_states()
        broken = _broken_constraints(journal)
    changes = differences(old.topology, topology)
    return Stored(topology, etag_of(journal.head), broken_constraints=broken, changes=changes)


def _broken_constraints(journal: Journal) -> dict[str, list[str]]:
    network = journal.network
    return {
        booking.id: names
        for booking in network.ranked()
        if (names := network.broken_constraints(booking))
    }


def _remove(connection: Connection, name: str, condition: Condition, force: bool) -> None:
    head = topologies.head(connection, name, lock=True)
    condition.check(etag_of(head))
    if not force and (live := state.count_demands(connection, head.key)):
        detail = f"The topology has live demands ({live}). Release them, or add ?force=true."
        raise ConflictError("topology_in_use", detail)
    topologies.remove(connection, head)


def etag_of(head: topologies.Head) -> str:
    """Return a topology's tag, which changes with each edit but not with its demands."""
    return f'"{head.version}"'
