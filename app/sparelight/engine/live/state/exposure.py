"""What each demand does while some risks are down, and how likely the next failure is to hit it.

With one failure, the guarantee gives every protected demand its spare channels. With more, two
demands may need the same channel. It then goes, in this order, to:

1. a demand that is switched onto it, while a risk that it is protected against is down;
2. the oldest of the demands that are hit only by risks that they are protected against;
3. a *guest*: a demand that is still switched, though now only its unprotected risks are down.

When several reports make up one failure, their order does not matter: there are then no guests.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from sparelight.engine.live.state.booking import Booking, is_above
from sparelight.engine.live.state.outage import Outage
from sparelight.models.demand import DemandState
from sparelight.models.rates import is_below

_HOLDER, _CLAIMANT, _GUEST = range(3)
_NO_RISKS = frozenset[int]()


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
        return bool(booking.protection) and self.outage.risks.isdisjoint(booking.detour_risks)

    def is_protection_available(self, booking: Booking) -> bool:
        is_taken = any(self.hurt[each] == "switched" for each in self._rivals(booking))
        return self.has_whole_protection(booking) and not is_taken

    def is_exposed(self, booking: Booking) -> bool:
        """Whether a demand that is up has, for now, less than it was promised."""
        state = self.state_of(booking)
        if state != "down" and booking.relies_on_protection:
            is_short = is_below(booking.availability_bound, booking.settings.availability)
            if is_short or state == "switched" or not self.is_protection_available(booking):
                return True
        if state == "down":
            return False
        chance_of, mcfp = self.outage.layout.chance_of, booking.settings.mcfp
        return any(is_above(chance_of(x - self.down), mcfp) for x in self._fatal_risks(booking))

    def wants_spare(self, booking: Booking) -> bool:
        """Whether a demand that is hit is using its spare channels, or would if they were free."""
        is_protected = self.down & booking.risks <= booking.reservation.protected
        is_eligible = is_protected or self.state_of(booking) == "switched"
        return is_eligible and self.has_whole_protection(booking)

    def after(self, outage: Outage, among: Iterable[Booking]) -> "Situation":
        """The states of these demands, if the failures were now those of `outage`."""
        now = Situation(outage, {} if outage.is_one_failure_in_parts else self.hurt, self.sharers)
        hurt, switched = dict[Booking, DemandState](), set[Booking]()
        for booking in sorted((x for x in among if _is_hit(x, outage)), key=now._turn):
            if now.wants_spare(booking) and switched.isdisjoint(self.sharers(booking)):
                hurt[booking] = "switched"
                switched.add(booking)
            else:
                hurt[booking] = "down"
        return Situation(outage, hurt, self.sharers)

    def failure_probability(self, booking: Booking) -> float | None:
        """The sum over the risks that are up and whose failure would take the demand down."""
        if self.state_of(booking) == "down":
            return None
        *_, fatal = self._fatal_risks(booking)
        return self.outage.layout.chance_of(fatal - self.down)

    def _rivals(self, booking: Booking) -> Collection[Booking]:
        """The switched and down demands that hold any of its spare channels."""
        return self.hurt.keys() & self.sharers(booking) if self.hurt else ()

    def _turn(self, booking: Booking) -> tuple[int, int]:
        if self.state_of(booking) != "switched":
            return _CLAIMANT, booking.rank
        return _HOLDER if self.down & booking.reservation.protected else _GUEST, booking.rank

    def _fatal_risks(self, booking: Booking) -> Iterator[frozenset[int]]:
        """Yield ever larger sets of the risks that would take it down. The last is complete.

        Those that are quick to find come first, and are nearly always enough to show exposure.
        """
        fatal, doubtful = self._plainly_fatal_and_doubtful(booking)
        yield fatal
        for risk in doubtful - fatal - self.down:
            if self._is_lost(booking, risk):
                fatal |= {risk}
                yield fatal

    def _plainly_fatal_and_doubtful(
        self, booking: Booking
    ) -> tuple[frozenset[int], frozenset[int]]:
        """The risks that would take a demand down, and those that must be played through."""
        turn, protected = self._turn(booking)[0], booking.reservation.protected
        if turn == _HOLDER:
            return booking.protection_risks, _NO_RISKS
        if turn == _GUEST:
            near = self.sharers(booking).union(self.hurt)
            risks = _NO_RISKS.union(*(each.risks | each.detour_risks for each in near))
            return booking.protection_risks, risks.difference(booking.end_risks)
        if not self.has_whole_protection(booking):
            return booking.risks, _NO_RISKS
        rivals = self._rivals(booking)
        # A holder keeps the channels, unless the new failure cuts its own protection path too.
        for rival in rivals:
            if protected and self._turn(rival)[0] == _HOLDER:
                protected &= rival.detour_risks
        return booking.risks - protected, protected if rivals else _NO_RISKS

    def _is_lost(self, booking: Booking, risk: int) -> bool:
        """Play one more failure through, for this demand and for all whose turn could affect it."""
        then = self._replace(outage=self.outage.and_separately(risk))
        competing, waiting = {booking}, [booking]
        while waiting:
            later = waiting.pop()
            turn = then._turn(later)
            for rival in self.sharers(later) - competing:
                if _is_hit(rival, then.outage) and then._turn(rival) < turn:
                    competing.add(rival)
                    waiting.append(rival)
        return self.after(then.outage, competing).state_of(booking) == "down"


def _is_hit(booking: Booking, outage: Outage) -> bool:
    return not outage.links.isdisjoint(booking.risks)  # a link is also a risk, by the same number
