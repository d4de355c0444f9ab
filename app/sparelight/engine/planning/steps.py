"""The three kinds of step that the optimiser takes.

- `FILL` places the next demand where it evicts nobody.
- `FORCE` places a waiting demand whoever is in its way, and those then wait. Each time that a
  demand is forced in, it gets heavier. So demands that are hard to place end up staying.
- `IMPROVE` lifts a few related demands and places them again in random order. The result is kept
  by the rule of simulated annealing.
"""

import math
from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.search import NONE
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.availability import NOBODY, list_joined, sharer_to_avoid
from sparelight.engine.channels.reservation import UNIT, Record
from sparelight.engine.channels.store import has_room, place_of
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Longs, widen
from sparelight.engine.compiling.decorators import (
    by_reference,
    inline,
    kernel,
    subroutine,
    vectorised_kernel,
)
from sparelight.engine.planning import route_lists
from sparelight.engine.planning.cells import guard_regenerators, guard_signal
from sparelight.engine.planning.placement import (
    CEILING,
    EFFORT,
    FIXED,
    NEXT_TO_FILL,
    TURN,
    WAITING,
    chance,
    lift,
    list_in_the_way,
    one_of,
    put,
    wait,
)
from sparelight.engine.planning.placing import Stores, Workspace, cheapest

FILL, FORCE, IMPROVE = range(3)
DONE = -1
"""In place of the number of a demand for whose record, in `Stores.best`, the store has no room."""
MOST_LIFTED = 24
HEAVY = 2.0**28
"""A weight that outweighs any price, for the steps that must not evict by choice."""
_HEAVIEST_FORCED = 2.0**26
_TRIES_FOR_A_TARGET = 6
_PLACED, _NOT_PLACED, _NEEDS_ROOM = range(3)
_MOST_SHARERS, _MOST_NEIGHBOURS = 3, 3


class Arrangement(NamedTuple):
    """Where the demands were at one moment. The arrays are those of a store and a placement."""

    records: Ints
    start: Longs
    is_held: Flags
    charge: Floats


class Lifted(NamedTuple):
    """The demands that the step in hand has lifted. Their records are in `Stores.saved`."""

    many: Longs
    """One value: how many there are."""
    number: Ints
    was_held: Flags
    order: Ints


def new_lifted() -> Lifted:
    numbers, order = np.zeros(MOST_LIFTED, np.int32), np.zeros(MOST_LIFTED, np.int32)
    return Lifted(np.zeros(1, np.int64), numbers, np.zeros(MOST_LIFTED, np.bool_), order)


@kernel
def guard_signals(state: Workspace, stores: Stores) -> int:
    for home in state.demands.home:
        if home != NONE:
            record = stores.route_lists.records[route_lists.place_of(stores.route_lists, home)]
            guard_signal(by_reference(state).placement, by_reference(state).cells, record, True)
            guard_regenerators(by_reference(state).placement, record)
    return DONE


@kernel
def restore(state: Workspace, stores: Stores, arrangement: Arrangement, weight: float) -> int:
    """Go back to an arrangement, less the demands above the ceiling. `weight` is for a slot."""
    placement, demands, store = by_reference(state).placement, state.demands, stores.store
    for number in range(len(arrangement.is_held)):
        if store.is_held[number]:
            lift(placement, store, number)
    placement.counters[WAITING] = 0
    for number in range(len(arrangement.is_held)):
        record, is_fixed = (
            arrangement.records[arrangement.start[number] :],
            demands.kind[number] == NONE,
        )
        spread = 1 + one_of(placement, 4096) / 16384
        placement.weight[number] = FIXED if is_fixed else weight * demands.size[number] * spread
        if arrangement.is_held[number] and (
            is_fixed or top_of(record) <= placement.counters[CEILING]
        ):
            if not has_room(store, number, record):
                records.copy_record(record, stores.best, 0)
                return number
            wait(placement, number)
            put(placement, store, number, record, arrangement.charge[number])
    for number in demands.movable:
        if not store.is_held[number]:
            wait(placement, widen(number))
    return DONE


