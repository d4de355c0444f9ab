"""The changes of state that failures cause, and what a failure would do."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property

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

    def switching(self, risks: Collection[int]) -> tuple[list[Booking], list[Booking]]:
        """The demands that would switch, and those that would be lost, each oldest first.

        For risks that are down already, it lists what their demands are doing.
        """
        return self._switching(self._after(risks), risks)

    def impact(self, risks: Collection[int]) -> Impact:
        """As `switching`, and also the demands that would be exposed."""
        network, then = self._network, self._after(risks)
        layout, before = network.layout, self._exposed_now
        if already := self._links_down_already(risks):
            others = (x for x in network.down_risks if not already.issuperset(layout.links_in[x]))
            before = self._exposed(self._situation(others))
        switched, lost = self._switching(then, risks)
        return Impact(
            switched=[each.id for each in switched],
            lost=[each.id for each in lost],
            exposed=[each.id for each in _oldest_first(self._exposed(then) - before)],
        )

    def _switching(
        self, then: Situation, risks: Collection[int]
    ) -> tuple[list[Booking], list[Booking]]:
        already = self._links_down_already(risks)
        changed = _oldest_first(
            booking
            for booking, state in then.hurt.items()
            if state != booking.state or not already.isdisjoint(booking.risks)
        )
        switched = [each for each in changed if then.hurt[each] == "switched"]
        return switched, [each for each in changed if then.hurt[each] == "down"]

    def _links_down_already(self, risks: Collection[int]) -> frozenset[int]:
        layout, failed = self._network.layout, self._network.failed_links
        return layout.links_cut_by(x for x in risks if failed.issuperset(layout.links_in[x]))

    def _after(self, risks: Collection[int]) -> Situation:
        return self._situation(self._network.down_risks.union(risks))

    def _situation(self, down: Iterable[int]) -> Situation:
        outage = Outage.of(self._network.layout, down)
        return self._now.after(outage, self._touched_by(outage))

    def _touched_by(self, outage: Outage) -> set[Booking]:
        return {each for risk in outage.risks for each in self._touching[risk]}

    @cached_property
    def _exposed_now(self) -> set[Booking]:
        return self._exposed(self._after(()))

    def _exposed(self, then: Situation) -> set[Booking]:
        """Those that are exposed by the failures, rather than degraded."""
        near = self._touched_by(then.outage)
        near.update(*(then.sharers(each) for each in then.hurt if then.wants_spare(each)))
        return {each for each in near if not each.degraded and then.is_exposed(each)}


def _oldest_first(bookings: Iterable[Booking]) -> list[Booking]:
    return sorted(bookings, key=lambda each: each.rank)
