"""The state of every channel as bit masks, and how a reservation changes them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.claims import Claims, flip_claim, has_room, new_claims, rebuilt
from sparelight.engine.channels.reservation import SPARE, WORKING, Record, RunView
from sparelight.engine.compiling.arrays import Ints, Longs, Masks, widen
from sparelight.engine.compiling.bits import WORD, block_in_word, locate, words_of
from sparelight.engine.compiling.decorators import brief_kernel, by_reference, inline, subroutine
from sparelight.engine.routes.graph import Graph
from sparelight.engine.routes.layout import Layout


class Occupancy(NamedTuple):
    first_fiber: Ints
    """Link -> the number of its first fibre; see `Layout`."""
    most_fibers: int
    capacity: Ints
    """Link -> its channels in each direction, less the reserved ones."""
    graph: Graph
    free: Masks
    """Lane, word -> the wavelengths that nobody holds, and that are not reserved."""
    shareable: Masks
    """Lane, word -> the spare channels that are neither dedicated nor carrying a signal."""
    holders: NDArray[np.uint16]
    """Lane, wavelength -> how many protection paths hold it."""
    claims: Claims


def empty_occupancy(layout: Layout, risks: int | None = None) -> Occupancy:
    """With no demands. Claims are kept for the layout's risks, unless `risks` gives a count."""
    words = -(-layout.widest // WORD)
    fibers = np.diff(layout.first_fiber)
    usable = layout.usable
    left = (count for pool in layout.pools for count in range(pool, 0, -layout.widest))
    units = [(1 << min(count, layout.widest)) - 1 for count in left]
    masks = np.frombuffer(b"".join(x.to_bytes(8 * words, "little") for x in usable + units), "<i8")
    lanes = 2 * np.concatenate([fibers, np.ones(len(units), int)])
    free = np.repeat(masks.astype(np.int64).reshape(-1, words), lanes, axis=0)
    return Occupancy(
        first_fiber=layout.first_fiber,
        most_fibers=int(fibers.max()),
        capacity=(fibers * [mask.bit_count() for mask in usable]).astype(np.int32),
        graph=layout.graph,
        free=free,
        shareable=np.zeros_like(free),
        holders=np.zeros((len(free), layout.widest), np.uint16),
        claims=new_claims(len(free), risks or len(layout.risk_ids), words),
    )


def with_claims(occupancy: Occupancy, more: int) -> Occupancy:
    """The same state, with its claims moved to a larger table if `more` would not fit."""
    if has_room(occupancy.claims, more):
        return occupancy
    return occupancy._replace(claims=rebuilt(occupancy.claims, more))


def channels_in_use(occupancy: Occupancy) -> Longs:
    """Arc -> its working and its spare channels."""

    def by_arc(by_lane: Longs) -> Longs:
        by_fiber = by_lane.reshape(-1, 2)[: occupancy.first_fiber[-1]]
        return np.add.reduceat(by_fiber, occupancy.first_fiber[:-1]).ravel()

    free = by_arc(np.bitwise_count(occupancy.free.view(np.uint64)).sum(axis=1, dtype=np.int64))
    spare = by_arc(np.count_nonzero(occupancy.holders, axis=1))
    return np.column_stack([np.repeat(occupancy.capacity, 2) - free - spare, spare])


@inline
def lanes_of(occupancy: Occupancy, arc: int) -> range:
    if occupancy.most_fibers == 1:  # the usual case, which the compiler then frees of a loop
        return range(widen(arc), arc + 1, 2)
    link = arc >> 1
    return range(
        2 * occupancy.first_fiber[link] + (arc & 1), 2 * occupancy.first_fiber[link + 1], 2
    )


@inline
def claims_in(record: Record) -> int:
    """How many entries of the table of claims a reservation may need."""
    words = 0
    for index in range(1, records.run_count(record)):
        run = records.run_at(record, index)
        words += (run.role == SPARE) * run.hops * len(words_of(run.first, run.slots))
    return words * records.directions(record) * records.protected_count(record)


@inline
def change_holders(occupancy: Occupancy, record: Record, added: int) -> None:
    """Take a reservation's channels if `added` is 1, or give them back if it is -1.

    To take them, they must be available and the claims must have room. A spare channel becomes
    free when its last holder gives it back.
    """
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        for side in range(records.directions(record)):
            if run.role == WORKING:
                for word in words_of(run.first, run.slots):
                    block = block_in_word(run.first, run.slots, word)
                    for hop in range(run.hops):
                        occupancy.free[records.lane_at(record, run, hop) ^ side, word] ^= block
            elif run.role == SPARE:
                for hop in range(run.hops):
                    lane = records.lane_at(record, run, hop) ^ side
                    _change_spare(occupancy, record, run, lane, added)


@inline
def _change_spare(
    occupancy: Occupancy, record: Record, run: RunView, lane: int, added: int
) -> None:
    for slot in range(run.first, run.first + run.slots):
        before = occupancy.holders[lane, slot]
        occupancy.holders[lane, slot] = after = before + added
        if before == 0 or after == 0:
            word, bit = locate(slot)
            occupancy.free[lane, word] ^= bit
            if not records.is_dedicated(record):
                others = occupancy.shareable[lane, word] & ~bit
                occupancy.shareable[lane, word] = others | bit if after else others
    for word in words_of(run.first, run.slots):
        block = block_in_word(run.first, run.slots, word)
        for index in range(records.protected_count(record)):
            flip_claim(occupancy.claims, lane, records.protected_at(record, index), word, block)


@subroutine
def set_shareable(occupancy: Occupancy, record: Record, is_open: bool) -> None:
    """Close a reservation's spare channels to new holders, or open them again."""
    if records.is_dedicated(record):
        return
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.role != SPARE:
            continue
        for word in words_of(run.first, run.slots):
            block = block_in_word(run.first, run.slots, word)
            for hop in range(run.hops):
                for side in range(records.directions(record)):
                    lane = records.lane_at(record, run, hop) ^ side
                    others = occupancy.shareable[lane, word] & ~block
                    occupancy.shareable[lane, word] = others | block if is_open else others


@brief_kernel
def set_shareable_kernel(occupancy: Occupancy, record: Record, is_open: bool) -> None:
    set_shareable(occupancy, record, is_open)


@brief_kernel
def change_holders_kernel(occupancy: Occupancy, record: Record, added: int) -> None:
    change_holders(by_reference(occupancy), record, added)
