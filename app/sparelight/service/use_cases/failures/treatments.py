"""What healing does for one demand. No signal that is up changes its channels."""

from contextlib import suppress

from sparelight.engine.channels.reservation import Chain
from sparelight.engine.live.admission.admit import admit
from sparelight.engine.live.admission.least_risk import (
    highest_feasible_availability,
    lowest_feasible_mcfp,
)
from sparelight.engine.live.admission.next_version import without_protection
from sparelight.engine.live.admission.wanted import (
    Wanted,
    links_to_avoid,
    method_for,
    named_by_others,
    other_paths,
    question_for,
)
from sparelight.engine.live.state.booking import Booking, is_above
from sparelight.engine.live.state.constraints import broken_by
from sparelight.engine.live.state.network import Network
from sparelight.errors import ConflictError, SparelightError, quote
from sparelight.models import Demand
from sparelight.models.rates import is_below
from sparelight.service.ledger.journal import Journal


def light(journal: Journal, booking: Booking) -> Wanted | None:
    """Give a down or a switched demand a working path, and no protection."""
    if booking.state == "working":
        return None
    network, wanted = journal.network, other_paths(booking, "restored")
    if booking.state == "switched":
        wanted = other_paths(booking, "promoted", _path_in_use(network, booking))
        _clear_spare_channels(journal, booking, protect_all=False)
    wanted = wanted._replace(mcfp=1.0, availability=None)
    return None if admit(network, wanted, journal.put) else wanted


def make_whole(journal: Journal, booking: Booking) -> Wanted | None:
    """Give a demand back what it was promised, or as much of it as there is room for."""
    network = journal.network
    if booking.state == "down":
        unmet = _at_least_risk(journal, other_paths(booking, "restored"), "restored")
        is_down = network.bookings[booking.id].state == "down"
        return light(journal, network.bookings[booking.id]) if is_down else unmet
    if booking.state == "switched":
        wanted = other_paths(booking, "reprotected", _path_in_use(network, booking))
        _clear_spare_channels(journal, booking, protect_all=True)
        return _at_least_risk(journal, wanted, "promoted")
    wanted = other_paths(booking, "reprotected", booking.working)
    if booking.degraded:
        return _at_least_risk(journal, wanted, "reprotected", network.demand(booking.id))
    # Short of full protection, the old protection path is worth keeping for after the repair.
    if network.is_exposed(booking) and not admit(network, wanted, journal.put):
        return wanted
    return None


def _at_least_risk(
    journal: Journal, wanted: Wanted, reason: str, to_beat: Demand | None = None
) -> Wanted | None:
    """Keep the promise, or else come as near to it as there is room for, with this reason.

    The MCFP comes first, and then the availability.
    """
    network, solver = journal.network, journal.network.solver
    if admit(network, wanted, journal.put):
        return None
    with network.without(wanted.id):
        question = question_for(network, wanted._replace(availability=None))
        if (lowest := lowest_feasible_mcfp(solver, question).mcfp) is None:
            return wanted
        nearest = wanted._replace(mcfp=max(lowest, wanted.mcfp), availability=None, reason=reason)
        if wanted.availability:
            question = question.at_mcfp(nearest.mcfp)
            highest = highest_feasible_availability(solver, question, method_for(wanted))
            nearest = nearest._replace(availability=highest and min(highest, wanted.availability))
    if to_beat is None or _is_better(nearest, to_beat):
        admit(network, nearest, journal.put)
    return wanted


def _is_better(nearest: Wanted, now: Demand) -> bool:
    risked = max(now.current_failure_probability or 0.0, now.mcfp)
    if is_above(risked, nearest.mcfp) or is_above(nearest.mcfp, risked):
        return is_above(risked, nearest.mcfp)
    return is_below(now.availability_bound, nearest.availability)


def _path_in_use(network: Network, switched: Booking) -> Chain:
    """A switched demand's protection path, if it may become its working path."""
    demand, layout, path = switched.settings, network.layout, switched.protection
    avoided = links_to_avoid(network, demand, switched.id)
    broken = set(broken_by(layout, demand.constraints, path, Chain()) if demand.constraints else ())
    if not avoided.isdisjoint(map(layout.link_of, path.lanes)):
        broken.add("diverse_from")
    if broken.difference(network.broken_constraints(switched)):
        raise ConflictError(
            "outside_constraints",
            f"Demand {quote(switched.id)} stays on its protection path, which cannot become its "
            "working path without breaking the constraint include_nodes or diverse_from. "
            "To move the signal, reroute the demand." + named_by_others(network, switched.id),
        )
    return path


def _clear_spare_channels(journal: Journal, switched: Booking, *, protect_all: bool) -> None:
    """Its spare channels are to be working ones, so their other holders must give them up.

    A holder that is exposed already may be left without protection. One whose guarantee still
    holds must get another protection path, or else the switched demand stays as it is.
    """
    network = journal.network
    sharers = sorted(network.sharers(switched), key=lambda each: each.priority)
    safe = {x.id for x in sharers if x not in network.hurt and not network.is_exposed(x)}
    for key in (each.id for each in sharers):
        booking = network.bookings[key]  # it may have moved to make room for an earlier one
        if booking not in network.sharers(network.bookings[switched.id]):
            continue
        wanted = other_paths(booking, "reprotected", booking.working)
        with suppress(SparelightError):
            is_due = key in safe or (protect_all and booking.state == "working")
            if is_due and admit(network, wanted, journal.put):
                continue
        bare = without_protection(booking)
        if key in safe and bare.degraded:
            raise ConflictError(
                "no_protection_wavelength",
                f"Demand {quote(key)} relies on the spare channels that carry "
                f"{quote(switched.id)}, and has no room for another protection path. So "
                f"{quote(switched.id)} stays switched. To move its signal, reroute it.",
            )
        journal.put(bare, "unprotected")