@inline
def top_of(record: Record) -> int:
    """The slot after the highest that a record holds on a fibre."""
    top = 0
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        top = max(top, 0 if run.mode == UNIT else run.first + run.slots)
    return top


@vectorised_kernel
def take_steps(
    state: Workspace, stores: Stores, lifted: Lifted, how: int, until: int, level: float
) -> int:
    """Until the effort is `until`. `level` is the temperature, or the weight that forcing adds."""
    return _take_steps(by_reference(state), stores, lifted, how, until, level)


@inline
def _take_steps(
    state: Workspace, stores: Stores, lifted: Lifted, how: int, until: int, level: float
) -> int:
    placement, movable = state.placement, state.demands.movable
    while placement.counters[EFFORT] < until:
        waiting, lifted.many[0] = placement.counters[WAITING], 0
        placement.counters[EFFORT] += 100
        if how == IMPROVE:
            needs_room = _improve(state, stores, lifted, level)
        elif not waiting or (how == FILL and placement.counters[NEXT_TO_FILL] == len(movable)):
            break
        else:
            number, to_beat = widen(placement.pool[one_of(placement, waiting)]), FIXED / 2
            if how == FILL:
                number, to_beat = widen(movable[placement.counters[NEXT_TO_FILL]]), HEAVY
                if stores.store.is_held[number]:
                    placement.counters[NEXT_TO_FILL] += 1
                    continue
            elif placement.weight[number] < _HEAVIEST_FORCED:
                placement.weight[number] += level * state.demands.size[number]
            outcome = _place(state, stores, lifted, number, widen(NONE), to_beat, False)
            needs_room = number if outcome == _NEEDS_ROOM else DONE
            placement.counters[NEXT_TO_FILL] += how == FILL and outcome != _NEEDS_ROOM
        if needs_room != DONE:
            return needs_room
    return DONE


@subroutine
def _place(
    state: Workspace,
    stores: Stores,
    lifted: Lifted,
    number: int,
    former: int,
    to_beat: float,
    saves: bool,
) -> int:
    """Put a waiting demand in its cheapest place, and lift those in its way."""
    placement, store, best = state.placement, stores.store, stores.best
    placement.counters[TURN] += 1
    for tries in range(1 + _TRIES_FOR_A_TARGET):
        charge = cheapest(state, stores, number, former, to_beat, tries == _TRIES_FOR_A_TARGET)
        if charge < 0:
            return _NOT_PLACED
        if not has_room(store, number, best):
            return _NEEDS_ROOM
        count = list_in_the_way(placement, state.demands, store, stores.rates, number, best)
        if saves and lifted.many[0] + count > MOST_LIFTED:
            return _NOT_PLACED
        for place in range(count):
            if saves:
                _note(state, stores, lifted, widen(placement.in_the_way[place]))
            lift(placement, store, widen(placement.in_the_way[place]))
        has_targets = store.targets[0] > 0 or records.max_unavailability_of(best) < np.inf
        sharer = sharer_to_avoid(store, stores.rates, best) if has_targets else NOBODY
        if sharer == NOBODY:
            put(placement, store, number, best, charge)
            return _PLACED
        placement.barred[sharer] = placement.counters[TURN]
    return _NOT_PLACED


@subroutine
def _note(state: Workspace, stores: Stores, lifted: Lifted, number: int) -> None:
    """Remember a demand's place, unless it is known or the demand may not move."""
    count = lifted.many[0]
    for place in range(count):
        if lifted.number[place] == number:
            return
    if number != NONE and state.demands.kind[number] != NONE and count < MOST_LIFTED:
        lifted.number[count], stores.saved_charge[count] = number, state.placement.charge[number]
        lifted.was_held[count], lifted.many[0] = stores.store.is_held[number], count + 1
        if lifted.was_held[count]:
            record = stores.store.records[place_of(stores.store, number)]
            records.copy_record(record, stores.saved[count], 0)


