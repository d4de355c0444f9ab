"""Where a block of adjacent slots can start on one lane or arc, given what is already reserved.

A mask of *starts* has a bit for the first slot of each block that would do. For a block of one
slot, that is the mask of the slots themselves.
"""

from sparelight.engine.algorithms.search import NONE, READS, Search
from sparelight.engine.channels.claims import claimed
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.bits import (
    EVERY,
    WORD,
    block_in_word,
    count_bits,
    locate,
    run_starts,
    words_of,
)
from sparelight.engine.compiling.decorators import inline, subroutine

# What each slot of a block has to be. A test of 0 or more asks that it can be had as spare, with
# that many of the risks in `Scratch.protected` protected.
FREE, UNSHARED = -1, -2


@inline
def word_count(search: Search) -> int:
    return search.occupancy.free.shape[1]  # type: ignore[no-any-return]


@inline
def free_on_lane(search: Search, lane: int, word: int) -> int:
    free = search.occupancy.free
    return free[lane, word] & free[lane ^ search.request.bidirectional, word]  # type: ignore[no-any-return]


@inline
def shared_on_lane(search: Search, lane: int, word: int) -> int:
    """The slots on which a protection path would take no new channel, claims aside."""
    shareable, may_share = search.occupancy.shareable, 0 if search.request.dedicated else EVERY
    return shareable[lane, word] & shareable[lane ^ search.request.bidirectional, word] & may_share  # type: ignore[no-any-return]


@inline
def spare_on_lane(search: Search, lane: int, word: int) -> int:
    """The slots that could be spare here, claims aside."""
    occupancy, other = search.occupancy, lane ^ search.request.bidirectional
    may_share = 0 if search.request.dedicated else EVERY
    here = occupancy.shareable[lane, word] & may_share | occupancy.free[lane, word]
    return here & (occupancy.shareable[other, word] & may_share | occupancy.free[other, word])  # type: ignore[no-any-return]


@inline
def claimed_on_lane(search: Search, lane: int, risk: int, word: int) -> int:
    mask = claimed(search.occupancy.claims, lane, risk, word)
    if search.request.bidirectional:
        mask |= claimed(search.occupancy.claims, lane ^ 1, risk, word)
    return mask


@inline
def count_claims_read(search: Search, count: int) -> None:
    """A larger table lies further from the processor."""
    each = (search.occupancy.claims.bits - 11) << search.request.bidirectional
    search.scratch.effort[READS] += count * each


@inline
def usable_on_lane(search: Search, lane: int, word: int, among: int, protected: int) -> int:
    """As `spare_on_lane`, less what the first `protected` listed risks claim (Eq. 7)."""
    usable = spare_on_lane(search, lane, word) & among
    if protected and usable & ~free_on_lane(search, lane, word):
        count_claims_read(search, protected)
        for index in range(protected):
            usable &= ~claimed_on_lane(search, lane, search.scratch.protected[index], word)
    return usable


@inline
def free_starts(search: Search, arc: int, word: int, slots: int) -> int:
    """The blocks that are free on some fibre of an arc."""
    if slots > 1:
        return starts_on_arc(search, arc, word, slots, FREE)
    starts = 0
    for lane in lanes_of(search.occupancy, arc):
        starts |= free_on_lane(search, lane, word)
    return starts


@subroutine
def starts_on_arc(search: Search, arc: int, word: int, slots: int, test: int) -> int:
    """The blocks that pass a test on some fibre of an arc."""
    starts = 0
    for lane in lanes_of(search.occupancy, arc):
        starts |= starts_on_lane(search, lane, word, slots, test)
    return starts


@inline
def starts_on_lane(search: Search, lane: int, word: int, slots: int, test: int) -> int:
    starts = here = _passing(search, lane, word, test)
    while slots > 1 and starts:  # each turn looks 64 slots further
        word += 1
        following = _passing(search, lane, word, test) if word < word_count(search) else 0
        starts &= run_starts(here, following, min(slots, WORD + 1))
        here, slots = following, slots - WORD
    return starts


@inline
def _passing(search: Search, lane: int, word: int, test: int) -> int:
    if test == FREE:
        return free_on_lane(search, lane, word)
    if test == UNSHARED:
        return ~shared_on_lane(search, lane, word)
    return usable_on_lane(search, lane, word, EVERY, test)


@inline
def new_slots(search: Search, lane: int, first: int, slots: int) -> int:
    """How many slots of a spare block would be new channels."""
    new = slots
    for word in words_of(first, slots):
        new -= count_bits(shared_on_lane(search, lane, word) & block_in_word(first, slots, word))
    return new


@subroutine
def lane_for(search: Search, arc: int, first: int, slots: int, test: int) -> tuple[int, int]:
    """The first of the fibres that pass a test and need the fewest new slots, and how many."""
    word, bit = locate(first)
    best, fewest = NONE, slots + 1
    for lane in lanes_of(search.occupancy, arc):
        if fewest and starts_on_lane(search, lane, word, slots, test) & bit:
            if test == FREE:
                return lane, slots
            new = new_slots(search, lane, first, slots)
            if new < fewest:
                best, fewest = lane, new
    return best, fewest
