"""Who holds the spare channels of each lane, as linked lists that kernels can walk.

Only availability needs this, so a store keeps it only on a topology with failure rates. An *entry*
is one demand's spare block on one lane. Its place follows from that lane's place in the store's
records, so entries need no memory management of their own.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.reservation import SPARE, Record
from sparelight.engine.compiling.arrays import Ints
from sparelight.engine.compiling.decorators import subroutine

END_OF_LIST = -1
NUMBER, FIRST, END, NEXT = range(4)


class Holders(NamedTuple):
    latest: Ints
    """Lane -> its first entry. It is empty if the lists are not kept."""
    entries: Ints
    """Entry -> the holder's `NUMBER`, the `FIRST` and `END` of its block, and the `NEXT` entry."""


def new_holders(lanes: int, length: int) -> Holders:
    """For a store whose records have this length in all. With no lanes, nothing is kept."""
    entries = np.empty((2 * length if lanes else 0, 4), np.int32)
    return Holders(np.full(lanes, END_OF_LIST, np.int32), entries)


@subroutine
def change_lists(holders: Holders, number: int, record: Record, start: int, is_added: bool) -> None:
    """Add or remove the entries of a record that lies at `start` in its store."""
    entries = holders.entries
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.role != SPARE:
            continue
        for hop in range(run.hops):
            for side in range(records.directions(record)):
                lane = records.lane_at(record, run, hop) ^ side
                entry, before = 2 * (start + run.start + hop) + side, holders.latest[lane]
                if is_added:
                    entries[entry, NUMBER], entries[entry, NEXT] = number, before
                    entries[entry, FIRST], entries[entry, END] = run.first, run.first + run.slots
                    holders.latest[lane] = entry
                elif before == entry:
                    holders.latest[lane] = entries[entry, NEXT]
                else:
                    while entries[before, NEXT] != entry:
                        before = entries[before, NEXT]
                    entries[before, NEXT] = entries[entry, NEXT]
