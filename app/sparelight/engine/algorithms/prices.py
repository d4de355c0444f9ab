"""What each part of a plan costs the demands that come after it.

The constants for single wavelengths were tuned on eon19, and those for blocks on nsfnet and
cost239. `benchmarks/balanced.py` and `benchmarks/flex_grid.py` try them on other networks.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.blocks import free_on_lane, word_count
from sparelight.engine.algorithms.search import (
    Search,
    cost_of_arc,
    most_risks,
    most_rows,
    risk_count,
    slots_of_row,
)
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Longs, Masks, item, size, span
from sparelight.engine.compiling.bits import WORD, count_bits
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.usual_routes import ROUTES_OF_A_PAIR, UsualRoutes

OF_REQUEST, OF_ROW = range(2)
IDLE_LINK = 4.0
FULL_LINK = 80.0
"""An arc's *congestion* is `(2 / links)**2 * (IDLE_LINK + FULL_LINK * used**6)`, where `used` is
the share of its channels in use. `links` counts the links at its sparser end, and is at least 2."""
IDLE_FOR_BLOCKS = 2.0
"""For blocks the congestion is only `IDLE_FOR_BLOCKS + used**3`, since `block_prices` charges for
the room that is lost."""
LITTLE_ROOM = 1.8
"""See `block_prices`."""

IDLE_SPARE = 0.4
"""A working hop costs `1 + congestion`, and a spare hop starts from `IDLE_SPARE + congestion`."""
NEW_SPARE = 1.6
SHARED_SPARE = 0.36
LOW_SPARE = 0.5
"""Working channels gather at low wavelengths and spare ones at high, where they can be shared."""


class Prices(NamedTuple):
    """The working memory of `balanced`. The first three are by arc, and are for one slot."""

    congestion: Floats
    of_hop: Floats
    of_spare_hop: Floats
    free: Masks
    """Arc, word -> the slots that are free on some fibre."""
    of_row: Floats
    of_risk: Floats
    """By position."""
    risks_by_saving: Ints
    """Positions, from the risk that saves most for its probability if it is left unprotected."""
    of_wavelength: Floats
    tried: Ints
    """A list of wavelengths."""
    usual: UsualRoutes
    starts: Masks
    """Usual route, word -> where a typical block could start."""
    room: Ints
    """Node pair -> how many such starts its routes have."""
    seen: Longs
    """`OF_REQUEST` or `OF_ROW`, node pair -> the last of `turns` in which it was looked at."""
    turns: Longs
    """How many requests, and how many rows, have been priced."""
    is_on_row: Flags
    """By arc."""
    log_of_room: Floats
    """Room -> `log(room + LITTLE_ROOM)`."""


def new_prices(layout: Layout, usual: UsualRoutes) -> Prices:
    arcs, words, pairs = 2 * layout.link_count, -(-layout.widest // WORD), len(usual.first_route)
    return Prices(
        congestion=np.zeros(arcs),
        of_hop=np.zeros(arcs),
        of_spare_hop=np.zeros(arcs),
        free=np.zeros((arcs, words), np.int64),
        usual=usual,
        starts=np.zeros((len(usual.slots), words), np.int64),
        room=np.zeros(pairs, np.int32),
        seen=np.zeros((2, pairs), np.int64),
        turns=np.zeros(2, np.int64),
        is_on_row=np.zeros(arcs, np.bool_),
        log_of_room=np.log(np.arange(ROUTES_OF_A_PAIR * layout.widest + 1) + LITTLE_ROOM),
        of_row=np.zeros(most_rows(layout)),
        of_risk=np.zeros(most_risks(layout)),
        risks_by_saving=np.zeros(most_risks(layout), np.int32),
        of_wavelength=np.zeros(layout.widest),
        tried=np.zeros(layout.widest, np.int32),
    )


@inline
def is_for_blocks(search: Search) -> bool:
    return search.request.slots > 1 or len(search.matrix.modes) > 0


@inline
def price_arcs(search: Search, prices: Prices) -> None:
    """By length, the part of a price that does not depend on load grows with the link's length."""
    occupancy, graph = search.occupancy, search.occupancy.graph
    prices.turns[OF_REQUEST] += 1
    for arc in range(2 * len(occupancy.capacity)):
        free = 0
        for word in range(word_count(search)):
            anywhere = 0
            for lane in lanes_of(occupancy, arc):
                here = free_on_lane(search, lane, word)
                free, anywhere = free + count_bits(here), anywhere | here
            prices.free[arc, word] = anywhere
        used = 1 - free / max(1, occupancy.capacity[arc >> 1])
        scale, cube = 1.0, used * used * used
        if len(search.metric.arc_cost):
            scale = cost_of_arc(search, arc) / search.metric.usual_arc_cost
        if is_for_blocks(search):
            congestion = scale * IDLE_FOR_BLOCKS + cube
        else:
            links = min(size(graph.out, graph.head[arc]), size(graph.out, graph.head[arc ^ 1]))
            scarcity = 2 / max(2, links)
            congestion = scarcity * scarcity * (scale * IDLE_LINK + FULL_LINK * cube * cube)
        prices.congestion[arc] = congestion
        prices.of_hop[arc] = scale + congestion
        prices.of_spare_hop[arc] = scale * IDLE_SPARE + congestion


@inline
def price_of_hops(search: Search, prices: Prices, row: int) -> float:
    working, price = search.matrix.working, 0.0
    for place in span(working, row):
        price += prices.of_hop[working.items[place]]
    return price * slots_of_row(search, row)


@inline
def price_risks(search: Search, prices: Prices, row: int) -> None:
    """Fill `Prices.of_risk` with the price of protecting each risk of a row.

    A busy link carries many demands, whose protection paths can share nothing with each other.
    So a link costs its congestion, and a group the mean congestion of the path.
    """
    working, total, slots = search.matrix.working, 0.0, slots_of_row(search, row)
    for place in span(working, row):
        total += prices.congestion[working.items[place]]
    for position in range(risk_count(search, row)):
        risk, price = item(search.matrix.risks, row, position), total / size(working, row)
        for place in span(working, row):
            if working.items[place] >> 1 == risk:
                price = prices.congestion[working.items[place]]
        prices.of_risk[position] = price * slots


@inline
def price_of_spare_slot(prices: Prices, arc: int, wavelength: int, holders: int) -> float:
    """Joining `n` holders keeps a channel taken for 1/(n + 1) of a holding time more."""
    price: float = prices.of_spare_hop[arc]
    if holders:
        return price * SHARED_SPARE / (holders + 1)
    return price * NEW_SPARE + LOW_SPARE * (1 - (wavelength + 1) / len(prices.of_wavelength))


@inline
def least_for_new_unit(search: Search, prices: Prices, pair: int) -> float:
    spare, least = search.matrix.spare, np.inf
    for place in span(spare, pair):
        price = prices.of_spare_hop[spare.items[place]]
        if len(search.metric.arc_cost):
            price /= cost_of_arc(search, spare.items[place])
        least = min(least, price)
    return least * NEW_SPARE
