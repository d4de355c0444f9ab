"""Views of who holds which channels."""

import re
from collections.abc import Sequence

import numpy as np

from sparelight.engine.channels.occupancy import Occupancy
from sparelight.engine.compiling.arrays import Longs, Masks
from sparelight.engine.live.booking import ChannelKey
from sparelight.engine.live.network import Network
from sparelight.models.replies import (
    ChannelCounts,
    ChannelName,
    HeldChannel,
    LinkSpectrum,
    LinkUsage,
)


def link_usage(network: Network, link: int) -> LinkUsage:
    described = network.topology.links[link]
    return LinkUsage(
        id=described.id,
        source=described.source,
        target=described.target,
        state="down" if link in network.failed_links else "up",
        forward=_counts(network, 2 * link),
        reverse=_counts(network, 2 * link + 1),
    )


def link_spectrum(network: Network, link: int) -> LinkSpectrum:
    layout, described = network.layout, network.topology.links[link]
    first = layout.lane(2 * link, 0)
    held = _not_free(network, range(first, first + 2 * described.fibers))

    def rank(demand_id: str) -> int:
        return network.bookings[demand_id].rank

    return LinkSpectrum(
        id=described.id,
        fibers=described.fibers,
        wavelengths=layout.wavelengths[link],
        channels=[
            HeldChannel(
                **layout.channel(*key).model_dump(exclude={"link"}),
                use="spare" if key in network.spare_for else "working",
                demands=sorted(network.spare_for.get(key) or [network.working_on[key]], key=rank),
                carrying=network.carrying.get(key),
            )
            for key in held
        ],
        reserved=_runs(layout.reserved[link]),
    )


def occupied_channels(network: Network) -> set[ChannelName]:
    """Every channel that the bit masks say a demand holds."""
    layout = network.layout
    return {
        (layout.risk_ids[layout.link_of(lane)], not lane & 1, layout.fiber_of(lane), wavelength)
        for lane, wavelength in _not_free(network, range(len(network.occupancy.free)))
    }


def _counts(network: Network, arc: int) -> ChannelCounts:
    layout, occupancy = network.layout, network.occupancy
    fibers, first = network.topology.links[arc >> 1].fibers, layout.lane(arc, 0)
    lanes = slice(first, first + 2 * fibers, 2)
    free = int(_bits(occupancy.free[lanes]).sum())
    spare = int(np.count_nonzero(occupancy.holders[lanes]))
    total = int(occupancy.capacity[arc >> 1])
    reserved = fibers * layout.reserved[arc >> 1].bit_count()
    return ChannelCounts(working=total - free - spare, spare=spare, free=free, reserved=reserved)


def _not_free(network: Network, lanes: Sequence[int]) -> list[ChannelKey]:
    layout, found = network.layout, list[ChannelKey]()
    for lane in lanes:
        link = layout.link_of(lane)
        free = _bits(network.occupancy.free[lane])[: layout.wavelengths[link]]
        taken = np.flatnonzero(free == 0).tolist()
        found += ((lane, slot) for slot in taken if not layout.reserved[link] >> slot & 1)
    return found


def _runs(slots: int) -> list[tuple[int, int]]:
    """The first and the last of each run of set bits."""
    return [(run.start(), run.end() - 1) for run in re.finditer("1+", f"{slots:b}"[::-1])]


def _bits(masks: Masks) -> np.typing.NDArray[np.uint8]:
    return np.unpackbits(masks.astype("<i8").view(np.uint8), bitorder="little")


def channels_in_use(occupancy: Occupancy) -> Longs:
    """Arc -> its working and its spare channels."""

    def by_arc(by_lane: Longs) -> Longs:
        return np.add.reduceat(by_lane.reshape(-1, 2), occupancy.first_fiber[:-1]).ravel()

    free = by_arc(np.bitwise_count(occupancy.free.view(np.uint64)).sum(axis=1, dtype=np.int64))
    spare = by_arc(np.count_nonzero(occupancy.holders, axis=1))
    return np.column_stack([np.repeat(occupancy.capacity, 2) - free - spare, spare])
