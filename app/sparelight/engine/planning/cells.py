"""What a block of slots would cost on each hop, at every first slot at once.

The *harm* of a block is the weight of the demands that it would evict. Weights are never quite
equal, so two neighbouring cells with the same load are taken to have the same holders, which are
counted once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.algorithms.search import NONE
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.holders import END, END_OF_LIST, FIRST, NEXT, NUMBER
from sparelight.engine.channels.reservation import SPARE, UNIT, WORKING, Record
from sparelight.engine.channels.store import Store
from sparelight.engine.compiling.arrays import Floats, Ints, Longs, widen
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.planning.placement import EFFORT, FIXED, Demands, Placement, cannot_share

Singles = NDArray[np.float32]


class Cells(NamedTuple):
    """Working memory. An arc goes by its first lane."""

    harm: Singles
    """Role, arc, first slot. It is the least over the arc's fibres."""
    new_slots: Singles
    """Arc, first slot -> the slots that a spare block would add there."""
    lane: Ints
    """Role, arc, first slot -> the fibre with that harm, if there are several."""
    known: Longs
    """Role, arc -> the edition and the width for which the three above were filled in."""
    edition: Longs
    """By role. It rises whenever all that is known may have changed."""
    of_lane: Floats
    """For one lane, by slot: the harm, and whether the slot is new. Then their running sums."""
    total: Singles
    """First slot -> the cost of the segment in hand."""
    lit: Ints
    """Lane -> the first slot and the slots of the present signal of the demand in hand."""


def new_cells(lanes: int, slots: int, has_fiber_choice: bool) -> Cells:
    return Cells(
        harm=np.zeros((2, lanes, slots), np.float32),
        new_slots=np.zeros((lanes, slots), np.float32),
        lane=np.zeros((2, lanes * has_fiber_choice, slots), np.int32),
        known=np.full((2, lanes), NONE, np.int64),
        edition=np.zeros(2, np.int64),
        of_lane=np.zeros((4, slots + 1)),
        total=np.zeros(slots, np.float32),
        lit=np.zeros((lanes, 2), np.int32),
    )


class Asking(NamedTuple):
    """What the cost of a cell depends on, besides the risks that are marked as protected."""

    role: int
    slots: int
    end: int
    """No block goes beyond this slot."""
    directions: int
    is_alone: bool
    """It shares with nobody."""
    risk_bits: int


@subroutine
def weigh_lane(
    placement: Placement, demands: Demands, store: Store, cells: Cells, asking: Asking, lane: int
) -> None:
    """Fill the first two rows of `Cells.of_lane`, slot by slot."""
    of_lane, end, other = cells.of_lane, asking.end, lane ^ (asking.directions - 1)
    placement.counters[EFFORT] += 20 + end
    if asking.is_alone:
        for slot in range(end):
            of_lane[0, slot] = max(placement.load[lane, slot], placement.load[other, slot])
            of_lane[1, slot] = asking.directions
        return
    holders, entries = store.occupancy.holders, store.holders.entries
    for slot in range(end):
        of_lane[0, slot] = max(placement.solid[lane, slot], placement.solid[other, slot])
        new = (holders[lane, slot] == 0) + (holders[other, slot] == 0)
        of_lane[1, slot] = new * asking.directions / 2
    for side in range(asking.directions):
        entry = store.holders.latest[SPARE, lane ^ side]
        while entry != END_OF_LIST:
            holder = widen(entries[entry, NUMBER])
            if cannot_share(placement, demands, store, holder, asking.risk_bits, False):
                for slot in range(entries[entry, FIRST], entries[entry, END]):
                    of_lane[0, slot] += placement.weight[holder]
            entry = entries[entry, NEXT]
            placement.counters[EFFORT] += 12


@inline
def weigh_arc(
    placement: Placement, demands: Demands, store: Store, cells: Cells, asking: Asking, arc: int
) -> None:
    """Fill the arc's rows of `Cells`, unless they are known."""
    edition = cells.edition[asking.role] << 11 | asking.slots
    if cells.known[asking.role, arc] != edition:
        cells.known[asking.role, arc] = edition
        _weigh_fibers(placement, demands, store, cells, asking, arc)


