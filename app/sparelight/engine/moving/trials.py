"""Try each set of holders: lift their protection, place the demand, and protect them again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.annealing import Schedule
from sparelight.engine.algorithms.search import MOST_READS, READS, Metric, Request, Search
from sparelight.engine.algorithms.solve import ALGORITHMS, Memories, solve
from sparelight.engine.channels.claims import has_room, rebuilt
from sparelight.engine.channels.occupancy import (
    DEDICATED,
    DIRECTIONS,
    END,
    SPARE_END,
    SPARE_SLOTS,
    SPARE_WAVELENGTH,
    WORKING_END,
    WORKING_WAVELENGTH,
    Occupancy,
    claims_in,
    release,
    reserve,
)
from sparelight.engine.compiling.arrays import (
    Flags,
    Floats,
    Ints,
    Longs,
    Ragged,
    item,
    pick,
    ragged,
    size,
)
from sparelight.engine.compiling.decorators import inline, kernel, subroutine
from sparelight.engine.moving.blockers import MOST_HOLDERS, sets_to_lift
from sparelight.engine.routes.matrix import Matrix
from sparelight.engine.routes.packing import Packed, pack, unpacked

_BALANCED = ALGORITHMS["balanced"]
# The first few sets usually do, which saves finding the candidates of all the others' holders.
_FIRST_SETS = 12
_MOST_MATRICES = 200
_MOST_MATRICES_TIMES_LINKS = 200_000  # on a larger network, each takes longer to find
_READS_FOR_A_SEARCH = 2_000
_FAILED, _FOUND, _NEEDS_ROOM = range(3)
_ORDERS_FOR_A_SET = 4
_SET, _ORDER, _READS, _CLAIMS, _LAST = range(5)


class Method(NamedTuple):
    """How a demand is to be placed."""

    algorithm: int
    schedule: Schedule
    seed: int


class Wish(NamedTuple):
    """What a holder asks of a new protection path. Its matrix has the one row that it works on."""

    matrix: Matrix
    request: Request
    slots_in_mode: Ints
    by_length: bool


class Move(NamedTuple):
    holder: int
    pair: int
    """In its wish's matrix."""
    reservation: Ints


class _Holders(NamedTuple):
    held: Ints
    matrices: Packed
    mcfp: Floats
    limits: Longs
    """Holder -> its request's `slots`, `first_slot` and `end_slot`."""
    slots_in_mode: Ragged
    by_length: Flags
    by_hops_metric: Metric
    by_length_metric: Metric


class _Trial(NamedTuple):
    reservations: Ints
    """Place in the set -> what that holder has for now; the last row is the stuck demand's."""
    pairs: Ints
    progress: Longs
    """The set in hand, its orders tried, the reads in all, and this try's claims and last place."""


