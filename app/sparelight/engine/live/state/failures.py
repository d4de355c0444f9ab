"""The changes of state that failures cause, and what a failure would do."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.exposure import Situation
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.outage import Outage
from sparelight.models.demand import DemandState
from sparelight.models.failures import Impact


def state_changes(network: Network, down: frozenset[int]) -> dict[str, DemandState]:
    """The demands whose state would change if exactly the risks in `down` had failed.

    Apply the changes in the order given: those that give up spare channels come first.
    """
    then = network.situation.after(Outage.of(network.layout, down), network.bookings.values())
    changed = [x for x in {*network.hurt, *then.hurt} if then.state_of(x) != x.state]
    changed.sort(key=lambda each: (each.state != "switched", each.rank))
    return {each.id: then.state_of(each) for each in changed}


class Forecaster:
    """Says what failures would do. Each answer takes time only for the demands that it concerns."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._touching: defaultdict[int, list[Booking]] = defaultdict(list)
        for booking in network.bookings.values():
            for risk in booking.risks | booking.detour_risks:
                self._touching[risk].append(booking)
        self._now = network.situation
        self._exposed_now = self._outlook(network.outage)[1]

    def impact(self, risks: Collection[int]) -> Impact:
        """For risks that are down already, it lists what their demands are doing."""
        now, layout = self._network.outage, self._network.layout
        then, exposed = self._outlook(Outage.of(layout, now.reported.union(risks)))
        already = layout.links_cut_by(x for x in risks if now.links.issuperset(layout.links_in[x]))
        before = self._exposed_now
        if already:
            others = (x for x in now.reported if not already.issuperset(layout.links_in[x]))
            before = self._outlook(Outage.of(layout, others))[1]

        def concerns(booking: Booking) -> bool:
            is_hit = not already.isdisjoint(booking.risks)
            return is_hit or then.hurt[booking] != booking.state

        def oldest_first(bookings: Iterable[Booking]) -> list[str]:
            return [each.id for each in sorted(bookings, key=lambda each: each.rank)]

        listed = list(filter(concerns, then.hurt))
        return Impact(
            switched=oldest_first(each for each in listed if then.hurt[each] == "switched"),
            lost=oldest_first(each for each in listed if then.hurt[each] == "down"),
            exposed=oldest_first(exposed - before),
        )

    def _outlook(self, outage: Outage) -> tuple[Situation, set[Booking]]:
        """The situation, and who is exposed by these failures rather than degraded."""
        near = {each for risk in outage.risks for each in self._touching[risk]}
        then = self._now.after(outage, near)
        near.update(*(then.sharers(each) for each in then.hurt if then.wants_spare(each)))
        whole = (each for each in near if not each.degraded)
        return then, {each for each in whole if then.is_exposed(each)}
