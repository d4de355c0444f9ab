"""What it costs later demands to put a working block at one place in the spectrum.

A node pair's *room* is the number of places where a typical block could start, summed over the
pair's usual routes. A block is charged for the room that it takes from every pair:

    LOST_ROOM * sum over pairs of log((room before + LITTLE_ROOM) / (room after + LITTLE_ROOM))

So to take a pair's last place costs far more than to take one of many.
"""

from sparelight.engine.algorithms.blocks import word_count
from sparelight.engine.algorithms.prices import OF_REQUEST, OF_ROW, Prices
from sparelight.engine.algorithms.search import NONE, READS, Search, slots_of_row
from sparelight.engine.algorithms.wavelengths import free_on_row
from sparelight.engine.compiling.arrays import size, span, widen
from sparelight.engine.compiling.bits import (
    EVERY,
    WORD,
    block_in_word,
    count_bits,
    locate,
    lowest,
    run_starts,
    shift_down,
    without_lowest,
    words_of,
    wrapped,
)
from sparelight.engine.compiling.decorators import inline, subroutine

OPEN_SIDE = 0.94
"""Each side of a block that borders a free slot costs this share of one slot's price."""
HIGH_BLOCK, HIGH_PROTECTED_BLOCK = 0.3, 3.0
"""The charge for each slot and hop at the top of the spectrum. It falls to 0 at the bottom.
It is steeper for a protected demand, to leave the top to spare blocks, which can then be shared."""
LOST_ROOM = 12.0
BLOCKS_OF_A_ROW = 12
"""The room is worked out only for so many blocks: the cheapest by the other two charges."""
ROWS_FOR_A_BLOCK = 4
"""Once it has a plan, `balanced` stops after so many rows that have a free block."""


@subroutine
def price_blocks(search: Search, prices: Prices, row: int, most: float, is_protected: bool) -> int:
    """Price the blocks at both ends of each free run of a row, and return the cheapest.

    A block is dropped once its price reaches `most`, so the answer may be `NONE`.
    """
    working, slots = search.matrix.working, slots_of_row(search, row)
    slope = HIGH_PROTECTED_BLOCK if is_protected else HIGH_BLOCK
    per_wavelength = slope * size(working, row) * slots / len(prices.of_wavelength)
    tried, price_of, count = prices.tried, prices.of_wavelength, 0
    for index in range(_list_run_ends(search, prices, row, slots)):
        first = tried[index]
        price_of[first] = per_wavelength * first
        for place in span(working, row):
            arc = working.items[place]
            sides = _is_free(prices, arc, first - 1) + _is_free(prices, arc, first + slots)
            price_of[first] += OPEN_SIDE * prices.of_hop[arc] * sides
        if price_of[first] < most:  # the list is rebuilt in place, cheapest first
            place = count
            while place and price_of[tried[place - 1]] > price_of[first]:
                tried[place], place = tried[place - 1], place - 1
            tried[place], count = first, min(count + 1, BLOCKS_OF_A_ROW)
    if count and search.request.pinned == NONE:
        _charge_for_room(search, prices, row, slots, count)
    best = NONE
    for index in range(count):
        if price_of[tried[index]] < most:
            best, most = widen(tried[index]), price_of[tried[index]]
    return best


@inline
def _list_run_ends(search: Search, prices: Prices, row: int, slots: int) -> int:
    """List in `Prices.tried` the lowest and highest start in each free range, and count them."""
    count = before = 0
    here = free_on_row(search, row, count, slots)
    for word in range(word_count(search)):
        after = free_on_row(search, row, word + 1, slots) if word + 1 < word_count(search) else 0
        has_lower = wrapped(here << 1) | shift_down(before, WORD - 1)
        has_higher = shift_down(here, 1) | wrapped(after << (WORD - 1))
        ends = here & ~(has_lower & has_higher)
        while ends:
            prices.tried[count] = lowest(ends, word)
            count, ends = count + 1, without_lowest(ends)
        before, here = here, after
    return count


@inline
def _is_free(prices: Prices, arc: int, slot: int) -> int:
    word, bit = locate(slot)
    return int(0 <= slot < len(prices.of_wavelength) and prices.free[arc, word] & bit != 0)


@inline
def _charge_for_room(search: Search, prices: Prices, row: int, slots: int, count: int) -> None:
    working, pairs_on = search.matrix.working, prices.usual.pairs_on
    prices.turns[OF_ROW] += 1
    for place in span(working, row):
        prices.is_on_row[working.items[place]] = True
    for place in span(working, row):
        for other in span(pairs_on, working.items[place]):
            pair = widen(pairs_on.items[other])
            if prices.seen[OF_ROW, pair] != prices.turns[OF_ROW]:
                prices.seen[OF_ROW, pair] = prices.turns[OF_ROW]
                _charge_for_pair(search, prices, pair, slots, count)
    for place in span(working, row):
        prices.is_on_row[working.items[place]] = False


@inline
def _charge_for_pair(search: Search, prices: Prices, pair: int, slots: int, count: int) -> None:
    usual = prices.usual
    routes = range(widen(usual.first_route[pair]), widen(usual.first_route[pair + 1]))
    if prices.seen[OF_REQUEST, pair] != prices.turns[OF_REQUEST]:
        prices.seen[OF_REQUEST, pair], prices.room[pair] = prices.turns[OF_REQUEST], 0
        for route in routes:
            prices.room[pair] += _find_starts(search, prices, route)
    room, crossed = prices.room[pair], 0
    search.scratch.effort[READS] += 4 * count
    if not room:
        return
    for route in routes:
        for place in span(usual.arcs, route):
            crossed |= prices.is_on_row[usual.arcs.items[place]] << route - routes.start
    for index in range(count):
        first, lost = prices.tried[index], 0
        for route in routes:
            low = max(0, first - _typical_slots(search, prices, route) + 1)
            for word in words_of(low, first + slots - low):
                spoiled = block_in_word(low, first + slots - low, word)
                lost += count_bits(prices.starts[route, word] & spoiled) * (
                    crossed >> route - routes.start & 1
                )
        loss = prices.log_of_room[room] - prices.log_of_room[room - lost]
        prices.of_wavelength[first] += LOST_ROOM * loss


@inline
def _typical_slots(search: Search, prices: Prices, route: int) -> int:
    """With no modes, the demand in hand is taken as typical. No more than a word is looked at."""
    return min(widen(prices.usual.slots[route]) or search.request.slots, WORD)


@inline
def _find_starts(search: Search, prices: Prices, route: int) -> int:
    """Fill the route's row of `Prices.starts`, and count them."""
    arcs, slots, following, count = prices.usual.arcs, _typical_slots(search, prices, route), 0, 0
    for word in range(word_count(search) - 1, -1, -1):
        free = EVERY if prices.usual.slots[route] <= len(prices.of_wavelength) else 0
        for place in span(arcs, route):
            free &= prices.free[arcs.items[place], word]
        prices.starts[route, word], following = run_starts(free, following, slots), free
        count += count_bits(prices.starts[route, word])
    return count
