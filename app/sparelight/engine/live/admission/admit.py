"""The one way to give a demand paths, whether it is new, healed, drained or rerouted."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from sparelight.engine.algorithms.solve import Method
from sparelight.engine.channels.reservation import UNIT, Reservation
from sparelight.engine.live.admission.booking_for import booking_for
from sparelight.engine.live.admission.making_room import Moves, make_room
from sparelight.engine.live.admission.next_version import next_version, without_protection
from sparelight.engine.live.admission.safe_order import has_room, in_safe_order
from sparelight.engine.live.admission.size_limits import check_size
from sparelight.engine.live.admission.wanted import Wanted, kept_apart, method_for, question_for
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.documents import Standing
from sparelight.engine.live.state.network import Network
from sparelight.engine.solving.search_inputs import Question
from sparelight.models.demand import DemandSettings

Recorder = Callable[..., Standing]
"""Takes a booking, the reason if it replaces its old self, and by keyword any facts that only its
event has. It puts the booking into the network, and returns it as it then stands."""


class Decision(NamedTuple):
    reservation: Reservation
    moves: Moves
    """The new protection of the `movable` demands that make room."""
    interrupts: bool = False
    """The demand's present signal must go dark before the new one is lit."""


def decide(network: Network, wanted: Wanted) -> Decision | None:
    """Choose the demand's reservation, and the moves of others that it needs. Nothing changes."""
    method = method_for(wanted)
    with network.without(wanted.id):
        question = question_for(network, wanted)
        if wanted.planned and fits(network, question, wanted.planned):
            return Decision(wanted.planned, {})
        beside = _decide(network, wanted, question, method)
        if not (wanted.may_interrupt and question.lit):
            return beside
        # A resized demand does not keep a wider block than it needs, only to stay lit.
        free = _decide(network, wanted, question._replace(lit=None), method)
        if not free or (beside and _width(beside) <= _width(free)):
            return beside
        return free._replace(interrupts=bool(question.clashes(free.reservation)))


def _decide(network: Network, wanted: Wanted, asked: Question, method: Method) -> Decision | None:
    """Keeping apart from its partners even after a switch is worth spectrum, but no regenerator."""
    plain = network.solver.decide(asked, method)
    for question in kept_apart(network, wanted, asked):
        chosen = network.solver.decide(question, method)
        if chosen and (not plain or _regenerators(chosen) <= _regenerators(plain)):
            return Decision(chosen, {})
    if plain:
        return Decision(plain, {})
    found = make_room(network, asked, method) if wanted.may_move_others else None
    return found and Decision(*found)


def fits(network: Network, question: Question, chosen: Reservation) -> bool:
    """Whether paths that were chosen for this question a while ago could be reserved now."""
    scope, layout = question.scope, network.layout
    working, protection = (
        {*map(layout.link_of, x.lanes)} for x in (chosen.working, chosen.protection)
    )
    return (
        scope.closed.isdisjoint(protection)
        and (bool(scope.working) or working.isdisjoint(scope.closed | scope.closed_to_working))
        and not question.clashes(chosen)
        and has_room(network, chosen)
    )


def _regenerators(reservation: Reservation) -> int:
    return sum(run.mode == UNIT for run in reservation.runs)


def _width(decision: Decision) -> int:
    return decision.reservation.working[0].slots


def admit(network: Network, wanted: Wanted, record: Recorder | None = None) -> Standing | None:
    """Decide, and record each change. None, with nothing recorded, if the demand does not fit.

    With no `record`, the changes are only put into the network.

    >>> from sparelight.engine.live.admission.wanted import new_demand
    >>> from sparelight.models import DemandRequest, Topology
    >>> triangle = [{"source": a, "target": b} for a, b in ("AB", "BC", "CA")]
    >>> network = Network(Topology(links=triangle))
    >>> wanted = new_demand("d1", DemandRequest(source="A", destination="B"))
    >>> admit(network, wanted).demand.protection.nodes
    ['A', 'C', 'B']
    """
    if not (decision := decide(network, wanted)):
        return None
    chosen, moves, interrupts = decision
    record = record or partial(_put, network)
    facts: dict[str, Any] = {"interrupted": True} if interrupts else {}
    if not moves:
        return record(_booked(network, wanted.id, wanted.settings, chosen), wanted.reason, **facts)

    # A live demand takes its turn among the moves. A new one comes after them all.
    own, moved = None, dict[str, None]()
    live = {wanted.id: chosen} if wanted.id in network.bookings else {}
    for key, step in in_safe_order(network, moves | live):
        if key == wanted.id and step:
            own = record(_booked(network, key, wanted.settings, step), wanted.reason, **facts)
            continue
        record_step(network, key, step, record)
        if key != wanted.id:
            moved[key] = None
    facts["moved"] = list(moved)
    if own:
        return own._replace(facts=own.facts | facts)
    return record(_booked(network, wanted.id, wanted.settings, chosen), wanted.reason, **facts)


def _put(network: Network, booking: Booking, reason: str | None, **facts: Any) -> Standing:
    network.put(booking)
    return Standing(booking, network.standing(booking).facts | facts)


def record_step(network: Network, key: str, step: Reservation | None, record: Recorder) -> None:
    """Record one of the steps that `in_safe_order` gives."""
    old = network.bookings[key]
    if step is None:
        record(without_protection(old), "unprotected")
    else:
        reason = "moved" if step.working == old.working else "rerouted"
        record(_booked(network, key, old.settings, step), reason)


def _booked(network: Network, key: str, settings: DemandSettings, chosen: Reservation) -> Booking:
    with network.without(key) as old:
        check_size(network, chosen)
        new = booking_for(network, key, settings, chosen)
    return next_version(old, new) if old else new
