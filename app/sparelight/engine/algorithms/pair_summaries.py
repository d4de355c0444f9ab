"""Cost a pair at once for every choice of at most one unprotected risk.

With one fibre on each link, a wavelength's new channels do not depend on that choice. Only whether
it can be used does, so one pass along the protection path serves for them all.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.blocks import (
    claimed_on_lane,
    shared_on_lane,
    spare_on_lane,
    word_count,
)
from sparelight.engine.algorithms.search import (
    Search,
    budget,
    cost_of,
    probability_at,
    risk_count,
)
from sparelight.engine.algorithms.wavelengths import in_range
from sparelight.engine.compiling.arrays import Floats, Masks, item, size, span
from sparelight.engine.compiling.bits import bit_length, either
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.routes.matrix import pairs_of

UNKNOWN = -np.inf
_ENTRIES = 1024
_MOST_HOPS, _MOST_RISKS = 15, 14
_SEVERAL = _MOST_RISKS + 1
_COSTS = _SEVERAL + 1


class Summaries(NamedTuple):
    """A small cache. Pair `n` is kept in entry `n % _ENTRIES`."""

    owner: Masks
    """Entry -> the numbers of the search and the pair that it was filled for."""
    costs: Floats
    """For each entry: with no risk unprotected, with each one alone, and with `_SEVERAL`."""


def new_summaries() -> Summaries:
    return Summaries(np.zeros(_ENTRIES, np.int64), np.zeros(_ENTRIES * _COSTS))


@inline
def has_summaries(search: Search, row: int) -> bool:
    is_one_word = search.occupancy.most_fibers == 1 and word_count(search) == 1
    is_one_slot = search.request.slots == 1 and not len(search.matrix.modes)
    is_short = risk_count(search, row) <= _MOST_RISKS and len(pairs_of(search.matrix, row)) > 0
    return is_one_word and is_one_slot and is_short and not len(search.metric.arc_cost)


@inline
def quick_cost(
    search: Search, summaries: Summaries, search_number: int, row: int, pair: int, unprotected: int
) -> float:
    """What `protected_plan` would give, or `UNKNOWN`. `unprotected` has a bit for each position."""
    entry, owner = pair & (_ENTRIES - 1), search_number << 24 | pair
    first = entry * _COSTS
    if summaries.owner[entry] != owner:
        if size(search.matrix.spare, pair) > _MOST_HOPS or size(search.matrix.common, pair):
            return UNKNOWN
        summaries.owner[entry] = owner
        _summarise(search, row, pair, summaries.costs, first)
    place = either(unprotected & (unprotected - 1) != 0, _SEVERAL, bit_length(unprotected))
    return summaries.costs[first + place]  # type: ignore[no-any-return]


@subroutine
def _summarise(search: Search, row: int, pair: int, costs: Floats, first: int) -> None:
    """`ones` to `eights` are the binary digits of each wavelength's count of new channels.

    `once` and `twice` are the wavelengths that at least one and at least two risks claim. To leave
    one risk unprotected opens the wavelengths that it alone claims.
    """
    spare, taken, risks = search.matrix.spare, search.scratch.forced, risk_count(search, row)
    usable, ones, twos, fours, eights = in_range(search, 0, 1), 0, 0, 0, 0
    for place in span(spare, pair):
        usable &= spare_on_lane(search, spare.items[place], 0, 0)
        carry = ~shared_on_lane(search, spare.items[place], 0)
        ones, carry = ones ^ carry, ones & carry
        twos, carry = twos ^ carry, twos & carry
        fours, eights = fours ^ carry, eights | fours & carry
    once = twice = 0
    for position in range(risks):
        risk, claims = item(search.matrix.risks, row, position), 0
        for place in span(spare, pair):
            claims |= claimed_on_lane(search, spare.items[place], risk, 0)
        taken[position], once, twice = claims, once | claims, twice | once & claims
    tally = eights, fours, twos, ones
    costs[first] = _cost(search, row, tally, usable & ~once, 0.0)
    least = next_least = np.inf
    for position in range(risks):
        left, risked = ~once | taken[position] & ~twice, probability_at(search, row, position)
        costs[first + 1 + position] = _cost(search, row, tally, usable & left, risked)
        least, next_least = min(least, risked), min(next_least, max(least, risked))
    costs[first + _SEVERAL] = np.inf if least + next_least > budget(search.request) else UNKNOWN


@inline
def _cost(search: Search, row: int, tally: tuple[int, ...], usable: int, risked: float) -> float:
    is_feasible, new = (usable != 0) & (risked <= budget(search.request)), 0
    for digit in tally:
        lower = usable & ~digit
        usable, new = either(lower != 0, lower, usable), 2 * new + (lower == 0)
    cost = cost_of(search, size(search.matrix.working, row) + new, risked)
    return cost if is_feasible else np.inf
