"""Make room where the matrices do not tell all: with regenerators, or targets of availability.

Lift the protection of every movable demand, and place the stuck one. Most of the others then still
fit as they were, and the rest are protected anew. If one of those cannot be, it is left in place
and the search starts again.
"""

import math
from collections.abc import Callable, Sequence

from sparelight.engine.algorithms.solve import ANY_FEASIBLE, BALANCED, Method, method_of
from sparelight.engine.channels.reservation import Reservation, runs_of, to_record
from sparelight.engine.channels.sharing import conflicts
from sparelight.engine.moving.blockers import MOST_HOLDERS
from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver

_MOST_TRIES = 4


def working_alone(held: Reservation) -> Reservation:
    return held._replace(
        runs=runs_of(held.working), protected=frozenset(), max_unavailability=math.inf
    )


def lift_and_protect_again(
    solver: Solver,
    stuck: Question,
    method: Method,
    movable: Sequence[int],
    question_of: Callable[[int], Question | None],
) -> tuple[Reservation, dict[int, Reservation]] | None:
    """It takes and returns the same as `find_moves`."""
    empty = solver.when_empty
    if not (empty.decide(stuck, method_of(ANY_FEASIBLE)) or empty.gave_up):
        return None  # this is much quicker than to lift every demand in vain
    old = {number: held for number in movable if (held := solver.reservation(number)).protected}
    newcomer = solver.unused_number()

    def put(number: int, reservation: Reservation) -> None:
        solver.release(number)
        solver.hold(number, to_record(reservation))

    def fits_again(number: int) -> bool:
        spare = old[number]._replace(runs=old[number].runs[len(bare[number].runs) :])
        is_free = conflicts(solver.store.occupancy, spare) == set()
        if is_free := is_free and solver.keeps_targets(old[number]):
            put(number, old[number])
        return is_free

    def protect(number: int) -> Reservation | None:
        solver.release(number)
        question = question_of(number)
        new = question and solver.decide(question, method._replace(algorithm=BALANCED))
        solver.hold(number, to_record(new or bare[number]))
        return new

    for _ in range(_MOST_TRIES):
        bare = {number: working_alone(held) for number, held in old.items()}
        moves: dict[int, Reservation | None] = {}
        with solver.trying():
            for number in old:
                put(number, bare[number])
            if chosen := solver.decide(stuck, method):
                solver.hold(newcomer, to_record(chosen))
                displaced = [number for number in old if not fits_again(number)]
                moves = {number: protect(number) for number in displaced[:MOST_HOLDERS]}
                moves |= dict.fromkeys(displaced[MOST_HOLDERS:])
                solver.release(newcomer)
                if all(moves.values()):  # the new spare channels may offer a cheaper plan
                    chosen = solver.decide(stuck, method) or chosen
        if not chosen or all(moves.values()):
            return chosen and (chosen, {number: new for number, new in moves.items() if new})
        old = {number: held for number, held in old.items() if moves.get(number, held)}
    return None
