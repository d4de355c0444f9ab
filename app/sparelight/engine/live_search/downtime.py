"""How much downtime a target of availability leaves for each of the two paths."""

import numpy as np

from sparelight.engine.algorithms.search import Search
from sparelight.engine.channels.availability import TOLERANCE
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.live_search.limits import Limits, Memory
from sparelight.engine.live_search.openings import UNPROTECTED

_WORTH_LIMITING = 10
"""A limit slows each search, and prunes little once it allows so many times the best route."""


@inline
def spendable_downtime(search: Search, limits: Limits) -> float:
    """The unavailability that the demand accepts, less the downtime of its two ends."""
    left = search.request.max_unavailability + TOLERANCE / 2
    if left == np.inf:
        return left
    for side in range(2):
        risk = limits.risk_of_node[limits.ends[side]]
        left -= limits.downtime[risk] if risk >= 0 else 0.0
    return left


@inline
def most_downtime_of_protection(
    search: Search, limits: Limits, memory: Memory, count: int
) -> float:
    """What the target leaves for the protection path's own risks. Infinite if it needs none."""
    left, protected = spendable_downtime(search, limits), 0.0
    if left == np.inf:
        return left
    for index in range(count):
        risk = memory.hazards[index]
        if risk < len(limits.downtime) and memory.is_active[risk]:
            if memory.marks[risk] & UNPROTECTED:
                left -= limits.downtime[risk]
            else:
                protected += limits.downtime[risk]
    return -1.0 if left < 0 else left / protected if protected > left else np.inf


@inline
def most_downtime_of_working(search: Search, limits: Limits, memory: Memory) -> float:
    """What the target leaves for the working path, even if the best route of all protects it."""
    left = spendable_downtime(search, limits)
    if left == np.inf:
        return np.inf
    best: float = memory.least_downtime[limits.ends[0]]
    return left / best if best > 0 and left < _WORTH_LIMITING * best * best else np.inf


@inline
def fill_least_downtime(search: Search, limits: Limits, memory: Memory) -> None:
    """Fill in `Memory.least_downtime`, by the method of Bellman and Ford."""
    least, head, has_changed = memory.least_downtime, search.occupancy.graph.head, True
    for node in range(len(least)):
        least[node] = 0.0 if node == limits.ends[1] else 1.0
    while has_changed:
        has_changed = False
        for arc in range(len(head)):
            through = least[head[arc ^ 1]] + limits.downtime[arc >> 1]  # the link's own risk
            if through < least[head[arc]] and not limits.closed[arc >> 1]:
                least[head[arc]], has_changed = through, True
