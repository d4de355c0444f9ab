"""The cost of a plan (Eq. 9 of the paper), for the algorithms and for replies alike."""

from typing import NamedTuple

import numpy as np

from sparelight.engine.channels.occupancy import Occupancy
from sparelight.engine.compiling.arrays import Ints
from sparelight.engine.compiling.bits import block_in_word, count_bits, words_of
from sparelight.engine.compiling.decorators import brief_kernel, inline
from sparelight.engine.routes.layout import Layout


class Metric(NamedTuple):
    """What a channel costs: a whole number of hops or metres, so that sums are exact."""

    arc_cost: Ints
    """By arc, for one slot. It is empty when every hop costs 1."""
    scale: float
    """Turns a sum of them into the cost of a reply, which is in hops or kilometres."""
    usual_arc_cost: float
    """The cost of an average link."""


_BY_HOPS = Metric(np.zeros(0, np.int32), 1.0, 1.0)


def metric_of(layout: Layout, *, by_length: bool) -> Metric:
    return Metric(layout.metres, 0.001, layout.usual_metres) if by_length else _BY_HOPS


@inline
def plan_cost(channels: float, mcfp: float, failure_probability: float) -> float:
    """The cost of the working and new spare channels, plus the MCFP that is left unused."""
    return channels + (mcfp - failure_probability)


@inline
def new_slots(occupancy: Occupancy, lane: int, first: int, slots: int, both_ways: bool) -> int:
    """How many slots of a usable spare block are not spare already, and so must be paid for."""
    new = slots
    for word in words_of(first, slots):
        shared = occupancy.shareable[lane, word] & occupancy.shareable[lane ^ both_ways, word]
        new -= count_bits(shared & block_in_word(first, slots, word))
    return new


@brief_kernel
def count_new_slots(
    occupancy: Occupancy, lanes: Ints, first: int, slots: int, both_ways: bool
) -> None:
    """For Python's use: replace each of `lanes` with its `new_slots`."""
    for index in range(len(lanes)):
        lanes[index] = new_slots(occupancy, lanes[index], first, slots, both_ways)
