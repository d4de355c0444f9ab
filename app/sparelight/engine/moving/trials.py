"""Try each set of holders: lift their protection, place the demand, and protect them again."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.cost import Metric, metric_of
from sparelight.engine.algorithms.search import MOST_READS, READS, REQUEST, Search, request_from
from sparelight.engine.algorithms.solve import BALANCED, Memories, Method, solve
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.claims import has_room, rebuilt
from sparelight.engine.channels.occupancy import Occupancy, change_holders, claims_in
from sparelight.engine.channels.reservation import Reservation, from_record
from sparelight.engine.channels.store import Store, place_of
from sparelight.engine.compiling.arrays import Flags, Ints, Longs, Ragged, item, pick, ragged, size
from sparelight.engine.compiling.decorators import by_reference, inline, kernel, subroutine
from sparelight.engine.moving.blockers import MOST_HOLDERS, sets_to_lift
from sparelight.engine.moving.lifting import lift_and_protect_again
from sparelight.engine.routes.matrix_cache import Packed, unpacked
from sparelight.engine.solving.search_inputs import Question
from sparelight.engine.solving.solver import Solver

# One of the first few sets usually works, and the other sets' holders then need no matrices.
_FIRST_SETS = 12
_MOST_MATRICES = 200
_MOST_MATRICES_TIMES_LINKS = 200_000  # on a larger network, each matrix takes longer to build
_READS_FOR_A_SEARCH = 2_000
_ORDERS_FOR_A_SET = 4
_FAILED, _FOUND, _NEEDS_ROOM = range(3)
_SET, _ORDER, _READS, _CLAIMS, _LAST = range(5)


class _Holders(NamedTuple):
    """What each holder asks of a new protection path. The arrays are indexed by holder."""

    store: Store
    numbers: Ints
    matrices: Packed
    entries: Ints
    requests: np.typing.NDArray[np.void]
    rankings: Ints
    by_length: Flags
    by_hops_metric: Metric
    by_length_metric: Metric


class _Trial(NamedTuple):
    records: Ints
    """Place in the set -> what that holder has for now. The last row is the stuck demand's."""
    progress: Longs
    """The `_SET` in hand, how many `_ORDER`s of it were tried, and the `_READS` so far. For the
    present try, the `_CLAIMS` that it added and the place of the holder that it came to `_LAST`."""