def find_moves(
    search: Search,
    memories: Memories,
    stuck: Method,
    held: Ints,
    wish_of: Callable[[int], Wish | None],
    metrics: tuple[Metric, Metric],
) -> tuple[list[Move], Occupancy]:
    """Moves after which the stuck demand fits; none if the bounded search finds no such.

    `held` has the reservation of each movable demand, oldest first, and `metrics` are by hops and
    by length. Nothing is changed, but the claims may have moved to a larger table.
    """
    trial = _Trial(
        np.empty((MOST_HOLDERS + 1, len(memories.reservation)), np.int32),
        np.empty(MOST_HOLDERS, np.int32),
        np.zeros(5, np.int64),
    )
    every_set, wishes = sets_to_lift(search, held), dict[int, Wish | None]()
    most = min(_MOST_MATRICES, _MOST_MATRICES_TIMES_LINKS // len(search.occupancy.capacity))
    for some in (every_set[:_FIRST_SETS], every_set[_FIRST_SETS:]):
        for holder in (holder for each in some for holder in each):
            if holder not in wishes and len(wishes) < most:
                wishes[holder] = wish_of(holder)
        known = {holder: wish for holder, wish in wishes.items() if wish}
        if not (sets := [each for each in some if known.keys() >= set(each)]):
            continue
        entries = {holder: entry for entry, holder in enumerate(known)}
        holders = _holders(held[list(known)], list(known.values()), metrics)
        numbered = ragged([[entries[holder] for holder in each] for each in sets])
        trial.progress[_SET] = trial.progress[_ORDER] = 0
        while (
            found := _try_sets(search, memories, stuck, holders, numbered, trial)
        ) == _NEEDS_ROOM:
            claims = rebuilt(search.occupancy.claims, int(trial.progress[_CLAIMS]))
            search = search._replace(occupancy=search.occupancy._replace(claims=claims))
        if found == _FOUND:
            moved = zip(
                (list(known)[entry] for entry in pick(numbered, trial.progress[_SET])),
                trial.pairs.tolist(),
                trial.reservations,
                strict=False,
            )
            moves = [Move(holder, pair, new[: new[END]]) for holder, pair, new in moved]
            return [x for x in moves if _differs(x.reservation, held[x.holder])], search.occupancy
    return [], search.occupancy


def _holders(held: Ints, wishes: list[Wish], metrics: tuple[Metric, Metric]) -> _Holders:
    asked = [wish.request for wish in wishes]
    return _Holders(
        held,
        pack([wish.matrix for wish in wishes]),
        np.array([each.mcfp for each in asked], np.float64),
        np.array([(each.slots, each.first_slot, each.end_slot) for each in asked], np.int64),
        ragged([wish.slots_in_mode.tolist() for wish in wishes]),
        np.array([wish.by_length for wish in wishes], np.bool_),
        *metrics,
    )


def _differs(new: Ints, old: Ints) -> bool:
    """The protected risks may be listed in any order."""
    risks = slice(new[SPARE_END], new[END])
    same_channels = np.array_equal(new[: new[SPARE_END]], old[: new[SPARE_END]])
    return not same_channels or set(new[risks]) != set(old[risks])


@kernel
def _try_sets(
    search: Search,
    memories: Memories,
    stuck: Method,
    holders: _Holders,
    sets: Ragged,
    trial: _Trial,
) -> int:
    """Go on from the set in `progress`. Every trial is undone, the one that succeeds too."""
    occupancy, progress = search.occupancy, trial.progress
    while progress[_SET] < len(sets.start) - 1 and progress[_READS] < MOST_READS:
        count, progress[_CLAIMS], progress[_LAST] = size(sets, progress[_SET]), 0, 0
        for place in range(count):
            old, bare = holders.held[item(sets, progress[_SET], place)], trial.reservations[place]
            release(occupancy, old)
            _copy(old, bare)
            bare[SPARE_END] = bare[END] = bare[WORKING_END]
            reserve(occupancy, bare)
        outcome = _place_all(search, memories, stuck, holders, sets, trial)
        for place in range(count):
            release(occupancy, trial.reservations[place])
        for place in range(count):
            reserve(occupancy, holders.held[item(sets, progress[_SET], place)])
        if outcome != _FAILED:
            return outcome
        _choose_next_try(sets, progress)
    return _FAILED


@inline
def _choose_next_try(sets: Ragged, progress: Longs) -> None:
    """A holder that found no room goes first, before the others take it. Else, the next set."""
    first, failed = sets.start[progress[_SET]], progress[_LAST]
    progress[_ORDER] += 1
    if failed == 0 or progress[_ORDER] == _ORDERS_FOR_A_SET:
        progress[_SET], progress[_ORDER] = progress[_SET] + 1, 0
        return
    for place in range(first + failed, first, -1):
        sets.items[place], sets.items[place - 1] = sets.items[place - 1], sets.items[place]


@inline
def _place_all(
    search: Search,
    memories: Memories,
    stuck: Method,
    holders: _Holders,
    sets: Ragged,
    trial: _Trial,
) -> int:
    occupancy, newcomer = search.occupancy, trial.reservations[MOST_HOLDERS]
    outcome, _ = _find(search, memories, stuck, trial)
    if outcome != _FOUND:
        return outcome
    _copy(memories.reservation, newcomer)
    reserve(occupancy, newcomer)
    for place in range(size(sets, trial.progress[_SET])):
        asking = _search_of(search, holders, item(sets, trial.progress[_SET], place))
        trial.progress[_LAST] = place
        release(occupancy, trial.reservations[place])
        outcome, trial.pairs[place] = _find(
            asking, memories, Method(_BALANCED, stuck.schedule, 0), trial
        )
        if outcome == _FOUND:
            _take_protection(memories.reservation, trial.reservations[place])
        reserve(occupancy, trial.reservations[place])
        if outcome != _FOUND:
            break
    release(occupancy, newcomer)
    # The demand will be admitted by a new search, and `sa` or `ff` might miss what they had found.
    return _find(search, memories, stuck, trial)[0] if outcome == _FOUND else outcome


@subroutine
def _find(search: Search, memories: Memories, how: Method, trial: _Trial) -> tuple[int, int]:
    """Search, and return the outcome and the pair."""
    plan, _ = solve(search, memories, how.algorithm, how.schedule, how.seed)
    trial.progress[_READS] += search.scratch.effort[READS] + _READS_FOR_A_SEARCH
    if plan.cost == np.inf:
        return _FAILED, plan.pair
    claims = claims_in(memories.reservation)
    trial.progress[_CLAIMS] += claims
    return _FOUND if has_room(search.occupancy.claims, claims) else _NEEDS_ROOM, plan.pair


@inline
def _search_of(search: Search, holders: _Holders, holder: int) -> Search:
    held, limits, widths = holders.held[holder], holders.limits[holder], holders.slots_in_mode
    request = Request(
        holders.mcfp[holder],
        held[DIRECTIONS] == 2,
        held[DEDICATED] != 0,
        limits[0],
        limits[1],
        limits[2],
        np.int64(held[WORKING_WAVELENGTH]),  # type: ignore[arg-type]
    )
    return Search(
        search.occupancy,
        search.probability,
        unpacked(holders.matrices, holder),
        request,
        widths.items[widths.start[holder] : widths.start[holder + 1]],
        holders.by_length_metric if holders.by_length[holder] else holders.by_hops_metric,
        search.scratch,
    )


@inline
def _copy(reservation: Ints, to: Ints) -> None:
    for place in range(reservation[END]):
        to[place] = reservation[place]


@inline
def _take_protection(found: Ints, own: Ints) -> None:
    """The working path keeps its own fibres and width, whatever the search would give it."""
    for field in (SPARE_WAVELENGTH, SPARE_SLOTS, SPARE_END, END):
        own[field] = found[field]
    for place in range(found[WORKING_END], found[END]):
        own[place] = found[place]
