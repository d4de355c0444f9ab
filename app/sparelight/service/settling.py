"""Bring the demands' states up to date with the failures."""

from sparelight.engine.live.failures import state_changes
from sparelight.service.journal import Journal


def settle(journal: Journal, cause: str | None) -> list[str]:
    """Put each demand in the state that the present failures give it. Returns those changed."""
    changes = state_changes(journal.network, journal.network.down_risks)
    for demand_id, state in changes.items():
        journal.set_state(demand_id, state, cause)
    return list(changes)
