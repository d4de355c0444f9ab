"""MSCL, minimum slot-continuity capacity loss: the example of a `policy`.

A route's *capacity* is the number of places where a block could start on it, summed over the widths
in use. Of all free blocks on all candidate paths, MSCL takes the one that removes least capacity
from the shortest routes of the node pairs. It protects nothing, and knows one fibre to a link.
"""

from itertools import permutations

import numpy as np


def mscl(paths=50):
    """A policy that looks at a demand's first `paths` candidates. Make one for each network."""
    routes = uses = widths = None

    def policy(demand, network):
        nonlocal routes, uses, widths
        if routes is None:
            routes, uses, widths = shortest_routes(network)
        started, ended = blocks_so_far(network.free[routes].all(axis=1), widths)
        best, least = None, np.inf
        for path in demand.paths[:paths]:
            if len(starts := network.starts(path)):
                crossed = uses[path.arcs].any(axis=0)
                # Lost are the blocks that start by its last slot, less those that end before it.
                loss = started[crossed].sum(axis=0)[starts + path.slots]
                loss -= ended[crossed].sum(axis=0)[starts]
                if loss.min() < least:
                    best, least = (path, starts[loss.argmin()]), loss.min()
        return best

    policy.__name__ = f"mscl-{paths}"
    return policy


def shortest_routes(network):
    """The arcs of each pair's shortest route, the routes on each arc, and the widths in use."""
    pairs = list(permutations(network.nodes, 2))
    arcs = [network.paths(*pair)[0].arcs for pair in pairs]
    routes = np.array([np.resize(each, max(map(len, arcs))) for each in arcs])  # padded by repeats
    uses = np.array([(routes == arc).any(axis=1) for arc in range(len(network.free))])
    widths = {network.paths(*pair, rate)[0].slots for pair in pairs for rate in network.rates}
    return routes, uses, sorted(widths)


def blocks_so_far(free, widths):
    """Route, slot -> how many free blocks start below that slot, and how many end below it."""
    slots = np.arange(free.shape[1])
    next_taken = np.minimum.accumulate(np.where(free, len(slots), slots)[:, ::-1], axis=1)[:, ::-1]
    last_taken = np.maximum.accumulate(np.where(free, -1, slots), axis=1)
    widths_within = np.searchsorted(widths, np.arange(len(slots) + 1), "right")
    counts = widths_within[[next_taken - slots, slots - last_taken]]
    return np.pad(counts.cumsum(axis=2), [(0, 0), (0, 0), (1, 0)])
