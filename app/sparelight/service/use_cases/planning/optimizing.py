"""Move live demands to better places: at once, or as a preview that can be applied later."""

from collections.abc import Sequence

from sparelight.engine.live.admission.admit import record_step
from sparelight.engine.live.admission.given_move import on_given_paths
from sparelight.engine.live.admission.making_room import Moves, is_at_rest
from sparelight.engine.live.admission.safe_order import in_safe_order
from sparelight.engine.live.admission.wanted import other_paths
from sparelight.engine.live.planning.tidying import Tidying, better_places, still_possible
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.usage import summary
from sparelight.engine.planning.optimiser import Effort
from sparelight.engine.planning.route_lists import UNIT_PRICE
from sparelight.errors import ConflictError, InvalidError, quote
from sparelight.models.planning import (
    USUAL_SECONDS,
    GivenStep,
    Optimization,
    OptimizationRequest,
    OptimizationScope,
    Step,
    Summary,
)
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases.demands import find
from sparelight.service.use_cases.planning.searching import Start, search, warnings_on_speed


async def optimize(
    service: Service, name: str, asked: OptimizationRequest, *, dry_run: bool
) -> Optimization:
    run = service.read if dry_run else service.write
    if asked.steps is not None:
        return await run(name, apply_preview, asked, dry_run=dry_run)
    seconds = asked.seconds or USUAL_SECONDS
    warnings = warnings_on_speed()
    start, found = await search(service, name, seconds, lambda *given: find_moves(asked, *given))
    done = await run(name, apply_moves, start, found.moves, asked.scope, dry_run=dry_run)
    if found.passed_over:
        warnings.append(
            f"There was no time to look at {found.passed_over:,} of the demands that may move. "
            "Raise seconds, or list fewer in demands."
        )
    return done.model_copy(update={"warnings": warnings})


def find_moves(asked: OptimizationRequest, start: Start, effort: Effort) -> Tidying:
    bookings, movers = start.frozen.bookings, asked.demands
    if movers is None:
        movers = [key for key, booking in bookings.items() if booking.settings.movable]
        if asked.scope == "all":
            movers += [key for key, past in start.frozen.pasts.items() if past.is_displaced]
    for key in (key for key in movers if key not in bookings):
        raise InvalidError("unknown_demand", f"demands: there is no demand {quote(key)}.")
    return (
        better_places(start.frozen.thawed(), movers, asked.scope, effort) if movers else Tidying({})
    )


def apply_moves(
    journal: Journal, start: Start, moves: Moves, scope: OptimizationScope, *, dry_run: bool = False
) -> Optimization:
    """A demand that has changed since the start stays as it is now."""
    start.check_topology(journal)
    network, then = journal.network, start.frozen.bookings
    if journal.head != start.head:
        now = {key: network.bookings[key] for key in moves if key in network.bookings}
        unchanged = {key: moves[key] for key in now if _version(now[key]) == _version(then[key])}
        moves = still_possible(network, unchanged)
    before, events = summary(network), len(journal.events)
    with journal.trying(dry_run):
        for key, step in in_safe_order(network, moves):
            journal.turn.give_up_for_a_report()
            record_step(network, key, step, journal.put)
        if _price(summary(network)) >= _price(before):
            journal.roll_back(events)
        return _account(journal, events, before, scope)


def _version(booking: Booking) -> tuple[object, ...]:
    return booking.rank, booking.changes, booking.state


def apply_preview(
    journal: Journal, preview: OptimizationRequest, *, dry_run: bool = False
) -> Optimization:
    """The caller may have edited the steps, so each is checked like a reroute onto given paths."""
    if preview.revision != journal.head.revision:
        detail = "The network has changed since this preview, so nothing was moved."
        raise ConflictError("stale", f"{detail} Ask for a new preview.")
    network, steps = journal.network, preview.steps or []
    before, events = summary(network), len(journal.events)
    with journal.trying(dry_run):
        _check_at_rest(journal, steps, "is not working, or is degraded, so it cannot be moved")
        for step in steps:
            journal.turn.give_up_for_a_report()
            _apply_step(journal, step, preview.scope)
        _check_at_rest(journal, steps, "would be left without its protection")
        return _account(journal, events, before, preview.scope)


def _apply_step(journal: Journal, step: GivenStep, scope: OptimizationScope) -> None:
    network, booking = journal.network, journal.network.bookings[step.id]
    if step.reason == "unprotected":
        record_step(network, step.id, None, journal.put)
        return
    new, _ = on_given_paths(network, other_paths(booking, step.reason), step)
    is_kept = new.working == booking.working
    if not is_kept and scope != "all":
        detail = f"The step for {quote(step.id)} moves its working path, which needs the scope all."
        raise InvalidError("invalid_request", detail)
    journal.put(new, "moved" if is_kept else "rerouted")


def _check_at_rest(journal: Journal, steps: Sequence[GivenStep], cause: str) -> None:
    for step in steps:
        if not is_at_rest(find(journal, step.id)):
            raise ConflictError(
                "not_working", f"Demand {quote(step.id)} {cause}.", demands=[step.id]
            )


def _price(totals: Summary) -> float:
    units = sum(totals.regenerators.values())
    return totals.working_slot_hops + totals.spare_slot_hops + UNIT_PRICE * units


def _account(
    journal: Journal, events_before: int, before: Summary, scope: OptimizationScope
) -> Optimization:
    fields = Step.model_fields.keys() - {"reason"}
    steps = [
        Step(reason=event.reason, **{name: getattr(event.demand, name) for name in fields})
        for event in journal.events[events_before:]
    ]
    return Optimization(
        moved=list(dict.fromkeys(step.id for step in reversed(steps)))[::-1],
        before=before,
        after=summary(journal.network),
        scope=scope,
        steps=steps,
        revision=journal.base.revision + events_before,
    )
