"""What each demand does while some risks are down, and how likely the next failure is to hit it.

With one failure, the guarantee gives every protected demand its spare channels. With more, two
demands may need the same channel. It then goes, in this order, to:

1. a demand that is switched onto it, while a risk that it is protected against is down;
2. the oldest of the demands that are hit only by risks that they are protected against;
3. a *guest*: a demand that is still switched, though now only its unprotected risks are down.

When several reports make up one failure, their order does not matter: there are then no guests.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from sparelight.engine.channels.reservation import Channel
from sparelight.engine.live.state.booking import Booking, is_above
from sparelight.engine.live.state.outage import Outage
from sparelight.models.demand import DemandState
from sparelight.models.rates import is_below

_HOLDER, _CLAIMANT, _GUEST = range(3)


class Situation(NamedTuple):
    """The failures as they are, or as they might be."""

    outage: Outage
    hurt: Mapping[Booking, DemandState]
    """The demands that are switched or down."""
    sharers: Callable[[Booking], frozenset[Booking]]
    """Gives the other demands that hold any of a demand's spare channels."""

    @property
    def down(self) -> frozenset[int]:
        return self.outage.risks

    def state_of(self, booking: Booking) -> DemandState:
        return self.hurt.get(booking, "working")

    def has_whole_protection(self, booking: Booking) -> bool:
        is_cut = not self.down.isdisjoint([*booking.protection_risks, *booking.end_risks])
        return bool(booking.protection) and not is_cut

    def is_protection_available(self, booking: Booking) -> bool:
        is_taken = any(self.hurt.get(each) == "switched" for each in self.sharers(booking))
        return self.has_whole_protection(booking) and not is_taken

    def is_exposed(self, booking: Booking) -> bool:
        """Whether a demand that is up has, for now, less than it was promised."""
        state = self.state_of(booking)
        if state != "down" and booking.relies_on_protection:
            is_short = is_below(booking.availability_bound, booking.settings.availability)
            if is_short or state == "switched" or not self.is_protection_available(booking):
                return True
        return is_above(self.failure_probability(booking), booking.settings.mcfp)

    def wants_spare(self, booking: Booking) -> bool:
        """Whether a demand that is hit is using its spare channels, or would if they were free."""
        is_protected = self.down & booking.risks <= booking.reservation.protected
        is_eligible = is_protected or self.state_of(booking) == "switched"
        return is_eligible and self.has_whole_protection(booking)

    def after(self, outage: Outage, among: Iterable[Booking]) -> "Situation":
        """The states of these demands, if the failures were now those of `outage`."""
        now = Situation(outage, {} if outage.is_one_failure_in_parts else self.hurt, self.sharers)
        hurt, taken = dict[Booking, DemandState](), set[Channel]()
        for booking in sorted((x for x in among if _is_hit(x, outage)), key=now._turn):
            spare = booking.reservation.spare_channels() if now.wants_spare(booking) else []
            if spare and taken.isdisjoint(spare):
                hurt[booking] = "switched"
                taken.update(spare)
            else:
                hurt[booking] = "down"
        return Situation(outage, hurt, self.sharers)

    def failure_probability(self, booking: Booking) -> float | None:
        """The sum over the risks that are up and whose failure would take the demand down."""
        if self.state_of(booking) == "down":
            return None
        return self.outage.layout.chance_of(self._fatal_risks(booking) - self.down)

    def _turn(self, booking: Booking) -> tuple[int, int]:
        if self.state_of(booking) != "switched":
            return _CLAIMANT, booking.rank
        return _HOLDER if self.down & booking.reservation.protected else _GUEST, booking.rank

    def _fatal_risks(self, booking: Booking) -> frozenset[int]:
        turn, protected = self._turn(booking)[0], booking.reservation.protected
        if turn == _HOLDER:
            return booking.protection_risks
        if turn == _GUEST:
            near = self.sharers(booking).union(self.hurt)
            risks = {r for x in near for r in (*x.risks, *x.protection_risks, *x.end_risks)}
            risks -= {*booking.end_risks, *self.down}
            return booking.protection_risks.union(x for x in risks if self._is_lost(booking, x))
        if not self.has_whole_protection(booking):
            return booking.risks
        rivals = [x for x in self.sharers(booking) if x in self.hurt] if self.hurt else []
        holders = [x for x in rivals if self._turn(x)[0] == _HOLDER]

        def is_lost(risk: int) -> bool:
            # The usual case is quick: a holder keeps its channels unless the risk cuts its path.
            is_held = any(risk not in (*x.protection_risks, *x.end_risks) for x in holders)
            return is_held or self._is_lost(booking, risk)

        return (booking.risks - protected).union(filter(is_lost, protected if rivals else ()))

    def _is_lost(self, booking: Booking, risk: int) -> bool:
        """Play the failure through, for all that compete with this demand however remotely."""
        outage, competing, new = self.outage.and_separately(risk), {booking}, {booking}
        while new:
            new = {x for each in new for x in self.sharers(each) if _is_hit(x, outage)} - competing
            competing |= new
        return self.after(outage, competing).state_of(booking) == "down"


def _is_hit(booking: Booking, outage: Outage) -> bool:
    return not outage.links.isdisjoint(booking.risks)  # a link is also a risk, by the same number
