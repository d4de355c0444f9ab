"""Choose the slots, fibres and regenerators of the paths that the live search has found."""

from typing import NamedTuple

from sparelight.engine.algorithms.blocks import lane_for, word_count
from sparelight.engine.algorithms.recording import (
    add_protection_hop,
    add_working_hop,
    start_reservation,
)
from sparelight.engine.algorithms.search import NONE, Search, cost_of_arc
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.reservation import SPARE, WORKING, Record
from sparelight.engine.compiling.arrays import widen
from sparelight.engine.compiling.bits import lowest, without_lowest
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.live_search.limits import Limits, Memory
from sparelight.engine.live_search.openings import WORK, Goal
from sparelight.engine.live_search.sites import take_units


class Leg(NamedTuple):
    """A path whose arcs, first slots and sites are in `Memory`."""

    hops: int
    """0 if there is none."""
    mode: int
    slots: int
    units: int
    """The regenerators that it takes at each site."""
    cost: float


@inline
def choose_blocks(search: Search, memory: Memory, goal: Goal, hops: int) -> None:
    """Give each segment of the path that was just found its first slot."""
    side, start = int(goal.kind != WORK), 0
    for hop in range(hops):
        if memory.is_site[side, hop] or hop == hops - 1:
            first = _best_start(search, memory, goal, start, hop + 1)
            for each in range(start, hop + 1):
                memory.firsts[side, each] = first
            start = hop + 1


@inline
def _best_start(search: Search, memory: Memory, goal: Goal, start: int, end: int) -> int:
    """For one segment: the lowest block of a working path, or the spare block that shares most."""
    side, best, fewest = int(goal.kind != WORK), NONE, 1 << 60
    for word in range(word_count(search)):
        left = memory.allowed[word]
        for hop in range(start, end):
            left &= memory.usable[memory.routes[side, hop], word]
        while left:
            first, left, new = lowest(left, word), without_lowest(left), 0
            if goal.kind == WORK:
                return first
            for hop in range(start, end):
                arc = widen(memory.routes[side, hop])
                if not memory.is_working_arc[arc] and new <= fewest:
                    slots = lane_for(search, arc, first, goal.slots, goal.protected)[1]
                    new += slots * cost_of_arc(search, arc)
            if new <= fewest:  # of equal blocks the highest, away from the working ones
                best, fewest = first, new
    return best


@inline
def write_record(
    search: Search,
    limits: Limits,
    memory: Memory,
    legs: tuple[Leg, Leg],
    protected: int,
    record: Record,
) -> int:
    """Returns how many hops of the protection path are shared."""
    (working, protection), shared_hops = legs, 0
    for node in range(len(memory.missing)):
        memory.missing[node] = 0
    first = widen(memory.firsts[0, 0])
    start_reservation(search, record, protected, first, working.slots, working.mode)
    if not len(search.kept):
        for hop in range(working.hops):
            arc, first = widen(memory.routes[0, hop]), widen(memory.firsts[0, hop])
            add_working_hop(search, record, arc, first, working.slots)
            _end_segment(search, limits, memory, record, working, 0, hop)
    for hop in range(protection.hops):
        arc, reused = widen(memory.routes[1, hop]), NONE
        if memory.is_working_arc[arc]:
            for other in range(working.hops):
                if memory.routes[0, other] == arc:
                    reused = other
        block = widen(memory.firsts[1, hop]), protection.slots, protection.mode
        shared_hops += add_protection_hop(search, record, arc, reused, block, protected)
        _end_segment(search, limits, memory, record, protection, 1, hop)
    return shared_hops


@inline
def _end_segment(
    search: Search, limits: Limits, memory: Memory, record: Record, leg: Leg, side: int, hop: int
) -> None:
    """If the path is regenerated after this hop, take the units and begin the next run."""
    if memory.is_site[side, hop]:
        node = widen(search.occupancy.graph.head[memory.routes[side, hop]])
        role = SPARE if side else WORKING
        memory.missing[node] += take_units(search, limits, record, widen(role), node, leg.units)
        records.add_run(record, role, widen(memory.firsts[side, hop + 1]), leg.slots, leg.mode)
