"""`balanced` and its prices again, in plain Python."""

from math import inf
from statistics import fmean

from sparelight.engine.algorithms.prices import (
    BROKEN_CONTINUITY,
    FULL_LINK,
    HIGH_WORKING,
    IDLE_LINK,
    IDLE_SPARE,
    LOW_SPARE,
    NEW_SPARE,
    SHARED_SPARE,
)
from tests.engine.algorithms.plain import Choice


class Prices:
    def __init__(self, problem):
        self.problem, self.layout, self.channels = problem, problem.layout, problem.channels
        self.width, self.congestion = max(self.layout.wavelengths), []
        for arc, lanes in enumerate(self.channels.lanes):
            free = sum(len(problem.free_on_lane(lane)) for lane in lanes)
            used = 1 - free / (len(lanes) * self.layout.wavelengths[arc >> 1])
            links = min(len(self.layout.arcs_from[self.layout.head[arc ^ end]]) for end in (0, 1))
            self.congestion.append((2 / max(2, links)) ** 2 * (IDLE_LINK + FULL_LINK * used**6))

    def of(self, choice):
        working, of_risk = choice.working, self.of_risks(choice.working)
        return (
            self.of_hops(working)
            + self.of_wavelength(working, choice.working_wavelength)
            + sum(price for risk, price in of_risk.items() if risk not in choice.unprotected)
            + self.of_spare(choice)
        )

    def of_hops(self, working):
        return sum(1 + self.congestion[arc] for arc in working)

    def of_risks(self, working):
        links = {arc >> 1: self.congestion[arc] for arc in working}
        return dict.fromkeys(self.problem.risks(working), fmean(links.values())) | links

    def of_wavelength(self, working, wavelength):
        layout, price = self.layout, HIGH_WORKING * len(working) * wavelength / self.width
        for arc in working:
            inward = [other ^ 1 for other in layout.arcs_from[layout.head[arc ^ 1]]]
            around = [o for o in inward + layout.arcs_from[layout.head[arc]] if o != arc ^ 1]
            free = sum(
                any(wavelength in self.channels.free[lane] for lane in self.channels.lanes[other])
                for other in around
            )
            price += BROKEN_CONTINUITY * (1 + self.congestion[arc]) * free / max(1, len(around))
        return price

    def of_spare(self, choice):
        problem, wavelength, total = self.problem, choice.protection_wavelength, 0
        protected = set(problem.risks(choice.working)) - choice.unprotected
        for arc in set(choice.protection or ()).difference(choice.working):
            lane, is_new = problem.spare_lane(arc, wavelength, protected)
            price = IDLE_SPARE + self.congestion[arc]
            if is_new:
                total += price * NEW_SPARE + LOW_SPARE * (1 - (wavelength + 1) / self.width)
            else:
                holders = (self.channels.spare[lane ^ side][wavelength] for side in problem.sides)
                total += price * SHARED_SPARE / (min(map(len, holders)) + 1)
        return total


def balanced(problem):
    """The choice with the lowest price. The bounds take every risk to be equally likely."""
    prices, best, least = Prices(problem), Choice(), inf
    for working in sorted(problem.rows, key=prices.of_hops):
        if prices.of_hops(working) >= least:
            break
        free, risks = problem.free_along(working), problem.risks(working)
        if not free:
            continue
        of_wavelength = {each: prices.of_wavelength(working, each) for each in free}
        own = min(free, key=of_wavelength.get)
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
            one_channel = NEW_SPARE * (IDLE_SPARE + min(prices.congestion[a] for a in protection))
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
                    price = prices.of_hops(working) + of_wavelength[choice.working_wavelength]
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
