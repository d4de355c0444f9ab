"""`balanced` and its prices again, in plain Python."""

from functools import cache
from itertools import pairwise
from math import inf, log
from statistics import fmean

from sparelight.engine.algorithms.block_prices import (
    BLOCKS_OF_A_ROW,
    HIGH_BLOCK,
    HIGH_PROTECTED_BLOCK,
    LOST_ROOM,
    OPEN_SIDE,
    ROWS_FOR_A_BLOCK,
)
from sparelight.engine.algorithms.position_prices import BROKEN_CONTINUITY, HIGH_WORKING
from sparelight.engine.algorithms.prices import (
    FULL_LINK,
    IDLE_FOR_BLOCKS,
    IDLE_LINK,
    IDLE_SPARE,
    LITTLE_ROOM,
    LOW_SPARE,
    NEW_SPARE,
    SHARED_SPARE,
)
from sparelight.engine.compiling.arrays import unpack
from sparelight.engine.routes.usual_routes import usual_routes
from tests.engine.algorithms.plain import Choice, starts


@cache
def usual_pairs(layout):
    """For each node pair, its routes with the width of a typical block."""
    usual = usual_routes(layout)
    routes = list(zip(unpack(usual.arcs), usual.slots.tolist(), strict=True))
    return [routes[first:end] for first, end in pairwise(usual.first_route)]


class Prices:
    def __init__(self, problem):
        self.problem, self.layout, self.channels = problem, problem.layout, problem.channels
        self.for_blocks = problem.narrowest > 1 or bool(problem.widths)
        self.free_on_arc = cache(problem.free_on_arc)
        self.congestion, self.of_hop, self.of_spare_hop = [], [], []
        for arc, lanes in enumerate(self.channels.lanes):
            free = sum(len(problem.free_on_lane(lane)) for lane in lanes)
            used = 1 - free / max(1, len(lanes) * len(self.channels.usable[arc >> 1]))
            links = min(len(self.layout.arcs_from[self.layout.head[arc ^ end]]) for end in (0, 1))
            scale = problem.weight[arc >> 1] / problem.usual_weight
            congestion = (2 / max(2, links)) ** 2 * (scale * IDLE_LINK + FULL_LINK * used**6)
            if self.for_blocks:
                congestion = scale * IDLE_FOR_BLOCKS + used**3
            self.congestion.append(congestion)
            self.of_hop.append(scale + congestion)
            self.of_spare_hop.append(scale * IDLE_SPARE + congestion)

    def of(self, choice):
        of_risk = self.of_risks(choice.working)
        return (
            self.of_working(choice, self.of_positions(choice.working))
            + sum(price for risk, price in of_risk.items() if risk not in choice.unprotected)
            + self.of_spare(choice)
        )

    def of_working(self, choice, of_position):
        working, protection, width = choice.working, choice.protection, self.problem.width
        if self.for_blocks and protection and not set(working).isdisjoint(protection):
            widening = width(working, protection) / width(working)
            return (self.of_hops(working) + min(of_position.values())) * widening
        return self.of_hops(working) + of_position[choice.working_wavelength]

    def of_hops(self, working):
        return sum(self.of_hop[arc] for arc in working) * self.problem.width(working)

    def of_risks(self, working):
        links = {arc >> 1: self.congestion[arc] * self.problem.width(working) for arc in working}
        return dict.fromkeys(self.problem.risks(working), fmean(links.values())) | links

    def of_positions(self, working):
        """For each wavelength that is tried."""
        free = self.problem.free_along(working)
        if not self.for_blocks:
            return {each: self._of_wavelength(working, each) for each in free}
        ends = (each for each in free if not {each - 1, each + 1}.issubset(free))
        simple = {each: self._of_block(working, each) for each in sorted(ends)}
        tried = sorted(simple, key=simple.get)[:BLOCKS_OF_A_ROW]
        return {each: simple[each] + self._of_lost_room(working, each) for each in tried}

    def _around(self, arc):
        layout = self.layout
        inward = [other ^ 1 for other in layout.arcs_from[layout.head[arc ^ 1]]]
        return [other for other in inward + layout.arcs_from[layout.head[arc]] if other != arc ^ 1]

    def _of_wavelength(self, working, wavelength):
        price = HIGH_WORKING * len(working) * wavelength / self.layout.widest
        for arc in working:
            around = self._around(arc)
            free = sum(
                any(wavelength in self.channels.free[lane] for lane in self.channels.lanes[other])
                for other in around
            )
            price += BROKEN_CONTINUITY * self.of_hop[arc] * free / max(1, len(around))
        return price

    def _of_block(self, working, first):
        problem, width = self.problem, self.problem.width(working)
        is_safe = problem.risked(problem.risks(working)) <= problem.budget
        slope = HIGH_BLOCK if is_safe else HIGH_PROTECTED_BLOCK
        price = slope * len(working) * width * first / self.layout.widest
        for arc in working:
            sides = self.free_on_arc(arc, 1) & {first - 1, first + width}
            price += OPEN_SIDE * self.of_hop[arc] * len(sides)
        return price

    def _of_lost_room(self, working, first):
        block, price = set(range(first, first + self.problem.width(working))), 0
        for pair in usual_pairs(self.layout):
            before = after = LITTLE_ROOM
            for route, typical in pair:
                free = set.intersection(*(set(self.free_on_arc(arc, 1)) for arc in route))
                left = free if set(route).isdisjoint(working) else free - block
                before += len(starts(free, typical or self.problem.narrowest))
                after += len(starts(left, typical or self.problem.narrowest))
            price += LOST_ROOM * log(before / after)
        return price

    def of_spare(self, choice):
        problem, working, total = self.problem, choice.working, 0
        protected = set(problem.risks(working)) - choice.unprotected
        for arc in set(choice.protection or ()).difference(working):
            block = problem.block(choice.protection, working, choice.protection_wavelength)
            (lane, new), price = problem.spare_lane(arc, block, protected), self.of_spare_hop[arc]
            for slot in block:
                if slot in new:
                    total += price * NEW_SPARE + LOW_SPARE * (1 - (slot + 1) / self.layout.widest)
                else:
                    holders = (self.channels.spare[lane ^ side][slot] for side in problem.sides)
                    total += price * SHARED_SPARE / (min(map(len, holders)) + 1)
        return total


