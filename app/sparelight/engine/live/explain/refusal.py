"""Why and where a request is blocked, and what would let it through."""

import math
from functools import cached_property

from sparelight.engine.algorithms.search import budget
from sparelight.engine.live.admission.least_risk import ANY_PLAN
from sparelight.engine.live.admission.wanted import Wanted
from sparelight.engine.live.explain import obstacles
from sparelight.engine.live.explain.advice import Adviser
from sparelight.engine.live.explain.constraints import constraint_in_the_way
from sparelight.engine.live.explain.inquiry import Inquiry, Obstacle, together
from sparelight.engine.live.explain.reach import why_out_of_reach
from sparelight.engine.live.explain.remedies import ABOUT_ROUTES, Remedies
from sparelight.engine.live.explain.shortage import shortage
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.matrix import least_risk_kernel
from sparelight.engine.routes.router import Router, with_regenerators_everywhere
from sparelight.engine.solving.search_inputs import Question
from sparelight.errors import BlockedError, quote


def explain(network: Network, wanted: Wanted) -> BlockedError:
    """The refusal for a demand that `admit` could not place: its cause, and what would help."""
    with network.without(wanted.id) as live:
        remedies = Remedies(Adviser(network, wanted, live))
        diagnosis = _Diagnosis(remedies)
        code, obstacle = diagnosis.cause()
        suggestions = remedies.suggestions(code)
        facts: dict[str, object] = {}
        if missing := next((each.regenerators for each in suggestions if each.regenerators), None):
            facts["regenerators"] = missing
        if remedies.may_regenerate or wanted.availability:
            facts["fits_when_empty"] = code not in ABOUT_ROUTES and remedies.fits_when_empty
        constraint = obstacle.constraint or remedies.constraint_to_blame(code)
        # The cause of a lack of routes has named the outages already.
        unsaid = [x for x in suggestions if not (x.back_in_service and code in ABOUT_ROUTES)]
        return BlockedError(
            code,
            " ".join([obstacle.remark, *(each.detail for each in unsaid)]),
            lowest_feasible_mcfp=remedies.least_risk.mcfp,
            highest_feasible_availability=remedies.highest_availability,
            bottlenecks=[network.layout.closable_ids[risk] for risk in obstacle.risks],
            constraint=constraint,
            suggestions=[each.model_dump() for each in suggestions],
            **facts,
        )


