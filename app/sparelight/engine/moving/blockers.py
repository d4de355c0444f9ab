"""List the small sets of movable demands whose spare channels are all that blocks some plan."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.blocks import free_on_lane, word_count
from sparelight.engine.algorithms.search import (
    NONE,
    READS,
    Search,
    budget,
    is_out_of_reads,
    overlaps,
    reset_effort,
    slots_of_pair,
    slots_of_row,
)
from sparelight.engine.algorithms.wavelengths import first_free, free_on_row
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.channels.sharing import may_share
from sparelight.engine.channels.store import Store, place_of
from sparelight.engine.compiling.arrays import Flags, Ints, Ragged, span
from sparelight.engine.compiling.bits import count_bits, locate
from sparelight.engine.compiling.decorators import by_reference, inline, kernel, subroutine
from sparelight.engine.routes.matrix import least_risk_of_row, pairs_of, row_count

MOST_HOLDERS = 20
MOST_SETS = 300
_TIGHT = 2  # a link is tight if it has room for at most this many of the demand's blocks
_TOO_MANY = MOST_HOLDERS + 1
_HOLDER, _FIRST, _END, _EARLIER = range(4)


class _Work(NamedTuple):
    """A *holder* is an index into the list of movable demands."""

    latest: Ints
    """Lane -> the last of its entries. An *entry* is one holder's spare block on one lane."""
    entries: Ints
    """Entry -> its holder, first slot and end, and the entry before it on the same lane."""
    cannot_share: Flags
    """Holder -> whether the stuck demand, on the row in hand, could not share with it."""
    is_at_risk: Flags
    """Risk -> whether it touches the row in hand."""
    chosen: Ints
    sets: Ints
    """Size, number, place -> a holder."""
    counts: Ints
    """Size -> how many sets there are."""


def sets_to_lift(search: Search, store: Store, movable: Ints) -> list[list[int]]:
    """Sets of indexes into `movable`, which has numbers in the store. The smallest come first."""
    work = _Work(
        latest=np.full(len(search.occupancy.free), NONE, np.int32),
        entries=np.empty((2 * int(store.room[movable].sum()), 4), np.int32),
        cannot_share=np.zeros(len(movable), np.bool_),
        is_at_risk=np.zeros(len(search.probability), np.bool_),
        chosen=np.empty(_TOO_MANY, np.int32),
        sets=np.empty((_TOO_MANY, MOST_SETS, MOST_HOLDERS), np.int32),
        counts=np.zeros(_TOO_MANY, np.int32),
    )
    _find_sets(search, store, movable, work)
    by_size = (work.sets[size, :count, :size].tolist() for size, count in enumerate(work.counts))
    return [each for sets in by_size for each in sets][:MOST_SETS]


@kernel
def _find_sets(search: Search, store: Store, movable: Ints, work: _Work) -> None:
    _index_lanes(store, movable, work)
    _try_rows(by_reference(search), store, movable, by_reference(work))


@inline
def _index_lanes(store: Store, movable: Ints, work: _Work) -> None:
    count = 0
    for holder in range(len(movable)):
        record = store.records[place_of(store, movable[holder])]
        for index in range(records.run_count(record)):
            run = records.run_at(record, index)
            if run.role != records.SPARE:
                continue
            for side in range(records.directions(record)):
                for hop in range(run.hops):
                    lane, entry = records.lane_at(record, run, hop) ^ side, work.entries[count]
                    entry[_HOLDER], entry[_EARLIER] = holder, work.latest[lane]
                    entry[_FIRST], entry[_END] = run.first, run.first + run.slots
                    work.latest[lane], count = count, count + 1


@inline
def _try_rows(search: Search, store: Store, movable: Ints, work: _Work) -> None:
    """Clear a working path; or where one is free already, a protection path for it."""
    matrix, request = search.matrix, search.request
    end = min(request.end_slot, search.occupancy.holders.shape[1])
    reset_effort(search)
    for row in range(row_count(matrix)):
        if least_risk_of_row(matrix, search.probability, row) > budget(request):
            continue
        slots = slots_of_row(search, row)
        for first in range(request.first_slot, end - slots + 1):
            _note_blockers(search, work, matrix.working, row, first, slots, True)
        for place in span(matrix.working, row):
            _note_all_on_tight_arc(search, work, matrix.working.items[place], slots)
        if first_free(search, row) == NONE:
            continue
        _mark_who_cannot_share(search, store, movable, work, row)
        for pair in pairs_of(matrix, row):
            slots = slots_of_pair(search, pair)
            for first in range(request.first_slot, end - slots + 1):
                word, bit = locate(first)
                if is_out_of_reads(search):
                    return
                if not overlaps(search, pair) or free_on_row(search, row, word, slots) & bit:
                    _note_blockers(search, work, matrix.spare, pair, first, slots, False)


