"""Which wavelengths a path can have, given what is already reserved."""

from sparelight.engine.algorithms.search import NONE, READS, Search, risk_count
from sparelight.engine.channels.claims import claimed
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.arrays import Flags, item, size, span
from sparelight.engine.compiling.bits import (
    EVERY,
    add_to_tally,
    least_in_tally,
    locate,
    lowest,
    start_tally,
)
from sparelight.engine.compiling.decorators import inline

UNREACHABLE = 1 << 29
"""The count of new channels for a protection path that has no wavelength."""


@inline
def word_count(search: Search) -> int:
    return search.occupancy.free.shape[1]  # type: ignore[no-any-return]


@inline
def free_on_lane(search: Search, lane: int, word: int) -> int:
    free = search.occupancy.free
    return free[lane, word] & free[lane ^ search.request.bidirectional, word]  # type: ignore[no-any-return]


@inline
def free_on_row(search: Search, row: int, word: int) -> int:
    """The wavelengths that are free on some fibre of every link of a working path (Eq. 3)."""
    usable = EVERY
    for place in span(search.matrix.working, row):
        on_some_fiber = 0
        for lane in lanes_of(search.occupancy, search.matrix.working.items[place]):
            on_some_fiber |= free_on_lane(search, lane, word)
        usable &= on_some_fiber
    return usable


@inline
def first_free(search: Search, row: int) -> int:
    for word in range(word_count(search)):
        usable = free_on_row(search, row, word)
        if usable:
            return lowest(usable, word)
    return NONE


@inline
def spare_on_lane(search: Search, lane: int, word: int) -> tuple[int, int]:
    """The wavelengths that could be spare here, claims aside; and those that already are."""
    occupancy, other = search.occupancy, lane ^ search.request.bidirectional
    may_share = 0 if search.request.dedicated else EVERY
    here = occupancy.shareable[lane, word] & may_share
    there = occupancy.shareable[other, word] & may_share
    return (here | occupancy.free[lane, word]) & (there | occupancy.free[other, word]), here & there


@inline
def claimed_on_lane(search: Search, lane: int, risk: int, word: int) -> int:
    mask = claimed(search.occupancy.claims, lane, risk, word)
    if search.request.bidirectional:
        mask |= claimed(search.occupancy.claims, lane ^ 1, risk, word)
    return mask


@inline
def list_protected(search: Search, row: int, unprotected: Flags) -> int:
    """Put the row's other risks in `Scratch.protected`, and return how many there are."""
    count = 0
    for position in range(risk_count(search, row)):
        search.scratch.protected[count] = item(search.matrix.risks, row, position)
        count += not unprotected[position]
    return count


@inline
def usable_on_lane(
    search: Search, lane: int, word: int, among: int, protected: int
) -> tuple[int, int]:
    """As `spare_on_lane`, less what the first `protected` listed risks claim (Eq. 7)."""
    usable, shared = spare_on_lane(search, lane, word)
    usable &= among
    if usable & ~free_on_lane(search, lane, word):
        search.scratch.effort[READS] += protected
        for index in range(protected):
            usable &= ~claimed_on_lane(search, lane, search.scratch.protected[index], word)
    return usable, usable & shared


@inline
def overlaps(search: Search, pair: int) -> bool:
    return size(search.matrix.spare, pair) < size(search.matrix.protection, pair)


@inline
def open_to_pair(search: Search, row: int, pair: int, word: int) -> int:
    """Paths that overlap have one wavelength, so it must be free for the working path too."""
    return free_on_row(search, row, word) if overlaps(search, pair) else EVERY


@inline
def most_shared(search: Search, row: int, pair: int, protected: int) -> tuple[int, int]:
    """The protection wavelength that needs the fewest new channels, and how many it needs."""
    spare, tally = search.matrix.spare, search.scratch.tally
    wavelength, fewest = NONE, UNREACHABLE
    for word in range(word_count(search)):
        usable = open_to_pair(search, row, pair, word)
        digits = start_tally(tally, size(spare, pair))
        for place in span(spare, pair):
            usable, shared = usable_on_arc(search, spare.items[place], word, usable, protected)
            if not usable:
                break
            add_to_tally(tally, digits, ~shared)
        if usable:
            best, count = least_in_tally(tally, digits, usable)
            if count < fewest:
                wavelength, fewest = lowest(best, word), count
    return wavelength, fewest


@inline
def usable_on_arc(
    search: Search, arc: int, word: int, among: int, protected: int
) -> tuple[int, int]:
    usable = shared = 0
    for lane in lanes_of(search.occupancy, arc):
        usable_here, shared_here = usable_on_lane(search, lane, word, among, protected)
        usable |= usable_here
        shared |= shared_here
    return usable, shared


@inline
def spare_lane(search: Search, arc: int, wavelength: int, protected: int) -> tuple[int, bool]:
    """The first fibre whose spare channel can be shared, else the first that can be had at all."""
    word, bit = locate(wavelength)
    fallback = NONE
    for lane in lanes_of(search.occupancy, arc):
        usable, shared = usable_on_lane(search, lane, word, bit, protected)
        if shared:
            return lane, True
        if usable and fallback == NONE:
            fallback = lane
    return fallback, False
