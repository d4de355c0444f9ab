"""A bound on each demand's unavailability, and the rule that a newcomer keeps every target.

Let U(S) be the summed downtime of a set of risks. A demand is down only if an unprotected risk or
one of its ends is down, or if a protected risk is down while its protection path is cut or taken:

    unavailability <= U(unprotected risks and ends) + U(protected risks) * U(rivals)

Its *rivals* are the risks on its protection path, and the protected risks of every demand that
shares a spare channel or a spare regenerator with it. Eq. 7 keeps them apart from its own protected
risks, so the two fail independently. A newcomer becomes a rival of each demand that it joins.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.holders import END, END_OF_LIST, FIRST, NEXT, NUMBER
from sparelight.engine.channels.occupancy import set_shareable
from sparelight.engine.channels.reservation import SPARE, UNIT, WORKING, Record
from sparelight.engine.channels.store import Store, place_of
from sparelight.engine.compiling.arrays import Floats, Ints, Longs, Ragged, span, widen
from sparelight.engine.compiling.bits import locate
from sparelight.engine.compiling.decorators import brief_kernel, inline, subroutine
from sparelight.engine.routes.layout import Layout

TOLERANCE = 2e-15
"""For the rounding of sums. It is well within what the audit allows."""
NOBODY = -1
_JOINED, _OF_ONE_HOLDER, _IS_LISTED = range(3)


class Rates(NamedTuple):
    """A layout's figures, and working memory."""

    downtime: Floats
    all_risks: float
    """The downtime of all risks together, which no demand's rivals can exceed."""
    link_risks: Ragged
    link_of_fiber: Ints
    risk_of_node: Ints
    seen: Longs
    """Risk -> the last sum that counted it."""
    sum_number: Longs
    """One item, which numbers the present sum."""


class Terms(NamedTuple):
    """The downtimes of which a demand's bound is made."""

    ends: float
    unprotected: float
    protected: float
    protection_path: float


def rates_of(layout: Layout) -> Rates:
    links = np.repeat(np.arange(layout.link_count, dtype=np.int32), np.diff(layout.first_fiber))
    memory = np.zeros(len(layout.risk_ids), np.int64), np.zeros(1, np.int64)
    total = float(layout.downtime.sum())
    return Rates(layout.downtime, total, layout.link_risks, links, layout.node_risks, *memory)


@inline
def bound(terms: Terms, other_rivals: float) -> float:
    rivals = terms.protection_path + other_rivals
    return terms.ends + terms.unprotected + terms.protected * rivals


@brief_kernel
def unavailability(store: Store, rates: Rates, record: Record, own_number: int) -> float:
    """The bound for a reservation that the store holds under that number, or that it would hold."""
    return _with_all_rivals(store, rates, record, own_number, record)


@brief_kernel
def first_let_down(store: Store, rates: Rates, newcomer: Record) -> int:
    """A holder that would miss its target if this reservation joined it, or `NOBODY`."""
    return _first_let_down(store, rates, newcomer, list_joined(store, newcomer))


def sharers_of(store: Store, number: int) -> list[int]:
    """The numbers of the other reservations that hold any of this one's spare channels."""
    count = _list_sharers_of(store, number)
    return store.sharers[_OF_ONE_HOLDER, :count].tolist()  # type: ignore[no-any-return]


@brief_kernel
def _list_sharers_of(store: Store, number: int) -> int:
    record = store.records[place_of(store, number)]
    return _list_sharers(store, record, number, widen(_OF_ONE_HOLDER))


@inline
def _first_let_down(store: Store, rates: Rates, newcomer: Record, joined: int) -> int:
    for index in range(joined):
        if _would_miss_target(store, rates, widen(store.sharers[_JOINED, index]), newcomer):
            return widen(store.sharers[_JOINED, index])
    return NOBODY


@subroutine
def sharer_to_avoid(store: Store, rates: Rates, newcomer: Record) -> int:
    """A holder that keeps the newcomer from its target, or that it would let down; or `NOBODY`."""
    joined, allowed = (
        list_joined(store, newcomer),
        records.max_unavailability_of(newcomer) + TOLERANCE,
    )
    if joined and _with_all_rivals(store, rates, newcomer, widen(NOBODY), newcomer) > allowed:
        return widen(store.sharers[_JOINED, joined - 1])
    return _first_let_down(store, rates, newcomer, joined)


@inline
def list_joined(store: Store, newcomer: Record) -> int:
    """List the holders that a newcomer would join, and return how many there are."""
    return _list_sharers(store, newcomer, widen(NOBODY), widen(_JOINED))


@inline
def close_to_protect_holders(store: Store, rates: Rates, newcomer: Record, joined: int) -> bool:
    """Close the spare channels of each listed holder that the newcomer would let down, if any."""
    has_closed = False
    for index in range(joined):
        number = widen(store.sharers[_JOINED, index])
        if _would_miss_target(store, rates, number, newcomer):
            set_shareable(store.occupancy, store.records[place_of(store, number)], False)
            has_closed = True
    return has_closed