@inline
def _mark_who_cannot_share(
    search: Search, store: Store, movable: Ints, work: _Work, row: int
) -> None:
    for place in span(search.matrix.risks, row):
        work.is_at_risk[search.matrix.risks.items[place]] = True
    for holder in range(len(movable)):
        record, is_claimed = store.records[place_of(store, movable[holder])], 0
        for index in range(records.protected_count(record)):
            is_claimed |= work.is_at_risk[records.protected_at(record, index)]
        is_shareable = 1 - records.is_dedicated(record)
        work.cannot_share[holder] = not may_share(
            is_shareable, is_claimed, search.request.dedicated
        )
    for place in span(search.matrix.risks, row):
        work.is_at_risk[search.matrix.risks.items[place]] = False


@inline
def _note_all_on_tight_arc(search: Search, work: _Work, arc: int, slots: int) -> None:
    """Note all the holders on a nearly full arc. Protected afresh, they may share it better."""
    count = free = 0
    for lane in lanes_of(search.occupancy, arc):
        for word in range(word_count(search)):
            free += count_bits(free_on_lane(search, lane, word))
        entry = work.latest[lane]
        while entry != NONE and count < _TOO_MANY:
            count = _choose(work, work.entries[entry, _HOLDER], count)
            entry = work.entries[entry, _EARLIER]
    if free <= _TIGHT * slots and 0 < count < _TOO_MANY:
        _record(work, count)


@subroutine
def _note_blockers(
    search: Search, work: _Work, paths: Ragged, path: int, first: int, slots: int, to_work: bool
) -> None:
    count = 0
    for place in span(paths, path):
        best, fewest = NONE, _TOO_MANY
        for lane in lanes_of(search.occupancy, paths.items[place]):
            with_lane = _add_blockers(search, work, lane, first, slots, to_work, count)
            if with_lane < fewest:
                best, fewest = lane, with_lane
        if best == NONE or is_out_of_reads(search):
            return
        if search.occupancy.most_fibers > 1:  # a later fibre has written over the best one's
            _add_blockers(search, work, best, first, slots, to_work, count)
        count = fewest
    if count:
        _record(work, count)


@subroutine
def _add_blockers(
    search: Search, work: _Work, lane: int, first: int, slots: int, to_work: bool, count: int
) -> int:
    """Add to `chosen` the holders in a block's way on one lane, and return the size of the set.

    The block is for the working path if `to_work`, and otherwise for the protection path.
    """
    occupancy = search.occupancy
    for side in range(1 + search.request.bidirectional):
        unlisted = 0
        for slot in range(first, first + slots):
            word, bit = locate(slot)
            search.scratch.effort[READS] += 2
            if (
                not occupancy.free[lane ^ side, word] & bit
                and not occupancy.holders[lane ^ side, slot]
            ):
                return _TOO_MANY
            unlisted += occupancy.holders[lane ^ side, slot]
        entry = work.latest[lane ^ side] if unlisted else NONE
        while entry != NONE:
            holder, start = work.entries[entry, _HOLDER], work.entries[entry, _FIRST]
            common = min(first + slots, work.entries[entry, _END]) - max(first, start)
            entry = work.entries[entry, _EARLIER]
            search.scratch.effort[READS] += 2
            if common > 0:
                unlisted -= common
                if to_work or work.cannot_share[holder]:
                    count = _choose(work, holder, count)
        if unlisted and to_work:  # a demand that is not movable holds one of the slots
            return _TOO_MANY
    return count


@inline
def _choose(work: _Work, holder: int, count: int) -> int:
    for place in range(count):
        if work.chosen[place] == holder:
            return count
    work.chosen[min(count, MOST_HOLDERS)] = holder
    return min(count + 1, _TOO_MANY)


@inline
def _record(work: _Work, size: int) -> None:
    """Keep the chosen set, in rising order, unless it is known."""
    number = work.counts[size]
    if number == MOST_SETS:
        return
    for place in range(size):
        smaller = 0
        for other in range(size):
            smaller += work.chosen[other] < work.chosen[place]
        work.sets[size, number, smaller] = work.chosen[place]
    for known in range(number):
        is_same = True
        for place in range(size):
            is_same &= work.sets[size, known, place] == work.sets[size, number, place]
        if is_same:
            return
    work.counts[size] += 1