@inline
def _improve(state: Workspace, stores: Stores, lifted: Lifted, temperature: float) -> int:
    placement, store, movable = state.placement, stores.store, state.demands.movable
    waiting, most = (
        placement.counters[WAITING],
        placement.cost[0] - temperature * math.log1p(-chance(placement)),
    )
    number, outcome = widen(movable[one_of(placement, len(movable))]), _PLACED
    if waiting and chance(placement) < 0.5:
        one, other = (
            placement.pool[one_of(placement, waiting)],
            placement.pool[one_of(placement, waiting)],
        )
        is_cheaper = _least(state, stores, widen(one)) < _least(state, stores, widen(other))
        number = widen(one if is_cheaper else other)
    _note(state, stores, lifted, number)
    first = 0 if store.is_held[number] else 1
    if first:
        outcome = _place(state, stores, lifted, number, widen(NONE), FIXED / 2, True)
    else:
        _lift_related(state, stores, lifted, number)
    count = lifted.many[0] if outcome == _PLACED else 0
    for place in range(first, count):
        other = first + one_of(placement, place - first + 1)
        lifted.order[place] = lifted.order[other]
        lifted.order[other] = place
    for place in range(first, count):
        former = widen(lifted.order[place])
        number = widen(lifted.number[former])
        to_beat = HEAVY if first else min(HEAVY, most - placement.cost[0] + 1)
        outcome = _place(state, stores, lifted, number, former, to_beat, True)
        if outcome == _NEEDS_ROOM or placement.counters[WAITING] - (count - 1 - place) > waiting:
            break
    left = placement.counters[WAITING]
    is_worse = left > waiting or (left == waiting and placement.cost[0] > most)
    if is_worse or not count or outcome == _NEEDS_ROOM:
        _undo(state, stores, lifted)
    return number if outcome == _NEEDS_ROOM else DONE


@inline
def _least(state: Workspace, stores: Stores, number: int) -> float:
    """Where not all demands fit, the small and short ones are tried more often."""
    return float(stores.route_lists.least[stores.route_lists.listed[state.demands.kind[number], 0]])


@inline
def _lift_related(state: Workspace, stores: Stores, lifted: Lifted, number: int) -> None:
    """The demand, some that share its spare channels, and some that are on its routes."""
    placement, store, kind = state.placement, stores.store, state.demands.kind[number]
    lift(placement, store, number)
    joined = list_joined(store, stores.saved[0])
    for place in range(joined):
        if chance(placement) * joined < _MOST_SHARERS:
            _note(state, stores, lifted, widen(store.sharers[0, place]))
    neighbours = one_of(placement, _MOST_NEIGHBOURS + 1) if stores.route_lists.length[kind] else 0
    for _ in range(neighbours):
        place = int(stores.route_lists.length[kind] * chance(placement) ** 2)
        record = stores.route_lists.records[
            route_lists.place_of(stores.route_lists, stores.route_lists.listed[kind, place])
        ]
        run = records.run_at(record, one_of(placement, records.run_count(record)))
        lane = records.lane_at(record, run, one_of(placement, run.hops))
        _note(
            state,
            stores,
            lifted,
            widen(placement.owner[lane, one_of(placement, placement.counters[CEILING])]),
        )
    for place in range(1, lifted.many[0]):
        lift(placement, store, widen(lifted.number[place]))


@inline
def _undo(state: Workspace, stores: Stores, lifted: Lifted) -> None:
    for place in range(lifted.many[0]):
        if stores.store.is_held[lifted.number[place]]:
            lift(state.placement, stores.store, widen(lifted.number[place]))
    for place in range(lifted.many[0]):
        if lifted.was_held[place]:
            number = widen(lifted.number[place])
            put(
                state.placement,
                stores.store,
                number,
                stores.saved[place],
                stores.saved_charge[place],
            )
