"""The cheapest path in one mode, with a block of slots for each of its transparent segments.

This is Dijkstra's algorithm for all first slots at once. A label carries the mask of the blocks
that are usable all along its way. It drops the blocks that a cheaper label at the same node also
has, if that label is no worse in any of the totals that are limited, such as length or noise.

At a node with regenerators, a label also leads to a dearer one at the same node, whose signal is
fresh and whose mask is full again.
"""

import numpy as np

from sparelight.engine.algorithms.blocks import word_count
from sparelight.engine.algorithms.search import NONE, READS, Search, cost_of_arc
from sparelight.engine.compiling.arrays import Floats, span, widen
from sparelight.engine.compiling.bits import count_bits
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.compiling.heap import pop, push
from sparelight.engine.live_search import limits as at
from sparelight.engine.live_search.limits import Limits, Memory
from sparelight.engine.live_search.openings import WORK, Goal, fill_usable
from sparelight.engine.live_search.sites import cost_of_site
from sparelight.engine.routes.reach import NOISE, SIGNAL, column_of, limited_columns, quality

# With waypoints, the cheapest way to a node may block the way on. So this many ways are kept.
_WAYS_WITH_WAYPOINTS = 24
_SAFELY_LESS = 1 - 1e-9  # the same sum, taken in another order, may round differently


@inline
def is_spent(search: Search, memory: Memory) -> bool:
    return search.scratch.effort[READS] > memory.state[at.LAST_READ]  # type: ignore[no-any-return]


@subroutine
def find_path(search: Search, limits: Limits, memory: Memory, goal: Goal) -> int:
    """The label at which the path ends, or `NONE`. Its block starts within `Memory.allowed`."""
    labels, graph, target = memory.labels, search.occupancy.graph, limits.ends[1]
    _start(search, limits, memory, goal)
    all_passed = (1 << len(limits.waypoints)) - 1 if goal.kind == WORK else 0
    count = waiting = 1
    while waiting and not is_spent(search, memory):
        label, waiting = widen(memory.heap_labels[0]), waiting - 1
        pop(memory.heap_keys, memory.heap_labels, waiting)
        node = labels.node[label]
        if node == target:
            if labels.passed[label] == all_passed and _can_end(limits, memory, goal, label):
                return label
        elif _drop_beaten_blocks(search, limits, memory, goal, label):
            labels.rival[label], memory.latest[node] = memory.latest[node], label
            for place in range(graph.out.start[node], graph.out.start[node + 1] + 1):
                if count == len(labels.arc):
                    break
                if place < graph.out.start[node + 1]:
                    arc = widen(graph.out.items[place])
                    is_new = _extend(search, limits, memory, goal, label, arc, count)
                else:
                    is_new = _regenerate(search, limits, memory, goal, label, count)
                if is_new:
                    push(memory.heap_keys, memory.heap_labels, waiting, labels.cost[count], count)
                    count, waiting = count + 1, waiting + 1
    return NONE


@inline
def write_route(memory: Memory, side: int, label: int) -> int:
    """Put the arcs and the sites that lead to a label in `Memory`, and return the hops."""
    labels, hops, earlier = memory.labels, 0, label
    while earlier:
        hops, earlier = hops + (labels.arc[earlier] != NONE), labels.parent[earlier]
    for hop in range(hops - 1, -1, -1):
        memory.is_site[side, hop] = labels.arc[label] == NONE
        if memory.is_site[side, hop]:
            label = labels.parent[label]
        memory.routes[side, hop], label = labels.arc[label], labels.parent[label]
    return hops


@inline
def _start(search: Search, limits: Limits, memory: Memory, goal: Goal) -> None:
    labels, source = memory.labels, limits.ends[0]
    for node in range(len(memory.latest)):
        memory.latest[node], memory.site_cost[node] = NONE, -1.0
    for arc in range(len(memory.is_known)):
        memory.is_known[arc] = False
    search.scratch.effort[READS] += 20 + len(memory.is_known) // 8
    labels.node[0], labels.arc[0], labels.passed[0], labels.cost[0] = source, NONE, 0, 0.0
    memory.heap_keys[0], memory.heap_labels[0] = 0.0, 0
    for total in range(at.TOTALS):
        labels.totals[0, total] = 0.0
    _light(search, limits, memory, 0)


