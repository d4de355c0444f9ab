"""The network as kernels walk it, and distances in it.

Link `n` is two arcs: `2n` from its source to its target, and `2n + 1` back.
"""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from sparelight.engine.compiling.arrays import Flags, Ints, Ragged, span
from sparelight.engine.compiling.decorators import subroutine
from sparelight.engine.compiling.heap import pop, push


class Graph(NamedTuple):
    out: Ragged
    """The arcs that leave each node."""
    head: Ints
    """The node that each arc enters."""


class Tree(NamedTuple):
    """The shortest paths to one target, with room to find them."""

    distance: NDArray[Any]
    toward: Ints
    """Node -> the first arc of its path."""
    heap_keys: NDArray[Any]
    """Longer than there are arcs, as is `heap_nodes`."""
    heap_nodes: Ints


@subroutine
def grow_tree(graph: Graph, weight: NDArray[Any], closed: Flags, target: int, tree: Tree) -> None:
    """Dijkstra's algorithm, with a weight for each arc. Every distance must start out too long."""
    tree.distance[target] = tree.heap_keys[0] = 0
    tree.heap_nodes[0], waiting = target, 1
    while waiting:
        distance, node = tree.heap_keys[0], tree.heap_nodes[0]
        waiting -= 1
        pop(tree.heap_keys, tree.heap_nodes, waiting)
        if distance > tree.distance[node]:
            continue
        for place in span(graph.out, node):
            arc = graph.out.items[place]
            other, further = graph.head[arc], distance + weight[arc ^ 1]
            if further < tree.distance[other] and not closed[arc >> 1]:
                tree.distance[other], tree.toward[other] = further, arc ^ 1
                push(tree.heap_keys, tree.heap_nodes, waiting, further, other)
                waiting += 1
