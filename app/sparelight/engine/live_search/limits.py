"""A scope in the form that the live search reads, and that search's working memory."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from sparelight.engine.channels.reservation import Segment
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Longs, Masks, Ragged
from sparelight.engine.compiling.bits import WORD
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.reach import NOISE, SIGNAL, Reach
from sparelight.engine.routes.scope import Scope
from sparelight.models.limits import MAX_MODES

# A label's totals: those that limit one mode's reach, in both directions, and then these six.
START_NOISE = SIGNAL + 2 * (NOISE + 1)
ALL_HOPS, ALL_KM, RISKED, DOWNTIME, SITES, TOTALS = range(START_NOISE + 1, START_NOISE + 7)
IS_REGENERATING, ALGORITHM, LAST_READ = range(3)
_MOST_LABELS_FOR_AN_ARC, _MOST_LABELS = 200, 400_000
_MOST_BRANCH_STEPS = 4096


class Limits(NamedTuple):
    ends: Longs
    """The source and the target. The simulator writes each demand's here."""
    closed: Flags
    """By link, as are the next three."""
    closed_to_working: Flags
    km: Floats
    link_risks: Ragged
    risk_of_node: Ints
    """Node -> its risk, or -1."""
    downtime: Floats
    """By risk. It is empty without failure rates."""
    max_hops: float
    max_length: float
    waypoints: Ints
    in_any_order: bool
    node_disjoint: bool
    overlap: bool
    working: Ints
    """The arcs of a working path that must stay, if there is one."""
    modes: int
    """The modes that a path may have, as bits. It is 0 for a demand that asks for slots."""
    working_modes: int
    reach: Reach
    """For those modes, between ends that add nothing to the signal."""
    at_end: Floats
    """What a node adds where a signal starts or ends: dispersion, PMD, PDL and noise, by node."""
    lit: Ints
    """Arc -> the first slot and the slots of the demand's present signal there, or zeros."""
    first_pool_lane: Ints
    max_regenerations: float
    """On each path. It is 0 if the search must not regenerate."""
    has_any_units: bool
    """Suppose that every node had as many regenerators as are needed."""
    patience: float
    """The share of the usual effort after which the search gives up."""


class SignalLabels(NamedTuple):
    """A *label* is one way to reach a node, with the blocks that are usable all along that way."""

    node: Ints
    arc: Ints
    """-1 for a label that stays at its parent's node and regenerates the signal there."""
    parent: Ints
    rival: Ints
    """The label that was expanded before this one at the same node, or -1."""
    passed: Ints
    """The waypoints that it has passed, as bits."""
    cost: Floats
    starts: Masks
    totals: Floats


class Memory(NamedTuple):
    labels: SignalLabels
    latest: Ints
    """Node -> the last label that was expanded there, or -1."""
    heap_keys: Floats
    heap_labels: Ints
    row: Floats
    """One path's totals, in the columns of a `Reach`."""
    allowed: Masks
    """By word: the first slots that the path in hand may have."""
    usable: Masks
    """Arc, word -> the first slots that it could have on that arc."""
    is_known: Flags
    """Arc -> whether `usable` has been filled in for the path in hand."""
    routes: Ints
    """The arcs of the working path, and those of the protection path."""
    firsts: Ints
    """Beside each of those arcs: the first slot there."""
    is_site: Flags
    """Beside each of those arcs: whether the path is regenerated at its end."""
    taken: Ints
    """Node -> the regenerators that the working path takes there."""
    site_cost: Floats
    """Node -> what it costs to regenerate the path in hand there, or -1 if not yet known."""
    least_downtime: Floats
    """Node -> the least that any way on to the target adds. Only a target fills this in."""
    missing: Ints
    """Node -> the regenerators that the plan found needs there, beyond those that it could take."""
    state: Longs
    """Whether the search `IS_REGENERATING`, for which `ALGORITHM`, and its `LAST_READ` allowed."""
    is_working_arc: Flags
    marks: Ints
    """Hazard -> what the present branch has decided about it. See `pairs`."""
    is_active: Flags
    """Hazard -> whether the protection path must reckon with it."""
    hazards: Ints
    """A list of the working path's hazards."""
    steps: Ints
    """A stack of the steps that lead to the branches not yet tried."""


def limits_of(
    layout: Layout,
    scope: Scope,
    max_regenerations: float,
    lit: Iterable[Segment] = (),
    *,
    has_any_units: bool = False,
) -> Limits:
    def flags(links: Collection[int]) -> Flags:
        is_listed = np.zeros(layout.link_count, np.bool_)
        is_listed[list(links)] = True
        return is_listed

    blocks = np.zeros((len(layout.head), 2), np.int32)
    for segment in lit:
        blocks[list(layout.arcs_of(segment.lanes))] = segment.first, segment.slots
    modes = sum(1 << mode for mode in scope.modes)
    return Limits(
        ends=np.array([scope.source, scope.target], np.int64),
        closed=flags(scope.closed),
        closed_to_working=flags(scope.closed_to_working),
        km=layout.optics.link_km,
        link_risks=layout.link_risks,
        risk_of_node=layout.node_risks,
        downtime=layout.downtime,
        max_hops=float(scope.max_hops) if scope.max_hops < len(layout.node_names) else math.inf,
        max_length=scope.max_length,
        waypoints=np.array(scope.waypoints, np.int32),
        in_any_order=scope.in_any_order,
        node_disjoint=scope.node_disjoint,
        overlap=scope.overlap,
        working=np.array(scope.working, np.int32),
        modes=modes,
        working_modes=modes if scope.working_mode is None else modes & 1 << scope.working_mode,
        reach=layout.optics.reach_of_modes(scope.modes, scope.bidirectional),
        at_end=layout.optics.at_end,
        lit=blocks,
        first_pool_lane=layout.first_pool_lane,
        max_regenerations=float(max_regenerations if layout.has_pools or has_any_units else 0),
        has_any_units=has_any_units,
        patience=1.0,
    )


def new_memory(layout: Layout) -> Memory:
    """Most of it is never written, and so never takes real memory."""
    nodes, arcs, words = len(layout.node_names), len(layout.head), -(-layout.widest // WORD)
    count = 2 * arcs + min(_MOST_LABELS, _MOST_LABELS_FOR_AN_ARC * arcs)
    hazards = len(layout.risk_ids) + 2 * nodes
    numbers = [np.empty(count, np.int32) for _ in range(5)]
    sums = np.empty(count), np.empty((count, words), np.int64), np.empty((count, TOTALS))
    return Memory(
        labels=SignalLabels._make([*numbers, *sums]),
        latest=np.empty(nodes, np.int32),
        heap_keys=np.empty(count),
        heap_labels=np.empty(count, np.int32),
        row=np.zeros((1, SIGNAL + 2 * (NOISE + MAX_MODES))),
        allowed=np.empty(words, np.int64),
        usable=np.empty((arcs, words), np.int64),
        is_known=np.empty(arcs, np.bool_),
        routes=np.empty((2, nodes), np.int32),
        firsts=np.empty((2, nodes), np.int32),
        is_site=np.zeros((2, nodes), np.bool_),
        taken=np.zeros(nodes, np.int32),
        site_cost=np.empty(nodes),
        least_downtime=np.empty(nodes),
        missing=np.zeros(nodes, np.int32),
        state=np.zeros(3, np.int64),
        is_working_arc=np.zeros(arcs, np.bool_),
        marks=np.zeros(hazards, np.int32),
        is_active=np.zeros(hazards, np.bool_),
        hazards=np.empty(hazards, np.int32),
        steps=np.empty((_MOST_BRANCH_STEPS, 3), np.int32),
    )
