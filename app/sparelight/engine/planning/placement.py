"""The optimiser's copy of a network: a store, with a weight for each demand in it.

A demand's *weight* is what it costs to evict it. A demand that may not move weighs `FIXED`, and so
does a slot that nobody may have. A *cell* is one slot of one lane.
"""

from typing import NamedTuple

import numpy as np

from sparelight.engine.algorithms.search import NONE
from sparelight.engine.channels import reservation as records
from sparelight.engine.channels.availability import Rates
from sparelight.engine.channels.holders import END, END_OF_LIST, FIRST, NEXT, NUMBER
from sparelight.engine.channels.reservation import REUSED, SPARE, UNIT, WORKING, Record
from sparelight.engine.channels.sharing import may_share
from sparelight.engine.channels.store import Store, hold_again, place_of, release
from sparelight.engine.compiling.arrays import Flags, Floats, Ints, Longs, Ragged, span, widen
from sparelight.engine.compiling.bits import WORD, locate, wrapped_sum
from sparelight.engine.compiling.decorators import inline, subroutine
from sparelight.engine.compiling.randomness import stream_of, uniform
from sparelight.engine.planning.route_lists import UNIT_PRICE

FIXED = 2.0**40
WAITING, CEILING, EFFORT, SEED, TURN, NEXT_TO_FILL, SPARE_FROM_TOP = range(7)


class Demands(NamedTuple):
    """By number. The workers of an optimiser share it, and none changes it."""

    kind: Ints
    """`NONE` for a demand that may not move."""
    home: Ints
    """The option that is a live demand's present reservation, or `NONE`."""
    window: Ints
    """The first slot that it may hold, and the one after the last."""
    size: Floats
    """Its narrowest block, in slots."""
    is_open: Flags
    """Whether others may share its spare channels."""
    ends: Ints
    """The risks that are its two nodes, or -1."""
    partners: Ragged
    """The demands that it must be diverse from."""
    avoids_nodes: Flags
    """By place in `partners.items`: whether the two must also pass through different nodes."""
    target: Ints
    """The node at which it ends."""
    head: Ints
    """By lane, and not by number: the node that a fibre leads to."""
    movable: Ints
    """The numbers of the demands that have a kind, those that are hardest to place first."""


class Placement(NamedTuple):
    siblings: Ints
    """Lane -> the first lane of the same arc or pool, and the end of those lanes."""
    load: Floats
    """Cell -> the weights of all its holders."""
    solid: Floats
    """Cell -> the same without the holders of spare channels."""
    owner: Ints
    """Cell -> the demand that works on it, or `NONE`."""
    weight: Floats
    """By number, as are the next five."""
    charge: Floats
    """What the demand adds to the cost by being away from home."""
    risk_bits: Longs
    """Its protected risks, each as bit `risk % 64`."""
    barred: Longs
    """The last `TURN` in which the demand in hand was told not to share with it."""
    is_listed: Flags
    place_in_pool: Ints
    pool: Ints
    """The demands that wait for a place."""
    in_the_way: Ints
    is_protected: Flags
    """Risk -> whether the record in hand is protected against it."""
    cost: Floats
    """One value: the slot-hops, the price of the regenerators, and the charges."""
    counters: Longs
    """How many demands are `WAITING`, the slot at which the `CEILING` cuts every fibre off, the
    `EFFORT` so far, the next `SEED`, the `TURN`, the place of the demand `NEXT_TO_FILL`, and
    whether to take `SPARE_FROM_TOP`: away from working channels, spare ones are easier to share."""


@inline
def chance(placement: Placement) -> float:
    """A random number from 0 up to 1, which is excluded."""
    placement.counters[SEED] = wrapped_sum(placement.counters[SEED], 0x2545F4914F6CDD1D)
    return uniform(stream_of(placement.counters[SEED]))


@inline
def one_of(placement: Placement, count: int) -> int:
    return int(chance(placement) * count)


@subroutine
def put(placement: Placement, store: Store, number: int, record: Record, charge: float) -> None:
    """Place a waiting demand. The store must have room for the record."""
    placement.charge[number], placement.risk_bits[number] = charge, risk_bits_of(record)
    placement.cost[0] += price_of(store, record) + charge
    _weigh(placement, number, record, widen(1))
    hold_again(store, number, record)
    placement.counters[WAITING] -= 1
    last, place = placement.pool[placement.counters[WAITING]], placement.place_in_pool[number]
    placement.pool[place], placement.place_in_pool[last] = last, place


