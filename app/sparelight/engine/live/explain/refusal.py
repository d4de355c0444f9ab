"""Why and where a request is blocked, and what would let it through."""

import math
from functools import cached_property

from sparelight.engine.algorithms.search import budget
from sparelight.engine.algorithms.solve import BALANCED, method_of
from sparelight.engine.live.admission.least_risk import (
    ANY_PLAN,
    LeastRisk,
    highest_feasible_availability,
    lowest_feasible_mcfp,
)
from sparelight.engine.live.admission.wanted import Wanted, method_for, question_for
from sparelight.engine.live.explain import obstacles
from sparelight.engine.live.explain.constraints import constraint_in_the_way
from sparelight.engine.live.explain.inquiry import Inquiry, Obstacle, together
from sparelight.engine.live.explain.reach import why_out_of_reach
from sparelight.engine.live.explain.regenerators import (
    limit_in_the_way,
    missing_regenerators,
    sites_in_words,
)
from sparelight.engine.live.explain.shortage import fits_when_empty, shortage
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.matrix import least_risk
from sparelight.engine.routes.router import Router, with_regenerators_everywhere
from sparelight.errors import BlockedError, SparelightError, quote

_ABOUT_ROUTES = "no_route", "no_feasible_mode", "no_protection_route"


def explain(network: Network, wanted: Wanted) -> BlockedError:
    """The refusal for a demand that `admit` could not place."""
    with network.without(wanted.id):
        highest = None
        if wanted.availability:
            question = question_for(network, wanted)
            highest = highest_feasible_availability(network.solver, question, method_for(wanted))
        # If it would not fit even with no target, then the target is not the cause.
        refusal = _Refusal(network, wanted if highest else wanted._replace(availability=None))
        code, obstacle = refusal.cause()
        advice, facts = refusal.other_ways(code), refusal.further_facts(code)
    if highest:
        advice.append(f"It would fit now with availability {_rounded_down(highest)}.")
    return BlockedError(
        code,
        " ".join([obstacle.remark, *advice]),
        lowest_feasible_mcfp=refusal.least.mcfp if highest or not wanted.availability else None,
        highest_feasible_availability=highest,
        bottlenecks=[network.layout.closable_ids[risk] for risk in obstacle.risks],
        constraint=obstacle.constraint,
        **facts,
    )


