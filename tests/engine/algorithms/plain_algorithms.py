"""Each algorithm again in plain Python: what the kernels must agree with, and outrun."""

from math import exp, inf

from sparelight.engine.algorithms.annealing import DRAWS_FOR_ONE_MOVE
from sparelight.engine.algorithms.search import TIE
from sparelight.models import Annealing
from tests.engine.algorithms.plain import Choice


def first_fit(problem):
    for working, partners in problem.rows.items():
        free, risks = problem.free_along(working), problem.risks(working)
        if not free:
            continue
        if problem.risked(risks) <= problem.budget:
            return _evaluate(problem, working, None, ())
        if any(problem.risked(problem.common(working, p)) <= problem.budget for p in partners):
            choices = (_evaluate(problem, working, partner, ()) for partner in partners)
            return next((c for c in choices if c.cost < inf), Choice(working, partners[0]))
    return Choice()


def _evaluate(problem, working, protection, unprotected):
    free, risks = problem.free_along(working), problem.risks(working)
    if free and problem.risked(risks) <= problem.budget:
        return problem.choose(working, None, (free[0], None), risks, 0)
    if not free or not protection:
        return Choice(working, protection, unprotected=frozenset(unprotected))
    unprotected = problem.common(working, protection).union(unprotected)
    if problem.risked(unprotected) <= problem.budget:
        protected = set(risks) - unprotected
        options = (
            (problem.new_channels(working, protection, wavelength, protected), wavelength)
            for wavelength in problem.protection_wavelengths(working, protection)
        )
        new, wavelength = min(options, default=(inf, None))
        return problem.choose(working, protection, (free[0], wavelength), unprotected, new)
    return Choice(working, protection, unprotected=unprotected)


def exact(problem, bounded=True):
    """Unless `bounded`, this is brute force: every pair, wavelength and set of risks."""
    best = Choice()
    for working, partners in problem.rows.items():
        if bounded and problem.weight_of(working) * problem.narrowest >= best.cost + TIE:
            break
        free, risks = problem.free_along(working), problem.risks(working)
        if not free:
            continue
        if problem.risked(risks) <= problem.budget:
            best = _cheaper(best, _evaluate(problem, working, None, ()))
            continue
        subsets = _affordable(problem, risks)
        least = problem.own_cost(working) + problem.request.mcfp - max(map(problem.risked, subsets))
        for protection in partners:
            if bounded and least >= best.cost - TIE:
                break
            common = problem.common(working, protection)
            for spare in problem.protection_wavelengths(working, protection):
                fewest = problem.new_channels(working, protection, spare, set())
                if fewest == inf or (bounded and least + fewest >= best.cost - TIE):
                    continue
                for left in filter(common.issubset, subsets):
                    new = problem.new_channels(working, protection, spare, set(risks) - left)
                    choice = problem.choose(working, protection, (free[0], spare), left, new)
                    best = _cheaper(best, choice)
    return best


def _affordable(problem, risks):
    subsets = [frozenset()]
    for risk in risks:
        subsets += [s | {risk} for s in subsets if problem.risked(s | {risk}) <= problem.budget]
    return subsets


def _cheaper(best, other):
    return other if other.cost < best.cost - TIE else best


class SplitMix:
    def __init__(self, seed):
        self.state = seed

    def bits(self):
        self.state = bits = (self.state + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        return bits ^ bits >> 31

    def below(self, limit):
        return (self.bits() >> 32) * limit >> 32

    def other_than(self, current, among):
        index = self.below(len(among) - 1)
        return among[index + (index >= among.index(current))]

    def uniform(self):
        return (self.bits() >> 11) * 2.0**-53


def anneal(problem):
    """With the kernel's early stop, so that the two do the same work."""
    schedule, random = problem.request.annealing or Annealing(), SplitMix(problem.request.seed or 0)
    goal = exact(problem).cost + TIE
    best = current = first_fit(problem)
    temperature, hop = schedule.t0, problem.narrowest * problem.usual_weight
    while best.working and temperature > schedule.tf:
        for _ in range(schedule.rep):
            if best.cost <= goal:
                return best
            trial = _neighbour(problem, current, random)
            if trial and (
                trial.cost <= current.cost + TIE
                or random.uniform() < exp((current.cost - trial.cost) / (temperature * hop))
            ):
                current, best = trial, _cheaper(best, trial)
        temperature *= schedule.alpha
    return best


def _neighbour(problem, current, random):
    for _ in range(DRAWS_FOR_ONE_MOVE):
        if move := _move(problem, current, random):
            trial = _evaluate(problem, *move)
            if trial.cost < inf or current.cost == inf:
                return trial
    return None


def _move(problem, current, random):
    kind, partners = random.below(3), problem.rows[current.working]
    if kind == 0 and len(problem.rows) > 1:
        working = random.other_than(current.working, list(problem.rows))
        column = partners.index(current.protection) if current.protection else 0
        others = problem.rows[working]
        return working, others[column % len(others)] if others else None, ()
    if kind == 1 and current.protection and len(partners) > 1:
        return current.working, random.other_than(current.protection, partners), current.unprotected
    if kind == 2 and current.protection:
        risks = problem.risks(current.working)
        unprotected = current.unprotected ^ {risks[random.below(len(risks))]}
        if unprotected < current.unprotected or problem.risked(unprotected) <= problem.budget:
            return current.working, current.protection, unprotected
    return None