def find_moves(
    solver: Solver,
    stuck: Question,
    method: Method,
    movable: Sequence[int],
    question_of: Callable[[int], Question | None],
) -> tuple[Reservation, dict[int, Reservation]] | None:
    """A reservation for the stuck demand, and the new ones of the movable demands that make room.

    `movable` has their numbers in the store, oldest first, and `question_of` says what the demand
    with a number asks of its protection. The answer is None if the bounded search finds no such
    moves. Nothing is reserved.
    """
    if not movable:
        return None
    if solver.has_targets_at_stake(stuck):  # the trials below would not notice them
        return lift_and_protect_again(solver, stuck, method, movable, question_of)
    numbers, questions = np.array(movable, np.int32), dict[int, Question | None]()
    found = sets_to_lift(solver.search(stuck), solver.store, numbers)
    every_set = [[movable[holder] for holder in each] for each in found]
    rows = np.empty((MOST_HOLDERS + 1, len(solver.memories.record)), np.int32)
    trial = _Trial(rows, np.zeros(5, np.int64))
    most = min(_MOST_MATRICES, _MOST_MATRICES_TIMES_LINKS // solver.layout.link_count)
    for some in (every_set[:_FIRST_SETS], every_set[_FIRST_SETS:]):
        for number in (number for each in some for number in each):
            if number not in questions and len(questions) < most:
                questions[number] = question_of(number)
        known = {number: question for number, question in questions.items() if question}
        index_of = {number: index for index, number in enumerate(known)}
        sets = ragged([[index_of[x] for x in each] for each in some if known.keys() >= set(each)])
        if len(sets.items) and _any_set_works(solver, stuck, method, known, sets, trial):
            moved = [list(known)[index] for index in pick(sets, trial.progress[_SET])]
            new = zip(moved, map(from_record, trial.records), strict=False)
            moves = {key: x for key, x in new if x != solver.reservation(key)}
            return from_record(trial.records[MOST_HOLDERS]), moves
    if solver.layout.has_pools:
        return lift_and_protect_again(solver, stuck, method, movable, question_of)
    return None


def _any_set_works(
    solver: Solver,
    stuck: Question,
    method: Method,
    questions: dict[int, Question],
    sets: Ragged,
    trial: _Trial,
) -> bool:
    entries = [solver.matrices.entry(each.scope) for each in questions.values()]
    holders = _Holders(
        solver.store,
        np.array(list(questions), np.int32),
        solver.matrices.packed,
        np.array(entries, np.int32),
        np.array([each.request for each in questions.values()], REQUEST),
        np.stack([each.ranking for each in questions.values()]),
        np.array([each.scope.by_length for each in questions.values()], np.bool_),
        *(metric_of(solver.layout, by_length=each) for each in (False, True)),
    )
    trial.progress[_SET] = trial.progress[_ORDER] = 0
    while True:
        outcome = _try_sets(solver.search(stuck), solver.memories, method, holders, sets, trial)
        if outcome != _NEEDS_ROOM:
            return outcome == _FOUND
        occupancy = solver.store.occupancy
        claims = rebuilt(occupancy.claims, int(trial.progress[_CLAIMS]))
        solver.store = solver.store._replace(occupancy=occupancy._replace(claims=claims))


@kernel
def _try_sets(
    search: Search, memories: Memories, how: Method, holders: _Holders, sets: Ragged, trial: _Trial
) -> int:
    """Go on from the set in `progress`. Every try is undone, the one that succeeds too."""
    occupancy, progress, stored = search.occupancy, trial.progress, holders.store.records
    while progress[_SET] < len(sets.start) - 1 and progress[_READS] < MOST_READS:
        count, progress[_CLAIMS], progress[_LAST] = size(sets, progress[_SET]), 0, 0
        for place in range(count):
            old = stored[_place_of(holders, item(sets, progress[_SET], place))]
            bare = trial.records[place]
            records.start_record(bare, records.directions(old), records.is_dedicated(old), old, 0)
            records.add_working_of(bare, old)
            _change_holders(occupancy, old, -1)
            _change_holders(occupancy, bare, 1)
        outcome = _place_all(search, memories, how, holders, sets, trial)
        for place in range(count):
            _change_holders(occupancy, trial.records[place], -1)
        for place in range(count):
            old = stored[_place_of(holders, item(sets, progress[_SET], place))]
            _change_holders(occupancy, old, 1)
        if outcome != _FAILED:
            return outcome
        _choose_next_try(sets, progress)
    return _FAILED


@subroutine
def _change_holders(occupancy: Occupancy, record: Ints, added: int) -> None:
    """One copy of `change_holders` for all the calls here."""
    change_holders(by_reference(occupancy), record, added)


@inline
def _choose_next_try(sets: Ragged, progress: Longs) -> None:
    """Try the set again with the holder that found no room first, or else take the next set."""
    first, failed = sets.start[progress[_SET]], progress[_LAST]
    progress[_ORDER] += 1
    if failed == 0 or progress[_ORDER] == _ORDERS_FOR_A_SET:
        progress[_SET], progress[_ORDER] = progress[_SET] + 1, 0
        return
    for place in range(first + failed, first, -1):
        sets.items[place], sets.items[place - 1] = sets.items[place - 1], sets.items[place]


@inline
def _place_all(
    search: Search, memories: Memories, how: Method, holders: _Holders, sets: Ragged, trial: _Trial
) -> int:
    occupancy, newcomer = search.occupancy, trial.records[MOST_HOLDERS]
    outcome = _solve_into(newcomer, search, memories, how, trial)
    if outcome != _FOUND:
        return outcome
    _change_holders(occupancy, newcomer, 1)
    for place in range(size(sets, trial.progress[_SET])):
        asking = _search_of(search, holders, item(sets, trial.progress[_SET], place))
        record, trial.progress[_LAST] = trial.records[place], place
        _change_holders(occupancy, record, -1)
        outcome = _solve_into(record, asking, memories, Method(BALANCED, how.schedule, 0), trial)
        _change_holders(occupancy, record, 1)
        if outcome != _FOUND:
            break
    _change_holders(occupancy, newcomer, -1)
    # Search once more, since the holders' new spare channels may offer the demand a cheaper plan.
    return _solve_into(newcomer, search, memories, how, trial) if outcome == _FOUND else outcome


@subroutine
def _solve_into(
    record: Ints, search: Search, memories: Memories, how: Method, trial: _Trial
) -> int:
    """The record is written only if the outcome is `_FOUND`."""
    plan, _ = solve(by_reference(search), by_reference(memories), how)
    trial.progress[_READS] += search.scratch.effort[READS] + _READS_FOR_A_SEARCH
    if plan.cost == np.inf:
        return _FAILED
    trial.progress[_CLAIMS] += claims_in(memories.record)
    if not has_room(search.occupancy.claims, claims_in(memories.record)):
        return _NEEDS_ROOM
    records.copy_record(memories.record, record, 0)
    return _FOUND


@inline
def _place_of(holders: _Holders, holder: int) -> slice:
    return place_of(holders.store, holders.numbers[holder])


@inline
def _search_of(search: Search, holders: _Holders, holder: int) -> Search:
    return Search(
        search.occupancy,
        search.probability,
        unpacked(holders.matrices, holders.entries[holder]),
        request_from(holders.requests[holder], holders.requests[holder]["mcfp"], np.inf),
        holders.rankings[holder],
        holders.store.records[_place_of(holders, holder)],
        holders.by_length_metric if holders.by_length[holder] else holders.by_hops_metric,
        search.scratch,
    )
