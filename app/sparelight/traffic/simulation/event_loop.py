"""The simulator's compiled event loop.

It allocates nothing. It returns when it lacks a matrix, room for a demand, a policy's choice, or
the verdict on whether a demand could ever fit, and when protection paths are to be moved. Called
again, it goes on from the same place.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.engine.algorithms.search import (
    Search,
    budget,
    request_from,
)
from sparelight.engine.algorithms.solve import Memories, Method, solve
from sparelight.engine.channels.reservation import Record
from sparelight.engine.channels.store import Store, hold, release
from sparelight.engine.compiling.arrays import Floats, Ints, Longs, widen
from sparelight.engine.compiling.decorators import by_reference, inline, kernel, subroutine
from sparelight.engine.compiling.heap import pop, push
from sparelight.engine.live_search.pairs import Found
from sparelight.engine.routes.matrix import least_risk
from sparelight.engine.routes.matrix_cache import Packed, unpacked
from sparelight.engine.solving.finding import (
    Tools,
    find_plan,
    found_in_matrix,
    has_targets_at_stake,
)
from sparelight.traffic.arrivals import Arrivals
from sparelight.traffic.statistics.totals import Totals

DONE, NEEDS_MATRIX, NEEDS_ROOM, IS_STUCK, LOOK_IS_DUE, NEEDS_VERDICT, NEEDS_CHOICE = range(7)
_NEEDS_SEARCH = 7
OFFERED, BLOCKED, STUCK = range(3)

STATE = np.dtype(
    [
        ("position", np.int64),  # the next arrival
        ("last_arrival", np.float64),
        ("now", np.float64),
        ("live", np.int64),
        ("admitted", np.int64),
        ("until_look", np.int64),  # arrivals; below 0 if the channels are never looked at
        # The demand in hand: one that has just arrived, or the one in the buffer.
        ("matrix", np.int64),  # its key in `Matrices`
        ("pair", np.int64),
        ("demand_class", np.int64),
        ("rate", np.int64),
        ("holding", np.float64),
        ("seed", np.int64),
        ("is_waiting", np.bool_),
        ("is_due", np.bool_),  # it is to be tried before the next event
        ("has_tried_moves", np.bool_),
        ("could_fit", np.int8),  # on an empty network: 1 or 0, or -1 if that is not known yet
        # What a policy or `find_plan` has chosen for it on the network as it is, as in `Found`.
        # The reservation is in `Simulation.record`. With no working hops, there is none.
        ("is_chosen", np.bool_),
        *Found.__annotations__.items(),
    ],
    align=True,
)


ABOUT = np.dtype([(name, np.int64) for name in ("rank", "pair", "demand_class", "rate")])
"""What a live demand asked for, so that it can be protected anew."""


class Matrices(NamedTuple):
    """Finds a matrix in the solver's cache by its *key*: a rate and a node pair as one number."""

    table: Longs
    """A key modulo the length -> the key that was put there last or 0, and its matrix's entry."""
    packed: Packed


class Live(NamedTuple):
    """The demands in the network: a binary heap by time of departure."""

    departure: Floats
    number: Ints
    """Place in the heap -> number in the store. The places past its end hold the unused numbers."""
    about: NDArray[np.void]
    """By number."""


class Rules(NamedTuple):
    method: Method
    mcfp: Floats
    """By demand class."""
    max_unavailability: float
    buffer: bool
    movable: bool
    is_live: bool
    may_regenerate: bool
    has_policy: bool
    gbps: Floats
    """By rate, as are the rest."""
    requests: NDArray[np.void]
    rankings: Ints
    first_key: Longs
    """Plus a node pair's number, the key of its matrix."""


class Simulation(NamedTuple):
    """The order of the fields matters for speed.

    `search` is copied along the stack for each demand. As the first field it lay just under 2 KiB
    from its copy. AMD processors then mistake each load for one of the latest stores, and first fit
    ran at a third of its speed.
    """

    rules: Rules
    search: Search
    """Its matrix, request and ranking are replaced for each demand."""
    store: Store
    matrices: Matrices
    live: Live
    state: NDArray[np.void]
    totals: Totals
    by_pair: Longs
    """Node pair, then `OFFERED`, `BLOCKED` or `STUCK`. It has no rows unless it is wanted."""
    record: Record
    """The same array as `Memories.record`."""


@kernel
def play(run: Simulation, memories: Memories, tools: Tools, arrivals: Arrivals) -> int:
    """Handle events up to the last arrival, or until something is needed.

    Most demands are placed from their matrix, in an inner loop. The tools for a fuller search stay
    out of that loop, so a network that needs none pays nothing for them.
    """
    while True:
        need = _play(run, by_reference(memories), arrivals)
        if need != _NEEDS_SEARCH:
            return need
        state, search = run.state[0], _search_in_hand(run)
        source, target = divmod(widen(state["pair"]), len(tools.memory.latest))
        tools.limits.ends[0], tools.limits.ends[1] = source, target
        # With no target at stake, the inner loop has tried the matrix already.
        in_matrix = has_targets_at_stake(run.store, search.request)
        method, is_live = _method_in_hand(run), run.rules.is_live
        choose(state, find_plan(search, run.store, memories, tools, method, in_matrix, is_live))


@inline
def choose(state: np.void, found: Found) -> None:
    """Note what was found for the demand in hand."""
    state["is_chosen"], state["failure_probability"] = True, found.failure_probability
    state["working_hops"], state["protection_hops"] = found.working_hops, found.protection_hops
    state["shared_hops"] = found.shared_hops


