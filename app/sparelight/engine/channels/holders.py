"""Who holds the channels of each lane, as linked lists that kernels can walk.

An *entry* is one demand's block on one lane. Its place follows from that lane's place in the
store's records, so entries need no memory management of their own.

A store keeps only the lists that its owner needs. A simulation needs none, unless the topology has
failure rates: availability depends on who shares spare channels with whom.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.reservation import REUSED, SPARE, WORKING, Record
from sparelight.engine.compiling.arrays import Flags, Ints
from sparelight.engine.compiling.decorators import subroutine

END_OF_LIST = -1
NUMBER, FIRST, END, NEXT = range(4)


class Holders(NamedTuple):
    is_listed: Flags
    """By role: whether its holders are listed. Those of working channels never are alone."""
    latest: Ints
    """Role, lane -> the first entry of that list."""
    entries: Ints
    """Entry -> the holder's `NUMBER`, the `FIRST` and `END` of its block, and the `NEXT` entry."""


def new_holders(roles: Collection[int], lanes: int, length: int) -> Holders:
    """Empty lists for these roles, in a store whose records have this length in all."""
    is_listed = np.array([role in roles for role in (WORKING, SPARE, REUSED)])
    entries = np.empty((2 * length if roles else 0, 4), np.int32)
    return Holders(is_listed, np.full((2, lanes), END_OF_LIST, np.int32), entries)


@subroutine
def change_lists(holders: Holders, number: int, record: Record, start: int, is_added: bool) -> None:
    """Add or remove the entries of a record that lies at `start` in its store."""
    entries = holders.entries
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if not holders.is_listed[run.role]:
            continue
        for hop in range(run.hops):
            for side in range(records.directions(record)):
                lane = records.lane_at(record, run, hop) ^ side
                entry, before = 2 * (start + run.start + hop) + side, holders.latest[run.role, lane]
                if is_added:
                    entries[entry, NUMBER], entries[entry, NEXT] = number, before
                    entries[entry, FIRST], entries[entry, END] = run.first, run.first + run.slots
                    holders.latest[run.role, lane] = entry
                elif before == entry:
                    holders.latest[run.role, lane] = entries[entry, NEXT]
                else:
                    while entries[before, NEXT] != entry:
                        before = entries[before, NEXT]
                    entries[before, NEXT] = entries[entry, NEXT]
