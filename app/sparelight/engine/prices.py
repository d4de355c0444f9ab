"""What each part of a plan costs the demands that come after it.

The constants were tuned on eon19 alone. `benchmarks/balanced.py` tries them on other networks.
"""

from sparelight.engine.arrays import item, size, span
from sparelight.engine.bits import WORD, count_bits, lowest
from sparelight.engine.jit import inline
from sparelight.engine.occupancy import lanes_of
from sparelight.engine.search import NONE, Search, risk_count
from sparelight.engine.wavelengths import free_on_lane, free_on_row, word_count

IDLE_LINK = 4.0
FULL_LINK = 80.0
"""An arc's *congestion* starts at the first, and gains the second times the sixth power of the
share of its channels in use. That is at a node with two links; more make it easier to replace."""
IDLE_SPARE = 0.4
"""A spare hop's price starts from this plus the congestion, where a working hop's has 1."""
NEW_SPARE = 1.6
SHARED_SPARE = 0.36
BROKEN_CONTINUITY = 0.7
"""Of a working hop's price, if its wavelength is still free on every neighbouring fibre."""
HIGH_WORKING = 0.4
LOW_SPARE = 0.5
"""Working channels gather at low wavelengths and spare ones at high, where they can be shared."""


@inline
def measure_congestion(search: Search) -> None:
    occupancy, graph = search.occupancy, search.occupancy.graph
    for arc in range(2 * len(occupancy.capacity)):
        free = 0
        for lane in lanes_of(occupancy, arc):
            for word in range(word_count(search)):
                free += count_bits(free_on_lane(search, lane, word))
        used = 1 - free / occupancy.capacity[arc >> 1]
        cube = used * used * used
        links = min(size(graph.out, graph.head[arc]), size(graph.out, graph.head[arc ^ 1]))
        scarcity = 2 / max(2, links)
        search.scratch.congestion[arc] = scarcity * scarcity * (IDLE_LINK + FULL_LINK * cube * cube)


@inline
def price_of_hops(search: Search, row: int) -> float:
    working, price = search.matrix.working, 0.0
    for place in span(working, row):
        price += 1 + search.scratch.congestion[working.items[place]]
    return price


@inline
def price_risks(search: Search, row: int) -> None:
    """Fill `Scratch.risk_price` with the price of protecting each risk of a row.

    A busy link carries many demands, whose protection paths can share nothing with each other.
    So a link costs its congestion, and a group the mean congestion of the path.
    """
    working, scratch = search.matrix.working, search.scratch
    mean = price_of_hops(search, row) / size(working, row) - 1
    for position in range(risk_count(search, row)):
        risk, price = item(search.matrix.risks, row, position), mean
        for place in span(working, row):
            if working.items[place] >> 1 == risk:
                price = scratch.congestion[working.items[place]]
        scratch.risk_price[position] = price


@inline
def price_wavelengths(search: Search, row: int) -> int:
    """Fill `Scratch.wavelength_price` for those free along a row, and return the cheapest."""
    prices, best = search.scratch.wavelength_price, NONE
    per_wavelength = HIGH_WORKING * size(search.matrix.working, row) / _width(search)
    for word in range(word_count(search)):
        free = free_on_row(search, row, word)
        for wavelength in range(word * WORD, min((word + 1) * WORD, _width(search))):
            prices[wavelength] = per_wavelength * wavelength
        for place in span(search.matrix.working, row):
            _charge_for_continuity(search, search.matrix.working.items[place], word, free)
        while free:
            wavelength = lowest(free, word)
            free &= free - 1
            if best == NONE or prices[wavelength] < prices[best]:
                best = wavelength
    return best


@inline
def _charge_for_continuity(search: Search, arc: int, word: int, among: int) -> None:
    """Taking a channel ends every path that could have come to it, or gone on from it."""
    graph, prices = search.occupancy.graph, search.scratch.wavelength_price
    neighbours = size(graph.out, graph.head[arc]) + size(graph.out, graph.head[arc ^ 1]) - 2
    charge = BROKEN_CONTINUITY * (1 + search.scratch.congestion[arc]) / max(1, neighbours)
    for inward in range(2):
        for place in span(graph.out, graph.head[arc ^ inward]):
            other = graph.out.items[place] ^ inward
            free = 0
            for lane in lanes_of(search.occupancy, other):
                free |= search.occupancy.free[lane, word]
            free &= 0 if other == arc ^ 1 else among
            while free:
                prices[lowest(free, word)] += charge
                free &= free - 1


@inline
def price_of_spare_hop(search: Search, arc: int, wavelength: int, holders: int) -> float:
    """Joining `n` holders keeps a channel taken for 1/(n + 1) of a holding time more."""
    price = IDLE_SPARE + search.scratch.congestion[arc]
    if holders:
        return price * SHARED_SPARE / (holders + 1)  # type: ignore[no-any-return]
    return price * NEW_SPARE + LOW_SPARE * (1 - (wavelength + 1) / _width(search))  # type: ignore[no-any-return]


@inline
def least_for_new_channel(search: Search, pair: int) -> float:
    spare, least = search.matrix.spare, IDLE_LINK + FULL_LINK
    for place in span(spare, pair):
        least = min(least, search.scratch.congestion[spare.items[place]])
    return (IDLE_SPARE + least) * NEW_SPARE


@inline
def _width(search: Search) -> int:
    return len(search.scratch.wavelength_price)
