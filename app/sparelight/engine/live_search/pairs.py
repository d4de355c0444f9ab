"""Find a working path and a protection path that both have room.

Take the cheapest working path. If it has no protection path, then some of its hazards together
block every one. Any solution must either avoid one of those hazards or leave it unprotected, so
branch on each, depth first. With enough effort this finds a pair whenever there is one, and most
searches end after a few branches, since a refusal is usually down to one or two full links.

The search runs first for transparent paths, and only then with regenerators. Once it has a pair
whose protection takes new regenerators, it goes on a little, in case a working path that avoids
one of those hazards lets the pair do with fewer.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.blocks import word_count
from sparelight.engine.algorithms.search import NONE, READS, Search, budget, reset_effort
from sparelight.engine.algorithms.solve import ANY_FEASIBLE, BALANCED, FIRST_FIT
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.reservation import NO_MODE, UNIT, WORKING, Record
from sparelight.engine.compiling.arrays import widen
from sparelight.engine.compiling.decorators import by_reference, inline, subroutine
from sparelight.engine.live_search.downtime import (
    fill_least_downtime,
    most_downtime_of_protection,
    most_downtime_of_working,
    spendable_downtime,
)
from sparelight.engine.live_search.hazards import activate, deactivate, list_protected, spend_mcfp
from sparelight.engine.live_search.limits import (
    ALGORITHM,
    IS_REGENERATING,
    LAST_READ,
    Limits,
    Memory,
)
from sparelight.engine.live_search.openings import (
    AVOIDED,
    OVERLAP,
    PROTECT,
    RETRACE,
    UNPROTECTED,
    WORK,
    Caps,
    Goal,
    allow_range,
)
from sparelight.engine.live_search.paths import find_path, is_spent, write_route
from sparelight.engine.live_search.sites import new_unit_cost
from sparelight.engine.live_search.writing import Leg, choose_blocks, write_record
from sparelight.engine.routes.matrix import least_risk
from sparelight.models.limits import MAX_UNITS_OF_A_DEMAND

_MOST_READS = 40_000_000
"""For one whole search. They take about a fifth of a second."""
_READS_WITH_A_TARGET, _READS_FOR_AN_ARC = 8_000_000, 4_000
"""A target that is just out of reach uses up any effort, and nearly all that can be met take less
than this. A large network gets more, for each arc. The paper's algorithms get the next."""
_IMPATIENT_READS = 1_000_000
_READS_TO_IMPROVE = 300_000
_TRIED = 2
"""A mark shifted this far says that an earlier branch has tried it, so no later one needs to."""
_SUPPOSED = 16
"""This mark says that the hazard is unprotected only for the trial in `_may_branch`."""
_HAZARD, _MARK, _THEN_LOOK = range(3)


class Found(NamedTuple):
    working_hops: int
    """0 if nothing was found."""
    protection_hops: int
    shared_hops: int
    failure_probability: float


@subroutine
def search_live(
    search: Search, limits: Limits, memory: Memory, algorithm: int, record: Record
) -> Found:
    """Write a reservation to `record`, if the search finds one."""
    # The matrix has the safest transparent routes there are, so without any there are none.
    has_routes = least_risk(search.matrix, search.probability) <= budget(search.request)
    found, memory.state[ALGORITHM] = Found(0, 0, 0, 0.0), algorithm
    if search.request.max_unavailability < np.inf:
        fill_least_downtime(search, limits, memory)
    for is_regenerating in range(not has_routes, 1 + (limits.max_regenerations > 0)):
        memory.state[IS_REGENERATING] = is_regenerating
        if not found.working_hops:
            found = _search(
                by_reference(search), by_reference(limits), by_reference(memory), record
            )
    return found


@inline
def _is_thorough(memory: Memory) -> bool:
    """Whether to spend the MCFP and to look for fewer regenerators. First fit does neither."""
    return memory.state[ALGORITHM] != FIRST_FIT and memory.state[ALGORITHM] != ANY_FEASIBLE  # type: ignore[no-any-return]


@inline
def _most_reads(search: Search, limits: Limits, memory: Memory) -> int:
    if search.request.max_unavailability == np.inf:
        return int(limits.patience * _MOST_READS)
    if memory.state[ALGORITHM] != BALANCED and memory.state[ALGORITHM] != ANY_FEASIBLE:
        return _IMPATIENT_READS
    by_size = _READS_FOR_AN_ARC * len(memory.is_known)
    return int(limits.patience * min(max(by_size, _READS_WITH_A_TARGET), _MOST_READS))


