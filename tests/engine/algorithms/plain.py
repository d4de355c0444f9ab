"""Channel state in plain Python sets: the ground that `plain_algorithms` stands on."""

from collections import defaultdict
from math import inf
from typing import NamedTuple

from sparelight.engine.algorithms.search import TIE
from sparelight.engine.audit.optics import OpticsCheck
from sparelight.engine.routes.matrix import to_rows
from sparelight.engine.routes.scope import is_by_length, scope_of, slot_range
from sparelight.models import Demand, Lightpath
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
        self.usable = [set(range(count)) for count in layout.wavelengths]
        for kept in layout.topology.reserved:
            for link in map(layout.link, kept.links or layout.risk_ids[: layout.link_count]):
                self.usable[link] -= set(range(kept.first, kept.last + 1))
        self.free = {
            lane: set(self.usable[arc >> 1])
            for arc, lanes in enumerate(self.lanes)
            for lane in lanes
        }
        self.spare = defaultdict(dict)
        """Lane -> wavelength -> holders."""
        self.optics, self.modes = OpticsCheck(layout.topology), {}

    @classmethod
    def of(cls, network):
        channels = cls(network.layout)
        for each in network.bookings.values():
            exclusive = each.settings.scheme == "dedicated" or each.state == "switched"
            held = each.reservation
            working = [
                (x, slot) for x in held.lanes(held.working) for slot in held.working[0].block
            ]
            channels.take(working, held.spare_channels(), Holder(held.protected, exclusive))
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

    def modes_for(self, path, bidirectional):
        """The names of those that can cross a path, in the audit's opinion."""
        if (path, bidirectional) not in self.modes:
            route = vars(self.layout.route(path))
            self.modes[path, bidirectional] = found = set()
            for name in (mode.name for mode in self.layout.topology.modes):
                lit = Lightpath.model_construct(**route, wavelength=10**6, slots=10**6, mode=name)
                demand = Demand.model_construct(
                    working=lit, protection=None, mode=name, bidirectional=bidirectional
                )
                if not any(self.optics.faults(demand)):
                    found.add(name)
        return self.modes[path, bidirectional]


def starts(slots, width):
    """Where `width` adjacent ones of these slots begin."""
    found = slots
    for offset in range(1, width):
        found = {first for first in found if first + offset in slots}
    return found


class Problem:
    """One request against the channels as they stand. `rows` is its matrix."""

    def __init__(self, channels, rows, request):
        self.channels, self.layout, self.rows = channels, channels.layout, rows
        self.request = request
        self.sides = (0, 1) if request.bidirectional else (0,)
        self.budget = request.mcfp + MCFP_TOLERANCE - TIE
        self.probability = channels.layout.probability.tolist()
        self.range = slot_range(self.layout, request)
        topology = self.layout.topology
        self.widths = {
            mode.name: topology.slots_for(mode, request.rate_gbps)
            for mode in topology.modes
            if request.has_mode and request.mode in (None, mode.name)
        }
        self.narrowest = min(self.widths.values(), default=request.slots or 1)
        by_length = is_by_length(self.layout, request)
        self.weight = self.layout.lengths_km if by_length else [1] * self.layout.link_count
        self.usual_weight = sum(self.weight) / len(self.weight)

    @classmethod
    def of(cls, network, request):
        matrix = network.solver.matrices.matrix(
            scope_of(network.layout, request, network.failed_links)
        )
        return cls(Channels.of(network), to_rows(matrix), request)

    def risks(self, path):
        return sorted(self.layout.risks_along(path), key=lambda risk: -self.probability[risk])

    def risked(self, risks):
        return sum(self.probability[risk] for risk in risks)

    def common(self, working, protection):
        return frozenset(self.layout.risks_along(working)) & set(
            self.layout.risks_along(protection)
        )

    def width(self, path, other=None):
        """Of `path`, which has one mode with the demand's `other` path if they overlap."""
        if not self.widths:
            return self.narrowest
        joined = [other] if other and not set(path).isdisjoint(other) else []
        modes = (self.channels.modes_for(each, len(self.sides) > 1) for each in (path, *joined))
        return min(self.widths[name] for name in set(self.widths).intersection(*modes))

    def weight_of(self, path):
        return sum(self.weight[arc >> 1] for arc in path)

    def own_cost(self, working, protection=None):
        return self.weight_of(working) * self.width(working, protection)

    def free_on_lane(self, lane):
        return set.intersection(*(self.channels.free[lane ^ side] for side in self.sides))

    def free_on_arc(self, arc, width):
        lanes = self.channels.lanes[arc]
        return set().union(*(starts(self.free_on_lane(lane), width) for lane in lanes))

    def free_along(self, path, width=None):
        width = width or self.width(path)
        free = set.intersection(*(self.free_on_arc(arc, width) for arc in path))
        return sorted(free.intersection(self._starts_in_range(width)))

    def _starts_in_range(self, width):
        return range(self.range.start, self.range.stop - width + 1)

    def protection_wavelengths(self, working, protection):
        width = self.width(protection, working)
        if set(working).isdisjoint(protection):
            return self._starts_in_range(width)
        return self.free_along(working, width)

    def spare_lane(self, arc, block, protected):
        """The lane that a spare hop would take, and its slots that are new channels; or None."""
        found = None
        for lane in self.channels.lanes[arc]:
            new = self._new_on_lane(lane, block, protected)
            if new is not None and (found is None or len(new) < len(found[1])):
                found = lane, new
        return found

    def _new_on_lane(self, lane, block, protected):
        new = set()
        for slot in block:
            for side in self.sides:
                if slot in self.channels.free[lane ^ side]:
                    new.add(slot)
                elif not self._may_share(lane ^ side, slot, protected):
                    return None
        return new

    def _may_share(self, lane, wavelength, protected):
        holders = self.channels.spare[lane].get(wavelength)
        return (
            holders
            and self.request.scheme == "shared"
            and all(not each.exclusive and protected.isdisjoint(each.protected) for each in holders)
        )

    def block(self, path, other, first):
        return range(first, first + self.width(path, other))

    def new_channels(self, working, protection, wavelength, protected):
        """Each counts as much as its link weighs."""
        new, block = 0, self.block(protection, working, wavelength)
        for arc in protection:
            if arc not in working:
                found = self.spare_lane(arc, block, protected)
                if found is None:
                    return inf
                new += len(found[1]) * self.weight[arc >> 1]
        return new

    def choose(self, working, protection, wavelengths, unprotected, new_channels):
        """A choice with its cost by Eq. 9. `wavelengths` are the working and the protection one."""
        own, spare = wavelengths
        if protection and not set(working).isdisjoint(protection):
            own = spare
        excess = self.request.mcfp - self.risked(unprotected)
        cost = self.own_cost(working, protection) + new_channels + excess
        return Choice(working, protection, own, spare, frozenset(unprotected), cost)

    def held_by(self, choice):
        """The arguments for `Channels.take` and `Channels.give_back`."""
        working, protection = choice.working, choice.protection
        protected = frozenset(self.risks(working)) - choice.unprotected
        own = self.block(working, protection, choice.working_wavelength)
        other = self.block(protection, working, choice.protection_wavelength) if protection else ()
        lanes = [
            next(x for x in self.channels.lanes[arc] if self.free_on_lane(x).issuperset(own))
            for arc in working
        ]
        spare = [
            self.spare_lane(arc, other, protected)[0]
            for arc in protection or ()
            if arc not in working
        ]
        return (
            [(lane ^ side, slot) for lane in lanes for side in self.sides for slot in own],
            [(lane ^ side, slot) for lane in spare for side in self.sides for slot in other],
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
