"""The k cheapest loopless paths that a query allows.

This is Yen's algorithm with Lawler's partition. Each path found branches at each of its later
nodes. A branch starts with only a lower bound, from the distances to the target, and is searched
once that bound is the lowest left; most never are, and most of the rest can follow the tree of
shortest paths with no search at all.

Ties go to the earlier branch and the earlier link, so the order depends on nothing but the
topology.
"""

import numpy as np

from sparelight.engine.compiling.arrays import Ints, Ragged, span
from sparelight.engine.compiling.decorators import (
    allocating_kernel,
    allocating_subroutine,
    by_reference,
    inline,
)
from sparelight.engine.routes.best_first import add_up, search_best_first
from sparelight.engine.routes.breadth_first import grow_tree_by_hops, search_breadth_first
from sparelight.engine.routes.graph import Graph, Tree, grow_tree
from sparelight.engine.routes.query import NO_PATH, ON_PREFIX, PathLabels, Query, Work
from sparelight.engine.routes.reach import is_feasible

# Under a limit such as reach, a search may need several ways to one node. It keeps at most this
# many extra labels for each arc of the network, and this many totals in all its labels.
_REVISITS_FOR_AN_ARC = 32
_MOST_TOTALS = 4_000_000


@allocating_kernel
def shortest_paths(graph: Graph, query: Query, k: int, avoid: Ragged) -> tuple[Ragged, Ints]:
    """For each list of arcs in `avoid`, find up to `k` shortest paths that use none of their links.

    Returns all the paths, and the index of the first one for each list.
    """
    return _shortest_paths(graph, query, k, avoid)


