"""The state of every channel, and the two operations that change it."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.channels.claims import Claims, flip_claim, has_room, new_claims, rebuilt
from sparelight.engine.compiling.arrays import Ints, Masks
from sparelight.engine.compiling.bits import WORD, block_in_word, locate, words_of
from sparelight.engine.compiling.decorators import by_reference, inline, kernel
from sparelight.engine.routes.graph import Graph
from sparelight.engine.routes.layout import Layout

# A *reservation* is one array: these fields, then the working lanes, the spare lanes and the
# protected risks. Each `_END` field is an index into the array.
WORKING_WAVELENGTH, WORKING_SLOTS, SPARE_WAVELENGTH, SPARE_SLOTS = range(4)
DIRECTIONS, DEDICATED, WORKING_END, SPARE_END, END = range(4, 9)
HEADER = END + 1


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


def empty_occupancy(layout: Layout) -> Occupancy:
    words = -(-layout.widest // WORD)
    fibers = np.diff(layout.first_fiber)
    usable = [
        ((1 << width) - 1) ^ reserved
        for width, reserved in zip(layout.wavelengths, layout.reserved, strict=True)
    ]
    by_link = np.frombuffer(b"".join(mask.to_bytes(8 * words, "little") for mask in usable), "<i8")
    free = np.repeat(by_link.astype(np.int64).reshape(-1, words), 2 * fibers, axis=0)
    return Occupancy(
        first_fiber=layout.first_fiber,
        most_fibers=int(fibers.max()),
        capacity=(fibers * [mask.bit_count() for mask in usable]).astype(np.int32),
        graph=layout.graph,
        free=free,
        shareable=np.zeros_like(free),
        holders=np.zeros((len(free), layout.widest), np.uint16),
        claims=new_claims(len(free), len(layout.risk_ids), words),
    )


def with_room(occupancy: Occupancy, reservation: Ints) -> Occupancy:
    """The same state, with its claims moved to a larger table if the reservation needs one."""
    more = int(claims_in(reservation))
    if has_room(occupancy.claims, more):
        return occupancy
    return occupancy._replace(claims=rebuilt(occupancy.claims, more))


def new_reservation(
    *,
    working: Collection[int],
    working_block: range,
    spare: Collection[int],
    spare_block: range,
    protected: Collection[int],
    bidirectional: bool,
    dedicated: bool,
) -> Ints:
    working_end = HEADER + len(working)
    spare_end = working_end + len(spare)
    blocks = [working_block.start, len(working_block), spare_block.start, len(spare_block)]
    header = [*blocks, 1 + bidirectional, dedicated]
    ends = [working_end, spare_end, spare_end + len(protected)]
    return np.array([*header, *ends, *working, *spare, *protected], np.int32)


@inline
def lanes_of(occupancy: Occupancy, arc: int) -> range:
    if occupancy.most_fibers == 1:  # the usual case, which the compiler then frees of a loop
        return range(np.int64(arc), arc + 1, 2)
    link = arc >> 1
    return range(
        2 * occupancy.first_fiber[link] + (arc & 1), 2 * occupancy.first_fiber[link + 1], 2
    )


@inline
def claims_in(reservation: Ints) -> int:
    lanes = np.int64(reservation[SPARE_END] - reservation[WORKING_END]) * reservation[DIRECTIONS]
    words = len(words_of(reservation[SPARE_WAVELENGTH], reservation[SPARE_SLOTS]))
    return lanes * words * (reservation[END] - reservation[SPARE_END])  # type: ignore[no-any-return]


@kernel
def reserve(occupancy: Occupancy, reservation: Ints) -> None:
    """Take a reservation's channels. They must be available, and the claims must have room."""
    _change(by_reference(occupancy), reservation, 1)


@kernel
def release(occupancy: Occupancy, reservation: Ints) -> None:
    """Give back a reservation's channels. A spare channel is freed with its last holder."""
    _change(by_reference(occupancy), reservation, -1)


@inline
def _change(occupancy: Occupancy, reservation: Ints, holders_added: int) -> None:
    for side in range(reservation[DIRECTIONS]):
        first, slots = reservation[WORKING_WAVELENGTH], reservation[WORKING_SLOTS]
        for word in words_of(first, slots):
            block = block_in_word(first, slots, word)
            for place in range(HEADER, reservation[WORKING_END]):
                occupancy.free[reservation[place] ^ side, word] ^= block
        for place in range(reservation[WORKING_END], reservation[SPARE_END]):
            _change_spare(occupancy, reservation, reservation[place] ^ side, holders_added)


@inline
def _change_spare(occupancy: Occupancy, reservation: Ints, lane: int, holders_added: int) -> None:
    first, slots = reservation[SPARE_WAVELENGTH], reservation[SPARE_SLOTS]
    for wavelength in range(first, first + slots):
        before = occupancy.holders[lane, wavelength]
        occupancy.holders[lane, wavelength] = after = before + holders_added
        if before == 0 or after == 0:
            word, bit = locate(wavelength)
            occupancy.free[lane, word] ^= bit
            if not reservation[DEDICATED]:
                occupancy.shareable[lane, word] ^= bit
    for word in words_of(first, slots):
        block = block_in_word(first, slots, word)
        for entry in range(reservation[SPARE_END], reservation[END]):
            flip_claim(occupancy.claims, lane, reservation[entry], word, block)


@kernel
def flip_shareable(occupancy: Occupancy, reservation: Ints) -> None:
    """Close a reservation's spare channels to new holders as it switches, or open them again."""
    if reservation[DEDICATED]:
        return
    first, slots = reservation[SPARE_WAVELENGTH], reservation[SPARE_SLOTS]
    for word in words_of(first, slots):
        block = block_in_word(first, slots, word)
        for side in range(reservation[DIRECTIONS]):
            for place in range(reservation[WORKING_END], reservation[SPARE_END]):
                occupancy.shareable[reservation[place] ^ side, word] ^= block
