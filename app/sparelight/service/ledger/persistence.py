"""Between a network in memory and its rows: load, catch up, and save."""

import logging

from pydantic_core import to_json
from sqlalchemy import Connection

from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.documents import booking_of, fields_of
from sparelight.engine.live.state.network import Network
from sparelight.errors import SparelightError
from sparelight.models import Demand, Topology
from sparelight.service.ledger.entries import Entry
from sparelight.service.ledger.history import dump, load_past, load_timeline
from sparelight.service.ledger.journal import Journal, apply
from sparelight.service.metrics import CACHE_UPDATES
from sparelight.store import state, topologies
from sparelight.store.state import StoredDemand, StoredEvent
from sparelight.store.topologies import Head

_MOST_PRUNED_AT_ONCE = 500

logger = logging.getLogger(__name__)


class DamagedError(SparelightError):
    """Rows that the service cannot have written."""


def load(connection: Connection, head: Head) -> Network:
    stored = state.snapshot(connection, head)
    CACHE_UPDATES.labels("reload").inc()
    try:
        network = Network(Topology.model_validate_json(stored.topology))
        for row in stored.demands:
            demand = Demand.model_validate_json(row.document)
            network.put(booking_of(network.routes, demand), row.rank)
            network.pasts[row.id] = load_past(row.history)
        network.reports = {key: load_timeline(text) for key, text in stored.timelines.items()}
        network.set_down_risks(network.layout.risk_index[risk] for risk in stored.down_risks)
        network.set_maintenance(
            map(network.layout.closable_index.__getitem__, stored.maintained_risks)
        )
    except (SparelightError, ValueError, TypeError, LookupError):
        logger.exception("A stored topology or one of its demands is damaged")
        detail = "The stored state of this topology is damaged. Its audit says where."
        raise DamagedError("damaged_state", detail) from None
    return network


def catch_up(connection: Connection, network: Network, known: Head, head: Head) -> bool:
    """Replay the events from `known` to `head`. False, with nothing done, if they do not serve."""
    missed = head.revision - known.revision
    if (known.key, known.version) != (head.key, head.version) or missed < 0:
        return False
    events = state.events_after(connection, head.key, known.revision, missed)
    if len(events) < missed:
        return False
    CACHE_UPDATES.labels("events").inc()
    for event in events:
        apply(network, Entry.from_json(event.document, network))
    return True


def save(connection: Connection, journal: Journal, events_kept: int) -> bool:
    """Write a journal. False, with nothing written, if another process has written first."""
    base, head, network = journal.base, journal.head, journal.network
    if not topologies.advance(connection, base, head):
        return False

    # A demand has a row already unless its first event in this journal is its provisioning.
    was_stored: dict[str, bool] = {}
    for event in journal.events:
        if event.demand_id is not None:
            was_stored.setdefault(
                event.demand_id, event.type != "provisioned" or bool(event.reason)
            )
    was_stored = (
        dict.fromkeys(journal.histories_touched & network.bookings.keys(), True) | was_stored
    )
    if is_replaced := head.version != base.version:
        topologies.write_document(connection, head.key, network.topology)
        was_stored = dict.fromkeys(network.bookings, True) | was_stored
    state.delete_demands(connection, head.key, [each for each, was in was_stored.items() if was])
    kept = (network.bookings[key] for key in was_stored if key in network.bookings)
    state.insert_demands(connection, head.key, (_row_of(network, each) for each in kept))

    if is_replaced or any(event.type in ("risk_down", "risk_up") for event in journal.events):
        down = [network.layout.risk_ids[risk] for risk in network.down_risks]
        maintained = [network.layout.closable_ids[risk] for risk in network.in_maintenance]
        state.write_risks(connection, head.key, down=down, maintained=maintained)
        changed = {event.risk for event in journal.events}
        timelines = {
            key: dump(x) for key, x in network.reports.items() if key in changed or is_replaced
        }
        state.write_timelines(connection, head.key, timelines, are_all=is_replaced)

    events = (StoredEvent(x.id, x.type, x.to_json()) for x in journal.events)
    state.insert_events(connection, head.key, events)
    step = min(events_kept, _MOST_PRUNED_AT_ONCE)
    if head.revision // step > base.revision // step:
        state.prune_events(connection, head.key, head.revision - events_kept)
    return True


def _row_of(network: Network, booking: Booking) -> StoredDemand:
    document = to_json(fields_of(booking) | {"state": booking.state}).decode()
    return StoredDemand(booking.id, booking.rank, document, dump(network.pasts[booking.id]))
