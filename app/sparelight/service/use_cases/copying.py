"""Copy a topology with its demands, its cuts and its maintenance, in one commit."""

import asyncio
from dataclasses import replace

from sqlalchemy import Connection

from sparelight.engine.live.state.frozen import Frozen
from sparelight.engine.live.state.network import Network
from sparelight.errors import ConflictError, quote
from sparelight.service.ledger import persistence
from sparelight.service.ledger.journal import Journal, RiskNews
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases.topologies import Stored, etag_of
from sparelight.store import topologies
from sparelight.store.topologies import Head


async def copy(service: Service, name: str, new_name: str) -> Stored:
    """The events are made before the transaction, so that the database is not locked for long."""
    frozen = await service.inspect(name, lambda journal: Frozen.of(journal.network))
    frozen = frozen._replace(topology=frozen.topology.model_copy(update={"name": new_name}))
    while True:
        first = await service.query(topologies.next_first_revision)
        journal = await asyncio.to_thread(_replayed, frozen, first)
        if head := await service.transact(_store, new_name, journal, service.events_kept):
            return Stored(frozen.topology, etag_of(head), is_new=True)


def _replayed(frozen: Frozen, first_revision: int) -> Journal:
    journal = Journal(Network(frozen.topology), Head(0, *[first_revision] * 3))
    names = journal.network.layout.closable_ids
    journal.report([RiskNews(names[risk], "down") for risk in sorted(frozen.down_risks)])
    for risk in sorted(frozen.in_maintenance):
        journal.set_maintenance(names[risk], True)
    pasts = journal.network.pasts
    for key, booking in frozen.bookings.items():
        journal.put(replace(booking, routes=journal.network.routes))
        # The history starts afresh, but a demand on a detour must still be brought back.
        pasts[key] = pasts[key]._replace(is_displaced=frozen.pasts[key].is_displaced)
    return journal


def _store(connection: Connection, name: str, journal: Journal, events_kept: int) -> Head | None:
    """None if a topology was removed meanwhile, so that the events need other numbers."""
    if topologies.next_first_revision(connection, lock=True) != journal.base.revision:
        return None
    if not (head := topologies.create(connection, name, journal.network.topology)):
        detail = f"A topology named {quote(name)} exists already. Choose another name."
        raise ConflictError("topology_exists", detail)
    journal.base = head
    if journal.events:
        persistence.save(connection, journal, events_kept)
    return head
