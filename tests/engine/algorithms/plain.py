"""Channel state in plain Python sets: the ground that `plain_algorithms` stands on."""

from collections import defaultdict
from math import inf
from typing import NamedTuple

from sparelight.engine.algorithms.search import TIE
from sparelight.engine.routes.matrix import to_rows
from sparelight.engine.routes.router import scope_of
from sparelight.models.demand import MCFP_TOLERANCE


class Choice(NamedTuple):
    working: tuple = ()
    protection: tuple | None = None
    working_wavelength: int | None = None
    protection_wavelength: int | None = None
    unprotected: frozenset = frozenset()
    cost: float = inf


class Holder(NamedTuple):
    protected: frozenset
    exclusive: bool


class Channels:
    def __init__(self, layout):
        self.layout = layout
        self.lanes = [
            [layout.lane(arc, fiber) for fiber in range(layout.topology.links[arc >> 1].fibers)]
            for arc in range(2 * layout.link_count)
        ]
        self.free = {
            lane: set(range(layout.wavelengths[arc >> 1]))
            for arc, lanes in enumerate(self.lanes)
            for lane in lanes
        }
        self.spare = defaultdict(dict)
        """Lane -> wavelength -> holders."""

    @classmethod
    def of(cls, network):
        channels = cls(network.layout)
        for each in network.bookings.values():
            exclusive = each.demand.scheme == "dedicated" or each.demand.state == "switched"
            holder = Holder(each.protected, exclusive)
            channels.take(each.working_channels(), each.spare_channels(), holder)
        return channels

    def take(self, working, spare, holder):
        for lane, wavelength in working:
            self.free[lane].remove(wavelength)
        for lane, wavelength in spare:
            self.free[lane].discard(wavelength)
            self.spare[lane].setdefault(wavelength, []).append(holder)

    def give_back(self, working, spare, holder):
        for lane, wavelength in working:
            self.free[lane].add(wavelength)
        for lane, wavelength in spare:
            self.spare[lane][wavelength].remove(holder)
            if not self.spare[lane][wavelength]:
                del self.spare[lane][wavelength]
                self.free[lane].add(wavelength)


class Problem:
    """One request against the channels as they stand. `rows` is its matrix."""

    def __init__(self, channels, rows, request):
        self.channels, self.layout, self.rows = channels, channels.layout, rows
        self.request = request
        self.sides = (0, 1) if request.bidirectional else (0,)
        self.budget = request.mcfp + MCFP_TOLERANCE - TIE
        self.probability = channels.layout.probability.tolist()

    @classmethod
    def of(cls, network, request):
        matrix = network.candidates.matrix(scope_of(network.layout, request, network.failed_links))
        return cls(Channels.of(network), to_rows(matrix), request)

    def risks(self, path):
        return sorted(self.layout.risks_along(path), key=lambda risk: -self.probability[risk])

    def risked(self, risks):
        return sum(self.probability[risk] for risk in risks)

    def common(self, working, protection):
        return frozenset(self.layout.risks_along(working)) & set(
            self.layout.risks_along(protection)
        )

    def free_on_lane(self, lane):
        return set.intersection(*(self.channels.free[lane ^ side] for side in self.sides))

    def free_along(self, path):
        return sorted(
            set.intersection(
                *(set().union(*map(self.free_on_lane, self.channels.lanes[arc])) for arc in path)
            )
        )

    def protection_wavelengths(self, working, protection):
        if set(working).isdisjoint(protection):
            return range(min(self.layout.wavelengths[arc >> 1] for arc in protection))
        return self.free_along(working)

    def spare_lane(self, arc, wavelength, protected):
        """The lane that a spare hop would take, and whether it is a new channel; or None."""
        found = None
        for lane in self.channels.lanes[arc]:
            is_new = False
            for side in self.sides:
                if wavelength in self.channels.free[lane ^ side]:
                    is_new = True
                elif not self._may_share(lane ^ side, wavelength, protected):
                    break
            else:
                if not is_new:
                    return lane, False
                found = found or (lane, True)
        return found

    def _may_share(self, lane, wavelength, protected):
        holders = self.channels.spare[lane].get(wavelength)
        return (
            holders
            and self.request.scheme == "shared"
            and all(not each.exclusive and protected.isdisjoint(each.protected) for each in holders)
        )

    def new_channels(self, working, protection, wavelength, protected):
        new = 0
        for arc in protection:
            if arc not in working:
                found = self.spare_lane(arc, wavelength, protected)
                if found is None:
                    return inf
                new += found[1]
        return new

    def choose(self, working, protection, wavelengths, unprotected, new_channels):
        """A choice with its cost by Eq. 9. `wavelengths` are the working and the protection one."""
        own, spare = wavelengths
        if protection and not set(working).isdisjoint(protection):
            own = spare
        cost = len(working) + new_channels + self.request.mcfp - self.risked(unprotected)
        return Choice(working, protection, own, spare, frozenset(unprotected), cost)

    def held_by(self, choice):
        """The arguments for `Channels.take` and `Channels.give_back`."""
        protected = frozenset(self.risks(choice.working)) - choice.unprotected
        own, other = choice.working_wavelength, choice.protection_wavelength
        working = [
            next(lane for lane in self.channels.lanes[arc] if own in self.free_on_lane(lane))
            for arc in choice.working
        ]
        spare = [
            self.spare_lane(arc, other, protected)[0]
            for arc in choice.protection or ()
            if arc not in choice.working
        ]
        return (
            [(lane ^ side, own) for lane in working for side in self.sides],
            [(lane ^ side, other) for lane in spare for side in self.sides],
            Holder(protected, self.request.scheme == "dedicated"),
        )


def choice_of(layout, demand):
    working, protection = demand.working, demand.protection
    return Choice(
        layout.walk(demand.source, working.links),
        protection and layout.walk(demand.source, protection.links),
        working.wavelength,
        protection and protection.wavelength,
        frozenset(layout.risk_index[risk] for risk in demand.unprotected_risks),
        demand.cost,
    )
