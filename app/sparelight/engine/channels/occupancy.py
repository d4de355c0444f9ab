"""The state of every channel, and the two operations that change it."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.channels.claims import Claims, flip_claim, has_room, new_claims, rebuilt
from sparelight.engine.compiling.arrays import Ints, Masks
from sparelight.engine.compiling.bits import WORD, locate
from sparelight.engine.compiling.decorators import by_reference, inline, kernel
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.paths import Graph

# A *reservation* is one array: these fields, then the working lanes, the spare lanes and the
# protected risks. Each `_END` field is an index into the array.
WORKING_WAVELENGTH, SPARE_WAVELENGTH, DIRECTIONS, DEDICATED, WORKING_END, SPARE_END, END = range(7)
HEADER = END + 1


class Occupancy(NamedTuple):
    first_fiber: Ints
    """Link -> the number of its first fibre; see `Layout`."""
    most_fibers: int
    capacity: Ints
    """Link -> its channels in each direction."""
    graph: Graph
    free: Masks
    """Lane, word -> the wavelengths that nobody holds."""
    shareable: Masks
    """Lane, word -> the spare channels that are neither dedicated nor carrying a signal."""
    holders: NDArray[np.uint16]
    """Lane, wavelength -> how many protection paths hold it."""
    claims: Claims


def empty_occupancy(layout: Layout) -> Occupancy:
    widest = max(layout.wavelengths)
    words = -(-widest // WORD)
    fibers = np.diff(layout.first_fiber)
    counts = np.repeat(layout.wavelengths, 2 * fibers)
    exists = np.arange(words * WORD) < counts[:, np.newaxis]
    free = np.packbits(exists, axis=1, bitorder="little").view("<i8").astype(np.int64)
    return Occupancy(
        first_fiber=layout.first_fiber,
        most_fibers=int(fibers.max()),
        capacity=(fibers * layout.wavelengths).astype(np.int32),
        graph=layout.graph,
        free=free,
        shareable=np.zeros_like(free),
        holders=np.zeros((len(free), widest), np.uint16),
        claims=new_claims(len(layout.risk_ids), words),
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
    working_wavelength: int,
    spare: Collection[int],
    spare_wavelength: int,
    protected: Collection[int],
    bidirectional: bool,
    dedicated: bool,
) -> Ints:
    working_end = HEADER + len(working)
    spare_end = working_end + len(spare)
    header = [working_wavelength, spare_wavelength, 1 + bidirectional, dedicated]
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
    return lanes * (reservation[END] - reservation[SPARE_END])  # type: ignore[no-any-return]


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
        word, bit = locate(reservation[WORKING_WAVELENGTH])
        for place in range(HEADER, reservation[WORKING_END]):
            occupancy.free[reservation[place] ^ side, word] ^= bit

        wavelength = reservation[SPARE_WAVELENGTH]
        word, bit = locate(wavelength)
        for place in range(reservation[WORKING_END], reservation[SPARE_END]):
            lane = reservation[place] ^ side
            before = occupancy.holders[lane, wavelength]
            occupancy.holders[lane, wavelength] = after = before + holders_added
            if before == 0 or after == 0:
                occupancy.free[lane, word] ^= bit
                if not reservation[DEDICATED]:
                    occupancy.shareable[lane, word] ^= bit
            for entry in range(reservation[SPARE_END], reservation[END]):
                flip_claim(occupancy.claims, lane, reservation[entry], word, bit)


@kernel
def flip_shareable(occupancy: Occupancy, reservation: Ints) -> None:
    """Close a reservation's spare channels to new holders as it switches, or open them again."""
    if reservation[DEDICATED]:
        return
    word, bit = locate(reservation[SPARE_WAVELENGTH])
    for side in range(reservation[DIRECTIONS]):
        for place in range(reservation[WORKING_END], reservation[SPARE_END]):
            occupancy.shareable[reservation[place] ^ side, word] ^= bit