@allocating_subroutine
def _shortest_paths(graph: Graph, query: Query, k: int, avoid: Ragged) -> tuple[Ragged, Ints]:
    nodes, arcs, jobs = len(graph.out.start) - 1, len(graph.head), len(avoid.start) - 1
    if query.is_plain:
        columns, revisits = 1, _REVISITS_FOR_AN_ARC * arcs if query.max_length < np.inf else 0
        labels = nodes + 1 + revisits
    else:
        columns = len(query.reach.start)
        labels = 2 * arcs + 2 + min(_REVISITS_FOR_AN_ARC * arcs, _MOST_TOTALS // columns)
    work = Work(
        np.empty(len(query.closed), np.bool_),
        Tree(
            np.empty(nodes, np.int64),
            np.empty(nodes, np.int32),
            np.empty(labels, np.int64),
            np.empty(labels, np.int32),
        ),
        np.empty(arcs, np.int64),
        np.empty(nodes, np.float64),
        np.empty((k, nodes), np.int32),
        np.empty((k, nodes), np.int64),
        np.empty(k, np.int32),
        np.empty(k, np.int32),
        np.empty(k, np.int32),
        PathLabels(
            np.empty(labels, np.int32),
            np.empty(labels, np.int32),
            np.empty(labels, np.int32),
            np.empty(labels, np.int64),
            np.empty((labels, columns), np.float64),
            np.empty(labels, np.int32),
            np.empty(nodes, np.int32),
        ),
    )
    # Room for the longest paths there could be. Pages that are never touched cost nothing.
    found = Ragged(np.empty(jobs * k + 1, np.int32), np.empty(jobs * k * nodes, np.int32))
    first = np.empty(jobs + 1, np.int32)
    _lend_work(graph, query, avoid, work, found, first)
    count = first[jobs]
    return Ragged(found.start[: count + 1].copy(), found.items[: found.start[count]].copy()), first


@allocating_kernel
def paths_with_partners(
    graph: Graph, query: Query, k1: int, k2: int
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The `k1` shortest paths, and `k2` that avoid each, with the index of the first for each.

    It is one call from Python rather than two, and plain arrays are quicker to return.
    """
    nothing = Ragged(np.zeros(2, np.int32), np.zeros(0, np.int32))
    working, _ = _shortest_paths(graph, query, k1, nothing)
    partners, first = _shortest_paths(graph, query, k2, working)
    return working.start, working.items, first, partners.start, partners.items


@inline
def _lend_work(
    graph: Graph, query: Query, avoid: Ragged, work: Work, found: Ragged, first: Ints
) -> None:
    """Take the arrays as arguments, which keeps them alive. A reference alone would not."""
    _run_jobs(
        by_reference(graph),
        by_reference(query),
        by_reference(avoid),
        by_reference(work),
        by_reference(found),
        first,
    )


@inline
def _run_jobs(
    graph: Graph, query: Query, avoid: Ragged, work: Work, found: Ragged, first: Ints
) -> None:
    count = end = 0
    first[0] = found.start[0] = 0
    for job in range(len(first) - 1):
        for link in range(len(work.closed)):
            work.closed[link] = query.closed[link]
        for place in span(avoid, job):
            work.closed[avoid.items[place] >> 1] = True
        _measure_distances(graph, query, work)
        for path in range(_rank_paths(graph, query, work)):
            for position in range(work.hops[path]):
                found.items[end] = work.paths[path, position]
                end += 1
            count += 1
            found.start[count] = end
        first[job + 1] = count


@inline
def _measure_distances(graph: Graph, query: Query, work: Work) -> None:
    distance = work.tree.distance
    query.steps[0] -= len(work.beyond) * (3 if query.is_plain else 30)
    for node in range(len(distance)):
        distance[node] = NO_PATH
    if query.is_plain:
        grow_tree_by_hops(graph, query, work)
    else:
        grow_tree(graph, query.weight, work.closed, query.target, work.tree)
    for arc in range(len(work.beyond)):
        by_arc = query.weight[arc] + distance[graph.head[arc]]
        work.beyond[arc] = max(by_arc, NO_PATH * work.closed[arc >> 1])


@inline
def _rank_paths(graph: Graph, query: Query, work: Work) -> int:
    """Fill `work.paths` in order of cost, and return how many there are."""
    work.parent[0], work.fork[0] = -1, 0
    level = _complete(graph, query, work, 0, NO_PATH)
    if level == NO_PATH:
        return 0
    if len(work.hops) == 1:
        return 1
    _bound_branches(graph, query, work, 0)
    count = 1
    while level <= query.max_cost and query.steps[0] > 0:
        next_level, path = NO_PATH, 0
        while path < count and query.steps[0] > 0:
            query.steps[0] -= work.hops[path] - work.fork[path]
            for position in range(work.fork[path], work.hops[path]):
                if work.bound[path, position] <= level:
                    work.parent[count], work.fork[count] = path, position
                    work.bound[path, position] = _complete(graph, query, work, count, level)
                    if work.bound[path, position] <= level:
                        if count + 1 == len(work.hops):
                            return count + 1
                        work.bound[path, position] = NO_PATH
                        _bound_branches(graph, query, work, count)
                        count += 1
                next_level = min(next_level, work.bound[path, position])
            path += 1
        level = next_level
    return count


@inline
def _bound_branches(graph: Graph, query: Query, work: Work, path: int) -> None:
    node, back, prefix = query.source, -1, 0
    for position in range(work.hops[path]):
        taken = work.paths[path, position]
        if position >= work.fork[path]:
            nearest = NO_PATH
            for place in span(graph.out, node):
                arc = graph.out.items[place]
                barred = (arc == taken) | (arc == back)  # arithmetic is faster than an `if`
                nearest = min(nearest, max(work.beyond[arc], NO_PATH * barred))
            work.bound[path, position] = prefix + nearest
        node, back, prefix = graph.head[taken], taken ^ 1, prefix + query.weight[taken]


@inline
def _complete(graph: Graph, query: Query, work: Work, path: int, level: int) -> int:
    """Find the cheapest path in the branch that `path`'s parent and fork name; return its cost.

    If that is more than `level`, it may only return a lower bound that is too.
    """
    for other in range(len(work.reached)):
        work.reached[other] = np.inf
    query.steps[0] -= len(work.reached) // 2 + 2 * work.fork[path]
    node, length, prefix = query.source, 0.0, 0
    work.reached[node] = ON_PREFIX
    for position in range(work.fork[path]):
        arc = work.paths[path, position] = work.paths[work.parent[path], position]
        node, length = graph.head[arc], length + query.length[arc >> 1]
        prefix += query.weight[arc]
        work.reached[node] = ON_PREFIX

    _close_taken(work, path, True)
    first, nearest = _best_branch(graph, work, node)
    cost = prefix + nearest
    if cost > query.max_cost:
        cost = NO_PATH
    elif cost <= level and not _follow_tree(graph, query, work, path, first, length):
        if not query.is_plain:
            cost = search_best_first(graph, query, work, path, node, prefix)
        elif cost == level:  # try this length alone, since longer paths may never be needed
            cost = min(cost + 1, search_breadth_first(graph, query, work, path, node, length, cost))
        else:
            cost = search_breadth_first(graph, query, work, path, node, length, query.max_cost)
    _close_taken(work, path, False)
    return cost


@inline
def _best_branch(graph: Graph, work: Work, node: int) -> tuple[int, int]:
    """The earliest of the arcs that may start the branch and promise the least cost; that cost."""
    best, least = 0, NO_PATH
    for place in span(graph.out, node):
        arc = graph.out.items[place]
        barred = work.closed[arc >> 1] | (work.reached[graph.head[arc]] == ON_PREFIX)
        cost = max(work.beyond[arc], NO_PATH * barred)
        best, least = arc if cost < least else best, min(cost, least)
    return best, least


@inline
def _close_taken(work: Work, path: int, closed: bool) -> None:
    """Close, or open again, the links by which paths with the same prefix have left it."""
    fork, earlier = work.fork[path], work.parent[path]
    while earlier >= 0:
        work.closed[work.paths[earlier, fork] >> 1] = closed
        earlier = work.parent[earlier] if work.fork[earlier] == fork else -1


@inline
def _follow_tree(
    graph: Graph, query: Query, work: Work, path: int, arc: int, length: float
) -> bool:
    position = work.fork[path]
    while True:
        node = graph.head[arc]
        length += query.length[arc >> 1]
        if work.reached[node] == ON_PREFIX or length > query.max_length:
            return False
        work.paths[path, position] = arc
        position += 1
        if node == query.target:
            break
        arc = work.tree.toward[node]
    work.hops[path] = position
    if query.is_plain:
        return True
    add_up(query, work, path, position)
    return is_feasible(query.reach, work.labels.totals, 0)
