"""The cheapest place for one demand: an option of its route list, on certain slots.

cost = new slot-hops + the price of new regenerators + the weights of the demands in its way
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.search import NONE
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.availability import Rates
from sparelight.engine.channels.reservation import REUSED, SPARE, UNIT, WORKING, Record
from sparelight.engine.channels.store import Store
from sparelight.engine.compiling.arrays import Floats, Ints, size, widen
from sparelight.engine.compiling.bits import locate
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.planning.cells import Asking, Cells, guard_signal, weigh_arc, weigh_lane
from sparelight.engine.planning.placement import (
    CEILING,
    EFFORT,
    SPARE_FROM_TOP,
    Demands,
    Placement,
    chance,
    list_in_the_way,
    list_too_near,
    mark_protected,
    one_of,
    price_of,
    risk_bits_of,
)
from sparelight.engine.planning.route_lists import UNIT_PRICE, RouteLists, place_of

PROTECTION_MOVE, WORKING_MOVE = 0.5, 0.9
"""A live demand that leaves its place is charged so many slot-hops, for each slot of its width."""
_NOISE = 0.5
"""Up to so many slot-hops are added at random to each option's cost, which breaks ties."""
_HASTE, _MOST_LOOKS = 0.7, 4
_NOTHING = np.float32(0)


class Workspace(NamedTuple):
    """All that one worker has, but for its store and its records."""

    placement: Placement
    cells: Cells
    demands: Demands
    probability: Floats
    least_probability: float
    risks: Ints
    """Working memory: the risks that the record in hand stays protected against."""


class Stores(NamedTuple):
    """The arrays that are cut into records, which a reference to a tuple cannot do."""

    store: Store
    route_lists: RouteLists
    rates: Rates
    trial: Record
    best: Record
    saved: Ints
    """The records of the demands that the step in hand has lifted, and then their charges."""
    saved_charge: Floats


class _Best(NamedTuple):
    """Of the place in `Stores.best`."""

    cost: float
    charge: float


@subroutine
def cheapest(
    state: Workspace, stores: Stores, number: int, former: int, to_beat: float, is_alone: bool
) -> float:
    """Write the demand's cheapest place to `Stores.best`, and return its charge for moving there.

    It is negative if no place costs less than `to_beat`. With `is_alone`, nothing is shared.
    `former` is the row of `Stores.saved` that holds its last place, or `NONE`.
    """
    placement, demands, route_lists = state.placement, state.demands, stores.route_lists
    home, best = widen(demands.home[number]), _Best(to_beat, -1.0)
    state.cells.edition[WORKING] += 1
    if home != NONE:
        record = route_lists.records[place_of(route_lists, home)]
        guard_signal(placement, state.cells, record, False)
        best = (
            best
            if is_alone
            else _consider_current_placement(state, stores, number, record, 0.0, 0.0, best)
        )
    if former != NONE and not is_alone:
        charge, noise = stores.saved_charge[former], 2 * _NOISE * chance(placement)
        best = _consider_current_placement(
            state, stores, number, stores.saved[former], charge, noise, best
        )
    turn, manner = one_of(placement, 60), (is_alone, former != NONE)
    for look in range(_MOST_LOOKS):
        best = _consider_listed_routes(state, stores, number, (look, turn + look), manner, best)
    if home != NONE:
        guard_signal(placement, state.cells, route_lists.records[place_of(route_lists, home)], True)
    return best.charge


@subroutine
def _consider_current_placement(
    state: Workspace,
    stores: Stores,
    number: int,
    record: Record,
    charge: float,
    noise: float,
    best: _Best,
) -> _Best:
    count = list_in_the_way(
        state.placement, state.demands, stores.store, stores.rates, number, record
    )
    cost = (
        charge + noise + price_of(stores.store, record) + _weight_in_the_way(state.placement, count)
    )
    if cost >= best.cost:
        return best
    records.copy_record(record, stores.best, 0)
    return _Best(cost, charge)