def balanced(problem):
    """The choice with the lowest price. The bounds take every risk to be equally likely."""
    prices, best, least, was_tried = Prices(problem), Choice(), inf, False
    rows_left = ROWS_FOR_A_BLOCK if prices.for_blocks else inf
    for working in sorted(problem.rows, key=prices.of_hops):
        rows_left -= was_tried and least < inf
        if prices.of_hops(working) >= least or not rows_left:
            break
        of_wavelength, risks = prices.of_positions(working), problem.risks(working)
        if not (was_tried := bool(of_wavelength)):
            continue
        own = min(of_wavelength, key=of_wavelength.get)
        floor = prices.of_hops(working) + of_wavelength[own]
        if problem.risked(risks) <= problem.budget:
            if floor < least:
                best, least = problem.choose(working, None, (own, None), risks, 0), floor
            continue
        of_risk = prices.of_risks(working)
        risks.sort(key=lambda risk: -of_risk[risk] / (problem.probability[risk] or 1e-300))
        floor += sum(of_risk[r] for r in set(risks) - _spend(problem, frozenset(), risks))
        for protection in problem.rows[working]:
            if floor >= least:
                break
            one_channel = NEW_SPARE * min(
                prices.of_spare_hop[a] / problem.weight[a >> 1] for a in protection
            )
            for spare in problem.protection_wavelengths(working, protection):
                new = problem.new_channels(working, protection, spare, set())
                if floor + new * one_channel >= least:
                    continue
                forced = problem.common(working, protection).union(
                    risk
                    for risk in risks
                    if problem.new_channels(working, protection, spare, {risk}) == inf
                )
                if problem.risked(forced) > problem.budget:
                    continue
                left = _spend(problem, forced, risks)
                new = problem.new_channels(working, protection, spare, set(risks) - left)
                choice = problem.choose(working, protection, (own, spare), left, new)
                if new < inf:
                    price = prices.of_working(choice, of_wavelength)
                    price += sum(of_risk[risk] for risk in set(risks) - left)
                    price += prices.of_spare(choice)
                    if price < least:
                        best, least = choice, price
    return best


def _spend(problem, unprotected, risks):
    for risk in risks:
        if problem.risked(unprotected | {risk}) <= problem.budget:
            unprotected |= {risk}
    return unprotected
