"""What each part of a plan costs the demands that come after it.

The constants were tuned on eon19 alone. `benchmarks/balanced.py` tries them on other networks.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.search import NONE, Search, most_risks, most_rows, risk_count
from sparelight.engine.algorithms.wavelengths import free_on_lane, free_on_row, word_count
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.arrays import Floats, Ints, item, size, span
from sparelight.engine.compiling.bits import WORD, count_bits, lowest
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.layout import Layout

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


class Prices(NamedTuple):
    """The working memory of `balanced`."""

    congestion: Floats
    """By arc."""
    of_row: Floats
    of_risk: Floats
    """By position."""
    of_wavelength: Floats
    risks_by_saving: Ints
    """Positions, from the risk that saves most for its probability if it is left unprotected."""


def new_prices(layout: Layout) -> Prices:
    return Prices(
        congestion=np.zeros(2 * layout.link_count),
        of_row=np.zeros(most_rows(layout)),
        of_risk=np.zeros(most_risks(layout)),
        of_wavelength=np.zeros(max(layout.wavelengths)),
        risks_by_saving=np.zeros(most_risks(layout), np.int32),
    )


@inline
def measure_congestion(search: Search, prices: Prices) -> None:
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
        prices.congestion[arc] = scarcity * scarcity * (IDLE_LINK + FULL_LINK * cube * cube)


@inline
def price_of_hops(search: Search, prices: Prices, row: int) -> float:
    working, price = search.matrix.working, 0.0
    for place in span(working, row):
        price += 1 + prices.congestion[working.items[place]]
    return price


@inline
def price_risks(search: Search, prices: Prices, row: int) -> None:
    """Fill `Prices.of_risk` with the price of protecting each risk of a row.

    A busy link carries many demands, whose protection paths can share nothing with each other.
    So a link costs its congestion, and a group the mean congestion of the path.
    """
    working = search.matrix.working
    mean = price_of_hops(search, prices, row) / size(working, row) - 1
    for position in range(risk_count(search, row)):
        risk, price = item(search.matrix.risks, row, position), mean
        for place in span(working, row):
            if working.items[place] >> 1 == risk:
                price = prices.congestion[working.items[place]]
        prices.of_risk[position] = price


@inline
def price_wavelengths(search: Search, prices: Prices, row: int) -> int:
    """Fill `Prices.of_wavelength` for those free along a row, and return the cheapest."""
    best = NONE
    per_wavelength = HIGH_WORKING * size(search.matrix.working, row) / len(prices.of_wavelength)
    for word in range(word_count(search)):
        free = free_on_row(search, row, word)
        for wavelength in range(word * WORD, min((word + 1) * WORD, len(prices.of_wavelength))):
            prices.of_wavelength[wavelength] = per_wavelength * wavelength
        for place in span(search.matrix.working, row):
            _charge_for_continuity(search, prices, search.matrix.working.items[place], word, free)
        while free:
            wavelength = lowest(free, word)
            free &= free - 1
            if best == NONE or prices.of_wavelength[wavelength] < prices.of_wavelength[best]:
                best = wavelength
    return best


@inline
def _charge_for_continuity(search: Search, prices: Prices, arc: int, word: int, among: int) -> None:
    """Taking a channel ends every path that could have come to it, or gone on from it."""
    graph = search.occupancy.graph
    neighbours = size(graph.out, graph.head[arc]) + size(graph.out, graph.head[arc ^ 1]) - 2
    charge = BROKEN_CONTINUITY * (1 + prices.congestion[arc]) / max(1, neighbours)
    for inward in range(2):
        for place in span(graph.out, graph.head[arc ^ inward]):
            other = graph.out.items[place] ^ inward
            free = 0
            for lane in lanes_of(search.occupancy, other):
                free |= search.occupancy.free[lane, word]
            free &= 0 if other == arc ^ 1 else among
            while free:
                prices.of_wavelength[lowest(free, word)] += charge
                free &= free - 1


@inline
def price_of_spare_hop(prices: Prices, arc: int, wavelength: int, holders: int) -> float:
    """Joining `n` holders keeps a channel taken for 1/(n + 1) of a holding time more."""
    price = IDLE_SPARE + prices.congestion[arc]
    if holders:
        return price * SHARED_SPARE / (holders + 1)  # type: ignore[no-any-return]
    return price * NEW_SPARE + LOW_SPARE * (1 - (wavelength + 1) / len(prices.of_wavelength))  # type: ignore[no-any-return]


@inline
def least_for_new_channel(search: Search, prices: Prices, pair: int) -> float:
    spare, least = search.matrix.spare, IDLE_LINK + FULL_LINK
    for place in span(spare, pair):
        least = min(least, prices.congestion[spare.items[place]])
    return (IDLE_SPARE + least) * NEW_SPARE