class _Diagnosis:
    """Why a request is blocked. It states facts, and leaves the advice to `Remedies`."""

    def __init__(self, remedies: Remedies) -> None:
        self.remedies, self.question = remedies, remedies.question
        self.network, self.wanted = remedies.adviser.network, remedies.adviser.wanted
        self.layout, self.solver = self.network.layout, self.network.solver
        self.request, self.regenerates = self.wanted.settings, remedies.may_regenerate
        self.search, self.scope = self.solver.search(self.question), self.question.scope
        if self.regenerates and self._least_risk() > budget(self.search.request):
            self.scope = with_regenerators_everywhere(self.layout, self.scope)
            self.search = self.solver.search(self.question._replace(scope=self.scope))
        self.ends = f"from {quote(self.request.source)} to {quote(self.request.destination)}"
        if self.request.constraints:
            self.ends += " within the constraints"

    @cached_property
    def inquiry(self) -> Inquiry:
        return Inquiry(self.network, self.wanted, regenerates=self.regenerates)

    def _shortage(self) -> Obstacle:
        return shortage(self.solver, self.question) if self.wanted.names_shortage else Obstacle()

    def _least_risk(self) -> float:
        return least_risk_kernel(self.search.matrix, self.search.probability)

    def cause(self) -> tuple[str, Obstacle]:
        """A cause that waiting cannot cure comes before one that it can."""
        remedies = self.remedies
        if "max_regenerations" in remedies.relaxations:
            detail = f"The demand {self.ends} cannot be carried with so few regenerations."
            return "no_feasible_mode", Obstacle(detail, constraint="max_regenerations")
        if self.regenerates and remedies.missing_regenerators:
            return "no_regenerator", self._no_regenerator()
        if self.wanted.availability and self._is_target_out_of_reach():
            verb = "could be found with" if remedies.gave_up_when_empty else "can reach"
            detail = f"{self._paths()} {verb} an availability of {self.wanted.availability}"
            return "availability_unreachable", Obstacle(f"{detail}, even on an empty network.")
        if remedies.highest_availability:
            return self._below_target()
        if self._least_risk() == math.inf:
            return self._no_route()
        if self._least_risk() > budget(self.search.request):
            return "no_protection_route", self._no_protection_route()
        return self._no_room()

    def _is_target_out_of_reach(self) -> bool:
        """Whether the target alone would block it on an empty network, with any regenerators."""
        empty, remedies = self.solver.when_empty, self.remedies

        def fits_with_regenerators(question: Question) -> bool:
            return self.regenerates and empty.missing_units(question, ANY_PLAN) is not None

        if remedies.is_possible_when_empty or fits_with_regenerators(self.question):
            return False
        no_target = self.question.at_availability(None)
        return bool(
            remedies.highest_availability
            or empty.decide(no_target, ANY_PLAN)
            or fits_with_regenerators(no_target)
        )

    def _paths(self) -> str:
        if self.wanted.kept:
            return "No protection for its present working path"
        return f"No paths {self.ends}"

    def _below_target(self) -> tuple[str, Obstacle]:
        """For a demand that would fit with a lower target."""
        target = self.wanted.availability
        if self.solver.decide(self.question, ANY_PLAN):
            detail = f"{self.wanted.algorithm!r} missed a plan that reaches {target}."
            return "search_exhausted", Obstacle(detail)
        verb = "could be found with" if self.solver.gave_up else "can reach"
        detail = f"{self._paths()} {verb} an availability of {target} in the room that is left."
        return "no_protection_wavelength", together(Obstacle(detail), self._shortage())

    def _no_regenerator(self) -> Obstacle:
        detail = f"The demand {self.ends} lacks only regenerators."
        if not self.remedies.fits_when_empty:
            detail += " Releasing other demands would not free enough."
        sites = self.remedies.missing_regenerators
        return Obstacle(detail, tuple(self.layout.closable_index[f"node:{x}"] for x in sites))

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
        if scope.modes and (paths := Router(self.layout, any_mode).working_paths((), 1)):
            path = paths[0]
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
        question, (lowest, is_proven, _) = self.question, self.remedies.least_risk_with_no_target
        room = "wavelength" if question.request.slots == 1 else "block of enough adjacent slots"
        kind = "" if question.is_live else "candidate "
        if lowest is None:
            code, detail = "no_working_wavelength", f"No {room} is free along any {kind}route"
        elif lowest <= budget(question.request):
            detail = f"Algorithm {self.wanted.algorithm!r} missed a solution that exists."
            return "search_exhausted", Obstacle(detail)
        elif not is_proven:
            return "search_exhausted", Obstacle(
                f"The search {self.ends} reached its limit of effort."
            )
        else:
            code = "no_protection_wavelength"
            detail = f"No {room} is free or shareable along any {kind}protection route"
        detail += " for its present working path." if self.wanted.kept else f" {self.ends}."
        if question.lit and (chosen := self.solver.decide(question._replace(lit=None), ANY_PLAN)):
            places = sorted(set(map(self.layout.closable_of, question.clashes(chosen))))
            detail += (
                f" On {self.layout.name_some(places)}, the remaining room overlaps the "
                "demand's present slots, so the new signal could not be lit before the old one "
                "goes dark."
            )
            return code, Obstacle(detail, tuple(places))
        if self.solver.has_targets_at_stake(question) and self.solver.run(self.search, ANY_PLAN):
            detail += " Sharing would take other demands below their availability targets."
        if not self.remedies.is_possible_when_empty:
            cause = "reserved ranges or narrow links leave too few slots usable along a whole route"
            if self.regenerates:
                cause += ", or it lacks regenerators too"
            detail += f" It would not fit on an empty network either: {cause}."
        elif lowest is None and self.remedies.fits_when_empty:
            detail += " Release a demand or add capacity."
        return code, together(Obstacle(detail), self._shortage())
