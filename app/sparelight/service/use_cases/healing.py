"""Restore the demands that are down, and protect again those that are exposed.

No signal that is up changes its channels.
"""

import time
from contextlib import suppress
from functools import partial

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
from sparelight.engine.routes.router import Router
from sparelight.errors import ConflictError, SparelightError, quote
from sparelight.models import Demand, Healing
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.models.rates import is_below
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases.rounds import Rounds


def heal(journal: Journal, *, dry_run: bool = False, seconds: float = MAX_BATCH_SECONDS) -> Healing:
    network = journal.network
    before = {each.id: each.state for each in _hurt(network)}
    were_degraded = {key for key in before if network.bookings[key].degraded}
    with journal.trying(dry_run):
        rounds = _best_treatment(journal, time.monotonic() + seconds)
        still_hurt = {each.id: each for each in _hurt(network)}
        failed = [rounds.failure(key) for key in still_hurt]
        now = {key: network.bookings[key].state for key in before}
    for each in failed:
        if before.get(each.id) == "switched" and now[each.id] == "working":
            each.detail = f"Its protection path is now its working path. {each.detail}"
    were_down = [key for key, state in before.items() if state == "down"]
    were_up = [key for key, state in before.items() if state != "down"]
    return Healing(
        restored=[key for key in were_down if now[key] != "down"],
        reprotected=[key for key in were_up if key not in still_hurt],
        failed=failed,
        degraded=[key for key, x in still_hurt.items() if x.degraded and key not in were_degraded],
    )


def _hurt(network: Network) -> list[Booking]:
    found = (x for x in network.bookings.values() if x in network.hurt or network.is_exposed(x))
    return sorted(found, key=lambda each: (each.state != "down", each.priority))


def _down(network: Network) -> dict[str, Booking]:
    return {each.id: each for each, state in network.hurt.items() if state == "down"}


def _best_treatment(journal: Journal, deadline: float) -> Rounds:
    """Choose each demand's two paths together, unless that leaves another demand dark.

    Paths that are chosen together make the better pair. But their protection may take the room
    that a down demand needs. So if any stays down, start again: first give every demand a bare
    working path, and only then protect. That second way is kept if it does less harm.
    """
    network, start = journal.network, len(journal.events)
    together, bare_first = Rounds(journal, deadline), Rounds(journal, deadline)
    together.repeat(partial(_hurt, network), partial(_treat, journal))
    dark = _down(network)
    if len(journal.events) == start or not any(_has_route(network, x) for x in dark.values()):
        return together
    first_try = journal.roll_back(start)
    bare_first.repeat(
        lambda: [x for x in _hurt(network) if x in network.hurt], partial(_light, journal)
    )
    if bare_first.has_time and _harm(_down(network)) < _harm(dark):
        bare_first.repeat(partial(_hurt, network), partial(_treat, journal))
        return bare_first
    journal.roll_back(start)
    journal.redo(first_try)
    return together


def _harm(down: dict[str, Booking]) -> tuple[int, list[tuple[float, int]]]:
    """Fewer demands down is better. Of as many, it is better if the most urgent one is less so."""
    most_urgent_first = sorted(each.priority for each in down.values())
    return len(down), [(-mcfp, -rank) for mcfp, rank in most_urgent_first]


def _has_route(network: Network, down: Booking) -> bool:
    with suppress(SparelightError):
        scope = question_for(network, other_paths(down, "restored")).scope._replace(modes=())
        return bool(Router(network.layout, scope).working_paths((), 1))
    return False


def _light(journal: Journal, demand_id: str) -> Wanted | None:
    """Give a down or a switched demand a working path, and no protection."""
    network = journal.network
    booking = network.bookings[demand_id]
    wanted = other_paths(booking, "restored")
    if booking.state == "switched":
        wanted = other_paths(booking, "promoted", _path_in_use(network, booking))
        _clear_spare_channels(journal, booking, protect_all=False)
    wanted = wanted._replace(mcfp=1.0, availability=None)
    return None if admit(network, wanted, journal.put) else wanted


def _treat(journal: Journal, demand_id: str) -> Wanted | None:
    network = journal.network
    booking, demand = network.bookings[demand_id], network.demand(demand_id)
    if demand.state == "down":
        unmet = _at_least_risk(journal, other_paths(booking, "restored"), "restored")
        is_down = network.bookings[demand_id].state == "down"
        return _light(journal, demand_id) if is_down else unmet
    if demand.state == "switched":
        wanted = other_paths(booking, "reprotected", _path_in_use(network, booking))
        _clear_spare_channels(journal, booking, protect_all=True)
        return _at_least_risk(journal, wanted, "promoted")
    wanted = other_paths(booking, "reprotected", booking.working)
    if demand.degraded:
        return _at_least_risk(journal, wanted, "reprotected", demand)
    # Short of full protection, the old protection path is worth keeping for after the repair.
    return wanted if demand.exposed and not admit(network, wanted, journal.put) else None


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