@inline
def _light(search: Search, limits: Limits, memory: Memory, label: int) -> None:
    """Begin a segment at a label's node: with any block, and with only what that node adds."""
    labels = memory.labels
    for word in range(word_count(search)):
        labels.starts[label, word] = memory.allowed[word]
    for total in range(at.START_NOISE + 1):
        labels.totals[label, total] = 0.0
    for total in range(SIGNAL, limited_columns(limits.reach)):
        part = (total - SIGNAL) % (NOISE + 1)
        added = limits.at_end[part, labels.node[label]]
        labels.totals[label, at.START_NOISE if part == NOISE else total] = added


@inline
def _regenerate(
    search: Search, limits: Limits, memory: Memory, goal: Goal, label: int, new: int
) -> bool:
    """Write the label that regenerates the signal at this one's node, if that is possible."""
    labels, node = memory.labels, widen(memory.labels.node[label])
    if not goal.units or labels.arc[label] == NONE:
        return False
    if memory.site_cost[node] < 0:
        memory.site_cost[node] = cost_of_site(search, limits, memory, goal, node)
    labels.cost[new] = labels.cost[label] + memory.site_cost[node]
    if labels.cost[new] >= goal.to_beat or not _can_end(limits, memory, goal, label):
        return False
    labels.node[new], labels.arc[new], labels.parent[new] = node, NONE, label
    labels.passed[new] = labels.passed[label]
    for total in range(at.ALL_HOPS, at.TOTALS):
        labels.totals[new, total] = labels.totals[label, total]
    labels.totals[new, at.SITES] += limits.max_regenerations < np.inf
    _light(search, limits, memory, new)
    return labels.totals[new, at.SITES] <= limits.max_regenerations  # type: ignore[no-any-return]


@inline
def _place_of(limits: Limits, mode: int) -> int:
    """A mode's place among those of `Limits.reach`."""
    return count_bits(limits.modes & ((1 << mode) - 1)) if limits.modes else 0


@inline
def _extend(
    search: Search, limits: Limits, memory: Memory, goal: Goal, label: int, arc: int, new: int
) -> bool:
    """Write the label that goes on along an arc, and say whether it is within the limits."""
    labels, reach, totals = memory.labels, limits.reach, memory.labels.totals
    node = search.occupancy.graph.head[arc]
    labels.cost[new] = labels.cost[label] + cost_of_arc(search, arc) * goal.slots
    if labels.cost[new] >= goal.to_beat:
        return False
    if not memory.is_known[arc]:
        fill_usable(search, limits, memory, goal, arc)
    any_start = 0
    for word in range(word_count(search)):
        labels.starts[new, word] = labels.starts[label, word] & memory.usable[arc, word]
        any_start |= labels.starts[new, word]
    search.scratch.effort[READS] += 4 + word_count(search)
    if not any_start or _has_visited(search, memory, label, node):
        return False
    labels.node[new], labels.arc[new], labels.parent[new] = node, arc, label
    labels.passed[new], is_within = labels.passed[label], True
    for index in range(len(limits.waypoints)):
        if goal.kind == WORK and limits.waypoints[index] == node:
            is_within = limits.in_any_order or labels.passed[label] == (1 << index) - 1
            labels.passed[new] |= 1 << index
    mode = _place_of(limits, goal.mode)
    for total in range(limited_columns(reach)):
        column = column_of(reach, mode, total)
        totals[new, total] = totals[label, total] + reach.load[column, arc]
        is_within &= totals[new, total] <= reach.most[mode, column]
    # A total that nothing limits stays 0, so that it tells no two labels apart.
    km = limits.km[arc >> 1] if limits.max_length < np.inf else 0.0
    risked = downtime = still_to_come = 0.0
    if goal.most.probability < 1:
        risked = _added(search, limits, memory, search.probability, label, arc)
    if goal.most.downtime < np.inf:
        downtime = _added(search, limits, memory, limits.downtime, label, arc)
        still_to_come = memory.least_downtime[node] * _SAFELY_LESS
    totals[new, at.START_NOISE] = totals[label, at.START_NOISE]
    totals[new, at.ALL_HOPS] = totals[label, at.ALL_HOPS] + (limits.max_hops < np.inf)
    totals[new, at.ALL_KM] = totals[label, at.ALL_KM] + km
    totals[new, at.RISKED] = totals[label, at.RISKED] + risked
    totals[new, at.DOWNTIME] = totals[label, at.DOWNTIME] + downtime
    totals[new, at.SITES] = totals[label, at.SITES]
    is_within &= totals[new, at.DOWNTIME] + still_to_come <= goal.most.downtime
    is_within &= totals[new, at.ALL_HOPS] <= limits.max_hops
    is_within &= totals[new, at.ALL_KM] <= limits.max_length
    return is_within and totals[new, at.RISKED] <= goal.most.probability  # type: ignore[no-any-return]