@inline
def _consider_listed_routes(
    state: Workspace,
    stores: Stores,
    number: int,
    look: tuple[int, int],
    manner: tuple[bool, bool],
    best: _Best,
) -> _Best:
    """One look through the route list. Each further look leaves another risk unprotected first.

    Neighbours on a route list that are protected against the same risks are weighed together, which
    saves most of the work. A demand that has a former place to fall back on is *hasty*, and often
    passes over a group whose working path is not among the shortest.
    """
    placement, demands, route_lists, trial = (
        state.placement,
        state.demands,
        stores.route_lists,
        stores.trial,
    )
    kind, before, protected, is_passed_over = demands.kind[number], widen(NONE), 0, False
    (is_alone, is_hasty), short = manner, route_lists.least[route_lists.listed[kind, 0]]
    if look[0] and not route_lists.slack[route_lists.listed[kind, 0]] >= state.least_probability:
        return best
    for place in range(route_lists.length[kind]):
        option, charge = widen(route_lists.listed[kind, place]), 0.0
        if demands.home[number] != NONE:
            charge = PROTECTION_MOVE if route_lists.is_pinned[option] else WORKING_MOVE
            charge *= demands.size[number]
        record = route_lists.records[place_of(route_lists, option)]
        risks = records.protected_count(record)
        placement.counters[EFFORT] += 5
        if route_lists.least[option] + charge >= best.cost or look[0] >= max(1, risks):
            continue
        if before == NONE or not _has_same_risks(route_lists, option, before):
            protected = _spend_slack(state, record, route_lists.slack[option], look[1])
            is_long = (
                risks > 0
                and route_lists.least[option] > short
                and not route_lists.is_pinned[option]
            )
            is_passed_over = is_hasty and is_long and chance(placement) < _HASTE
            state.cells.edition[SPARE], before = state.cells.edition[SPARE] + 1, option
        if is_passed_over:
            continue
        cost = charge + _NOISE * chance(placement)
        if size(demands.partners, number):
            count = list_too_near(placement, demands, stores.store, stores.rates, number, record)
            cost += _weight_in_the_way(placement, count)
        directions, is_dedicated = records.directions(record), records.is_dedicated(record)
        records.start_record(trial, directions, is_dedicated, state.risks, protected)
        if records.max_unavailability_of(record) < np.inf:
            records.set_max_unavailability(trial, records.max_unavailability_of(record))
        mark_protected(placement, trial, True)
        cost += _write_runs(
            state, stores, number, option, best.cost - cost, is_alone or is_dedicated
        )
        mark_protected(placement, trial, False)
        if cost < best.cost:
            records.copy_record(trial, stores.best, 0)
            best = _Best(cost, charge)
    return best


@inline
def _weight_in_the_way(placement: Placement, count: int) -> float:
    weight = 0.0
    for place in range(count):
        weight += placement.weight[placement.in_the_way[place]]
    return weight


@inline
def _has_same_risks(route_lists: RouteLists, option: int, before: int) -> bool:
    one, other = (
        route_lists.records[place_of(route_lists, option)],
        route_lists.records[place_of(route_lists, before)],
    )
    if records.protected_count(one) != records.protected_count(other):
        return False
    for index in range(records.protected_count(one)):
        if records.protected_at(one, index) != records.protected_at(other, index):
            return False
    return bool(route_lists.slack[option] >= route_lists.slack[before])


@inline
def _spend_slack(state: Workspace, record: Record, slack: float, turn: int) -> int:
    """Leave risks unprotected while the MCFP allows: the one whose turn it is, then random ones.

    Returns how many stay protected.
    """
    risks, count = state.risks, records.protected_count(record)
    for index in range(count):
        risks[index] = records.protected_at(record, index)
    if slack < state.least_probability:
        return count
    for undecided in range(count, 0, -1):
        is_first = undecided == records.protected_count(record)
        drawn = turn % undecided if is_first else one_of(state.placement, undecided)
        risk, risks[drawn] = risks[drawn], risks[undecided - 1]
        risks[undecided - 1] = risk
        if count > 1 and state.probability[risk] <= slack:
            slack, count = slack - state.probability[risk], count - 1
            risks[undecided - 1] = risks[count]
    return count


@inline
def _write_runs(
    state: Workspace, stores: Stores, number: int, option: int, to_beat: float, is_alone: bool
) -> float:
    """Add the option's runs to `Stores.trial`, each on its cheapest slots, and return the cost."""
    record, trial = stores.route_lists.records[place_of(stores.route_lists, option)], stores.trial
    runs, index, cost = records.run_count(record), 0, 0.0
    is_joint, is_pinned = False, stores.route_lists.is_pinned[option]
    for each in range(1, runs):
        is_joint |= records.run_at(record, each).role == REUSED
    low, end = widen(state.demands.window[number, 0]), widen(state.demands.window[number, 1])
    end = min(end, state.placement.counters[CEILING])
    if is_pinned:
        records.add_working_of(trial, record)
        index, cost = records.run_count(trial), stores.route_lists.least[option]
        if is_joint:  # paths that overlap have one block
            low = records.run_at(record, 0).first
    while index < runs and cost < to_beat:
        run, last = records.run_at(record, index), runs if is_joint else index + 1
        sides, bits = records.directions(record), risk_bits_of(trial)
        asking = Asking(run.role, run.slots, end, sides, is_alone, bits)
        if run.mode == UNIT:
            cost += _write_unit(state, stores, asking, records.lane_at(record, run, 0))
        else:
            starts = min(end - run.slots + 1, low + 1 if is_pinned and is_joint else end)
            runs_at = index, last
            cost += _write_block(
                state, stores, record, runs_at, asking, (low, starts), to_beat - cost
            )
        index = last
    return cost


