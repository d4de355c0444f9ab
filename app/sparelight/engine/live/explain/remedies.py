"""What would let a refused request through. Each answer is for the whole request."""

import math
from collections.abc import Iterator
from functools import cached_property

from sparelight.engine.live.admission.least_risk import (
    ANY_PLAN,
    LeastRisk,
    highest_feasible_availability,
    lowest_feasible_mcfp,
)
from sparelight.engine.live.admission.wanted import method_for, question_for
from sparelight.engine.live.explain.advice import Adviser
from sparelight.engine.live.explain.obstacles import returns_to_service
from sparelight.engine.live.explain.regenerators import missing_regenerators, sites_in_words
from sparelight.engine.live.explain.relaxing import relaxations
from sparelight.engine.live.explain.shortage import fits_when_empty
from sparelight.engine.live.state.booking import settings_of
from sparelight.models import Suggestion

ABOUT_ROUTES = "no_route", "no_feasible_mode", "no_protection_route"
"""The codes for a request that lacks routes, and not room on them."""


class Remedies:
    """Each search is made when its answer is first needed, and only once."""

    def __init__(self, adviser: Adviser) -> None:
        self.adviser, self._wanted = adviser, adviser.wanted
        self._solver, self._method = adviser.network.solver, method_for(adviser.wanted)
        self.question = question_for(adviser.network, adviser.wanted).hastily()
        has_pools = adviser.network.layout.has_pools
        self.may_regenerate = has_pools and self.question.max_regenerations > 0
        self.gave_up_when_empty = False

    @cached_property
    def least_risk(self) -> LeastRisk:
        return lowest_feasible_mcfp(self._solver, self.question)

    @cached_property
    def least_risk_with_no_target(self) -> LeastRisk:
        if not self._wanted.availability:
            return self.least_risk
        return lowest_feasible_mcfp(self._solver, self.question.at_availability(None))

    @cached_property
    def highest_availability(self) -> float | None:
        """None if the request has no target, or would not fit even without one."""
        if not self._wanted.availability:
            return None
        return highest_feasible_availability(self._solver, self.question, self._method)

    @cached_property
    def missing_regenerators(self) -> dict[str, int]:
        return missing_regenerators(self._solver, self.question, self._method)

    @cached_property
    def relaxations(self) -> dict[str, Suggestion]:
        return relaxations(self.adviser)

    @cached_property
    def is_possible_when_empty(self) -> bool:
        """Whether an empty network has a place for the demand, even if its algorithm misses it."""
        is_possible = fits_when_empty(self._solver, self.question, ANY_PLAN)
        self.gave_up_when_empty = self._solver.when_empty.gave_up
        return is_possible

    @cached_property
    def fits_when_empty(self) -> bool:
        return self.is_possible_when_empty and fits_when_empty(
            self._solver, self.question, self._method
        )

    def constraint_to_blame(self, code: str) -> str | None:
        """A constraint that leaves routes, and yet is the reason why the demand does not fit."""
        if code == "availability_unreachable":
            return next((name for name in self.relaxations if " " not in name), None)
        return "wavelength_range" if "wavelength_range" in self.relaxations else None

    def suggestions(self, code: str) -> list[Suggestion]:
        """Those that keep the demand's promise come before those that lower it."""
        found = [
            *self.relaxations.values(),
            self._more_regenerators(code),
            *returns_to_service(self.adviser),
            self._other_search(code),
        ]
        if code != "search_exhausted" or not any(found):
            found += self._lower_promises(code)
        return [each for each in found if each]

    def _more_regenerators(self, code: str) -> Suggestion | None:
        is_about_reach = code in ABOUT_ROUTES and self._wanted.settings.has_mode
        if not ((code == "no_regenerator" or is_about_reach) and self.missing_regenerators):
            return None
        sites = sites_in_words(self.missing_regenerators)
        detail = f"These regenerators would carry it: {sites}."
        if code == "no_regenerator":
            detail = f"It would fit now with these added: {sites}."
        return Suggestion(detail=detail, regenerators=self.missing_regenerators)

    def _other_search(self, code: str) -> Suggestion | None:
        """The same promise, from another algorithm or on another working path."""
        adviser, wanted = self.adviser, self._wanted
        if wanted.kept:
            return adviser.suggest(
                "With another working path it would be protected, so reroute it."
            )
        if wanted.algorithm == "balanced" or code in ABOUT_ROUTES:
            return None
        if code == "search_exhausted" and wanted.algorithm != "exact":  # noqa: SIM102
            if found := adviser.suggest_exactly("Use algorithm 'exact'.", algorithm="exact"):
                return found
        where = "" if self.question.is_live else ", beyond the candidate routes"
        sentence = f"Algorithm 'balanced' would place it{where}."
        return adviser.suggest_exactly(sentence, algorithm="balanced")

    def _lower_promises(self, code: str) -> Iterator[Suggestion | None]:
        suggest, least, highest = self.adviser.suggest, self.least_risk, self.highest_availability
        if least.mcfp is not None and (mcfp := _rounded_up(least.mcfp)) > self._wanted.mcfp:
            sentence = f"It would fit now with mcfp {mcfp:g}."
            if not least.is_protected:
                sentence += " That would leave it with no protection path at all."
            yield suggest(sentence, mcfp=mcfp)
            if code in ABOUT_ROUTES:
                yield self._with_overlap(least.mcfp)
        if highest:
            # A lower target is not always easier for a search, so the exact figure is kept in hand.
            tries = (
                suggest(f"It would fit now with availability {target}.", availability=target)
                for target in (_rounded_down(highest), highest)
            )
            yield next(filter(None, tries), None)
        elif self._wanted.availability and least.mcfp is None:
            yield self._with_both_lowered()

    def _with_overlap(self, lowest_without: float) -> Suggestion | None:
        network, request = self.adviser.network, self._wanted.settings
        if request.allow_overlap or (request.constraints and request.constraints.node_disjoint):
            return None
        overlapping = self._wanted._replace(settings=settings_of(request, allow_overlap=True))
        question = question_for(network, overlapping)._replace(is_live=False)
        lower = lowest_feasible_mcfp(self._solver, question)
        if lower.mcfp is None or not lower.is_protected or lower.mcfp >= lowest_without - 1e-6:
            return None
        mcfp = _rounded_up(lower.mcfp)
        sentence = f"With allow_overlap and mcfp {mcfp:g}, part of its route would be protected."
        return self.adviser.suggest(sentence, allow_overlap=True, mcfp=mcfp)

    def _with_both_lowered(self) -> Suggestion | None:
        """For a request whose MCFP and target are each too much."""
        if (lowest := self.least_risk_with_no_target.mcfp) is None:
            return None
        mcfp = _rounded_up(lowest)
        question = self.question.at_mcfp(mcfp)
        if not (highest := highest_feasible_availability(self._solver, question, self._method)):
            return None
        target = _rounded_down(highest)
        sentence = f"It would fit now with both mcfp {mcfp:g} and availability {target}."
        return self.adviser.suggest(sentence, mcfp=mcfp, availability=target)


def _rounded_down(availability: float) -> float:
    """With three digits after its nines, such as 0.9999712 for 0.999971289."""
    places = min(15, 2 - math.floor(math.log10(1 - availability)))
    return round(math.floor(availability * 10**places) / 10**places, places)  # type: ignore[no-any-return]


def _rounded_up(mcfp: float) -> float:
    return math.ceil(mcfp * 1e6 - 1e-4) / 1e6
