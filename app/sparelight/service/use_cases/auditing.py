"""Audit what the database holds, and compare it with what this process has in memory."""

import asyncio
from typing import NamedTuple

from pydantic import ValidationError

from sparelight.engine.audit import audit, broken_constraints, exposed
from sparelight.engine.compiling.arrays import Masks
from sparelight.engine.live.state.usage import occupied_channels
from sparelight.engine.routes.layout import Layout
from sparelight.models import Audit, Demand, Topology
from sparelight.models.replies import Violation
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.persistence import DamagedError
from sparelight.service.ledger.service import Service
from sparelight.store import state, topologies
from sparelight.store.state import Snapshot


class _Memory(NamedTuple):
    layout: Layout
    free: Masks


async def audit_topology(service: Service, name: str) -> Audit:
    def read() -> Snapshot:
        with service.database.reading() as connection:
            return state.snapshot(connection, topologies.head(connection, name))

    def read_both(journal: Journal) -> tuple[Snapshot, _Memory | None]:
        stored, network = read(), journal.network
        if stored.head != journal.head:  # another replica has committed just now
            return stored, None
        return stored, _Memory(network.layout, network.occupancy.free.copy())

    try:
        stored, memory = await service.inspect(name, read_both)
    except DamagedError:
        stored, memory = await asyncio.to_thread(read), None
    return await asyncio.to_thread(_check, stored, memory)


def _check(stored: Snapshot, memory: _Memory | None) -> Audit:
    occupied = occupied_channels(*memory) if memory else None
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
