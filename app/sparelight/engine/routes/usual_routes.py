"""The routes that later demands are likely to want, for `balanced` to leave room on."""

import random
from statistics import median_high
from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import Ints, Ragged, offsets, ragged
from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.mode_choice import best_mode
from sparelight.engine.routes.router import Router
from sparelight.engine.routes.scope import Scope

ROUTES_OF_A_PAIR = 2
_ROUTES_ON_AN_ARC = 32
"""On a large network, node pairs are drawn at random until the average arc has so many."""
_MOST_PAIRS_TIMES_LINKS = 400_000


class UsualRoutes(NamedTuple):
    """The shortest routes of some node pairs."""

    arcs: Ragged
    """By route, as is `slots`."""
    slots: Ints
    """The width of a typical demand: one at the median rate of the modes. 0 with no modes."""
    first_route: Ints
    """Node pair -> its first route. The next pair's first route ends the run."""
    pairs_on: Ragged
    """Arc -> the node pairs that have a route over it."""


def no_routes(layout: Layout) -> UsualRoutes:
    return _packed(layout, [])


def usual_routes(layout: Layout) -> UsualRoutes:
    nodes, pairs, hops = len(layout.node_names), list[list[Path]](), 0
    most = min(nodes * nodes, _MOST_PAIRS_TIMES_LINKS // layout.link_count)
    drawn = (divmod(each, nodes) for each in random.Random(0).sample(range(nodes * nodes), most))
    for source, target in (each for each in drawn if each[0] != each[1]):
        pairs += Router(layout, Scope(source, target)).avoiding([()], ROUTES_OF_A_PAIR)
        if (hops := hops + sum(map(len, pairs[-1]))) >= _ROUTES_ON_AN_ARC * len(layout.head):
            break
    return _packed(layout, pairs)


def _packed(layout: Layout, pairs: list[list[Path]]) -> UsualRoutes:
    routes, modes = ragged([route for pair in pairs for route in pair]), layout.topology.modes
    slots = np.zeros(len(routes.start) - 1, np.int32)
    if modes and len(slots):
        ranking = layout.ranked_modes(median_high(mode.rate_gbps for mode in modes))
        router = Router(layout, Scope(0, 1, modes=tuple(range(len(modes)))))
        feasible = router.feasible_modes(routes).tolist()
        slots[:] = [best_mode(ranking, each)[1] for each in feasible]
    pairs_on: list[list[int]] = [[] for _ in layout.head]
    for number, pair in enumerate(pairs):
        for arc in set[int]().union(*pair):
            pairs_on[arc].append(number)
    return UsualRoutes(routes, slots, offsets(map(len, pairs)), ragged(pairs_on))