@inline
def _search(search: Search, limits: Limits, memory: Memory, record: Record) -> Found:
    reset_effort(search)
    memory.state[LAST_READ] = _most_reads(search, limits, memory)
    for hazard in range(len(memory.marks)):
        memory.marks[hazard] = 0
    most, given_up, unit = budget(search.request), 0.0, new_unit_cost(search)
    best, to_beat = Found(0, 0, 0, 0.0), np.inf
    if_protected = Caps(np.inf, most_downtime_of_working(search, limits, memory))
    # The first step looks for a path that needs no protection, and the second is the root.
    is_first, waiting = not len(limits.working), _push(memory, 0, 0, 0, 1)
    while waiting and not is_spent(search, memory):
        if not is_first:
            waiting -= 1
            hazard, mark = memory.steps[waiting, _HAZARD], memory.steps[waiting, _MARK]
            memory.marks[hazard] ^= mark
            if mark == UNPROTECTED:
                given_up += search.probability[hazard] * (1 if memory.marks[hazard] & mark else -1)
            if not memory.steps[waiting, _THEN_LOOK]:
                continue
        caps = Caps(most, spendable_downtime(search, limits)) if is_first else if_protected
        working, is_first = _working(search, limits, memory, caps, to_beat), False
        if not working.hops:
            continue
        count = activate(search, limits, memory, working)
        found, cost = _protect(search, limits, memory, working, count, to_beat, record)
        if found.working_hops:
            if not best.working_hops:
                memory.state[LAST_READ] = search.scratch.effort[READS] + _READS_TO_IMPROVE
            best, to_beat = found, (working.cost + cost) // unit * unit
            may_improve = memory.state[IS_REGENERATING] and to_beat and _is_thorough(memory)
            if not may_improve or (most >= 1 and search.request.max_unavailability == np.inf):
                waiting = 0
            elif cost >= unit:
                waiting = _branch(search, limits, memory, count, -1.0, waiting)
        elif not best.working_hops and _may_branch(search, limits, memory, count, most - given_up):
            _keep_blocking_hazards(search, limits, memory, count)
            waiting = _branch(search, limits, memory, count, most - given_up, waiting)
        deactivate(memory, working, count)
    return best


@inline
def _working(search: Search, limits: Limits, memory: Memory, most: Caps, to_beat: float) -> Leg:
    if not len(limits.working):
        return _cheapest(search, limits, memory, widen(WORK), widen(0), most, to_beat)
    for hop in range(len(limits.working)):
        memory.routes[0, hop], memory.is_site[0, hop] = limits.working[hop], False
    hops = units = 0
    for index in range(records.run_count(search.kept)):
        run = records.run_at(search.kept, index)
        if run.role == WORKING and run.mode == UNIT:
            units = units + 1 if memory.is_site[0, hops - 1] else 1
            memory.is_site[0, hops - 1] = True
        else:
            hops += run.hops
    first = records.run_at(search.kept, 0)
    return Leg(len(limits.working), first.mode, first.slots, units, 0.0)


@subroutine
def _cheapest(
    search: Search,
    limits: Limits,
    memory: Memory,
    kind: int,
    protected: int,
    most: Caps,
    to_beat: float,
) -> Leg:
    """The cheapest path in any mode, which is written to `Memory`.

    With the kind `RETRACE`, it is a protection path that overlaps the working path. The two then
    have one mode and one block, so the blocks of the working path in that mode are found first.
    """
    best = Leg(0, NO_MODE, 0, 0, to_beat)
    modes = limits.working_modes if kind <= RETRACE else limits.modes
    ranks = len(search.ranking) if limits.modes else 1
    for rank in range(ranks):
        mode, slots, carriers = NO_MODE, search.request.slots, 1
        if limits.modes:
            mode, slots = widen(search.ranking[rank, 0]), widen(search.ranking[rank, 1])
            carriers = widen(search.ranking[rank, 2])
            if not modes >> mode & 1:
                continue
        units = (carriers << search.request.bidirectional) * memory.state[IS_REGENERATING]
        allow_range(search, memory, kind, slots)
        bound = np.inf if kind == RETRACE else best.cost
        caps = Caps(np.inf, np.inf) if kind == RETRACE else most
        goal = Goal(kind, mode, slots, units, protected, caps, bound)
        label = find_path(search, limits, memory, goal)
        if kind == RETRACE and label != NONE:
            for word in range(word_count(search)):
                memory.allowed[word] = memory.labels.starts[label, word]
            goal = Goal(widen(OVERLAP), mode, slots, units, protected, most, best.cost)
            label = find_path(search, limits, memory, goal)
        if label != NONE:
            hops = write_route(memory, int(kind != WORK), label)
            choose_blocks(search, memory, goal, hops)
            best = Leg(hops, mode, slots, units, memory.labels.cost[label])
    return best


@inline
def _may_overlap(limits: Limits, memory: Memory) -> bool:
    return limits.overlap and not memory.state[IS_REGENERATING]


