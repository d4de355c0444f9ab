"""Write chosen paths as a reservation's record, choosing a fibre for each hop."""

import numpy as np

from sparelight.engine.algorithms.blocks import FREE, lane_for
from sparelight.engine.algorithms.search import (
    NONE,
    Choice,
    Search,
    mode_of,
    overlaps,
    working_mode,
)
from sparelight.engine.algorithms.wavelengths import list_protected
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.reservation import REUSED, SPARE, WORKING, Record
from sparelight.engine.compiling.arrays import item, size, span, widen
from sparelight.engine.compiling.decorators import inline


@inline
def write_plan(search: Search, plan: Choice, record: Record) -> int:
    """Returns how many hops of the protection path are shared."""
    matrix, protected = search.matrix, list_protected(search, plan.row, search.scratch.unprotected)
    first, (mode, slots) = plan.working_wavelength, working_mode(search, plan.row, plan.pair)
    start_reservation(search, record, protected, first, slots, mode)
    if not len(search.kept):
        for place in span(matrix.working, plan.row):
            add_working_hop(search, record, widen(matrix.working.items[place]), first, slots)
    if plan.pair == NONE:
        return 0
    (mode, slots), shared_hops = mode_of(search, NONE, plan.pair), 0
    for place in span(matrix.protection, plan.pair):
        arc, reused = widen(matrix.protection.items[place]), NONE
        if overlaps(search, plan.pair):
            for hop in range(size(matrix.working, plan.row)):
                if item(matrix.working, plan.row, hop) == arc:
                    reused = hop
        block = plan.protection_wavelength, slots, mode
        shared_hops += add_protection_hop(search, record, arc, reused, block, protected)
    return shared_hops


@inline
def start_reservation(
    search: Search, record: Record, protected: int, first: int, slots: int, mode: int
) -> None:
    """Begin with the risks in `Scratch.protected`, and a working run: the kept one, or empty."""
    sides, is_dedicated = 1 + search.request.bidirectional, search.request.dedicated
    records.start_record(record, sides, is_dedicated, search.scratch.protected, protected)
    if search.request.max_unavailability < np.inf:
        records.set_max_unavailability(record, search.request.max_unavailability)
    if len(search.kept):
        records.add_working_of(record, search.kept)
    else:
        records.add_run(record, WORKING, first, slots, mode)


@inline
def add_working_hop(search: Search, record: Record, arc: int, first: int, slots: int) -> None:
    has_choice = search.occupancy.most_fibers > 1
    records.add_lane(record, lane_for(search, arc, first, slots, FREE)[0] if has_choice else arc)


@inline
def add_protection_hop(
    search: Search,
    record: Record,
    arc: int,
    reused: int,
    block: tuple[int, int, int],
    protected: int,
) -> bool:
    """Take the fibre that shares most, or else the working path's at its hop `reused`.

    `block` is the first slot, the slots and the mode. Returns whether any slot is shared.
    """
    first, slots, mode = block
    role = SPARE if reused == NONE else REUSED
    if role != records.last_role(record):
        records.add_run(record, role, first, slots, mode)
    if role == REUSED:
        records.add_lane(record, records.lane_at(record, records.run_at(record, 0), reused))
        return False
    lane, new = lane_for(search, arc, first, slots, protected)
    records.add_lane(record, lane)
    return new < slots
