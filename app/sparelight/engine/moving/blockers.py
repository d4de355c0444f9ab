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
from sparelight.engine.channels.occupancy import (
    DEDICATED,
    DIRECTIONS,
    END,
    SPARE_END,
    SPARE_SLOTS,
    SPARE_WAVELENGTH,
    WORKING_END,
    lanes_of,
)
from sparelight.engine.compiling.arrays import Flags, Ints, Ragged, span
from sparelight.engine.compiling.bits import count_bits, locate
from sparelight.engine.compiling.decorators import by_reference, inline, kernel, subroutine
from sparelight.engine.routes.matrix import least_risk_of_row, pairs_of, row_count

MOST_HOLDERS = 20
MOST_SETS = 300
_TIGHT = 2  # blocks still free
_TOO_MANY = MOST_HOLDERS + 1


class _Work(NamedTuple):
    held: Ints
    """Holder -> its reservation."""
    latest: Ints
    """Lane -> its last entry. An *entry* is one holder's spare block on one lane."""
    earlier: Ints
    """Entry -> the one before it on the same lane."""
    holder: Ints
    is_at_risk: Flags
    """Risk -> whether it touches the row in hand."""
    chosen: Ints
    sets: Ints
    """Size, number, place -> a holder."""
    counts: Ints
    """Size -> how many sets there are."""


def sets_to_lift(search: Search, held: Ints) -> list[list[int]]:
    """Sets of places in `held`, the smallest first."""
    entries = int(((held[:, SPARE_END] - held[:, WORKING_END]) * held[:, DIRECTIONS]).sum())
    work = _Work(
        held=held,
        latest=np.full(len(search.occupancy.free), NONE, np.int32),
        earlier=np.empty(entries, np.int32),
        holder=np.empty(entries, np.int32),
        is_at_risk=np.zeros(len(search.probability), np.bool_),
        chosen=np.empty(_TOO_MANY, np.int32),
        sets=np.empty((_TOO_MANY, MOST_SETS, MOST_HOLDERS), np.int32),
        counts=np.zeros(_TOO_MANY, np.int32),
    )
    _find_sets(search, work)
    by_size = (work.sets[size, :count, :size].tolist() for size, count in enumerate(work.counts))
    return [each for sets in by_size for each in sets][:MOST_SETS]


@kernel
def _find_sets(search: Search, work: _Work) -> None:
    _index_lanes(work)
    _try_rows(by_reference(search), by_reference(work))


@inline
def _index_lanes(work: _Work) -> None:
    entry = 0
    for holder in range(len(work.held)):
        for side in range(work.held[holder, DIRECTIONS]):
            for place in range(work.held[holder, WORKING_END], work.held[holder, SPARE_END]):
                lane = work.held[holder, place] ^ side
                work.holder[entry], work.earlier[entry] = holder, work.latest[lane]
                work.latest[lane] = entry
                entry += 1


@inline
def _try_rows(search: Search, work: _Work) -> None:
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
        _mark_risks(search, work, row, True)
        for pair in pairs_of(matrix, row):
            slots = slots_of_pair(search, pair)
            for first in range(request.first_slot, end - slots + 1):
                word, bit = locate(first)
                if is_out_of_reads(search):
                    return
                if not overlaps(search, pair) or free_on_row(search, row, word, slots) & bit:
                    _note_blockers(search, work, matrix.spare, pair, first, slots, False)
        _mark_risks(search, work, row, False)


@inline
def _mark_risks(search: Search, work: _Work, row: int, value: bool) -> None:
    for place in span(search.matrix.risks, row):
        work.is_at_risk[search.matrix.risks.items[place]] = value


@inline
def _note_all_on_tight_arc(search: Search, work: _Work, arc: int, slots: int) -> None:
    """Protected anew all together, they may need fewer channels there than they have come to."""
    count = free = 0
    for lane in lanes_of(search.occupancy, arc):
        for word in range(word_count(search)):
            free += count_bits(free_on_lane(search, lane, word))
        entry = work.latest[lane]
        while entry != NONE and count < _TOO_MANY:
            count, entry = _choose(work, work.holder[entry], count), work.earlier[entry]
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
    """Add those in a block's way on one lane to `chosen`, and return how many that makes."""
    occupancy, held = search.occupancy, work.held
    for side in range(1 + search.request.bidirectional):
        unexplained = 0
        for slot in range(first, first + slots):
            word, bit = locate(slot)
            search.scratch.effort[READS] += 2
            if (
                not occupancy.free[lane ^ side, word] & bit
                and not occupancy.holders[lane ^ side, slot]
            ):
                return _TOO_MANY
            unexplained += occupancy.holders[lane ^ side, slot]
        entry = work.latest[lane ^ side] if unexplained else NONE
        while entry != NONE:
            holder, entry = work.holder[entry], work.earlier[entry]
            start = held[holder, SPARE_WAVELENGTH]
            common = min(first + slots, start + held[holder, SPARE_SLOTS]) - max(first, start)
            search.scratch.effort[READS] += 2
            if common > 0:
                unexplained -= common
                if to_work or _cannot_share(search, work, holder):
                    count = _choose(work, holder, count)
        if unexplained and to_work:  # one of its holders cannot move
            return _TOO_MANY
    return count


@inline
def _cannot_share(search: Search, work: _Work, holder: int) -> bool:
    clashes = search.request.dedicated or work.held[holder, DEDICATED] != 0
    for place in range(work.held[holder, SPARE_END], work.held[holder, END]):
        clashes |= work.is_at_risk[work.held[holder, place]]
    return clashes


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
