"""What it costs to regenerate a path at a node, and which of the node's units the path takes.

Regenerators cost far more than spectrum. So costs come in tiers, each of which outweighs any
amount of the one below: a unit that the node lacks, a new unit, any unit, and then spectrum.
"""

import numpy as np

from sparelight.engine.algorithms.blocks import free_on_lane, usable_on_lane, word_count
from sparelight.engine.algorithms.search import READS, Search
from sparelight.engine.algorithms.solve import BALANCED
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.reservation import SPARE, UNIT, Record
from sparelight.engine.compiling.arrays import widen
from sparelight.engine.compiling.bits import EVERY, count_bits, lowest, without_lowest
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.live_search.limits import ALGORITHM, Limits, Memory
from sparelight.engine.live_search.openings import AVOIDED, WORK, Goal, site_hazard

# In average hops of one slot.
_ANY_UNIT, _NEW_UNIT, _MISSING_UNIT = 1e4, 1e7, 1e9
# For the last unit of a pool, `balanced` pays as much as for this many hops of the whole block.
_HOPS_FOR_THE_LAST_UNIT = 12


@inline
def new_unit_cost(search: Search) -> float:
    return _NEW_UNIT * search.metric.usual_arc_cost


@inline
def _lanes_of_pool(limits: Limits, node: int) -> range:
    return range(widen(limits.first_pool_lane[node]), widen(limits.first_pool_lane[node + 1]), 2)


@inline
def _joinable(search: Search, lane: int, word: int, protected: int) -> int:
    """The spare units that one more protection path may share."""
    return usable_on_lane(search, lane, word, EVERY, protected) & ~free_on_lane(search, lane, word)


@subroutine
def cost_of_site(search: Search, limits: Limits, memory: Memory, goal: Goal, node: int) -> float:
    """Infinite where the path in hand cannot be regenerated."""
    hazard, free, shared = site_hazard(search, memory, node), 0, 0
    if goal.kind == WORK and memory.marks[hazard] & AVOIDED:
        return np.inf
    for lane in _lanes_of_pool(limits, node):
        search.scratch.effort[READS] += 2 * word_count(search)
        for word in range(word_count(search)):
            free += count_bits(free_on_lane(search, lane, word))
            if goal.kind != WORK and shared < goal.units:
                shared += count_bits(_joinable(search, lane, word, goal.protected))
    free = max(0, free - memory.taken[node] * memory.is_active[hazard])
    new = max(0, goal.units - shared)
    if new > free and not limits.has_any_units:
        return np.inf
    cost = goal.units * _ANY_UNIT + new * _NEW_UNIT + max(0, new - free) * _MISSING_UNIT
    if memory.state[ALGORITHM] == BALANCED and new:
        cost += _HOPS_FOR_THE_LAST_UNIT * goal.slots * new / max(free, new)
    return cost * search.metric.usual_arc_cost


@subroutine
def take_units(
    search: Search, limits: Limits, record: Record, role: int, node: int, count: int
) -> int:
    """Add units to the record, shared ones first. Returns how many the pool could not give."""
    for takes_free in range(role != SPARE, 2):
        for lane in _lanes_of_pool(limits, node):
            for word in range(word_count(search)):
                if not count:
                    return 0
                units = free_on_lane(search, lane, word)
                if not takes_free:
                    units = _joinable(search, lane, word, records.protected_count(record))
                units &= ~records.units_held(record, lane, word)
                while units and count:
                    records.add_run(record, role, lowest(units, word), 1, UNIT)
                    records.add_lane(record, lane)
                    units, count = without_lowest(units), count - 1
    return count
