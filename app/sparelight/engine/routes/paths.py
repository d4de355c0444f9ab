"""The k shortest loopless paths by hops, within limits on hops and length.

This is Yen's algorithm with Lawler's partition. Each path found branches at each of its later
nodes. A branch starts with only a lower bound, from the distances to the target, and is searched
once that bound is the lowest left; most never are, and most of the rest can follow the tree of
shortest paths with no search at all.

Link `n` is two arcs: `2n` from its source to its target, and `2n + 1` back. Ties go to the earlier
branch and the earlier link, so the order depends on nothing but the topology.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Ragged, span
from sparelight.engine.compiling.decorators import (
    allocating_kernel,
    by_reference,
    inline,
    subroutine,
)

NO_PATH = 1 << 29
_ON_PREFIX = -1.0


class Graph(NamedTuple):
    out: Ragged
    """The arcs that leave each node."""
    head: Ints
    """The node that each arc enters."""


class Query(NamedTuple):
    source: int
    target: int
    max_hops: int
    max_length: float
    length: Floats
    """Of each link; all zero when there is no limit on length."""
    closed: Flags
    """Links that no path may use."""


class _Work(NamedTuple):
    closed: Flags
    distance: Ints  # node -> hops to the target
    beyond: Ints  # arc -> hops from its head to the target; NO_PATH if it is closed
    toward: Ints  # node -> first arc of a shortest path to the target
    reached: Floats  # node -> least length at which this search has reached it
    paths: Ints  # path, position -> arc
    bound: Ints  # path, position -> fewest hops of a path that branches off there
    hops: Ints
    parent: Ints  # path -> the path that it branched from
    fork: Ints  # path -> the position at which it did
    label_arc: Ints
    label_parent: Ints
    label_hops: Ints
    label_length: Floats


@allocating_kernel
def shortest_paths(graph: Graph, query: Query, k: int, avoid: Ragged) -> tuple[Ragged, Ints]:
    """For each list of arcs in `avoid`, find up to `k` shortest paths that use none of their links.

    Returns all the paths, and the index of the first one for each list.
    """
    nodes, jobs = len(graph.out.start) - 1, len(avoid.start) - 1
    labels = nodes + 1 + (32 * len(graph.head) if query.max_length < np.inf else 0)
    work = _Work(
        np.empty(len(query.closed), np.bool_),
        np.empty(nodes, np.int32),
        np.empty(len(graph.head), np.int32),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.float64),
        np.empty((k, nodes), np.int32),
        np.empty((k, nodes), np.int32),
        np.empty(k, np.int32),
        np.empty(k, np.int32),
        np.empty(k, np.int32),
        np.empty(labels, np.int32),
        np.empty(labels, np.int32),
        np.empty(labels, np.int32),
        np.empty(labels, np.float64),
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
    working, _ = shortest_paths(graph, query, k1, nothing)
    partners, first = shortest_paths(graph, query, k2, working)
    return working.start, working.items, first, partners.start, partners.items


@inline
def _lend_work(
    graph: Graph, query: Query, avoid: Ragged, work: _Work, found: Ragged, first: Ints
) -> None:
    """Numba frees an array after its last use, and a reference is no use: an argument is."""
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
    graph: Graph, query: Query, avoid: Ragged, work: _Work, found: Ragged, first: Ints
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
def _measure_distances(graph: Graph, query: Query, work: _Work) -> None:
    for node in range(len(work.distance)):
        work.distance[node] = NO_PATH
    queue, entered_by = work.label_parent, work.label_arc
    queue[0], work.distance[query.target] = query.target, 0
    front, back = 0, 1
    while front < back:
        node = queue[front]
        front, further = front + 1, work.distance[node] + 1
        for place in span(graph.out, node):
            arc = graph.out.items[place]
            other = graph.head[arc]
            # Written always and kept if new, since a branch here would be a coin toss.
            offered = max(further, NO_PATH * work.closed[arc >> 1])
            queue[back], entered_by[back] = other, arc
            back += offered < work.distance[other]
            work.distance[other] = min(offered, work.distance[other])
    for place in range(1, back):
        work.toward[queue[place]] = entered_by[place] ^ 1
    for arc in range(len(work.beyond)):
        work.beyond[arc] = max(work.distance[graph.head[arc]], NO_PATH * work.closed[arc >> 1])


@inline
def _rank_paths(graph: Graph, query: Query, work: _Work) -> int:
    """Fill `work.paths` in order of hops, and return how many there are."""
    work.parent[0], work.fork[0] = -1, 0
    level = _complete(graph, query, work, 0, NO_PATH)
    if level == NO_PATH:
        return 0
    if len(work.hops) == 1:
        return 1
    _bound_branches(graph, query, work, 0)
    count = 1
    while level <= query.max_hops:
        next_level, path = NO_PATH, 0
        while path < count:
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
def _bound_branches(graph: Graph, query: Query, work: _Work, path: int) -> None:
    node, back = query.source, -1
    for position in range(work.hops[path]):
        taken = work.paths[path, position]
        if position >= work.fork[path]:
            nearest = NO_PATH
            for place in span(graph.out, node):
                arc = graph.out.items[place]
                barred = (arc == taken) | (arc == back)  # a branch here would be a coin toss
                nearest = min(nearest, max(work.beyond[arc], NO_PATH * barred))
            work.bound[path, position] = position + 1 + nearest
        node, back = graph.head[taken], taken ^ 1


@inline
def _complete(graph: Graph, query: Query, work: _Work, path: int, level: int) -> int:
    """Find the shortest path in the branch that `path`'s parent and fork name; return its hops.

    If those are more than `level`, it may only return a lower bound that is too.
    """
    for other in range(len(work.reached)):
        work.reached[other] = np.inf
    node, length = query.source, 0.0
    work.reached[node] = _ON_PREFIX
    for position in range(work.fork[path]):
        arc = work.paths[path, position] = work.paths[work.parent[path], position]
        node, length = graph.head[arc], length + query.length[arc >> 1]
        work.reached[node] = _ON_PREFIX

    _close_taken(work, path, True)
    first, nearest = _best_branch(graph, work, node)
    hops = work.fork[path] + 1 + nearest
    if hops > query.max_hops:
        hops = NO_PATH
    elif hops <= level and not _follow_tree(graph, query, work, path, first, length):
        if hops == level:  # a search with no hop to spare is short, and the next may never come
            hops = min(hops + 1, _search(graph, query, work, path, node, length, hops))
        else:
            hops = _search(graph, query, work, path, node, length, query.max_hops)
    _close_taken(work, path, False)
    work.hops[path] = hops
    return hops  # type: ignore[no-any-return]


@inline
def _best_branch(graph: Graph, work: _Work, node: int) -> tuple[int, int]:
    """The earliest of the arcs that may start the branch and end nearest the target; how near."""
    best = NO_PATH << 32
    for place in span(graph.out, node):
        arc = graph.out.items[place]
        barred = work.closed[arc >> 1] | (work.reached[graph.head[arc]] == _ON_PREFIX)
        best = min(best, max(work.beyond[arc], NO_PATH * barred) << 32 | arc)
    return best & 0xFFFFFFFF, best >> 32


@inline
def _close_taken(work: _Work, path: int, closed: bool) -> None:
    """Close, or open again, the links by which paths with the same prefix have left it."""
    fork, earlier = work.fork[path], work.parent[path]
    while earlier >= 0:
        work.closed[work.paths[earlier, fork] >> 1] = closed
        earlier = work.parent[earlier] if work.fork[earlier] == fork else -1


@inline
def _follow_tree(
    graph: Graph, query: Query, work: _Work, path: int, arc: int, length: float
) -> bool:
    position = work.fork[path]
    while True:
        node = graph.head[arc]
        length += query.length[arc >> 1]
        if work.reached[node] == _ON_PREFIX or length > query.max_length:
            return False
        work.paths[path, position] = arc
        if node == query.target:
            return True
        arc, position = work.toward[node], position + 1


@subroutine
def _search(
    graph: Graph, query: Query, work: _Work, path: int, start: int, length: float, max_hops: int
) -> int:
    """Search breadth first. A node is entered again only by a way that is shorter in length."""
    work.label_hops[0], work.label_length[0] = work.fork[path], length
    front, back = 0, 1
    revisits = len(work.label_arc) - len(work.reached) - 1
    while front < back:
        node = graph.head[work.label_arc[front]] if front else start
        if node == query.target:
            hops = work.label_hops[front]
            while front:
                work.paths[path, work.label_hops[front] - 1] = work.label_arc[front]
                front = work.label_parent[front]
            return hops  # type: ignore[no-any-return]
        hops = work.label_hops[front] + 1
        for place in span(graph.out, node):
            arc = graph.out.items[place]
            other, total = graph.head[arc], work.label_length[front] + query.length[arc >> 1]
            if total >= work.reached[other] or work.closed[arc >> 1]:
                continue
            if total > query.max_length or hops + work.distance[other] > max_hops:
                continue
            if back > revisits and work.reached[other] < np.inf:
                continue
            work.reached[other] = work.label_length[back] = total
            work.label_arc[back], work.label_parent[back], work.label_hops[back] = arc, front, hops
            back += 1
        front += 1
    return NO_PATH
