"""What a path search is asked, and its working memory."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Longs, widen
from sparelight.engine.compiling.decorators import inline
from sparelight.engine.routes.graph import Tree
from sparelight.engine.routes.reach import Reach

NO_PATH = 1 << 60
ON_PREFIX = -np.inf


class Query(NamedTuple):
    source: int
    target: int
    closed: Flags
    """Links that no path may use."""
    weight: Longs
    """By arc. A path's *cost* is the sum."""
    is_plain: bool
    """Every weight is 1, and only the next two fields limit a path: see `breadth_first`."""
    max_cost: int
    max_length: float
    length: Floats
    """Of each link; all zero when there is no `max_length`."""
    reach: Reach
    """The limits of a query that is not plain: see `best_first`."""
    ahead: Floats
    """From `least_ahead`."""
    steps: Longs
    """One value: the steps that the searches for one request have left."""


class PathLabels(NamedTuple):
    """A *label* is a way to reach a node: an arc, and the label that it goes on from."""

    arc: Ints
    parent: Ints
    hops: Ints
    cost: Longs
    totals: Floats
    """Label, column."""
    rival: Ints
    """The label that was expanded before this one at the same node, or -1."""
    latest: Ints
    """Node -> the last label that was expanded there."""


class Work(NamedTuple):
    closed: Flags
    tree: Tree
    beyond: Longs  # arc -> the least cost to the target by way of it; NO_PATH or more if closed
    reached: Floats  # node -> least length at which this search has reached it, or ON_PREFIX
    paths: Ints  # path, position -> arc
    bound: Longs  # path, position -> least cost of a path that branches off there
    hops: Ints
    parent: Ints  # path -> the path that it branched from
    fork: Ints  # path -> the position at which it did
    labels: PathLabels


@inline
def trace_back(work: Work, path: int, label: int) -> int:
    """Write the arcs that lead to a label into a path, after its fork; return the path's hops."""
    work.hops[path] = work.labels.hops[label]
    while label:
        work.paths[path, work.labels.hops[label] - 1] = work.labels.arc[label]
        label = work.labels.parent[label]
    return widen(work.hops[path])
