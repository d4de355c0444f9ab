"""The plan with the lowest price (see `prices`), by branch and bound over the matrix.

Eq. 9 counts channels wherever they are. This spends them where they are plentiful.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.block_prices import ROWS_FOR_A_BLOCK, price_blocks
from sparelight.engine.algorithms.blocks import lane_for
from sparelight.engine.algorithms.exact import fullest_use_of_budget
from sparelight.engine.algorithms.first_fit import needs_no_protection, unprotected_plan
from sparelight.engine.algorithms.position_prices import price_wavelengths
from sparelight.engine.algorithms.prices import (
    Prices,
    is_for_blocks,
    least_for_new_unit,
    price_arcs,
    price_of_hops,
    price_of_spare_slot,
    price_risks,
)
from sparelight.engine.algorithms.search import (
    NONE,
    READS,
    Choice,
    Search,
    budget,
    copy_flags,
    cost_of,
    cost_of_arc,
    is_out_of_reads,
    no_plan,
    overlaps,
    probability_at,
    reset_effort,
    risk_count,
    set_flags,
    slots_of_pair,
    slots_of_row,
    working_cost,
)
from sparelight.engine.algorithms.wavelength_walk import Bound, next_stop, start_of_walk
from sparelight.engine.algorithms.wavelengths import first_free, has_fiber_choice, list_protected
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.arrays import size, span
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.routes.matrix import pairs_of, row_count


class _Offer(NamedTuple):
    price: float
    plan: Choice


@subroutine
def balanced(search: Search, prices: Prices) -> Choice:
    reset_effort(search)
    price_arcs(search, prices)
    rows, of_row = row_count(search.matrix), prices.of_row
    for row in range(rows):
        of_row[row] = price_of_hops(search, prices, row)
    best, rows_left = (
        _Offer(np.inf, no_plan()),
        ROWS_FOR_A_BLOCK if is_for_blocks(search) else rows,
    )
    for _ in range(rows):
        cheapest = 0
        for row in range(rows):
            cheapest = row if of_row[row] < of_row[cheapest] else cheapest
        if of_row[cheapest] >= best.price or not rows_left or is_out_of_reads(search):
            break
        if first_free(search, cheapest) != NONE:
            best = _improve_with_row(search, prices, cheapest, best)
            rows_left -= best.price < np.inf
        of_row[cheapest] = np.inf
    return best.plan


@inline
def _improve_with_row(search: Search, prices: Prices, row: int, best: _Offer) -> _Offer:
    scratch, is_safe = search.scratch, needs_no_protection(search, row)
    for_risks = 0.0 if is_safe else _rank_risks(search, prices, row)
    if prices.of_row[row] + for_risks >= best.price:
        return best
    if is_for_blocks(search):
        most = best.price - prices.of_row[row] - for_risks
        wavelength = price_blocks(search, prices, row, most, not is_safe)
    else:
        wavelength = price_wavelengths(search, prices, row)
    if wavelength == NONE:
        return best
    least = prices.of_row[row] + for_risks + prices.of_wavelength[wavelength]
    if is_safe and least < best.price:
        set_flags(scratch.unprotected, risk_count(search, row), True)
        return _Offer(least, unprotected_plan(search, row, wavelength))
    for pair in pairs_of(search.matrix, row):
        if least >= best.price or is_out_of_reads(search):
            break
        best = _improve_with_pair(
            search, prices, Choice(row, pair, wavelength, NONE, np.inf), least, best
        )
    return best


@inline
def _rank_risks(search: Search, prices: Prices, row: int) -> float:
    """Fill `Prices.risks_by_saving`.

    Returns a lower bound on the price of those that must stay protected.
    """
    price_risks(search, prices, row)
    search.scratch.effort[READS] += risk_count(search, row) ** 2
    order, price = prices.risks_by_saving, prices.of_risk
    for position in range(risk_count(search, row)):
        slot, probability = position, probability_at(search, row, position)
        while slot and (
            price[position] * probability_at(search, row, order[slot - 1])
            > price[order[slot - 1]] * probability
            or probability == 0
        ):
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = position
    room, least = fullest_use_of_budget(search, row), 0.0
    for slot in range(risk_count(search, row)):
        probability = probability_at(search, row, order[slot])
        if probability > room:
            least += price[order[slot]] * (1 - room / probability)
        room = max(0.0, room - probability)
    return least


@inline
def _improve_with_pair(
    search: Search, prices: Prices, start: Choice, least: float, best: _Offer
) -> _Offer:
    """Try the wavelengths in order of the new channels that they need, while any could win."""
    row, pair, scratch, stop = start.row, start.pair, search.scratch, start_of_walk()
    for_one_unit = least_for_new_unit(search, prices, pair)
    while True:
        stop = next_stop(search, row, pair, stop, Bound(least, for_one_unit, 0.0, best.price))
        if stop.wavelength == NONE:
            return best
        offer = _complete(search, prices, start, stop.wavelength, stop.risked, best.price)
        if offer.price < best.price:
            best = offer
            copy_flags(scratch.trial, scratch.unprotected, risk_count(search, row))


@inline
def _complete(
    search: Search, prices: Prices, start: Choice, spare: int, risked: float, to_beat: float
) -> _Offer:
    """Spend what the forced risks leave of the MCFP, and price the plan on wavelength `spare`."""
    row, pair, scratch = start.row, start.pair, search.scratch
    working = spare if overlaps(search, pair) else start.working_wavelength
    slots = slots_of_pair(search, pair)
    if is_for_blocks(search):  # with overlap the block may be wider, and costs in proportion
        price = prices.of_row[row] + prices.of_wavelength[start.working_wavelength]
        price *= slots / slots_of_row(search, row) if overlaps(search, pair) else 1.0
    else:
        price = prices.of_row[row] + prices.of_wavelength[working]
    for slot in range(risk_count(search, row)):
        position = prices.risks_by_saving[slot]
        if not scratch.trial[position]:
            more = risked + probability_at(search, row, position)
            if more <= budget(search.request):
                scratch.trial[position], risked = True, more
            else:
                price += prices.of_risk[position]

    fibers_matter, protected, new = has_fiber_choice(search, pair), 0, 0
    if fibers_matter:
        protected = list_protected(search, row, scratch.trial)
    holders = search.occupancy.holders
    scratch.effort[READS] += (
        size(search.matrix.spare, pair) * 4 * (slots + search.occupancy.most_fibers)
    )
    for place in span(search.matrix.spare, pair):
        arc = search.matrix.spare.items[place]
        lane = lanes_of(search.occupancy, arc).start
        if fibers_matter:
            lane, _ = lane_for(search, arc, spare, slots, protected)
        if lane == NONE or price >= to_beat:
            return _Offer(np.inf, start)
        for each in range(spare, spare + slots):
            sharers = min(holders[lane, each], holders[lane ^ search.request.bidirectional, each])
            price += price_of_spare_slot(prices, arc, each, sharers)
            new += (sharers == 0) * cost_of_arc(search, arc)
    cost = cost_of(search, working_cost(search, row, pair) + new, risked)
    return _Offer(price, Choice(row, pair, working, spare, cost))