@subroutine
def _play(run: Simulation, memories: Memories, arrivals: Arrivals) -> int:
    state, live = run.state[0], run.live
    while True:
        if state["is_due"]:
            need = _try_to_place(run, memories)
            if need != DONE:
                return need
            state["is_due"] = state["has_tried_moves"] = state["is_chosen"] = False
        if state["position"] == len(arrivals.gap):
            return DONE
        next_arrival = state["last_arrival"] + arrivals.gap[state["position"]]
        if state["live"] and live.departure[0] <= next_arrival:
            state["now"] = live.departure[0]
            release(run.store, widen(live.number[0]))
            state["live"] -= 1
            pop(live.departure, live.number, state["live"])
            state["is_due"] = state["is_waiting"]
        elif state["until_look"] == 0:
            return LOOK_IS_DUE
        else:
            state["until_look"] -= 1
            state["now"] = state["last_arrival"] = next_arrival
            _arrive(run, arrivals, state["position"])
            state["position"] += 1


@inline
def _arrive(run: Simulation, arrivals: Arrivals, index: int) -> None:
    state, totals = run.state[0], run.totals[arrivals.demand_class[index]]
    rate = arrivals.rate[index]
    totals["offered"] += 1
    totals["offered_gbps"] += run.rules.gbps[rate]
    _count(run, arrivals.pair[index], OFFERED)
    if state["is_waiting"]:
        _count(run, arrivals.pair[index], BLOCKED)
        totals["blocked"] += 1
        totals["blocked_gbps"] += run.rules.gbps[rate]
        return
    state["matrix"] = run.rules.first_key[rate] + arrivals.pair[index]
    state["pair"], state["rate"] = arrivals.pair[index], rate
    state["demand_class"] = arrivals.demand_class[index]
    state["holding"] = arrivals.holding[index]
    state["seed"] = arrivals.seed[index]
    state["is_due"], state["could_fit"] = True, -1


@inline
def _count(run: Simulation, pair: int, what: int) -> None:
    if len(run.by_pair):
        run.by_pair[pair, what] += 1


@inline
def _try_to_place(run: Simulation, memories: Memories) -> int:
    state, rules = run.state[0], run.rules
    if run.matrices.table[state["matrix"] % len(run.matrices.table), 0] != state["matrix"]:
        return NEEDS_MATRIX
    search = _search_in_hand(run)
    if not state["is_chosen"]:
        if rules.has_policy:
            return NEEDS_CHOICE
        if has_targets_at_stake(run.store, search.request):
            return _NEEDS_SEARCH
        plan, shared = solve(by_reference(search), memories, _method_in_hand(run))
        if plan.cost == np.inf and rules.is_live:
            return _NEEDS_SEARCH
        choose(state, found_in_matrix(search, plan, shared))
    if state["working_hops"]:
        if not _try_to_hold(run):
            return NEEDS_ROOM
        _admit(run)
        return DONE
    if not rules.may_regenerate and rules.max_unavailability == np.inf:
        state["could_fit"] = least_risk(search.matrix, search.probability) <= budget(search.request)
    elif state["could_fit"] < 0:  # no matrix shows what regenerators can do, or a target needs
        return NEEDS_VERDICT
    if rules.movable and state["could_fit"] and not state["has_tried_moves"]:
        state["is_chosen"] = False
        return IS_STUCK
    _wait_or_block(run, not state["could_fit"])
    return DONE


@inline
def _search_in_hand(run: Simulation) -> Search:
    state, rules, template = run.state[0], run.rules, run.search
    entry = run.matrices.table[state["matrix"] % len(run.matrices.table), 1]
    mcfp = rules.mcfp[state["demand_class"]]
    return Search(
        template.occupancy,
        template.probability,
        unpacked(run.matrices.packed, entry),
        request_from(rules.requests[state["rate"]], mcfp, rules.max_unavailability),
        rules.rankings[state["rate"]],
        template.kept,
        template.metric,
        template.scratch,
    )


@inline
def _method_in_hand(run: Simulation) -> Method:
    usual = run.rules.method
    return Method(usual.algorithm, usual.schedule, widen(run.state[0]["seed"]))


@inline
def _wait_or_block(run: Simulation, has_no_route: bool) -> None:
    state = run.state[0]
    is_unplaceable = has_no_route or state["live"] == 0
    if not state["is_waiting"]:
        _count(run, state["pair"], STUCK)
    state["is_waiting"] = run.rules.buffer and not is_unplaceable
    state["seed"] += 1
    if not state["is_waiting"]:
        _count(run, state["pair"], BLOCKED)
        totals = run.totals[state["demand_class"]]
        totals["blocked"] += 1
        totals["blocked_gbps"] += run.rules.gbps[state["rate"]]
        totals["unplaceable"] += is_unplaceable


@inline
def _try_to_hold(run: Simulation) -> bool:
    count, live = run.state[0]["live"], run.live
    return count < len(live.number) and hold(run.store, widen(live.number[count]), run.record)


@inline
def _admit(run: Simulation) -> None:
    state, live = run.state[0], run.live
    number = live.number[state["live"]]
    about = live.about[number]
    about["rank"], about["pair"] = state["admitted"], state["pair"]
    about["demand_class"], about["rate"] = state["demand_class"], state["rate"]
    state["admitted"] += 1
    push(live.departure, live.number, state["live"], state["now"] + state["holding"], number)
    state["live"] += 1
    state["is_waiting"] = False

    totals = run.totals[state["demand_class"]]
    totals["placed"] += 1
    totals["working_hops"] += state["working_hops"]
    totals["failure_probability"] += state["failure_probability"]
    totals["protected"] += state["protection_hops"] > 0
    totals["protection_hops"] += state["protection_hops"]
    totals["shared_hops"] += state["shared_hops"]
