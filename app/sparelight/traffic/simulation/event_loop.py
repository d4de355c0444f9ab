"""The simulator's compiled event loop.

It allocates nothing. When it lacks a matrix or room for a demand it returns, and goes on from the
same place when called again. All its compiled code is in this one file, because Numba would not
notice a change to a second one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.algorithms.annealing import Schedule
from sparelight.engine.algorithms.search import (
    NONE,
    Plan,
    Request,
    Search,
    budget,
    flagged_probability,
)
from sparelight.engine.algorithms.solve import Memories, solve_by_reference
from sparelight.engine.channels.claims import has_room
from sparelight.engine.channels.occupancy import END, claims_in, release, reserve
from sparelight.engine.compiling.arrays import Floats, Ints, Ragged, size
from sparelight.engine.compiling.decorators import by_reference, inline, kernel
from sparelight.engine.routes.matrix import Matrix, least_risk
from sparelight.traffic.arrivals import Arrivals
from sparelight.traffic.statistics.totals import Totals

DONE, NEEDS_MATRIX, NEEDS_ROOM = range(3)

STATE = np.dtype(
    [
        ("position", np.int64),  # the next arrival
        ("last_arrival", np.float64),
        ("now", np.float64),
        ("live", np.int64),
        # The demand in hand: one that has just arrived, or the one in the buffer.
        ("pair", np.int64),
        ("demand_class", np.int64),
        ("holding", np.float64),
        ("seed", np.int64),
        ("is_waiting", np.bool_),
        ("is_due", np.bool_),  # it is to be tried before the next event
    ],
    align=True,
)


class PackedMatrices(NamedTuple):
    """A node pair's entry is at its number modulo the number of entries."""

    pairs: NDArray[np.int64]
    """Entry -> the node pair that it holds, or 0."""
    bounds: NDArray[np.int64]
    """Entry -> where each of the matrix's arrays starts in `pool`, and where the last one ends."""
    pool: Ints


class Live(NamedTuple):
    """The demands in the network: a binary heap by time of departure."""

    departure: Floats
    slot: Ints
    """Place in the heap -> row of `reservations`. The places past its end hold the free rows."""
    reservations: Ints


class Policy(NamedTuple):
    algorithm: int
    schedule: Schedule
    mcfp: Floats
    """By demand class."""
    buffer: bool


class Run(NamedTuple):
    search: Search
    """Its matrix and MCFP are replaced for each demand."""
    policy: Policy
    matrices: PackedMatrices
    live: Live
    state: NDArray[np.void]
    totals: Totals
    memories: Memories


@kernel
def play(run: Run, arrivals: Arrivals) -> int:
    """Handle events up to the last arrival, or until something is needed."""
    return _play(run, by_reference(run.memories), arrivals)


@inline
def _play(run: Run, memories: Memories, arrivals: Arrivals) -> int:
    state, live = run.state[0], run.live
    while True:
        if state["is_due"]:
            need = _try_to_place(run, memories)
            if need != DONE:
                return need
            state["is_due"] = False
        if state["position"] == len(arrivals.gap):
            return DONE
        next_arrival = state["last_arrival"] + arrivals.gap[state["position"]]
        if state["live"] and live.departure[0] <= next_arrival:
            state["now"] = live.departure[0]
            release(run.search.occupancy, live.reservations[live.slot[0]])
            state["live"] -= 1
            _remove_first(live, state["live"])
            state["is_due"] = state["is_waiting"]
        else:
            state["now"] = state["last_arrival"] = next_arrival
            _arrive(run, arrivals, state["position"])
            state["position"] += 1


@inline
def _arrive(run: Run, arrivals: Arrivals, index: int) -> None:
    state, totals = run.state[0], run.totals[arrivals.demand_class[index]]
    totals["offered"] += 1
    if state["is_waiting"]:
        totals["blocked"] += 1
        return
    state["pair"] = arrivals.pair[index]
    state["demand_class"] = arrivals.demand_class[index]
    state["holding"] = arrivals.holding[index]
    state["seed"] = arrivals.seed[index]
    state["is_due"] = True