@subroutine
def _weigh_fibers(
    placement: Placement, demands: Demands, store: Store, cells: Cells, asking: Asking, arc: int
) -> None:
    role, starts, of_lane = asking.role, asking.end - asking.slots + 1, cells.of_lane
    for lane in range(arc, widen(placement.siblings[arc, 1]), 2):
        weigh_lane(placement, demands, store, cells, asking, lane)
        if asking.slots > 1:
            placement.counters[EFFORT] += 4 * asking.end
            _sum_blocks(cells, asking)
        if role == WORKING and cells.lit[lane, 1]:
            _bar_clashes(cells, asking, lane)
        if lane == arc:
            for first in range(starts):
                cells.harm[role, arc, first] = of_lane[0, first]
            if role == SPARE:
                for first in range(starts):
                    cells.new_slots[arc, first] = of_lane[1, first]
            if cells.lane.shape[1]:
                for first in range(starts):
                    cells.lane[role, arc, first] = lane
            continue
        for first in range(starts):
            harm = np.float32(of_lane[0, first])
            shares_more = role == SPARE and of_lane[1, first] < cells.new_slots[arc, first]
            least = cells.harm[role, arc, first]
            if harm < least or (harm == least and shares_more):
                cells.harm[role, arc, first], cells.lane[role, arc, first] = harm, lane
                if role == SPARE:
                    cells.new_slots[arc, first] = of_lane[1, first]


@inline
def _sum_blocks(cells: Cells, asking: Asking) -> None:
    """Turn the figures for each slot into those for the block that starts there."""
    of_lane, before, harm, new = cells.of_lane, 0.0, 0.0, 0.0
    for slot in range(asking.end):
        here = of_lane[0, slot]
        harm, new, before = harm + here * (here != before), new + of_lane[1, slot], here
        of_lane[2, slot], of_lane[3, slot] = harm, new
    for first in range(asking.end - asking.slots + 1):
        last = first + asking.slots - 1
        of_lane[0, first] += of_lane[2, last] - of_lane[2, first]
        of_lane[1, first] += of_lane[3, last] - of_lane[3, first]


@inline
def _bar_clashes(cells: Cells, asking: Asking, lane: int) -> None:
    """To be lit before the old signal goes dark, a block must be the old one or wholly apart."""
    lit_first, lit_slots = cells.lit[lane, 0], cells.lit[lane, 1]
    for first in range(max(0, lit_first - asking.slots + 1), lit_first + lit_slots):
        if first != lit_first or asking.slots != lit_slots:
            cells.of_lane[0, first] = FIXED


@subroutine
def guard_signal(placement: Placement, cells: Cells, home: Record, is_guarded: bool) -> None:
    """Keep every other demand off a live demand's working channels, wherever it has moved to.

    Its new signal can then be lit at any time, and waits for no other signal to go dark. The guard
    is lifted only while the demand itself is being placed.
    """
    weight = FIXED if is_guarded else -FIXED
    for index in range(records.run_count(home)):
        run = records.run_at(home, index)
        if run.role != WORKING or run.mode == UNIT:
            continue
        for hop in range(run.hops):
            for side in range(records.directions(home)):
                lane = records.lane_at(home, run, hop) ^ side
                cells.lit[lane, 0], cells.lit[lane, 1] = run.first, 0 if is_guarded else run.slots
                for slot in range(run.first, run.first + run.slots):
                    placement.load[lane, slot] += weight
                    placement.solid[lane, slot] += weight


@inline
def guard_regenerators(placement: Placement, home: Record) -> None:
    """Keep every new path off a live demand's working regenerators, including its own new path.

    A regenerator carries one signal, so it cannot carry the new one while the old one is lit.
    """
    for index in range(records.run_count(home)):
        run = records.run_at(home, index)
        if run.role == WORKING and run.mode == UNIT:
            lane = records.lane_at(home, run, 0)
            placement.load[lane, run.first] += FIXED
            placement.solid[lane, run.first] += FIXED