class _Refusal:
    def __init__(self, network: Network, wanted: Wanted) -> None:
        self.network, self.layout, self.solver = network, network.layout, network.solver
        self.wanted, self.request = wanted, wanted.settings
        self.question = question_for(network, wanted)
        self.least = lowest_feasible_mcfp(self.solver, self.question)
        self.regenerates = self.layout.has_pools and self.question.max_regenerations > 0
        self.search, self.scope = self.solver.search(self.question), self.question.scope
        if self.regenerates and self._least_risk() > budget(self.search.request):
            self.scope = with_regenerators_everywhere(self.layout, self.scope)
            self.search = self.solver.search(self.question._replace(scope=self.scope))
        self.ends = f"from {quote(self.request.source)} to {quote(self.request.destination)}"
        self.ends += " within the constraints" * bool(self.request.constraints)

    @cached_property
    def inquiry(self) -> Inquiry:
        return Inquiry(self.network, self.wanted, regenerates=self.regenerates)

    @cached_property
    def missing(self) -> dict[str, int]:
        return missing_regenerators(self.solver, self.question)

    @cached_property
    def could_ever_fit(self) -> bool:
        return fits_when_empty(self.solver, self.question)

    def _shortage(self) -> Obstacle:
        return shortage(self.solver, self.question) if self.wanted.names_shortage else Obstacle()

    def _least_risk(self) -> float:
        return least_risk(self.search.matrix, self.search.probability)

    def cause(self) -> tuple[str, Obstacle]:
        """A cause that waiting cannot cure comes before one that it can."""
        if limit := limit_in_the_way(self.solver, self.question):
            detail = f"The demand {self.ends} cannot be carried with so few regenerations."
            return "no_feasible_mode", together(Obstacle(detail), limit)
        if self.regenerates and self.missing:
            return "no_regenerator", self._no_regenerator()
        if self.wanted.availability:
            return self._below_target()
        if self._least_risk() == math.inf:
            return self._no_route()
        if self._least_risk() > budget(self.search.request):
            return "no_protection_route", self._no_protection_route()
        return self._no_room()

    def further_facts(self, code: str) -> dict[str, object]:
        """The refusal's fields that come only where regenerators or a target matter."""
        facts: dict[str, object] = {}
        if self._is_about_reach(code) and self.missing:
            facts["regenerators"] = self.missing
        if self.regenerates or self.wanted.availability:
            facts["fits_when_empty"] = code not in _ABOUT_ROUTES and self.could_ever_fit
        return facts

    def _is_about_reach(self, code: str) -> bool:
        return code == "no_regenerator" or (code in _ABOUT_ROUTES and self.request.has_mode)

    def _below_target(self) -> tuple[str, Obstacle]:
        """For a demand that would fit with a lower target."""
        target, outages = (
            self.wanted.availability,
            obstacles.outages_with_room(self.network, self.wanted),
        )
        paths = (
            "No protection for its present working path"
            if self.wanted.kept
            else f"No paths {self.ends}"
        )
        if not self.could_ever_fit:
            verb = "could be found with" if self.solver.when_empty.gave_up else "can reach"
            detail = f"{paths} {verb} an availability of {target}, even on an empty network."
            return "availability_unreachable", together(Obstacle(detail), outages)
        if self.solver.decide(self.question, ANY_PLAN):
            detail = f"{self.wanted.algorithm!r} missed a plan that reaches {target}."
            if self.solver.decide(self.question, method_of(BALANCED)):
                detail += " The algorithm 'balanced' would place it."
            return "search_exhausted", Obstacle(detail)
        verb = "could be found with" if self.solver.gave_up else "can reach"
        detail = f"{paths} {verb} an availability of {target} in the room that is left."
        found = self._shortage()
        return "no_protection_wavelength", together(Obstacle(detail), found, outages)

    def _no_regenerator(self) -> Obstacle:
        detail = (
            f"The demand {self.ends} lacks only regenerators. It would fit now with these added: "
            f"{sites_in_words(self.missing)}."
        )
        detail += " Releasing other demands would not free enough." * (not self.could_ever_fit)
        nodes = (self.layout.closable_index[f"node:{name}"] for name in self.missing)
        outages = obstacles.outages_with_room(self.network, self.wanted)
        return together(Obstacle(detail, tuple(nodes)), outages)

    def other_ways(self, code: str) -> list[str]:
        """Sentences that say what would be accepted now."""
        question, least, advice = self.question, self.least, []
        is_about_room = code.endswith(("wavelength", "regenerator"))
        if is_about_room and not question.is_live:
            if self.solver.decide(question._replace(is_live=True), method_of(BALANCED)):
                advice += ["Algorithm 'balanced' would place it, beyond the candidate routes."]
        elif self.wanted.kept and self._fits(self.wanted._replace(kept=None)):
            advice += ["With another working path it would be protected, so reroute it."]
        if code in _ABOUT_ROUTES and self._is_about_reach(code) and self.missing:
            advice += [f"These regenerators would carry it: {sites_in_words(self.missing)}."]
        if least.mcfp is None or code == "search_exhausted":
            return advice
        bare = "" if least.is_protected else " That would leave it with no protection path at all."
        advice += [f"It would fit now with mcfp {_rounded_up(least)}.{bare}"]
        limits = self.request.constraints
        if not (is_about_room or self.request.allow_overlap or (limits and limits.node_disjoint)):
            settings = self.request.model_copy(update={"allow_overlap": True})
            question = question_for(self.network, self.wanted._replace(settings=settings))
            lower = lowest_feasible_mcfp(self.solver, question._replace(is_live=False))
            if lower.is_protected and (lower.mcfp or 0) < least.mcfp - 1e-6:
                advice += [
                    f"With allow_overlap and mcfp {_rounded_up(lower)}, "
                    "part of its route would be protected."
                ]
        return advice

    def _fits(self, wanted: Wanted) -> bool:
        try:
            return bool(self.solver.decide(question_for(self.network, wanted), ANY_PLAN))
        except SparelightError:
            return False

    def _route_obstacles(self, mcfp: float) -> Obstacle:
        inquiry = self.inquiry
        return together(
            obstacles.outages_in_the_way(inquiry, mcfp),
            obstacles.narrow_links_in_the_way(inquiry, self.question.scope, mcfp),
            constraint_in_the_way(inquiry, mcfp),
        )

    def _no_route(self) -> tuple[str, Obstacle]:
        scope, mode = self.question.scope, self.request.mode
        code, detail = "no_route", f"There is no route {self.ends} that can carry the demand."
        if self.network.closed_links:
            detail = f"There is no route {self.ends} over links that are in service."
        any_mode = scope._replace(modes=(), by_length=not self.layout.links_without_length)
        for path in Router(self.layout, any_mode).working_paths((), 1) if scope.modes else ():
            who = f"Mode {quote(mode)} can serve no" if mode else "No mode can serve any"
            route = "route in service" if self.network.closed_links else "route"
            code = "no_feasible_mode"
            detail = f"{who} {route} {self.ends}."
            too_long = [arc for arc in path if arc >> 1 in self.scope.closed]
            if too_long:
                link = quote(self.layout.risk_ids[too_long[0] >> 1])
                cause = why_out_of_reach(self.layout, scope, (too_long[0],), f"Link {link} alone")
            else:
                cause = why_out_of_reach(self.layout, scope, path, "The shortest")
            detail += f" {cause}"
        unseen = obstacles.unseen_limits(self.inquiry)
        return code, together(Obstacle(detail), self._route_obstacles(1.0), unseen)

    def _no_protection_route(self) -> Obstacle:
        who = (
            "Its present working path has no" if self.wanted.kept else f"No route {self.ends} has a"
        )
        detail = f"{who} protection route that meets the mcfp"
        detail += " and is in reach." if self.request.has_mode else "."
        found = self._route_obstacles(self.wanted.mcfp)
        common = Obstacle()
        if not found.constraint:
            common = obstacles.common_risks(self.inquiry, self.scope, self.search.matrix)
        return together(Obstacle(detail), common, found, obstacles.unseen_limits(self.inquiry))

    def _no_room(self) -> tuple[str, Obstacle]:
        question, (lowest, is_proven, _) = self.question, self.least
        room = "wavelength" if question.request.slots == 1 else "block of enough adjacent slots"
        kind = "" if question.is_live else "candidate "
        if lowest is None:
            code, detail = "no_working_wavelength", f"No {room} is free along any {kind}route"
        elif lowest <= budget(question.request):
            detail = f"Algorithm {self.wanted.algorithm!r} missed a solution that exists."
            return "search_exhausted", Obstacle(f"{detail} Use algorithm 'exact'.")
        elif not is_proven:
            detail = f"The search {self.ends} reached its limit of effort."
            return "search_exhausted", Obstacle(f"{detail} Try a higher mcfp or fewer candidates.")
        else:
            code = "no_protection_wavelength"
            detail = f"No {room} is free or shareable along any {kind}protection route"
        detail += " for its present working path." if self.wanted.kept else f" {self.ends}."
        if question.lit and (chosen := self.solver.decide(question._replace(lit=None), ANY_PLAN)):
            links = sorted({self.layout.link_of(lane) for lane in question.clashes(chosen)})
            detail += (
                f" On {self.layout.name_some(links)}, the remaining room overlaps the "
                "demand's present slots, so the new signal could not be lit before the old one "
                "goes dark."
            )
            return code, Obstacle(detail, tuple(links))
        if self.solver.has_targets_at_stake(question) and self.solver.run(self.search, ANY_PLAN):
            detail += " Sharing would take other demands below their availability targets."
        if not self.could_ever_fit:
            cause = "reserved ranges or narrow links leave too few slots usable along a whole route"
            cause += ", or it lacks regenerators too" * self.regenerates
            detail += f" It would not fit on an empty network either: {cause}."
        elif lowest is None:
            detail += " Release a demand or add capacity."
        outages = obstacles.outages_with_room(self.network, self.wanted)
        return code, together(Obstacle(detail), self._shortage(), outages)


def _rounded_down(availability: float) -> str:
    """With three digits after its nines, such as 0.9999712 for 0.999971289."""
    places = min(15, 2 - math.floor(math.log10(1 - availability)))
    return f"{math.floor(availability * 10**places) / 10**places:.{places}f}"


def _rounded_up(least: LeastRisk) -> str:
    return f"{math.ceil((least.mcfp or 0) * 1e6 - 1e-4) / 1e6:g}"
