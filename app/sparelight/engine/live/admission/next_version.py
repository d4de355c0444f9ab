"""A live demand's next version. Nothing changes until that replaces the old one."""

from dataclasses import replace

from sparelight.engine.algorithms.cost import plan_cost
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.moving.lifting import working_alone
from sparelight.models.demand import DemandSettings


def next_version(old: Booking, new: Booking) -> Booking:
    """`new`, with the count of changes and the first settings that follow from `old`."""
    is_different = {
        "working": old.working != new.working,
        "protection": old.protection != new.protection,
        "unprotected_risks": _unprotected(old) != _unprotected(new),
    }
    changed_settings = [x for x, value in old.settings if getattr(new.settings, x) != value]
    return replace(
        new,
        created_at=old.created_at,
        changes=old.changes + 1,
        first_settings=old.first_settings or (old.settings if changed_settings else None),
        altered=(*(name for name in is_different if is_different[name]), *changed_settings),
    )


def _unprotected(booking: Booking) -> frozenset[int]:
    return booking.risks - booking.reservation.protected


def with_settings(booking: Booking, settings: DemandSettings) -> Booking:
    """The demand with other settings, on the same channels."""
    cost = restated_cost(booking, settings.mcfp, booking.failure_probability)
    return next_version(booking, replace(booking, settings=settings, cost=cost))


def without_protection(booking: Booking) -> Booking:
    """The demand with only its working path, since another is about to take its spare channels."""
    bound = booking.availability_alone if booking.routes.layout.has_rates else None
    bare = working_alone(booking.reservation)
    new = replace(booking, reservation=bare, shared_links=frozenset(), availability_bound=bound)
    return next_version(booking, new)


def restated_cost(booking: Booking, mcfp: float, failure_probability: float) -> float:
    """The cost of the same channels, with another MCFP or failure probability."""
    before = plan_cost(0.0, booking.settings.mcfp, booking.failure_probability)
    return booking.cost + (plan_cost(0.0, mcfp, failure_probability) - before)
