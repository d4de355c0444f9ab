"""The cheapest plan when a channel's price rises with the use of its link."""

import numpy as np

from sparelight.engine.arrays import size, span
from sparelight.engine.bits import count_bits, locate, lowest
from sparelight.engine.exact import exact
from sparelight.engine.first_fit import needs_no_protection, unprotected_plan
from sparelight.engine.jit import inline, subroutine
from sparelight.engine.matrix import pairs_of, row_count
from sparelight.engine.occupancy import lanes_of
from sparelight.engine.search import (
    NONE,
    Plan,
    Search,
    budget,
    copy_flags,
    cost_of,
    no_plan,
    probability_at,
    risk_count,
    set_flags,
)
from sparelight.engine.survey import find_forced_risks, flag_forced_risks, tally_new_channels
from sparelight.engine.wavelengths import (
    first_free,
    list_protected,
    overlaps,
    usable_on_arc,
    word_count,
)


@subroutine
def balanced(search: Search) -> Plan:
    matrix, scratch = search.matrix, search.scratch
    best, least = no_plan(), np.inf
    for row in range(row_count(matrix)):
        price = 0.0
        for place in span(matrix.working, row):
            price += _price(search, matrix.working.items[place])
        working = first_free(search, row)
        if price >= least or working == NONE:
            continue
        if needs_no_protection(search, row):
            set_flags(scratch.unprotected, risk_count(search, row), True)
            best, least = unprotected_plan(search, row, working), price
            continue
        for pair in pairs_of(matrix, row):
            for word in range(word_count(search)):
                usable, _ = tally_new_channels(search, row, pair, word)
                usable = find_forced_risks(search, row, pair, word, usable)
                while usable:
                    wavelength = lowest(usable, word)
                    risked = flag_forced_risks(search, row, usable & -usable)
                    usable &= usable - 1
                    if risked > budget(search.request):
                        continue
                    risked = _spend_budget(search, row, risked)
                    spare, new = _price_spare(search, row, pair, wavelength)
                    if price + spare < least:
                        own = wavelength if overlaps(search, pair) else working
                        best = Plan(row, pair, own, wavelength, cost_of(search, row, new, risked))
                        least = price + spare
                        copy_flags(scratch.trial, scratch.unprotected, risk_count(search, row))
    return best if least < np.inf else exact(search, np.bool_(True))  # type: ignore[arg-type]


@inline
def _price(search: Search, arc: int) -> float:
    free = total = 0
    for lane in lanes_of(search.occupancy, arc):
        total += search.occupancy.holders.shape[1]
        for word in range(word_count(search)):
            free += count_bits(search.occupancy.free[lane, word])
    return 1 + 8 * (1 - free / total) ** 4


@inline
def _spend_budget(search: Search, row: int, risked: float) -> float:
    for position in range(risk_count(search, row)):
        more = risked + probability_at(search, row, position)
        if not search.scratch.trial[position] and more <= budget(search.request):
            search.scratch.trial[position], risked = True, more
    return risked


@inline
def _price_spare(search: Search, row: int, pair: int, wavelength: int) -> tuple[float, int]:
    spare, protected = search.matrix.spare, list_protected(search, row, search.scratch.trial)
    word, bit = locate(wavelength)
    price, new = 0.0, size(spare, pair)
    for place in span(spare, pair):
        usable, shared = usable_on_arc(search, spare.items[place], word, bit, protected)
        if not usable:
            return np.inf, new
        new -= shared != 0
        price += _price(search, spare.items[place]) * (0.1 if shared else 1.0)
    return price, new
