"""Move working and protection paths off a risk that is in maintenance."""

from sparelight.engine.live import changing
from sparelight.engine.live.booking import Booking
from sparelight.errors import ConflictError
from sparelight.models import Drain, Lightpath
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.service.journal import Journal
from sparelight.service.rounds import in_rounds


def move_off(journal: Journal, risk: int) -> Drain:
    network = journal.network
    links = {network.layout.risk_ids[link] for link in network.layout.links_in[risk]}

    def is_on_it(path: Lightpath | None) -> bool:
        return path is not None and not links.isdisjoint(path.links)

    def waiting() -> list[Booking]:
        bookings = network.bookings.values()
        found = (x for x in bookings if is_on_it(x.demand.working) or is_on_it(x.demand.protection))
        return sorted(found, key=lambda each: each.priority)

    def treat(demand_id: str) -> None:
        demand = network.demand(demand_id)
        if demand.state == "switched" and not is_on_it(demand.protection):
            detail = "Its signal is elsewhere, but would return on a repair. Heal it."
            raise ConflictError("not_working", detail)
        if risk in network.bookings[demand_id].end_risks:
            raise ConflictError("no_route", "It ends at this node, so no route avoids it.")
        stays = demand.state == "working" and not is_on_it(demand.working)
        # One that is degraded may move if that leaves it no worse off.
        allowed = changing.settings_of(demand, mcfp=max(demand.mcfp, demand.failure_probability))
        new = changing.moved(network, demand, allowed, demand.working if stays else None)
        journal.change(changing.succeed(demand, new), "drained")

    before = [each.demand.id for each in waiting()]
    failed = in_rounds(journal, waiting, treat, MAX_BATCH_SECONDS)
    stuck = {each.id for each in failed}
    return Drain(moved=[each for each in before if each not in stuck], failed=failed)
