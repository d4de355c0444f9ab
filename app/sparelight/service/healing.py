"""Restore the demands that are down, and protect again those that are exposed.

No signal that is up changes its channels.
"""

from contextlib import suppress

from sparelight.engine.live import changing
from sparelight.engine.live.booking import Booking
from sparelight.errors import SparelightError
from sparelight.models import Demand, Healing, Lightpath
from sparelight.models.demand import MCFP_TOLERANCE
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.service.journal import Journal
from sparelight.service.rounds import in_rounds


def heal(journal: Journal, *, dry_run: bool = False, seconds: float = MAX_BATCH_SECONDS) -> Healing:
    network = journal.network

    def hurt() -> list[Booking]:
        found = (x for x in network.bookings.values() if _is_hurt(journal, x))
        return sorted(found, key=lambda each: (each.demand.state != "down", each.priority))

    before = {each.demand.id: each.demand.state for each in hurt()}
    with journal.trying(dry_run):
        failed = in_rounds(journal, hurt, lambda demand_id: _treat(journal, demand_id), seconds)
        now = {key: network.bookings[key].demand.state for key in before}
    promoted = {key for key in before if (before[key], now[key]) == ("switched", "working")}
    for each in failed:
        if each.id in promoted:
            each.detail = f"Its protection path is now its working path. {each.detail}"
    still_hurt = {each.id for each in failed}
    return Healing(
        restored=[key for key, state in before.items() if state == "down" != now[key]],
        reprotected=[key for key, was in before.items() if was != "down" and key not in still_hurt],
        failed=failed,
    )


def _is_hurt(journal: Journal, booking: Booking) -> bool:
    return booking.demand.state != "working" or journal.network.is_exposed(booking)


def _treat(journal: Journal, demand_id: str) -> None:
    """Raises why the demand is not whole, even if it has been helped."""
    network = journal.network
    demand = network.demand(demand_id)
    if demand.state == "down":
        _do_the_best(journal, demand, None)
    elif demand.state == "switched":
        path = changing.path_in_use(network, demand)
        _clear_spare_channels(journal, demand_id)
        _do_the_best(journal, demand, path)
    elif demand.degraded:
        _do_the_best(journal, demand, demand.working)
    elif demand.exposed:  # short of full protection, its old path is worth keeping for the repair
        journal.change(changing.moved(network, demand, kept=demand.working), "reprotected")


def _do_the_best(journal: Journal, demand: Demand, kept: Lightpath | None) -> None:
    new, shortfall = changing.moved_at_least_risk(journal.network, demand, kept)
    if demand.state == "down":
        journal.change(new, "restored")
    elif demand.state == "switched":
        journal.change(new, "promoted" if shortfall else "reprotected")
    elif new.failure_probability < (demand.current_failure_probability or 0.0) - MCFP_TOLERANCE:
        journal.change(new, "reprotected")
    if shortfall:
        raise shortfall


def _clear_spare_channels(journal: Journal, switched: str) -> None:
    """Its spare channels are to be working ones, so their other holders must give them up."""
    network = journal.network
    held = network.bookings[switched].spare_channels()
    others = {key for channel in held for key in network.spare_for[channel]} - {switched}
    for booking in sorted(map(network.bookings.__getitem__, others), key=lambda x: x.priority):
        demand = booking.demand
        if demand.state == "working":
            with suppress(SparelightError):
                journal.change(changing.moved(network, demand, kept=demand.working), "reprotected")
                continue
        journal.change(changing.unprotected(network, demand), "unprotected")