@inline
def _has_visited(search: Search, memory: Memory, label: int, node: int) -> bool:
    if memory.latest[node] == NONE:
        return False
    while label and memory.labels.node[label] != node:
        label = memory.labels.parent[label]
        search.scratch.effort[READS] += 1
    return memory.labels.node[label] == node  # type: ignore[no-any-return]


@inline
def is_own_end(limits: Limits, risk: int) -> bool:
    """Nothing protects a demand against the failure of its own ends, so those do not count."""
    of_source, of_target = limits.risk_of_node[limits.ends[0]], limits.risk_of_node[limits.ends[1]]
    return risk == of_source or risk == of_target  # type: ignore[no-any-return]


@inline
def _added(
    search: Search, limits: Limits, memory: Memory, by_risk: Floats, label: int, arc: int
) -> float:
    """The sum over the arc's risks that the way so far has not met."""
    risks, added = limits.link_risks, 0.0
    for place in span(risks, arc >> 1):
        risk = risks.items[place]
        is_new, earlier = not is_own_end(limits, risk), label if risk != arc >> 1 else 0
        while earlier and is_new:
            link = memory.labels.arc[earlier] >> 1
            if link != NONE:
                for other in span(risks, link):
                    is_new &= risks.items[other] != risk
            earlier = memory.labels.parent[earlier]
            search.scratch.effort[READS] += 2
        added += by_risk[risk] * is_new
    return added


@inline
def _drop_beaten_blocks(
    search: Search, limits: Limits, memory: Memory, goal: Goal, label: int
) -> bool:
    """Returns whether the label has any block left."""
    labels, any_start = memory.labels, 1
    tolerated = _WAYS_WITH_WAYPOINTS if goal.kind == WORK and len(limits.waypoints) else 0
    rival = memory.latest[labels.node[label]]
    while rival != NONE and any_start:
        is_as_good = labels.passed[rival] == labels.passed[label]
        for total in range(limited_columns(limits.reach)):
            is_as_good &= labels.totals[rival, total] <= labels.totals[label, total]
        for total in range(at.START_NOISE, at.TOTALS):
            is_as_good &= labels.totals[rival, total] <= labels.totals[label, total]
        if is_as_good and goal.most.downtime < np.inf:
            to_pay = _paid_in_advance(search, limits, memory, label, widen(rival))
            lead = labels.totals[label, at.DOWNTIME] - labels.totals[rival, at.DOWNTIME]
            is_as_good = to_pay <= lead
        tolerated -= is_as_good
        if is_as_good and tolerated < 0:
            any_start = 0
            for word in range(word_count(search)):
                labels.starts[label, word] &= ~labels.starts[rival, word]
                any_start |= labels.starts[label, word]
        rival = labels.rival[rival]
        search.scratch.effort[READS] += 4
    return any_start != 0


@inline
def _paid_in_advance(
    search: Search, limits: Limits, memory: Memory, label: int, rival: int
) -> float:
    """The downtime of the ducts that a label has come in by, and its rival may yet enter."""
    arc, other_arc, risks = memory.labels.arc[label], memory.labels.arc[rival], limits.link_risks
    paid = 0.0
    if arc == NONE or other_arc == NONE:
        return paid
    left_behind = limits.risk_of_node[search.occupancy.graph.head[arc ^ 1]]
    for place in span(risks, arc >> 1):
        is_ahead = risks.items[place] != arc >> 1 and risks.items[place] != left_behind
        for other in span(risks, other_arc >> 1):
            is_ahead &= risks.items[other] != risks.items[place]
        paid += limits.downtime[risks.items[place]] * is_ahead
    return paid


@inline
def _can_end(limits: Limits, memory: Memory, goal: Goal, label: int) -> bool:
    """Whether the signal is good enough to be received at the label's node."""
    reach, mode, node = limits.reach, _place_of(limits, goal.mode), memory.labels.node[label]
    for total in range(limited_columns(reach)):
        part = (total - SIGNAL) % (NOISE + 1) if total >= SIGNAL else NOISE
        at_end = limits.at_end[part, node] if part != NOISE else 0.0
        memory.row[0, column_of(reach, mode, total)] = memory.labels.totals[label, total] + at_end
    noise = memory.labels.totals[label, at.START_NOISE] + limits.at_end[NOISE, node]
    return quality(reach, memory.row, 0, mode, noise)[1] >= 0
