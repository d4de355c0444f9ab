"""Visit the wavelengths on which one pair could be protected, fewest new channels first.

All the wavelengths of a word are looked at together, before any unprotected risk is chosen.
"""

from typing import NamedTuple

from sparelight.engine.algorithms.blocks import (
    claimed_on_lane,
    count_claims_read,
    free_on_lane,
    spare_on_lane,
    starts_on_arc,
    word_count,
)
from sparelight.engine.algorithms.search import (
    NONE,
    READS,
    Search,
    budget,
    is_out_of_reads,
    probability_at,
    risk_count,
    slots_of_pair,
)
from sparelight.engine.algorithms.wavelengths import lanes_read, tally_new_cost
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.arrays import item, span
from sparelight.engine.compiling.bits import EVERY, least_in_tally, lowest, lowest_bit
from sparelight.engine.compiling.decorators import inline


class Bound(NamedTuple):
    """A wavelength is worth a visit if `fixed + new_cost * each + rest` is below `to_beat`."""

    fixed: float
    each: float
    rest: float
    to_beat: float


class Stop(NamedTuple):
    """Where a walk stands. The risks that this wavelength forces are flagged in `Scratch.trial`."""

    wavelength: int
    """`NONE` once the walk is over."""
    new_cost: int
    """If no claim stands in the way."""
    risked: float
    """The probability of the forced risks, which is within the MCFP."""
    word: int
    unvisited: int
    digits: int


@inline
def start_of_walk() -> Stop:
    return Stop(NONE, 0, 0.0, -1, 0, 0)


@inline
def next_stop(search: Search, row: int, pair: int, last: Stop, bound: Bound) -> Stop:
    word, unvisited, digits, knows_forced = last.word, last.unvisited, last.digits, True
    while True:
        if not unvisited or is_out_of_reads(search):
            word += 1
            if word == word_count(search) or is_out_of_reads(search):
                return start_of_walk()
            unvisited, digits = tally_new_cost(search, row, pair, word, 0)
            knows_forced = False
            continue
        fewest, new = least_in_tally(search.scratch.tally, digits, unvisited)
        if bound.fixed + new * bound.each + bound.rest >= bound.to_beat:
            unvisited = 0
        elif not knows_forced:  # this is the slow part, so it is done only if the bound allows
            unvisited, knows_forced = _find_forced_risks(search, row, pair, word, unvisited), True
        else:
            bit = lowest_bit(fewest)
            unvisited ^= bit
            search.scratch.effort[READS] += risk_count(search, row)
            risked = _flag_forced_risks(search, row, bit)
            if risked <= budget(search.request):
                return Stop(lowest(bit, word), new, risked, word, unvisited, digits)


@inline
def _find_forced_risks(search: Search, row: int, pair: int, word: int, usable: int) -> int:
    """Fill `Scratch.forced`, and return `usable` less wavelengths that plainly force too much.

    A risk is forced to stay unprotected if it touches the protection path, or on some hop claims
    the wavelength on every fibre that could be had.
    """
    matrix, forced, risks = search.matrix, search.scratch.forced, risk_count(search, row)
    for position in range(risks):
        forced[position] = 0
    for place in span(matrix.common, pair):
        forced[matrix.common.items[place]] = EVERY
    most, likelier, slots = budget(search.request), 0, slots_of_pair(search, pair)
    count_claims_read(search, risks * lanes_read(search, pair, slots) // 2)  # about half are free
    if is_out_of_reads(search):
        return 0
    for position in range(risks):
        risk = item(matrix.risks, row, position)
        for place in span(matrix.spare, pair):
            forced[position] |= _claimed_on_arc(
                search, matrix.spare.items[place], risk, word, usable, slots
            )
        probability = search.probability[risk]
        if probability > most:
            usable &= ~forced[position]
        elif 2 * probability > most:  # no room for this risk and a likelier one
            usable &= ~(forced[position] & likelier)
        if not usable:
            break
        likelier |= forced[position]
    return usable


@inline
def _flag_forced_risks(search: Search, row: int, bit: int) -> float:
    """Flag in `Scratch.trial` the risks that one wavelength forces; return their probability."""
    total = 0.0
    for position in range(risk_count(search, row)):
        is_forced = search.scratch.forced[position] & bit != 0
        search.scratch.trial[position] = is_forced
        total += probability_at(search, row, position) * is_forced
    return total


@inline
def _claimed_on_arc(search: Search, arc: int, risk: int, word: int, among: int, slots: int) -> int:
    """Those of `among` on which no fibre of the arc could protect against this risk."""
    if slots > 1:
        search.scratch.protected[0] = risk
        return among & ~starts_on_arc(search, arc, word, slots, 1)
    if search.occupancy.most_fibers == 1 and search.occupancy.claims.is_direct:
        return among & claimed_on_lane(search, arc, risk, word)  # quicker than the loop below
    for lane in lanes_of(search.occupancy, arc):
        among &= ~free_on_lane(search, lane, word)
        if not among:
            break
        among &= ~spare_on_lane(search, lane, word, claimed_on_lane(search, lane, risk, word))
    return among
