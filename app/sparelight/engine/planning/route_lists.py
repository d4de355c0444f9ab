"""The routes among which the optimiser chooses for each demand.

An *option* is a reservation that the engine would accept on an empty network, so it meets the
demand's constraints, its modes' reach and its promise. The optimiser keeps an option's routes,
modes and regeneration sites. It chooses the slots, fibres and regenerators afresh, and which risks
to leave unprotected. Demands that ask for the same thing are of one *kind*, and share a
*route list*.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.recording import start_reservation
from sparelight.engine.algorithms.search import (
    NONE,
    Search,
    budget,
    mode_of,
    overlaps,
    risk_count,
    set_flags,
    working_mode,
)
from sparelight.engine.algorithms.wavelengths import list_protected
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.availability import TOLERANCE, Rates, bound, terms_of
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.channels.reservation import REUSED, SPARE, UNIT, WORKING, Record
from sparelight.engine.channels.store import Store
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Longs, grown, span, widen
from sparelight.engine.compiling.bits import scatter
from sparelight.engine.compiling.decorators import brief_kernel, inline, subroutine
from sparelight.engine.routes.matrix import pairs_of, row_count
from sparelight.engine.routes.mode_choice import TOO_WIDE

LONGEST_LIST = 96
_REPLACEABLE = 32
"""When a route list is full, a new option takes the place of one of its last so many."""
UNIT_PRICE = 50.0
"""A regenerator costs as much as this many slot-hops."""


class RouteLists(NamedTuple):
    listed: Ints
    """Kind, place -> an option."""
    length: Ints
    """By kind."""
    records: Ints
    """The options, end to end."""
    counts: Longs
    """How many options there are, and how much of `records` they fill."""
    start: Longs
    """By option, as are the rest."""
    slack: Floats
    """The MCFP that is left if the demand is protected against all that the routes allow."""
    least: Floats
    """The price of the working path, which nothing can be shared to lower."""
    is_pinned: Flags
    """The working path is that of a live demand, and stays on its very channels."""
    digest: Longs
    """A hash of its lanes, by which the same routes are recognised."""


class Offer(NamedTuple):
    """What comes with the options that are added to a route list."""

    kind: int
    """`NONE` for an option that belongs on no route list."""
    budget: float
    """The most probability that may be left unprotected. With a target it is negative: even a risk
    of probability 0 would cost availability."""
    is_pinned: bool
    odds: Rates
    """The layout's rates, with each risk's probability in place of its downtime."""


def new_route_lists(kinds: int) -> RouteLists:
    listed, length = np.zeros((kinds, LONGEST_LIST), np.int32), np.zeros(kinds, np.int32)
    by_option = (np.zeros(0, each) for each in (np.int64, float, float, np.bool_, np.int64))
    return RouteLists._make(
        [listed, length, np.zeros(0, np.int32), np.zeros(2, np.int64), *by_option]
    )


def with_room(route_lists: RouteLists, longest_record: int) -> RouteLists:
    """The same lists, with room for a whole further one."""
    options, filled = route_lists.counts.tolist()
    by_option = (grown(each, options + LONGEST_LIST + 1) for each in route_lists[4:])
    room = grown(route_lists.records, filled + LONGEST_LIST * longest_record)
    return RouteLists._make(
        [route_lists.listed, route_lists.length, room, route_lists.counts, *by_option]
    )


@inline
def place_of(route_lists: RouteLists, option: int) -> slice:
    return slice(route_lists.start[option], route_lists.start[option + 1])


@brief_kernel
def add_option(route_lists: RouteLists, offer: Offer, store: Store, record: Record) -> int:
    """Returns the option's number, or `NONE` if the route list has those routes already."""
    return _add(route_lists, offer, store, record)


@subroutine
def _add(route_lists: RouteLists, offer: Offer, store: Store, record: Record) -> int:
    option, digest, least = route_lists.counts[0], widen(offer.is_pinned), 0.0
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.role == WORKING:
            size = UNIT_PRICE if run.mode == UNIT else run.slots * records.directions(record)
            least += size * run.hops
        for hop in range(run.hops):
            digest = scatter(digest + 4 * records.lane_at(record, run, hop) + run.role + 1, 62)
    if offer.kind != NONE:
        length = route_lists.length[offer.kind]
        for place in range(length):
            if route_lists.digest[route_lists.listed[offer.kind, place]] == digest:
                return NONE
        place = length if length < LONGEST_LIST else length - 1 - option % _REPLACEABLE
        route_lists.listed[offer.kind, place] = option
        route_lists.length[offer.kind] = min(length + 1, LONGEST_LIST)
    route_lists.slack[option] = offer.budget - terms_of(store, offer.odds, record).unprotected
    route_lists.least[option], route_lists.digest[option] = least, digest
    route_lists.is_pinned[option] = offer.is_pinned
    records.copy_record(record, route_lists.records, route_lists.counts[1])
    route_lists.counts[0], route_lists.counts[1] = (
        option + 1,
        route_lists.counts[1] + records.record_length(record),
    )
    route_lists.start[option + 1] = route_lists.counts[1]
    return option  # type: ignore[no-any-return]


@brief_kernel
def add_matrix(
    route_lists: RouteLists,
    offer: Offer,
    search: Search,
    store: Store,
    rates: Rates,
    record: Record,
) -> None:
    """Add each row that needs no protection, and the pairs of the others that keep the promise."""
    last = route_lists.counts[0] + LONGEST_LIST - _REPLACEABLE
    for row in range(row_count(search.matrix)):
        pairs = pairs_of(search.matrix, row)
        for place in range(pairs.start - 1, pairs.stop):
            pair = NONE if place < pairs.start else place
            if route_lists.counts[0] == last or not _write(search, row, pair, record):
                continue
            risked = terms_of(store, offer.odds, record).unprotected
            allowed = search.request.max_unavailability + TOLERANCE
            is_up_enough = (
                allowed == np.inf or bound(terms_of(store, rates, record), 0.0) <= allowed
            )
            if risked <= budget(search.request) and is_up_enough:
                _add(route_lists, offer, store, record)
                if pair == NONE:
                    break


@inline
def _write(search: Search, row: int, pair: int, record: Record) -> bool:
    """Write a row with a pair, or alone, on the first slots of the first fibres."""
    matrix, unprotected = search.matrix, search.scratch.unprotected
    set_flags(unprotected, risk_count(search, row), pair == NONE)
    if pair != NONE:
        for place in span(matrix.common, pair):
            unprotected[matrix.common.items[place]] = True
    protected = list_protected(search, row, unprotected)
    mode, slots = working_mode(search, row, pair)
    start_reservation(search, record, protected, widen(0), slots, mode)
    if not len(search.kept):
        for place in span(matrix.working, row):
            records.add_lane(record, lanes_of(search.occupancy, matrix.working.items[place]).start)
    if pair == NONE:
        return slots < TOO_WIDE
    is_lit = slots < TOO_WIDE or (len(search.kept) > 0 and not overlaps(search, pair))
    (mode, slots), spare = mode_of(search, NONE, pair), matrix.spare.start[pair]
    for place in span(matrix.protection, pair):
        arc = matrix.protection.items[place]
        is_spare = spare < matrix.spare.start[pair + 1] and matrix.spare.items[spare] == arc
        role, spare = SPARE if is_spare else REUSED, spare + is_spare
        if role != records.last_role(record):
            records.add_run(record, role, 0, slots, mode)
        records.add_lane(record, lanes_of(search.occupancy, arc).start)
    return is_lit and slots < TOO_WIDE and protected > 0