@inline
def _try_to_place(run: Run, memories: Memories) -> int:
    state, policy, template = run.state[0], run.policy, run.search
    entry = state["pair"] % len(run.matrices.pairs)
    if run.matrices.pairs[entry] != state["pair"]:
        return NEEDS_MATRIX
    pool, at = run.matrices.pool, run.matrices.bounds[entry]
    matrix = Matrix(
        Ragged(pool[at[0] : at[1]], pool[at[1] : at[2]]),
        Ragged(pool[at[2] : at[3]], pool[at[3] : at[4]]),
        pool[at[4] : at[5]],
        Ragged(pool[at[5] : at[6]], pool[at[6] : at[7]]),
        Ragged(pool[at[7] : at[8]], pool[at[8] : at[9]]),
        Ragged(pool[at[9] : at[10]], pool[at[10] : at[11]]),
    )
    mcfp = policy.mcfp[state["demand_class"]]
    request = Request(mcfp, template.request.bidirectional, template.request.dedicated)
    search = Search(template.occupancy, template.probability, matrix, request, template.scratch)
    plan, shared = solve_by_reference(
        by_reference(search), memories, policy.algorithm, policy.schedule, state["seed"]
    )
    if plan.cost == np.inf:
        _wait_or_block(run, least_risk(matrix, search.probability) > budget(request))
    elif _has_room(run):
        _admit(run, search, plan, shared)
    else:
        return NEEDS_ROOM
    return DONE


@inline
def _wait_or_block(run: Run, has_no_route: bool) -> None:
    state = run.state[0]
    is_unplaceable = has_no_route or state["live"] == 0
    state["is_waiting"] = run.policy.buffer and not is_unplaceable
    state["seed"] += 1
    if not state["is_waiting"]:
        totals = run.totals[state["demand_class"]]
        totals["blocked"] += 1
        totals["unplaceable"] += is_unplaceable


@inline
def _has_room(run: Run) -> bool:
    rows, width = run.live.reservations.shape
    if run.state[0]["live"] == rows or run.memories.reservation[END] > width:
        return False
    return has_room(run.search.occupancy.claims, claims_in(run.memories.reservation))


@inline
def _admit(run: Run, search: Search, plan: Plan, shared_hops: int) -> None:
    state, live = run.state[0], run.live
    reserve(search.occupancy, run.memories.reservation)
    slot = live.slot[state["live"]]
    for index in range(run.memories.reservation[END]):
        live.reservations[slot, index] = run.memories.reservation[index]
    _rise(live, state["live"], state["now"] + state["holding"], slot)
    state["live"] += 1
    state["is_waiting"] = False

    totals = run.totals[state["demand_class"]]
    totals["placed"] += 1
    totals["working_hops"] += size(search.matrix.working, plan.row)
    unprotected = search.scratch.unprotected
    totals["failure_probability"] += flagged_probability(search, plan.row, unprotected)
    if plan.pair != NONE:
        totals["protected"] += 1
        totals["protection_hops"] += size(search.matrix.protection, plan.pair)
        totals["shared_hops"] += shared_hops


@inline
def _rise(live: Live, place: int, departure: float, slot: int) -> None:
    """Fill a vacant place at the bottom of the heap."""
    while place > 0:
        parent = (place - 1) >> 1
        if live.departure[parent] <= departure:
            break
        live.departure[place], live.slot[place] = live.departure[parent], live.slot[parent]
        place = parent
    live.departure[place], live.slot[place] = departure, slot


@inline
def _remove_first(live: Live, remaining: int) -> None:
    freed, place = live.slot[0], 0
    while 2 * place + 1 < remaining:
        child = 2 * place + 1
        child += (child + 1 < remaining) & (live.departure[child + 1] < live.departure[child])
        live.departure[place], live.slot[place] = live.departure[child], live.slot[child]
        place = child
    _rise(live, place, live.departure[remaining], live.slot[remaining])
    live.slot[remaining] = freed
