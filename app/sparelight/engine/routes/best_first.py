"""One cheapest path by any weights, among those that some mode can cross.

This is A* with labels. The cheapest way to a node may be too noisy to finish, so a node keeps
every way that no earlier one beats in all of the totals.
"""

from sparelight.engine.compiling.arrays import span
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.compiling.heap import pop, push
from sparelight.engine.routes.graph import Graph
from sparelight.engine.routes.query import NO_PATH, ON_PREFIX, PathLabels, Query, Work, trace_back
from sparelight.engine.routes.reach import is_feasible, may_go_on


@inline
def add_up(query: Query, work: Work, path: int, hops: int) -> None:
    """Give label 0 the totals of a path's first hops."""
    reach = query.reach
    query.steps[0] -= len(reach.start) * (hops + 20)
    for column in range(len(reach.start)):
        total = reach.start[column]
        for position in range(hops):
            total += reach.load[column, work.paths[path, position]]
        work.labels.totals[0, column] = total


@subroutine
def search_best_first(
    graph: Graph, query: Query, work: Work, path: int, start: int, prefix_cost: int
) -> int:
    """Finish a path from its fork, and return its cost."""
    labels, keys, heap = work.labels, work.tree.heap_keys, work.tree.heap_nodes
    for node in range(len(labels.latest)):
        labels.latest[node] = -1
    add_up(query, work, path, work.fork[path])
    labels.hops[0], labels.cost[0], keys[0], heap[0] = work.fork[path], prefix_cost, 0, 0
    count = waiting = 1
    revisits = len(labels.arc) - 2 * len(graph.head)
    while waiting and query.steps[0] > 0:
        label = heap[0]
        waiting -= 1
        pop(keys, heap, waiting)
        node = graph.head[labels.arc[label]] if label else start
        if node == query.target:
            if is_feasible(query.reach, labels.totals, label):
                trace_back(work, path, label)
                return labels.cost[label]  # type: ignore[no-any-return]
            continue
        query.steps[0] -= 20
        is_revisit = labels.latest[node] >= 0
        if is_revisit and (count > revisits or _is_needless(graph, query, labels, label, node)):
            continue
        labels.rival[label], labels.latest[node] = labels.latest[node], label
        for place in span(graph.out, node):
            arc = graph.out.items[place]
            if _extend(graph, query, work, label, arc, count):
                push(keys, heap, waiting, labels.cost[label] + work.beyond[arc], count)
                count, waiting = count + 1, waiting + 1
    return NO_PATH


@inline
def _extend(graph: Graph, query: Query, work: Work, label: int, arc: int, new: int) -> bool:
    """Write the label that goes on along an arc, and say whether it is worth keeping."""
    labels, node = work.labels, graph.head[arc]
    if work.beyond[arc] >= NO_PATH or work.closed[arc >> 1] or work.reached[node] == ON_PREFIX:
        return False
    labels.arc[new], labels.parent[new], labels.hops[new] = arc, label, labels.hops[label] + 1
    labels.cost[new] = labels.cost[label] + query.weight[arc]
    for column in range(len(query.reach.start)):
        labels.totals[new, column] = labels.totals[label, column] + query.reach.load[column, arc]
    query.steps[0] -= 10 + 6 * len(query.reach.start)
    return may_go_on(query.reach, labels.totals, new, query.ahead, node)


@inline
def _is_needless(graph: Graph, query: Query, labels: PathLabels, label: int, node: int) -> bool:
    """Whether a cheaper way to the node is as good in every total, or this one makes a loop."""
    rival = labels.latest[node]
    while rival >= 0:
        is_as_good = True
        for column in range(labels.totals.shape[1]):
            is_as_good &= labels.totals[rival, column] <= labels.totals[label, column]
        query.steps[0] -= labels.totals.shape[1]
        if is_as_good:
            return True
        rival = labels.rival[rival]
    earlier = labels.parent[label]
    while earlier and graph.head[labels.arc[earlier]] != node:
        earlier = labels.parent[earlier]
    return earlier != 0  # type: ignore[no-any-return]
