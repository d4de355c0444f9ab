"""The plan with the lowest price (see `prices`), by branch and bound over the matrix.

Eq. 9 counts channels wherever they are. This spends them where they are plentiful.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.arrays import span
from sparelight.engine.bits import least_in_tally, lowest
from sparelight.engine.exact import exact, fullest_use_of_budget
from sparelight.engine.first_fit import needs_no_protection, unprotected_plan
from sparelight.engine.jit import inline, subroutine
from sparelight.engine.matrix import pairs_of, row_count
from sparelight.engine.occupancy import lanes_of
from sparelight.engine.prices import (
    least_for_new_channel,
    measure_congestion,
    price_of_hops,
    price_of_spare_hop,
    price_risks,
    price_wavelengths,
)
from sparelight.engine.search import (
    NONE,
    READS,
    Plan,
    Search,
    budget,
    copy_flags,
    cost_of,
    is_out_of_reads,
    no_plan,
    probability_at,
    reset_effort,
    risk_count,
    set_flags,
)
from sparelight.engine.survey import (
    find_forced_risks,
    flag_forced_risks,
    has_fiber_choice,
    tally_new_channels,
)
from sparelight.engine.wavelengths import (
    first_free,
    list_protected,
    overlaps,
    spare_lane,
    word_count,
)


class _Offer(NamedTuple):
    price: float
    plan: Plan


@subroutine
def balanced(search: Search) -> Plan:
    reset_effort(search)
    measure_congestion(search)
    rows, prices = row_count(search.matrix), search.scratch.row_price
    for row in range(rows):
        prices[row] = price_of_hops(search, row)
    best = _Offer(np.inf, no_plan())
    for _ in range(rows):
        cheapest = 0
        for row in range(rows):
            cheapest = row if prices[row] < prices[cheapest] else cheapest
        if prices[cheapest] >= best.price or is_out_of_reads(search):
            break
        if first_free(search, cheapest) != NONE:
            best = _improve_with_row(search, cheapest, best)
        prices[cheapest] = np.inf
    if best.price == np.inf:  # among several fibres, only another choice of risks may fit
        return exact(search, np.bool_(True))  # type: ignore[arg-type]
    return best.plan


@inline
def _improve_with_row(search: Search, row: int, best: _Offer) -> _Offer:
    scratch, is_safe = search.scratch, needs_no_protection(search, row)
    for_risks = 0.0 if is_safe else _rank_risks(search, row)
    if scratch.row_price[row] + for_risks >= best.price:
        return best
    wavelength = price_wavelengths(search, row)
    least = scratch.row_price[row] + for_risks + scratch.wavelength_price[wavelength]
    if is_safe and least < best.price:
        set_flags(scratch.unprotected, risk_count(search, row), True)
        return _Offer(least, unprotected_plan(search, row, wavelength))
    for pair in pairs_of(search.matrix, row):
        if least >= best.price:
            break
        best = _improve_with_pair(search, Plan(row, pair, wavelength, NONE, np.inf), least, best)
    return best


@inline
def _rank_risks(search: Search, row: int) -> float:
    """List in `Scratch.undecided` the risks that save most for their probability, best first.

    Returns a lower bound on the price of those that must stay protected.
    """
    price_risks(search, row)
    search.scratch.effort[READS] += risk_count(search, row) ** 2
    order, price = search.scratch.undecided, search.scratch.risk_price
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
def _improve_with_pair(search: Search, start: Plan, least: float, best: _Offer) -> _Offer:
    """Try the wavelengths in order of the new channels that they need, while any could win."""
    row, pair, scratch = start.row, start.pair, search.scratch
    for_one_channel = least_for_new_channel(search, pair)
    for word in range(word_count(search)):
        usable, digits = tally_new_channels(search, row, pair, word)
        surveyed = False
        while usable and not is_out_of_reads(search):
            fewest, new = least_in_tally(scratch.tally, digits, usable)
            if least + new * for_one_channel >= best.price:
                break
            if not surveyed:
                usable, surveyed = find_forced_risks(search, row, pair, word, usable), True
                continue
            bit = fewest & -fewest
            usable ^= bit
            risked = flag_forced_risks(search, row, bit)
            if risked <= budget(search.request):
                offer = _complete(search, start, lowest(bit, word), risked, best.price)
                if offer.price < best.price:
                    best = offer
                    copy_flags(scratch.trial, scratch.unprotected, risk_count(search, row))
    return best


@inline
def _complete(search: Search, start: Plan, spare: int, risked: float, to_beat: float) -> _Offer:
    """Spend what the forced risks leave of the MCFP, and price the plan on wavelength `spare`."""
    row, pair, scratch = start.row, start.pair, search.scratch
    working = spare if overlaps(search, pair) else start.working_wavelength
    price = scratch.row_price[row] + scratch.wavelength_price[working]
    for slot in range(risk_count(search, row)):
        position = scratch.undecided[slot]
        if not scratch.trial[position]:
            more = risked + probability_at(search, row, position)
            if more <= budget(search.request):
                scratch.trial[position], risked = True, more
            else:
                price += scratch.risk_price[position]

    fibers_matter, protected, new = has_fiber_choice(search, pair), 0, 0
    if fibers_matter:
        protected = list_protected(search, row, scratch.trial)
    holders = search.occupancy.holders
    for place in span(search.matrix.spare, pair):
        arc = search.matrix.spare.items[place]
        lane = lanes_of(search.occupancy, arc).start
        if fibers_matter:
            lane, _ = spare_lane(search, arc, spare, protected)
        if lane == NONE or price >= to_beat:
            return _Offer(np.inf, start)
        sharers = min(holders[lane, spare], holders[lane ^ search.request.bidirectional, spare])
        price += price_of_spare_hop(search, arc, spare, sharers)
        new += sharers == 0
    cost = cost_of(search, row, new, risked)
    return _Offer(price, Plan(row, pair, working, spare, cost))