@inline
def _protect(
    search: Search,
    limits: Limits,
    memory: Memory,
    working: Leg,
    count: int,
    to_beat: float,
    record: Record,
) -> tuple[Found, float]:
    """Write the reservation if the pair costs less than `to_beat`. Gives the protection's cost."""
    protected, covered, risked = list_protected(search, memory, count)
    protection, bound = Leg(0, NO_MODE, 0, 0, 0.0), to_beat - working.cost
    most = Caps(np.inf, most_downtime_of_protection(search, limits, memory, count))
    if covered + risked <= budget(search.request) and most.downtime == np.inf:
        protected, risked = 0, covered + risked
    else:
        has_target = search.request.max_unavailability < np.inf
        if _is_thorough(memory) and not (search.request.dedicated or has_target):
            protected, risked = spend_mcfp(search, protected, risked)
        protection = _cheapest(search, limits, memory, widen(PROTECT), protected, most, bound)
        if not protection.hops and _may_overlap(limits, memory):
            kind = widen(RETRACE)
            protection = _cheapest(search, limits, memory, kind, protected, most, bound)
            working = Leg(working.hops, protection.mode, protection.slots, 0, working.cost)
            for hop in range(working.hops):
                memory.firsts[0, hop] = memory.firsts[1, 0]
        if not protection.hops:
            return Found(0, 0, 0, 0.0), np.inf
    if _units_of(memory, 0, working) + _units_of(memory, 1, protection) > MAX_UNITS_OF_A_DEMAND:
        return Found(0, 0, 0, 0.0), np.inf
    shared = write_record(search, limits, memory, (working, protection), protected, record)
    return Found(working.hops, protection.hops, shared, risked), protection.cost


@inline
def _units_of(memory: Memory, side: int, leg: Leg) -> int:
    units = 0
    for hop in range(leg.hops):
        units += memory.is_site[side, hop] * leg.units
    return units


@inline
def _may_branch(
    search: Search, limits: Limits, memory: Memory, count: int, mcfp_left: float
) -> bool:
    """With a kept working path, branches can only give up risks. So try giving up all at once."""
    if not len(limits.working):
        return True
    has_given_up = False
    for index in range(count):
        hazard = widen(memory.hazards[index])
        if _may_mark(search, limits, memory, hazard, widen(UNPROTECTED), mcfp_left):
            memory.marks[hazard] ^= UNPROTECTED | _SUPPOSED
            has_given_up = True
    if not has_given_up:
        return False
    kind = widen(OVERLAP if _may_overlap(limits, memory) else PROTECT)
    protected, _, _ = list_protected(search, memory, count)
    found = _cheapest(search, limits, memory, kind, protected, Caps(np.inf, np.inf), np.inf)
    for index in range(count):
        if memory.marks[memory.hazards[index]] & _SUPPOSED:
            memory.marks[memory.hazards[index]] ^= UNPROTECTED | _SUPPOSED
    return found.hops > 0


@inline
def _keep_blocking_hazards(search: Search, limits: Limits, memory: Memory, count: int) -> None:
    """Drop each hazard without which the rest still block every protection path."""
    kind = widen(OVERLAP if _may_overlap(limits, memory) else PROTECT)
    for index in range(count):
        memory.is_active[memory.hazards[index]] = False
        protected, _, _ = list_protected(search, memory, count)
        most = Caps(np.inf, most_downtime_of_protection(search, limits, memory, count))
        found = _cheapest(search, limits, memory, kind, protected, most, np.inf)
        memory.is_active[memory.hazards[index]] = found.hops > 0


@inline
def _branch(
    search: Search, limits: Limits, memory: Memory, count: int, mcfp_left: float, waiting: int
) -> int:
    """Push a branch for each way round the active hazards."""
    # Each step flips a mark. The stack runs backwards, so a branch sets its mark and looks, takes
    # the mark away, and notes that it was tried. When all have run, those notes are taken away.
    for is_note in range(1, -1, -1):
        for index in range(count):
            hazard = widen(memory.hazards[index])
            for mark in range(AVOIDED, UNPROTECTED + 1):
                if not _may_mark(search, limits, memory, hazard, mark, mcfp_left):
                    continue
                if waiting + 4 > len(memory.steps):
                    return 0
                waiting = _push(memory, waiting, hazard, mark << _TRIED, 0)
                if not is_note:
                    waiting = _push(memory, waiting, hazard, mark, 0)
                    waiting = _push(memory, waiting, hazard, mark, 1)
    return waiting


@inline
def _may_mark(
    search: Search, limits: Limits, memory: Memory, hazard: int, mark: int, mcfp_left: float
) -> bool:
    if not memory.is_active[hazard] or memory.marks[hazard] & (mark | mark << _TRIED):
        return False
    if mark == AVOIDED:
        return not len(limits.working)
    if hazard >= len(search.probability) or search.probability[hazard] > mcfp_left:
        return False
    return not len(limits.downtime) or limits.downtime[hazard] <= search.request.max_unavailability


@inline
def _push(memory: Memory, waiting: int, hazard: int, mark: int, then_look: int) -> int:
    memory.steps[waiting, _HAZARD], memory.steps[waiting, _MARK] = hazard, mark
    memory.steps[waiting, _THEN_LOOK] = then_look
    return waiting + 1
