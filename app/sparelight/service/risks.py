"""Cuts and repairs, real or supposed."""

from sparelight.engine.live.failures import state_changes
from sparelight.engine.live.network import Network
from sparelight.errors import NotFoundError, unknown
from sparelight.models import Impact, RiskChange
from sparelight.models.replies import RiskState
from sparelight.service.journal import Journal


def impact(journal: Journal, risk_id: str) -> Impact:
    """What failing now would do. For a risk that is down already: what its demands are doing."""
    network = journal.network
    risk = _risk(network, risk_id)
    if risk in network.down_risks:
        hit = (booking.demand for booking in network.ranked() if risk in booking.risks)
        states = {demand.id: demand.state for demand in hit}
    else:
        states = state_changes(network, network.down_risks | {risk})
    return Impact(
        switched=[demand_id for demand_id, state in states.items() if state == "switched"],
        lost=[demand_id for demand_id, state in states.items() if state == "down"],
    )


def report(journal: Journal, risk_id: str, state: RiskState) -> RiskChange:
    network, changed = journal.network, []
    if (_risk(network, risk_id) in network.down_risks) != (state == "down"):
        journal.set_risk(risk_id, state)
        changed = settle(journal, cause=risk_id)
    return RiskChange(id=risk_id, state=state, changed=[network.demand(each) for each in changed])


def settle(journal: Journal, cause: str | None) -> list[str]:
    """Put each demand in the state that the present failures give it. Returns those changed."""
    changes = state_changes(journal.network, journal.network.down_risks)
    for demand_id, state in changes.items():
        journal.set_state(demand_id, state, cause)
    return list(changes)


def _risk(network: Network, risk_id: str) -> int:
    known = network.layout.risk_index
    if risk_id not in known:
        raise NotFoundError("unknown_risk", unknown("link or risk group", risk_id, known))
    return known[risk_id]
