"""Audit what the database holds, and compare it with what this process has in memory."""

import asyncio

from pydantic import ValidationError

from sparelight.engine.audit import audit, broken_constraints, exposed
from sparelight.engine.live.state.usage import occupied_channels
from sparelight.models import Audit, Demand, Topology
from sparelight.models.replies import ChannelName, Violation
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.persistence import DamagedError
from sparelight.service.ledger.service import Service
from sparelight.store import state, topologies
from sparelight.store.state import Snapshot


async def audit_topology(service: Service, name: str) -> Audit:
    def read() -> Snapshot:
        with service.database.reading() as connection:
            return state.snapshot(connection, topologies.head(connection, name))

    def read_both(journal: Journal) -> tuple[Snapshot, set[ChannelName] | None]:
        stored = read()
        # Memory cannot be compared with the rows if another replica has committed just now.
        return stored, occupied_channels(journal.network) if stored.head == journal.head else None

    try:
        stored, occupied = await service.inspect(name, read_both)
    except DamagedError:
        stored, occupied = await asyncio.to_thread(read), None
    return await asyncio.to_thread(_check, stored, occupied)


def _check(stored: Snapshot, occupied: set[ChannelName] | None) -> Audit:
    demands, violations, at_risk, broken = [], [], [], {}
    for row in stored.demands:
        try:
            demands.append(Demand.model_validate_json(row.document))
        except ValidationError:
            violations.append(_unreadable("The stored demand", row.id))
    try:
        topology = Topology.model_validate_json(stored.topology)
    except ValidationError:
        violations.append(_unreadable("The stored topology"))
    else:
        violations += audit(topology, demands, stored.down_risks, occupied)
        at_risk = exposed(topology, demands, stored.down_risks)
        broken = broken_constraints(topology, demands)
    return Audit(
        ok=not violations,
        violations=violations,
        demands=len(stored.demands),
        exposed=at_risk,
        broken_constraints=broken,
    )


def _unreadable(what: str, *demands: str) -> Violation:
    return Violation(code="unreadable", detail=f"{what} cannot be read.", demands=list(demands))
