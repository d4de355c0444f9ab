"""Which blocks the path in hand could have on each arc.

A *hazard* is something that a protection path must reckon with because the working path has it: a
risk; under `node_disjoint` an inner node; or a *site*, which is a node where the working path takes
regenerators that the protection path might need. They are numbered in that order.
"""

from typing import NamedTuple

from sparelight.engine.algorithms.blocks import FREE, starts_on_lane, word_count
from sparelight.engine.algorithms.search import NONE, READS, Search
from sparelight.engine.algorithms.wavelengths import in_range
from sparelight.engine.channels.occupancy import lanes_of
from sparelight.engine.compiling.arrays import span, widen
from sparelight.engine.compiling.bits import block_in_word
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.live_search.limits import Limits, Memory

WORK, RETRACE, PROTECT, OVERLAP = range(4)
"""What is searched for: a working path; the working path again, in another mode; a protection path
that is apart from it; or one that may reuse its unprotected links."""
AVOIDED, UNPROTECTED = 1, 2
"""Bits of `Memory.marks`: the working path must avoid the hazard, or leaves it unprotected."""


class Caps(NamedTuple):
    """The most that the risks of a path may add up to. Each may be infinite."""

    probability: float
    downtime: float


class Goal(NamedTuple):
    kind: int
    mode: int
    slots: int
    units: int
    """The regenerators that the path takes at each site, or 0 if it must be transparent."""
    protected: int
    """How many risks `Scratch.protected` lists."""
    most: Caps
    to_beat: float


@inline
def node_hazard(search: Search, node: int) -> int:
    return len(search.probability) + node


@inline
def site_hazard(search: Search, memory: Memory, node: int) -> int:
    return node_hazard(search, node) + len(memory.taken)


@inline
def allow_range(search: Search, memory: Memory, kind: int, slots: int) -> None:
    """Let a path start anywhere in the request's range, or a kept working path where it is."""
    pinned = search.request.pinned if kind == RETRACE else NONE
    for word in range(word_count(search)):
        memory.allowed[word] = in_range(search, word, slots)
        if pinned != NONE:
            memory.allowed[word] &= block_in_word(pinned, 1, word)


@subroutine
def fill_usable(search: Search, limits: Limits, memory: Memory, goal: Goal, arc: int) -> None:
    is_open = _is_open(search, limits, memory, goal.kind, arc)
    is_reused = goal.kind == OVERLAP and memory.is_working_arc[arc]
    is_reused = is_reused and memory.is_active[arc >> 1]
    test = FREE if goal.kind <= RETRACE else goal.protected
    for word in range(word_count(search)):
        starts = memory.allowed[word] if is_open else 0
        if not is_reused:
            starts &= ~_without_room(search, arc, word, goal.slots, widen(test), widen(starts))
        if goal.kind <= RETRACE and limits.lit[arc, 1]:
            starts &= ~_clashing(
                widen(limits.lit[arc, 0]), widen(limits.lit[arc, 1]), goal.slots, word
            )
        memory.usable[arc, word] = starts
    search.scratch.effort[READS] += 2 * word_count(search) * search.occupancy.most_fibers
    memory.is_known[arc] = True


@inline
def _without_room(search: Search, arc: int, word: int, slots: int, test: int, starts: int) -> int:
    """Those of the blocks that pass the test on none of the arc's fibres."""
    lanes = lanes_of(search.occupancy, arc)
    lane = lanes.start + 2 * (len(lanes) - 1)
    while starts and lane >= lanes.start:  # the last fibre is the emptiest, and often enough
        starts &= ~starts_on_lane(search, lane, word, slots, test)
        lane -= 2
    return starts


@inline
def _clashing(lit_first: int, lit_slots: int, slots: int, word: int) -> int:
    """The blocks that overlap a lit one, and are not that very block."""
    same = block_in_word(lit_first, 1, word) if slots == lit_slots else 0
    return block_in_word(lit_first - slots + 1, lit_slots + slots - 1, word) & ~same


@inline
def _is_open(search: Search, limits: Limits, memory: Memory, kind: int, arc: int) -> bool:
    link, head = arc >> 1, search.occupancy.graph.head
    if kind == RETRACE:
        return memory.is_working_arc[arc]  # type: ignore[no-any-return]
    is_open = not limits.closed[link]
    one, other = node_hazard(search, head[arc]), node_hazard(search, head[arc ^ 1])
    if kind == WORK:
        marks = memory.marks[one] | memory.marks[other]
        for place in span(limits.link_risks, link):
            marks |= memory.marks[limits.link_risks.items[place]]
        return is_open and not limits.closed_to_working[link] and not marks & AVOIDED
    for place in span(limits.link_risks, link):
        risk = limits.link_risks.items[place]
        is_open &= not memory.is_active[risk] or memory.marks[risk] & UNPROTECTED != 0
    may_reuse = kind == OVERLAP and memory.is_working_arc[arc]
    is_open &= may_reuse or not memory.is_active[link]
    return is_open and not (memory.is_active[one] or memory.is_active[other])
