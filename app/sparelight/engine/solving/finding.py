"""Find a plan that keeps every target of availability: in the matrix, or on the live network.

The algorithms know nothing of availability. Each plan that they offer is checked against the bound.
If it fails, the cause is taken away and they are asked again:

- A holder that the demand may not join has its spare channels closed for the rest of this search.
- If too much was left unprotected, less may be from then on.
- If the routes themselves are too long, the live search takes over, which can limit their downtime.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.search import (
    NONE,
    Choice,
    Request,
    Search,
    budget,
    budget_for,
    flagged_probability,
)
from sparelight.engine.algorithms.solve import Memories, Method, solve
from sparelight.engine.channels import availability
from sparelight.engine.channels.availability import TOLERANCE, Rates, bound
from sparelight.engine.channels.reservation import Record
from sparelight.engine.channels.store import Store
from sparelight.engine.compiling.arrays import Floats, Masks, size
from sparelight.engine.compiling.decorators import by_reference, inline, kernel, subroutine
from sparelight.engine.live_search.downtime import spendable_downtime
from sparelight.engine.live_search.limits import Limits, Memory
from sparelight.engine.live_search.pairs import Found, search_live

_MOST_TRIES = 24
"""After so many, the demand shares nothing."""
_SCALE = 0.01
"""The budget for the blended weights of risks. It is too small to outweigh a channel."""
_KEEPS, _TRY_AGAIN, _NEEDS_OTHER_ROUTES = range(3)


class Tools(NamedTuple):
    """What `find_plan` needs beside a `Search`."""

    limits: Limits
    memory: Memory
    rates: Rates
    weights: Floats
    """Working memory, by risk."""
    shareable: Masks
    """Working memory: `Occupancy.shareable` as it was before any channel was closed."""


@inline
def found_in_matrix(search: Search, plan: Choice, shared_hops: int) -> Found:
    if plan.cost == np.inf:
        return Found(0, 0, 0, 0.0)
    detour = 0 if plan.pair == NONE else size(search.matrix.protection, plan.pair)
    risked = flagged_probability(search, plan.row, search.scratch.unprotected)
    return Found(size(search.matrix.working, plan.row), detour, shared_hops, risked)


@inline
def has_targets_at_stake(store: Store, request: Request) -> bool:
    return store.targets[0] > 0 or request.max_unavailability < np.inf


@kernel
def find_plan_kernel(
    search: Search,
    store: Store,
    memories: Memories,
    tools: Tools,
    method: Method,
    in_matrix: bool,
    is_live: bool,
) -> Found:
    return find_plan(search, store, memories, tools, method, in_matrix, is_live)


@subroutine
def find_plan(
    search: Search,
    store: Store,
    memories: Memories,
    tools: Tools,
    method: Method,
    in_matrix: bool,
    is_live: bool,
) -> Found:
    """Look `in_matrix` first, and then on the live network if `is_live`. See `Memories.record`."""
    shareable, record = store.occupancy.shareable, memories.record
    spendable, is_saved = spendable_downtime(search, tools.limits), False
    found, is_checked = Found(0, 0, 0, 0.0), has_targets_at_stake(store, search.request)
    for tries in range(_MOST_TRIES + 4):
        if in_matrix:
            weighed = by_reference(_weighed(search, tools, spendable))
            plan, shared = solve(weighed, by_reference(memories), method)
            found = found_in_matrix(search, plan, shared)
            in_matrix = found.working_hops > 0
        if is_live and not in_matrix:
            found = search_live(search, tools.limits, tools.memory, method.algorithm, record)
        if not (found.working_hops and is_checked):
            break
        if not is_saved:
            _copy_masks(shareable, tools.shareable)
            is_saved = True
        # The live search leaves unprotected only what it must, so it cannot be asked for less.
        max_unavailability, may_spend = search.request.max_unavailability, spendable * in_matrix
        verdict, spendable = _check(store, tools.rates, record, max_unavailability, may_spend)
        if verdict == _KEEPS:
            break
        found = Found(0, 0, 0, 0.0)
        if verdict == _NEEDS_OTHER_ROUTES and not in_matrix:
            break
        in_matrix = in_matrix and verdict == _TRY_AGAIN
        if tries == _MOST_TRIES:
            _close_all_spare_channels(shareable)
    if is_saved:
        _copy_masks(tools.shareable, shareable)
    return found


@inline
def _copy_masks(source: Masks, target: Masks) -> None:
    for lane in range(len(source)):
        for word in range(source.shape[1]):
            target[lane, word] = source[lane, word]


@inline
def _close_all_spare_channels(shareable: Masks) -> None:
    for lane in range(len(shareable)):
        for word in range(shareable.shape[1]):
            shareable[lane, word] = 0


@inline
def _weighed(search: Search, tools: Tools, spendable: float) -> Search:
    """The search with one weight for each risk, and one budget, that keep to both of its limits."""
    given, probability, mcfp = search.request, search.probability, search.request.mcfp
    if given.max_unavailability < np.inf:
        per_probability = 0.0 if mcfp >= 1 else _SCALE / budget(given)
        per_downtime = _SCALE / max(spendable, 1e-30)
        for risk in range(len(probability)):
            by_downtime = tools.rates.downtime[risk] * per_downtime
            tools.weights[risk] = min(1.0, max(probability[risk] * per_probability, by_downtime))
        probability, mcfp = tools.weights, _SCALE - budget_for(0.0)
    sizes = given.slots, given.first_slot, given.end_slot, given.pinned
    return Search(
        search.occupancy,
        probability,
        search.matrix,
        Request(mcfp, given.bidirectional, given.dedicated, *sizes, given.max_unavailability),
        search.ranking,
        search.kept,
        search.metric,
        search.scratch,
    )


@inline
def _check(
    store: Store, rates: Rates, record: Record, max_unavailability: float, spendable: float
) -> tuple[int, float]:
    """Returns the verdict, and the downtime that the next try may leave unprotected."""
    joined, most = availability.list_joined(store, record), max_unavailability + TOLERANCE
    lets_down = availability.close_to_protect_holders(store, rates, record, joined)
    terms = availability.terms_of(store, rates, record)
    others = availability.rivals_within(store, rates, joined, np.inf, False)
    if bound(terms, others) <= most:
        return _TRY_AGAIN if lets_down else _KEEPS, spendable
    working = terms.unprotected + terms.protected
    in_full = terms.ends + working * (terms.protection_path + others)
    if spendable > 0 and terms.unprotected > 0 and terms.protected > 0 and in_full <= most:
        # Keep back enough for twice these rivals, so that later demands can still share with it.
        return _TRY_AGAIN, max(
            0.0, min(spendable / 2, max_unavailability - 2 * in_full + terms.ends)
        )
    if bound(terms, 0.0) > most:
        return _NEEDS_OTHER_ROUTES, spendable
    availability.terms_of(store, rates, record)
    room = (most - bound(terms, 0.0)) / terms.protected
    availability.rivals_within(store, rates, joined, room, True)
    return _TRY_AGAIN, spendable