@inline
def _write_block(
    state: Workspace,
    stores: Stores,
    record: Record,
    runs: tuple[int, int],
    asking: Asking,
    starts: tuple[int, int],
    to_beat: float,
) -> float:
    """For some runs that must all have one block, which begins in the range `starts`."""
    placement, cells, trial = state.placement, state.cells, stores.trial
    (low, high), total, fixed = starts, cells.total, 0.0
    for first in range(high):
        total[first] = 0
    for index in range(runs[0], runs[1]):
        run, before = records.run_at(record, index), widen(NONE)
        role, is_alone = run.role, asking.is_alone or run.role == WORKING
        own = Asking(role, run.slots, asking.end, asking.directions, is_alone, asking.risk_bits)
        fixed += (role == WORKING) * run.hops * run.slots * asking.directions
        placement.counters[EFFORT] += 30 + run.hops * (15 + high // 4)
        if role == REUSED or low >= high:
            continue
        for hop in range(run.hops):
            arc = widen(placement.siblings[records.lane_at(record, run, hop), 0])
            weigh_arc(placement, state.demands, stores.store, cells, own, arc)
            if role == SPARE:
                for first in range(high):
                    total[first] += cells.new_slots[arc, first]
            if before == NONE:
                for first in range(high):
                    total[first] += cells.harm[role, arc, first]
            else:
                for first in range(high):
                    harm = cells.harm[role, arc, first]
                    total[first] += harm if harm != cells.harm[role, before, first] else _NOTHING
            before = arc
    best, least = NONE, np.float32(to_beat - fixed)
    placement.counters[EFFORT] += high
    is_downward = asking.role == SPARE and placement.counters[SPARE_FROM_TOP] != 0
    for place in range(high - low):
        first = high - 1 - place if is_downward else low + place
        if total[first] < least:
            best, least = first, total[first]
    if best == NONE:
        return np.inf
    for index in range(runs[0], runs[1]):
        run = records.run_at(record, index)
        records.add_run(trial, run.role, best, run.slots, run.mode)
        for hop in range(run.hops):
            lane = widen(placement.siblings[records.lane_at(record, run, hop), 0])
            if run.role == REUSED:
                lane = _working_lane(placement, trial, lane)
            elif cells.lane.shape[1]:
                lane = widen(cells.lane[run.role, lane, best])
            records.add_lane(trial, lane)
    return fixed + float(least)


@inline
def _working_lane(placement: Placement, record: Record, arc: int) -> int:
    working, lane = records.run_at(record, 0), arc
    for hop in range(working.hops):
        if placement.siblings[records.lane_at(record, working, hop), 0] == arc:
            lane = records.lane_at(record, working, hop)
    return lane


@inline
def _write_unit(state: Workspace, stores: Stores, asking: Asking, like: int) -> float:
    """Take the cheapest regenerator of the pool that has the lane `like`."""
    placement, of_lane, units = state.placement, state.cells.of_lane, state.placement.load.shape[1]
    is_alone, best, least = asking.is_alone or asking.role == WORKING, (NONE, NONE), np.inf
    whole = Asking(asking.role, widen(1), units, asking.directions, is_alone, asking.risk_bits)
    for lane in range(widen(placement.siblings[like, 0]), widen(placement.siblings[like, 1]), 2):
        weigh_lane(placement, state.demands, stores.store, state.cells, whole, lane)
        for unit in range(units):
            cost = of_lane[0, unit] + UNIT_PRICE * of_lane[1, unit] / asking.directions
            word, bit = locate(unit)
            if cost < least and not records.units_held(stores.trial, lane, word) & bit:
                best, least = (lane, unit), cost
    records.add_run(stores.trial, asking.role, best[1], 1, UNIT)
    records.add_lane(stores.trial, best[0])
    return least