@inline
def rivals_within(store: Store, rates: Rates, joined: int, most: float, may_close: bool) -> float:
    """Straight after `terms_of`, the downtime of the rivals that the listed holders bring.

    With `may_close`, a holder that would take it past `most` has its spare channels closed instead.
    """
    total = 0.0
    for index in range(joined):
        holder = store.records[place_of(store, store.sharers[_JOINED, index])]
        if may_close and total + _protected_unseen(rates, holder, False) > most:
            set_shareable(store.occupancy, holder, False)
        else:
            total += _protected_unseen(rates, holder, True)
    return total


@subroutine
def terms_of(store: Store, rates: Rates, record: Record) -> Terms:
    """Return the four downtimes of the bound.

    Also mark the risks of the protection path and the ends as seen, so that the next call of
    `rivals_within` counts none of them twice.
    """
    rates.sum_number[0] += 1
    ends, protected = _ends(store, rates, record), _protected_unseen(rates, record, True)
    unprotected = _path_unseen(rates, record, True)
    rates.sum_number[0] += 1
    _ends(store, rates, record)
    return Terms(ends, unprotected, protected, _path_unseen(rates, record, False))


@inline
def _would_miss_target(store: Store, rates: Rates, number: int, newcomer: Record) -> bool:
    holder = store.records[place_of(store, number)]
    allowed = records.max_unavailability_of(holder) + TOLERANCE
    if allowed == np.inf or bound(terms_of(store, rates, holder), rates.all_risks) <= allowed:
        return False
    return _with_all_rivals(store, rates, holder, number, newcomer) > allowed


@subroutine
def _with_all_rivals(store: Store, rates: Rates, record: Record, own: int, other: Record) -> float:
    """`other` is one more sharer. Pass the record itself for none."""
    terms, rivals = terms_of(store, rates, record), 0.0
    _protected_unseen(rates, record, True)
    for index in range(_list_sharers(store, record, own, widen(_OF_ONE_HOLDER))):
        sharer = store.records[place_of(store, store.sharers[_OF_ONE_HOLDER, index])]
        rivals += _protected_unseen(rates, sharer, True)
    return bound(terms, rivals + _protected_unseen(rates, other, True))


@subroutine
def _list_sharers(store: Store, record: Record, own: int, row: int) -> int:
    entries, listed, count = store.holders.entries, store.sharers, 0
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.role != SPARE:
            continue
        for hop in range(run.hops):
            for side in range(records.directions(record)):
                lane = records.lane_at(record, run, hop) ^ side
                entry = store.holders.latest[SPARE, lane]
                while entry != END_OF_LIST:
                    number, first = entries[entry, NUMBER], max(run.first, entries[entry, FIRST])
                    is_sharer = first < min(run.first + run.slots, entries[entry, END])
                    if is_sharer and number != own and not listed[_IS_LISTED, number]:
                        word, bit = locate(first)
                        # An explanation may suppose that a link is empty, in the masks alone.
                        if not store.occupancy.free[lane, word] & bit:
                            listed[row, count], listed[_IS_LISTED, number] = number, 1
                            count += 1
                    entry = entries[entry, NEXT]
    for index in range(count):
        listed[_IS_LISTED, listed[row, index]] = 0
    return count


@inline
def _unseen(rates: Rates, risk: int, will_be_seen: bool) -> float:
    if risk < 0 or rates.seen[risk] == rates.sum_number[0]:
        return 0.0
    if will_be_seen:
        rates.seen[risk] = rates.sum_number[0]
    return rates.downtime[risk]  # type: ignore[no-any-return]


@inline
def _protected_unseen(rates: Rates, record: Record, will_be_seen: bool) -> float:
    total = 0.0
    for index in range(records.protected_count(record)):
        total += _unseen(rates, records.protected_at(record, index), will_be_seen)
    return total


@inline
def _path_unseen(rates: Rates, record: Record, is_working: bool) -> float:
    total = 0.0
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.mode == UNIT or (run.role == WORKING) != is_working:
            continue
        for hop in range(run.hops):
            link = rates.link_of_fiber[records.lane_at(record, run, hop) >> 1]
            for place in span(rates.link_risks, link):
                total += _unseen(rates, widen(rates.link_risks.items[place]), True)
    return total


@inline
def _ends(store: Store, rates: Rates, record: Record) -> float:
    """Each path ends in a run on fibres, so the record's last lane leads to the destination."""
    first, last = records.run_at(record, 0), records.run_at(record, records.run_count(record) - 1)
    total = 0.0
    for lane in (
        records.lane_at(record, first, 0) ^ 1,
        records.lane_at(record, last, last.hops - 1),
    ):
        node = store.occupancy.graph.head[2 * rates.link_of_fiber[lane >> 1] + (lane & 1)]
        total += _unseen(rates, widen(rates.risk_of_node[node]), True)
    return total
