"""A lower bound on the spectrum or the slot-hops of a set of demands, over all routes.

It is a Lagrangian bound. Give each arc a price, and split that price among the links that can
fail. A demand pays the price of its working arcs, and for each link that it is protected against,
that link's part of the price of a detour. An arc's spare slots must suffice for every failure, so
no plan can cost less at those prices than the demands pay on their cheapest routes. That holds for
any prices, and each turn moves them towards the arcs and failures that were fullest so far. For
unprotected demands on a smaller network, HiGHS finds the best prices at once.

The bound ignores wavelength continuity, risk groups and constraints, and lets a demand take
another detour for each failure. So the best possible plan may lie some way above it.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.search import NONE, budget
from sparelight.engine.channels.reservation import SPARE, UNIT, WORKING, Reservation
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, widen
from sparelight.engine.compiling.decorators import allocating_kernel, inline
from sparelight.engine.planning.flow_prices import best_prices
from sparelight.engine.routes.graph import Graph, Tree, grow_tree
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.reach import KM, least_ahead
from sparelight.engine.routes.router import with_regenerators_everywhere
from sparelight.engine.solving.search_inputs import Question

_MOST_EXEMPT = 3
"""A demand that may leave more links than this unprotected counts as unprotected."""
_MOST_LINKS_FOR_SPARE = 600
_TURNS, _SHARPNESS = 1000, 0.7
_ARCS_IN_A_ROUND = 1_000_000
_TARGET, _SOURCE, _EXEMPT = range(3)
_Distances = dict[tuple[tuple[int, ...], int], Floats]
"""Some modes and a target -> the kilometres from each node to the target."""


class _Flows(NamedTuple):
    working: Floats
    """By arc."""
    spare: Floats
    """Failed link, arc."""


def lower_bounds(
    layout: Layout,
    questions: Sequence[Question],
    fixed: Sequence[Reservation],
    of_spectrum: bool,
    seconds_for_highs: float = math.inf,
) -> Iterator[int]:
    """After each round of effort, yield the best bound so far.

    It is for the demands that ask the questions, together with those whose places are `fixed`.
    """
    flow_bounds = _flow_bounds(layout, questions, of_spectrum, seconds_for_highs)
    if of_spectrum:
        km_to = _Distances()
        tops = [run.first + run.slots for x in fixed for run in x.runs if run.mode != UNIT]
        tops += [_least_top(layout, question, km_to) for question in questions]
        highest = max(tops, default=0)
        return (max(bound, highest) for bound in flow_bounds)
    # The new demands may share the spare channels of the fixed ones, but never the working ones.
    working, held = len(_channels(fixed, WORKING)), len(_channels(fixed, WORKING, SPARE))
    return (max(working + bound, held) for bound in flow_bounds)


def _channels(reservations: Iterable[Reservation], *roles: int) -> set[tuple[int, int]]:
    """The lane and the slot of each channel that is held in one of these roles."""
    return {
        (lane ^ side, slot)
        for each in reservations
        for run in each.runs
        if run.role in roles and run.mode != UNIT
        for lane in run.lanes
        for side in range(1 + each.bidirectional)
        for slot in run.block
    }


def _least_top(layout: Layout, question: Question, km_to: _Distances) -> int:
    """The spectrum that a demand needs by itself, even with a regenerator at every node."""
    scope, request, ranking, *_ = question
    if not (scope.modes and layout.has_pools and question.max_regenerations):
        return request.first_slot + _fewest_slots(layout, question, km_to)
    modes = tuple[int, ...]()
    for mode, slots, _ in ranking.tolist():
        if mode in scope.modes:
            modes += (mode,)
            closed = with_regenerators_everywhere(layout, scope._replace(modes=modes)).closed
            if scope.target in layout.reachable(scope.source, closed):
                return int(request.first_slot + slots)
    return request.first_slot + request.slots


def _fewest_slots(layout: Layout, question: Question, km_to: _Distances) -> int:
    """A width that no hop of the demand's paths can be below. `km_to` is a cache."""
    scope, request, ranking, *_ = question
    if not scope.modes or (layout.has_pools and question.max_regenerations):
        return request.slots
    reach = layout.optics.reach_of_modes(scope.modes, scope.bidirectional)
    if (key := (scope.modes, scope.target)) not in km_to:
        closed = np.zeros(layout.link_count, np.bool_)
        km_to[key] = least_ahead(layout.graph, reach, closed, scope.target)[KM]
    km = km_to[key][scope.source] * (1 - 1e-9)
    in_reach = np.array(scope.modes)[reach.most[:, KM] >= km]
    return next(int(width) for mode, width, _ in ranking if mode in in_reach)


