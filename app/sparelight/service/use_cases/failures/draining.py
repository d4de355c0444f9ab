"""Move working and protection paths off a risk that is in maintenance."""

from sparelight.engine.channels.reservation import Chain
from sparelight.engine.live.admission.admit import admit
from sparelight.engine.live.admission.wanted import Wanted, other_paths
from sparelight.engine.live.state.booking import Booking
from sparelight.errors import ConflictError, quote
from sparelight.models import Drain
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.models.rates import is_below
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases.failures.rounds import Rounds


def move_off(journal: Journal, risk: int) -> Drain:
    network = journal.network
    links = {network.layout.risk_ids[link] for link in network.layout.links_in[risk]}
    ever_waiting: dict[str, None] = {}

    def is_on_it(booking: Booking, path: Chain) -> bool:
        return not links.isdisjoint(booking.links_of(path))

    def must_move(booking: Booking) -> bool:
        return is_on_it(booking, booking.working) or is_on_it(booking, booking.protection)

    def waiting() -> list[Booking]:
        found = sorted(filter(must_move, network.bookings.values()), key=lambda x: x.priority)
        ever_waiting.update(dict.fromkeys(each.id for each in found))
        return found

    def treat(journal: Journal, booking: Booking) -> Wanted | None:
        if not must_move(booking):
            return None
        demand_id, settings = booking.id, booking.settings
        if booking.state == "switched" and not is_on_it(booking, booking.protection):
            link = next(each for each in booking.links_of(booking.working) if each in links)
            raise ConflictError(
                "not_working",
                f"Demand {quote(demand_id)} is using its protection path, and a repair would send "
                f"it back over link {quote(link)}. Heal the network, and then drain again.",
            )
        if network.layout.closable_ids[risk] in (
            f"node:{settings.source}",
            f"node:{settings.destination}",
        ):
            raise ConflictError("no_route", "The demand ends at this node, so no route avoids it.")
        stays = booking.state == "working" and not is_on_it(booking, booking.working)
        wanted = other_paths(booking, "drained", booking.working if stays else None)
        # A degraded demand may move if that leaves it no worse off.
        wanted = wanted._replace(mcfp=max(settings.mcfp, booking.failure_probability))
        if is_below(booking.availability_bound, settings.availability):
            wanted = wanted._replace(availability=network.availability(booking))
        return None if admit(network, wanted, journal.put) else wanted

    rounds = Rounds(journal, journal.turn.deadline(MAX_BATCH_SECONDS))
    rounds.repeat(waiting, treat)
    rounds.explain([each.id for each in waiting()])
    failed = {each.id: rounds.failure(each.id) for each in waiting()}
    moved = [key for key in ever_waiting if key in network.bookings and key not in failed]
    return Drain(moved=moved, failed=list(failed.values()))
