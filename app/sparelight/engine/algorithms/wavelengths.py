"""Which wavelengths a whole path can have. A block of slots goes by its first wavelength."""

from sparelight.engine.algorithms.blocks import (
    UNSHARED,
    free_starts,
    lane_for,
    shared_on_lane,
    starts_on_arc,
    starts_on_lane,
    usable_on_lane,
    word_count,
)
from sparelight.engine.algorithms.cost import new_slots
from sparelight.engine.algorithms.search import (
    NONE,
    READS,
    Search,
    cost_of_arc,
    cost_of_path,
    is_out_of_reads,
    overlaps,
    risk_count,
    slots_of_pair,
    slots_of_row,
)
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.arrays import Flags, item, size, span
from sparelight.engine.compiling.bits import (
    EVERY,
    add_to_tally,
    block_in_word,
    least_in_tally,
    lowest,
    lowest_bit,
    start_tally,
    without_lowest,
)
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.models.limits import MAX_WAVELENGTHS

UNREACHABLE = 1 << 60
"""The new cost of a protection path that has no wavelength."""


@inline
def free_on_row(search: Search, row: int, word: int, slots: int) -> int:
    """The blocks that are free on some fibre of every link of a working path (Eq. 3)."""
    pinned = search.request.pinned
    usable = in_range(search, word, slots) if pinned == NONE else block_in_word(pinned, 1, word)
    for place in span(search.matrix.working, row):
        if slots > 1 and not usable:
            break
        usable &= free_starts(search, search.matrix.working.items[place], word, slots)
    return usable


@inline
def first_free(search: Search, row: int) -> int:
    slots = slots_of_row(search, row)
    for word in range(word_count(search)):
        usable = free_on_row(search, row, word, slots)
        if usable:
            return lowest(usable, word)
    return NONE


@inline
def in_range(search: Search, word: int, slots: int) -> int:
    first, end = search.request.first_slot, search.request.end_slot
    if first == 0 and end == MAX_WAVELENGTHS:
        return EVERY
    return block_in_word(first, end - first - slots + 1, word)


@inline
def list_protected(search: Search, row: int, unprotected: Flags) -> int:
    """Put the row's other risks in `Scratch.protected`, and return how many there are."""
    count = 0
    for position in range(risk_count(search, row)):
        search.scratch.protected[count] = item(search.matrix.risks, row, position)
        count += not unprotected[position]
    return count


@inline
def has_fiber_choice(search: Search, pair: int) -> bool:
    first_fiber, spare = search.occupancy.first_fiber, search.matrix.spare
    if search.occupancy.most_fibers == 1:
        return False
    for place in span(spare, pair):
        link = spare.items[place] >> 1
        if first_fiber[link + 1] - first_fiber[link] > 1:
            return True
    return False


@inline
def most_shared(search: Search, row: int, pair: int, protected: int) -> tuple[int, int]:
    """The protection wavelength whose new channels cost least, and that cost."""
    wavelength, fewest = NONE, UNREACHABLE
    for word in range(word_count(search)):
        if is_out_of_reads(search):
            break
        usable, digits = tally_new_cost(search, row, pair, word, protected)
        if usable:
            best, count = least_in_tally(search.scratch.tally, digits, usable)
            if count < fewest:
                wavelength, fewest = lowest(best, word), count
    return wavelength, fewest


@inline
def tally_new_cost(
    search: Search, row: int, pair: int, word: int, protected: int
) -> tuple[int, int]:
    """Count in `Scratch.tally` what the pair's new channels cost on each wavelength of a word.

    The first `protected` listed risks are protected. Returns the wavelengths that the pair could
    use, and the number of digits in the tally.
    """
    spare, tally, slots = search.matrix.spare, search.scratch.tally, slots_of_pair(search, pair)
    digits = start_tally(tally, cost_of_path(search, spare, pair) * slots)
    search.scratch.effort[READS] += lanes_read(search, pair, slots)
    if overlaps(search, pair):  # the paths have one block, so it must be free for both
        usable = free_on_row(search, row, word, slots)
    else:
        usable = in_range(search, word, slots)
    if slots > 1:
        return _tally_blocks(search, pair, word, usable, protected, digits), digits
    for place in span(spare, pair):
        arc, among, shared = spare.items[place], usable, 0
        usable = 0
        for lane in lanes_of(search.occupancy, arc):
            here = usable_on_lane(search, lane, word, among, protected)
            usable, shared = usable | here, shared | here & shared_on_lane(search, lane, word)
        if not usable:
            break
        add_to_tally(tally, digits, ~shared, cost_of_arc(search, arc))
    return usable, digits


@subroutine
def _tally_blocks(
    search: Search, pair: int, word: int, usable: int, protected: int, digits: int
) -> int:
    """A block may be shared in part, so each that meets a spare slot is counted by itself."""
    spare, tally, slots = search.matrix.spare, search.scratch.tally, slots_of_pair(search, pair)
    for place in span(spare, pair):
        usable &= starts_on_arc(search, spare.items[place], word, slots, protected)
        if not usable:
            return 0
    unshared = usable
    for place in span(spare, pair):
        for lane in lanes_of(search.occupancy, spare.items[place]):
            unshared &= starts_on_lane(search, lane, word, slots, UNSHARED)
    add_to_tally(tally, digits, unshared, cost_of_path(search, spare, pair) * slots)
    left = usable & ~unshared
    while left:
        if is_out_of_reads(search):
            return 0
        new = new_cost(search, pair, lowest(left, word), protected, True)
        add_to_tally(tally, digits, lowest_bit(left), new)
        left = without_lowest(left)
    return usable


@inline
def lanes_read(search: Search, pair: int, slots: int) -> int:
    """The effort of one pass along a protection path. A block takes longer than one slot."""
    lanes = size(search.matrix.spare, pair) * search.occupancy.most_fibers
    return lanes if slots == 1 else lanes * (6 + (slots >> 4))


@inline
def new_cost(search: Search, pair: int, first: int, protected: int, is_usable: bool) -> int:
    """What a spare block newly costs. If it is known to be usable, only fibres are chosen."""
    spare, slots, cost = search.matrix.spare, slots_of_pair(search, pair), 0
    both_ways = search.request.bidirectional
    search.scratch.effort[READS] += lanes_read(search, pair, slots)
    for place in span(spare, pair):
        arc = spare.items[place]
        lanes = lanes_of(search.occupancy, arc)
        if is_usable and len(lanes) == 1:
            new = new_slots(search.occupancy, lanes.start, first, slots, both_ways)
        else:
            lane, new = lane_for(search, arc, first, slots, protected)
            if lane == NONE:
                return UNREACHABLE
        cost += new * cost_of_arc(search, arc)
    return cost
