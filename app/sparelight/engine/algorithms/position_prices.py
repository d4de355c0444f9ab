"""What it costs later demands to put a working path on one wavelength.

Taking channels on an arc ends every path that could have come to it or gone on from it on those
wavelengths.
"""

from sparelight.engine.algorithms.blocks import word_count
from sparelight.engine.algorithms.prices import Prices
from sparelight.engine.algorithms.search import NONE, Search
from sparelight.engine.algorithms.wavelengths import free_on_row
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.arrays import size, span
from sparelight.engine.compiling.bits import WORD, lowest, without_lowest
from sparelight.engine.compiling.decorators import inline

BROKEN_CONTINUITY = 0.7
"""The share added to a working hop's price if its wavelength is free on all neighbouring arcs."""
HIGH_WORKING = 0.4
"""The charge for a working hop on the top wavelength. It falls to nothing at the bottom."""


@inline
def price_wavelengths(search: Search, prices: Prices, row: int) -> int:
    """Fill `Prices.of_wavelength` for those free along a row, and return the cheapest."""
    best = NONE
    per_wavelength = HIGH_WORKING * size(search.matrix.working, row) / len(prices.of_wavelength)
    for word in range(word_count(search)):
        free = free_on_row(search, row, word, 1)
        for wavelength in range(word * WORD, min((word + 1) * WORD, len(prices.of_wavelength))):
            prices.of_wavelength[wavelength] = per_wavelength * wavelength
        for place in span(search.matrix.working, row):
            _charge_for_continuity(search, prices, search.matrix.working.items[place], word, free)
        while free:
            wavelength = lowest(free, word)
            free = without_lowest(free)
            if best == NONE or prices.of_wavelength[wavelength] < prices.of_wavelength[best]:
                best = wavelength
    return best


@inline
def _charge_for_continuity(search: Search, prices: Prices, arc: int, word: int, among: int) -> None:
    graph = search.occupancy.graph
    neighbours = size(graph.out, graph.head[arc]) + size(graph.out, graph.head[arc ^ 1]) - 2
    charge = BROKEN_CONTINUITY * prices.of_hop[arc] / max(1, neighbours)
    for inward in range(2):
        for place in span(graph.out, graph.head[arc ^ inward]):
            other = graph.out.items[place] ^ inward
            free = 0
            for lane in lanes_of(search.occupancy, other):
                free |= search.occupancy.free[lane, word]
            free &= 0 if other == arc ^ 1 else among
            while free:
                prices.of_wavelength[lowest(free, word)] += charge
                free = without_lowest(free)