@subroutine
def lift(placement: Placement, store: Store, number: int) -> None:
    """Take a demand off the network, to wait in the pool. Its record stays in the store."""
    record = store.records[place_of(store, number)]
    release(store, number)
    _weigh(placement, number, record, widen(-1))
    placement.cost[0] -= price_of(store, record) + placement.charge[number]
    wait(placement, number)


@inline
def wait(placement: Placement, number: int) -> None:
    waiting = placement.counters[WAITING]
    placement.pool[waiting], placement.place_in_pool[number] = number, waiting
    placement.counters[WAITING] += 1


@subroutine
def _weigh(placement: Placement, number: int, record: Record, sign: int) -> None:
    weight = sign * placement.weight[number]
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        placement.counters[EFFORT] += 40 + run.hops * (40 + 4 * run.slots)
        if run.role == REUSED:
            continue
        for hop in range(run.hops):
            for side in range(records.directions(record)):
                lane = records.lane_at(record, run, hop) ^ side
                for slot in range(run.first, run.first + run.slots):
                    placement.load[lane, slot] += weight
                    if run.role == WORKING:
                        placement.solid[lane, slot] += weight
                        placement.owner[lane, slot] = number if sign > 0 else NONE


@subroutine
def price_of(store: Store, record: Record) -> float:
    """Of the channels and regenerators that a record, which is not held, would add."""
    price = 0.0
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        each = UNIT_PRICE if run.mode == UNIT else 1.0
        sides = 1 if run.mode == UNIT else records.directions(record)
        if run.role == REUSED:
            continue
        for hop in range(run.hops):
            for side in range(sides):
                lane = records.lane_at(record, run, hop) ^ side
                for slot in range(run.first, run.first + run.slots):
                    price += each * (run.role == WORKING or not store.occupancy.holders[lane, slot])
    return price


@inline
def risk_bits_of(record: Record) -> int:
    bits = 0
    for index in range(records.protected_count(record)):
        bits |= locate(records.protected_at(record, index))[1]
    return bits


@inline
def mark_protected(placement: Placement, record: Record, is_marked: bool) -> None:
    for index in range(records.protected_count(record)):
        placement.is_protected[records.protected_at(record, index)] = is_marked


@inline
def cannot_share(
    placement: Placement, demands: Demands, store: Store, holder: int, bits: int, is_alone: bool
) -> bool:
    """For the record whose risks are marked, and are `bits`."""
    is_claimed = placement.risk_bits[holder] & bits != 0
    if is_claimed and len(placement.is_protected) > WORD:  # two risks may have the same bit
        other, is_claimed = store.records[place_of(store, holder)], False
        for index in range(records.protected_count(other)):
            is_claimed |= placement.is_protected[records.protected_at(other, index)]
    is_open = demands.is_open[holder] and placement.barred[holder] != placement.counters[TURN]
    return not may_share(widen(is_open), widen(is_claimed), is_alone)


@subroutine
def list_in_the_way(
    placement: Placement, demands: Demands, store: Store, rates: Rates, number: int, record: Record
) -> int:
    """Fill `Placement.in_the_way` with those who must go for a record to fit. Returns how many."""
    count = list_too_near(placement, demands, store, rates, number, record)
    for place in range(count):
        placement.is_listed[placement.in_the_way[place]] = True
    bits, entries = risk_bits_of(record), store.holders.entries
    mark_protected(placement, record, True)
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        is_alone = run.role != SPARE or records.is_dedicated(record)
        if run.role == REUSED:
            continue
        for hop in range(run.hops):
            for side in range(records.directions(record)):
                lane = records.lane_at(record, run, hop) ^ side
                for slot in range(run.first, run.first + run.slots):
                    count = _list(placement, widen(placement.owner[lane, slot]), count)
                entry = store.holders.latest[SPARE, lane]
                while entry != END_OF_LIST:
                    holder, first = widen(entries[entry, NUMBER]), entries[entry, FIRST]
                    meets = first < run.first + run.slots and run.first < entries[entry, END]
                    if meets and cannot_share(placement, demands, store, holder, bits, is_alone):
                        count = _list(placement, holder, count)
                    entry = entries[entry, NEXT]
                    placement.counters[EFFORT] += 4
    mark_protected(placement, record, False)
    for place in range(count):
        placement.is_listed[placement.in_the_way[place]] = False
    return count


