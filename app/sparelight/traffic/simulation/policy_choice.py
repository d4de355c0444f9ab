"""Hold a policy's choice to the engine's rules, and make a reservation of it."""

from numbers import Integral
from typing import NoReturn

import numpy as np

from sparelight.engine.algorithms.cost import count_new_slots
from sparelight.engine.algorithms.search import budget
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.channels.reservation import SPARE, WORKING, Reservation, Run
from sparelight.engine.channels.sharing import conflicts
from sparelight.engine.live_search.pairs import Found
from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver
from sparelight.errors import ConflictError, InvalidError, quote
from sparelight.traffic.simulation.policy_view import Arrival, Candidate


class Choice:
    """Leaves as few risks unprotected as the chosen slots allow, and chooses each hop's fibre.

    A choice of the wrong form raises `InvalidError`, and one that breaks a rule `ConflictError`.
    """

    def __init__(self, solver: Solver, question: Question, demand: Arrival, given: object) -> None:
        self._solver, self._request, self._demand = solver, question.request, demand
        layout, blocks = solver.layout, self._blocks_in(given)
        routes = [path.route for path, _ in blocks]
        self._risks = frozenset(layout.risks_along(routes[0]))
        self._unprotected = self._risks.intersection(layout.risks_along(routes[-1]))
        self._shared_hops = 0
        runs = [self._run(role, *x) for role, x in zip((WORKING, SPARE), blocks, strict=False)]
        self.reservation = self._reservation_of(*runs)
        risked = layout.probability_of(self._unprotected)
        self._check_guarantee(risked)
        self.found = Found(len(routes[0]), sum(map(len, routes[1:])), self._shared_hops, risked)

    def _blocks_in(self, given: object) -> list[tuple[Candidate, int]]:
        if not isinstance(given, tuple | list) or len(given) not in (2, 4):
            forms = "None, (path, slot) or (path, slot, protection, slot)"
            self._refuse(f"it must be {forms}, and is {quote(repr(given))}", is_form=True)
        blocks, allowed, name = [], self._demand.paths, "demand.paths"
        for path, slot in zip(given[::2], given[1::2], strict=True):
            if not isinstance(path, Candidate) or path not in allowed:
                self._refuse(f"a path is not one of {name}", is_form=True)
            if isinstance(slot, bool) or not isinstance(slot, Integral):
                self._refuse(f"the slot {quote(repr(slot))} is not an integer", is_form=True)
            blocks.append((path, int(slot)))
            allowed, name = allowed[allowed.index(path)].protection, "the working path's protection"
        return blocks

    def _run(self, role: int, path: Candidate, first: int) -> Run:
        run, widest = Run(role, first, path.slots, path.mode, ()), self._solver.layout.widest
        if not 0 <= first <= widest - path.slots:
            self._refuse(f"{_named(run)} is outside the grid of slots 0 to {widest - 1}")
        return run._replace(lanes=tuple(self._lane(run, arc) for arc in path.route))

    def _lane(self, run: Run, arc: int) -> int:
        """The fibre that adds least risk, and then shares most."""
        layout, occupancy, options = self._solver.layout, self._solver.store.occupancy, []
        for lane in lanes_of(occupancy, arc):
            given_up = conflicts(occupancy, self._reservation_of(run._replace(lanes=(lane,))))
            if given_up is not None:
                new = np.array([lane], np.int32)
                count_new_slots(occupancy, new, run.first, run.slots, self._request.bidirectional)
                options.append((layout.probability_of(given_up), int(new[0]), lane, given_up))
        if not options:
            state = "is not free" if run.role == WORKING else "is neither free nor open to sharing"
            self._refuse(f"{_named(run)} {state} on link {layout.name_some([arc >> 1])}")
        _, new_slots, lane, given_up = min(options)
        self._unprotected |= given_up
        self._shared_hops += new_slots < run.slots
        return lane

    def _reservation_of(self, *runs: Run) -> Reservation:
        request, protected = self._request, self._risks - self._unprotected
        sharing = request.bidirectional, request.dedicated
        return Reservation(runs, protected, *sharing, request.max_unavailability)

    def _check_guarantee(self, risked: float) -> None:
        solver, reservation = self._solver, self.reservation
        is_protected = len(reservation.runs) > 1
        if risked > budget(self._request) or (is_protected and not reservation.protected):
            names = solver.layout.name_some(sorted(self._unprotected))
            cause = "with no protection path, it is"
            if is_protected:
                cause = "where its protection is cut too or needed by another demand, it is"
            limit = f"above its MCFP of {self._request.mcfp:g}"
            if risked <= budget(self._request):
                limit = "and the protection path protects against nothing"
            self._refuse(f"{cause} lost if any of {names} fails: probability {risked:.3g}, {limit}")
        if self._demand.availability and not solver.keeps_targets(reservation):
            if solver.let_down_by(reservation) is not None:
                self._refuse("sharing these slots would take another demand below its availability")
            bound, target = solver.availability(reservation), self._demand.availability
            self._refuse(f"its availability would be {bound:.12g}, and it needs {target}")

    def _refuse(self, cause: str, *, is_form: bool = False) -> NoReturn:
        ends = f"{quote(self._demand.source)} to {quote(self._demand.destination)}"
        detail = f"The policy's choice for a demand from {ends} is refused: {cause}."
        raise (InvalidError if is_form else ConflictError)("invalid_choice", detail)


def _named(run: Run) -> str:
    role = "working" if run.role == WORKING else "protection"
    slots = f"slot {run.first}" if run.slots == 1 else f"block {run.first} to {run.block[-1]}"
    return f"the {role} {slots}"