def _flow_bounds(
    layout: Layout, questions: Iterable[Question], of_spectrum: bool, seconds_for_highs: float
) -> Iterator[int]:
    asked = _asked(layout, questions)
    pairs = np.array(sorted(asked), np.int32).reshape(-1, 3)
    slots = np.array([asked[each] for each in sorted(asked)], float)
    protected, arcs = int(np.count_nonzero(pairs[:, _EXEMPT] != NONE)), len(layout.head)
    failures, fibers = layout.link_count * bool(protected), np.diff(layout.first_fiber).repeat(2)
    effort = arcs * (len(layout.node_names) * (1 + failures) + 2 * protected)
    mean, best = _Flows(np.zeros(arcs), np.zeros((failures, arcs))), 0.0
    if of_spectrum and not failures:
        exact = best_prices(layout.graph, fibers, pairs, slots, seconds_for_highs)
        if exact is not None:
            yield _rounded_up(_route(layout.graph, _Flows(exact, mean.spare), pairs, slots)[0])
            return
    # For the slot-hops of unprotected demands, the first prices are already the best.
    turns = 1 + min(_TURNS, 20 * len(pairs)) if failures or of_spectrum else 1
    for turn in range(1, turns + 1):
        prices = _prices(mean, fibers, _SHARPNESS * math.sqrt(turn), of_spectrum)
        paid, flows = _route(layout.graph, prices, pairs, slots)
        best = max(best, paid)
        for average, new in zip(mean, flows, strict=True):
            average += (new - average) * 2 / (turn + 1)
        if turn % -(-_ARCS_IN_A_ROUND // effort) == 0:
            yield _rounded_up(best)
    yield _rounded_up(best)


def _rounded_up(bound: float) -> int:
    return math.ceil(bound * (1 - 1e-9))


def _prices(mean: _Flows, fibers: Ints, sharpness: float, of_spectrum: bool) -> _Flows:
    """For spectrum they sum to 1 over all fibres. For slot-hops each is 1."""
    worst = mean.spare.max(axis=0, initial=0.0)
    shares = np.exp(sharpness * (mean.spare - worst) / (worst.mean() or 1.0))
    shares /= shares.sum(axis=0)
    of_arc = np.ones(len(fibers))
    if of_spectrum:
        load = (mean.working + (shares * mean.spare).sum(axis=0)) / fibers
        of_arc = np.exp(sharpness * (load / (load.max() or 1.0) - 1))
        of_arc /= of_arc @ fibers
    return _Flows(of_arc, shares * of_arc)


def _asked(layout: Layout, questions: Iterable[Question]) -> Counter[tuple[int, int, int]]:
    """Target, source, and the links that may stay unprotected or `NONE` for all -> slots."""
    asked, km_to = Counter[tuple[int, int, int]](), _Distances()
    risks = [
        np.sort(each[: layout.link_count]).cumsum()
        for each in (layout.probability, layout.downtime)
    ]
    for question in questions:
        scope, request = question.scope, question.request
        slots = _fewest_slots(layout, question, km_to)
        exempt = int(risks[0].searchsorted(budget(request) * (1 + 1e-9), "right"))
        if request.max_unavailability < math.inf:
            exempt = min(
                exempt, int(risks[1].searchsorted(request.max_unavailability * 1.001, "right"))
            )
        if request.dedicated and not exempt:  # its spare channels count like a second working path
            slots, exempt = 2 * slots, NONE
        is_large = layout.link_count > _MOST_LINKS_FOR_SPARE
        if exempt > _MOST_EXEMPT or (exempt and scope.overlap) or is_large:
            exempt = NONE
        asked[scope.target, scope.source, exempt] += slots
        if request.bidirectional:
            asked[scope.source, scope.target, exempt] += slots
    return asked


@allocating_kernel
def _route(graph: Graph, prices: _Flows, pairs: Ints, slots: Floats) -> tuple[float, _Flows]:
    """What the demands pay on their cheapest routes, and the slots that they then need."""
    nodes, arcs, failures = len(graph.out.start) - 1, len(graph.head), len(prices.spare)
    flows, paid = _Flows(np.zeros(arcs), np.zeros((failures, arcs))), 0.0
    # Row `failures` is for the whole network, at the prices of working arcs.
    distance, toward = np.empty((failures + 1, nodes)), np.empty((failures + 1, nodes), np.int32)
    closed, keys, heap = np.zeros(arcs, np.bool_), np.empty(arcs + 1), np.empty(arcs + 1, np.int32)
    cost, step = np.empty((_MOST_EXEMPT + 1, nodes)), np.empty((_MOST_EXEMPT + 1, nodes), np.int32)
    for pair in range(len(pairs)):
        target, source, exempt = pairs[pair, _TARGET], pairs[pair, _SOURCE], pairs[pair, _EXEMPT]
        if pair == 0 or target != pairs[pair - 1, _TARGET]:  # the pairs are sorted by target
            for link in range(failures + 1):
                weight = prices.spare[link] if link < failures else prices.working
                failed = link if link < failures else arcs - 1
                tree = Tree(distance[link], toward[link], keys, heap)
                _grow_without(graph, weight, closed, failed, target, tree)
        if exempt == NONE:
            paid += slots[pair] * distance[failures, source]
            _add(graph, flows.working, toward[failures], source, target, slots[pair])
            continue
        _with_detours(graph, prices.working, distance, pairs[pair], cost, step)
        paid, node = paid + slots[pair] * cost[exempt, source], source
        while node != target:
            arc, is_exempt = step[exempt, node] >> 1, step[exempt, node] & 1
            flows.working[arc] += slots[pair]
            if not is_exempt:
                _add(graph, flows.spare[arc >> 1], toward[arc >> 1], source, target, slots[pair])
            node, exempt = graph.head[arc], exempt - is_exempt
    return paid, flows


@inline
def _grow_without(
    graph: Graph, weight: Floats, closed: Flags, link: int, target: int, tree: Tree
) -> None:
    for node in range(len(tree.distance)):
        tree.distance[node] = np.inf
    closed[link] = True
    grow_tree(graph, weight, closed, widen(target), tree)
    closed[link] = False


@inline
def _add(graph: Graph, flow: Floats, toward: Ints, node: int, target: int, slots: float) -> None:
    while node != target:
        flow[toward[node]] += slots
        node = graph.head[toward[node]]


@inline
def _with_detours(
    graph: Graph, price: Floats, detour: Floats, pair: Ints, cost: Floats, step: Ints
) -> None:
    """By Bellman and Ford: exempt links left, node -> the cost to the target, and the first step.

    A step is twice its arc, plus 1 if that link is left unprotected.
    """
    for left in range(pair[_EXEMPT] + 1):
        for node in range(cost.shape[1]):
            cost[left, node] = 0.0 if node == pair[_TARGET] else np.inf
        has_changed = True
        while has_changed:
            has_changed = False
            for arc in range(len(graph.head)):
                tail, head = graph.head[arc ^ 1], graph.head[arc]
                protected = detour[arc >> 1, pair[_SOURCE]] + cost[left, head]
                exempt = cost[left - 1, head] if left else np.inf
                if price[arc] + min(protected, exempt) < cost[left, tail]:
                    cost[left, tail], has_changed = price[arc] + min(protected, exempt), True
                    step[left, tail] = 2 * arc + (exempt < protected)