@inline
def _list(placement: Placement, number: int, count: int) -> int:
    if number == NONE or placement.is_listed[number]:
        return count
    placement.in_the_way[count], placement.is_listed[number] = number, True
    return count + 1


@subroutine
def list_too_near(
    placement: Placement, demands: Demands, store: Store, rates: Rates, number: int, record: Record
) -> int:
    """As `list_in_the_way`, for the partners from whose working paths the record is not diverse."""
    count = 0
    for place in span(demands.partners, number):
        partner = widen(demands.partners.items[place])
        if store.is_held[partner]:
            other = store.records[place_of(store, partner)]
            rates.sum_number[0] += 1
            _meet_risks(demands, rates, partner, other, True)
            is_too_near = _meet_risks(demands, rates, number, record, False)
            if demands.avoids_nodes[place]:
                is_too_near |= _meet_at_a_node(demands, number, record, partner, other)
            if is_too_near:
                placement.in_the_way[count], count = partner, count + 1
    return count


@subroutine
def _meet_at_a_node(
    demands: Demands, number: int, record: Record, partner: int, other: Record
) -> bool:
    """Whether two working paths pass through the same node. Their ends do not count."""
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.role != WORKING or run.mode == UNIT:
            continue
        for hop in range(run.hops):
            node = widen(demands.head[records.lane_at(record, run, hop)])
            is_an_end = node == demands.target[number] or node == demands.target[partner]
            if not is_an_end and _works_into(demands, other, node):
                return True
    return False


@inline
def _works_into(demands: Demands, record: Record, node: int) -> bool:
    """Whether a hop of the record's working path leads to the node."""
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.role == WORKING and run.mode != UNIT:
            for hop in range(run.hops):
                if demands.head[records.lane_at(record, run, hop)] == node:
                    return True
    return False


@inline
def _meet_risks(demands: Demands, rates: Rates, number: int, record: Record, marks: bool) -> bool:
    """Say whether any risk of a working path is marked, or with `marks` mark them all."""
    is_met = False
    for index in range(records.run_count(record)):
        run = records.run_at(record, index)
        if run.role != WORKING or run.mode == UNIT:
            continue
        for hop in range(run.hops):
            link = rates.link_of_fiber[records.lane_at(record, run, hop) >> 1]
            for place in span(rates.link_risks, link):
                risk = rates.link_risks.items[place]
                if risk != demands.ends[number, 0] and risk != demands.ends[number, 1]:
                    is_met |= rates.seen[risk] == rates.sum_number[0]
                    rates.seen[risk] = rates.sum_number[0] if marks else rates.seen[risk]
    return is_met


def new_placement(store: Store, siblings: Ints, numbers: int, risks: int, seed: int) -> Placement:
    """For an empty store."""
    free, slots = store.occupancy.free.astype("<i8"), store.occupancy.holders.shape[1]
    is_usable = np.unpackbits(free.view(np.uint8), axis=1, count=slots, bitorder="little")
    floor = FIXED * (1.0 - is_usable)
    return Placement(
        siblings=siblings,
        load=floor,
        solid=floor.copy(),
        owner=np.full(floor.shape, NONE, np.int32),
        weight=np.full(numbers, FIXED),
        charge=np.zeros(numbers),
        risk_bits=np.zeros(numbers, np.int64),
        barred=np.full(numbers, NONE, np.int64),
        is_listed=np.zeros(numbers, np.bool_),
        place_in_pool=np.zeros(numbers, np.int32),
        pool=np.zeros(numbers, np.int32),
        in_the_way=np.zeros(numbers, np.int32),
        is_protected=np.zeros(risks, np.bool_),
        cost=np.zeros(1),
        counters=np.array([0, slots, 0, seed, 0, 0, 0], np.int64),
    )
