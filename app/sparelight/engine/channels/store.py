"""The reservations of a network, each under a number that its owner chooses.

The service and the simulator both keep their demands here. Kernels cannot allocate, so `hold`
may find no room. Python then calls `with_room`, and tries again.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from sparelight.engine.channels import claims
from sparelight.engine.channels.holders import (
    END,
    END_OF_LIST,
    FIRST,
    NEXT,
    NUMBER,
    Holders,
    change_lists,
    new_holders,
)
from sparelight.engine.channels.occupancy import (
    Occupancy,
    change_holders,
    claims_in,
    with_claims,
)
from sparelight.engine.channels.reservation import (
    SPARE,
    WORKING,
    Record,
    copy_record,
    max_unavailability_of,
    record_length,
)
from sparelight.engine.compiling.arrays import Flags, Ints, Longs
from sparelight.engine.compiling.decorators import brief_kernel, inline


class Store(NamedTuple):
    occupancy: Occupancy
    records: Ints
    """End to end. A number's next record overwrites its last one if it fits there."""
    used: Longs
    """One value: how much of `records` has been handed out."""
    start: Longs
    """By number, as are the next two."""
    room: Longs
    is_held: Flags
    holders: Holders
    targets: Longs
    """One value: how many of the reservations have a target of availability."""
    sharers: Ints
    """Working memory for two lists of numbers, with a row of marks."""


def new_store(
    occupancy: Occupancy, listed_roles: Collection[int], numbers: int = 0, length: int = 0
) -> Store:
    """An empty store, which lists the holders of the channels that have these roles."""
    start, room = np.zeros(numbers, np.int64), np.zeros(numbers, np.int64)
    records, used = np.empty(length, np.int32), np.zeros(1, np.int64)
    holders = new_holders(listed_roles, len(occupancy.free), length)
    is_held = np.zeros(numbers, np.bool_)
    targets, sharers = np.zeros(1, np.int64), np.zeros((3, numbers), np.int32)
    return Store(occupancy, records, used, start, room, is_held, holders, targets, sharers)


def with_room(store: Store, number: int, record: Record) -> Store:
    """The same reservations in a store that can also hold this record under this number."""
    store = store._replace(occupancy=with_claims(store.occupancy, int(claims_in(record))))
    if has_room(store, number, record):
        return store
    held = np.flatnonzero(store.is_held)
    needed = int(store.room[held].sum() + record_length(record))
    numbers, roles = max(len(store.start), 2 * number + 64), np.flatnonzero(store.holders.is_listed)
    larger = new_store(store.occupancy, roles.tolist(), numbers, 4 * needed)
    for each in held.tolist():
        _write_kernel(larger, each, store.records[place_of(store, each)])
    return larger


@inline
def has_room(store: Store, number: int, record: Record) -> bool:
    if number >= len(store.start):
        return False
    length = record_length(record)
    fits = length <= store.room[number] or store.used[0] + length <= len(store.records)
    return fits and claims.has_room(store.occupancy.claims, claims_in(record))


@inline
def place_of(store: Store, number: int) -> slice:
    """A record's place in `store.records`. A kernel that allocates nothing cannot return arrays."""
    return slice(store.start[number], store.start[number] + store.room[number])


@inline
def hold(store: Store, number: int, record: Record) -> bool:
    """Take a reservation's channels, which must be available. False if the store lacks room."""
    if not has_room(store, number, record):
        return False
    hold_again(store, number, record)
    return True


@inline
def hold_again(store: Store, number: int, record: Record) -> None:
    """As `hold`, for a record that this very store has held, so that it is sure to have room."""
    change_holders(store.occupancy, record, 1)
    _write(store, number, record)


@inline
def release(store: Store, number: int) -> None:
    change_holders(store.occupancy, store.records[place_of(store, number)], -1)
    store.is_held[number] = False
    _note_holder(store, number, False)


@inline
def _write(store: Store, number: int, record: Record) -> None:
    if record_length(record) > store.room[number]:
        store.start[number], store.room[number] = store.used[0], record_length(record)
        store.used[0] += record_length(record)
    copy_record(record, store.records, store.start[number])
    store.is_held[number] = True
    _note_holder(store, number, True)


@inline
def _note_holder(store: Store, number: int, is_added: bool) -> None:
    if store.holders.is_listed[SPARE]:
        record = store.records[place_of(store, number)]
        change_lists(store.holders, number, record, store.start[number], is_added)
        store.targets[0] += (max_unavailability_of(record) < np.inf) * (1 if is_added else -1)


@brief_kernel
def hold_kernel(store: Store, number: int, record: Record) -> bool:
    return hold(store, number, record)


@brief_kernel
def release_kernel(store: Store, number: int) -> None:
    release(store, number)


@brief_kernel
def _write_kernel(store: Store, number: int, record: Record) -> None:
    _write(store, number, record)


@brief_kernel
def list_holders(store: Store, lane: int, first: int, end: int, numbers: Ints) -> int:
    """Fill `numbers` with the holders of a lane's slots from `first` up to `end`, and count them.

    A demand is listed once for each block that it has there, and `numbers` must have room.
    """
    entries, count = store.holders.entries, 0
    for role in range(WORKING, SPARE + 1):
        entry = store.holders.latest[role, lane]
        while entry != END_OF_LIST:
            if first < entries[entry, END] and entries[entry, FIRST] < end:
                numbers[count], count = entries[entry, NUMBER], count + 1
            entry = entries[entry, NEXT]
    return count
