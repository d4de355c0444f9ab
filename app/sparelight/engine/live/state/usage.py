"""Views of who holds which channels."""

import re
from collections import Counter

import numpy as np

from sparelight.engine.channels.occupancy import channels_in_use
from sparelight.engine.channels.reservation import NO_MODE, SPARE, UNIT, Channel
from sparelight.engine.compiling.arrays import Masks
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.layout import Layout
from sparelight.models.planning import NO_MODE_NAME, Summary
from sparelight.models.replies import (
    ChannelCounts,
    ChannelName,
    HeldChannel,
    HeldUnit,
    LinkSpectrum,
    LinkUsage,
    Pool,
    unit_name,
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
    first, held = layout.lane(2 * link, 0), dict[Channel, HeldChannel]()
    holders = network.holders(range(first, first + 2 * described.fibers), range(layout.widest))
    for lane, booking, run in sorted(holders, key=lambda found: found[1].rank):
        for key in ((lane, slot) for slot in run.block):
            if key not in held:
                held[key] = HeldChannel(
                    **layout.channel(*key).model_dump(exclude={"link"}),
                    use="spare" if run.role == SPARE else "working",
                    demands=[],
                    carrying=None,
                )
            held[key].demands.append(booking.id)
            if run.role == SPARE and booking.state == "switched":
                held[key].carrying = booking.id
    return LinkSpectrum(
        id=described.id,
        fibers=described.fibers,
        wavelengths=layout.wavelengths[link],
        channels=[held[key] for key in sorted(held)],
        reserved=_ranges(layout.reserved[link]),
    )


def pool(network: Network, node: int) -> Pool:
    layout, held = network.layout, dict[int, HeldUnit]()
    holders = network.holders(layout.pool_lanes(node), range(layout.widest))
    for lane, booking, run in sorted(holders, key=lambda found: found[1].rank):
        unit, is_spare = layout.unit_at(lane, run.first)[1], run.role == SPARE
        blank = HeldUnit(unit=unit, use="spare" if is_spare else "working", demands=[])
        held.setdefault(unit, blank).demands.append(booking.id)
    spare = sum(each.use == "spare" for each in held.values())
    return Pool(
        node=layout.node_names[node],
        working=len(held) - spare,
        spare=spare,
        free=layout.pools[node] - len(held),
        units=[held[unit] for unit in sorted(held)],
    )


def summary(network: Network) -> Summary:
    layout, transponders, top = network.layout, Counter[str](), 0
    for booking in network.bookings.values():
        runs = booking.reservation.runs
        if runs[0].mode == NO_MODE:
            transponders[NO_MODE_NAME] += 2
        else:
            mode = layout.topology.modes[runs[0].mode]
            transponders[mode.name] += 2 * mode.carriers(booking.settings.rate_gbps)
        top = max(top, *(run.first + run.slots for run in runs if run.mode != UNIT))
    working, spare = channels_in_use(network.occupancy).sum(axis=0).tolist()
    pools = (pool(network, node) for node, size in enumerate(layout.pools) if size)
    return Summary(
        demands=len(network.bookings),
        slots_needed=top,
        working_slot_hops=working,
        spare_slot_hops=spare,
        transponders=dict(sorted(transponders.items())),
        regenerators={each.node: len(each.units) for each in pools if each.units},
    )


def occupied_channels(layout: Layout, free_by_lane: Masks) -> set[ChannelName]:
    """Every channel that `Occupancy.free` says a demand holds, for the audit to compare."""
    found = set[ChannelName]()
    for node, name in enumerate(layout.node_names):
        for lane in layout.pool_lanes(node):
            free = int.from_bytes(free_by_lane[lane].astype("<i8").tobytes(), "little")
            units = (layout.unit_at(lane, x)[1] for x in range(layout.widest) if not free >> x & 1)
            found.update(unit_name(name, unit) for unit in units if unit < layout.pools[node])
    for lane, words in enumerate(free_by_lane[: layout.fiber_lanes].astype("<i8")):
        link = layout.link_of(lane)
        taken = layout.usable[link] & ~int.from_bytes(words.tobytes(), "little")
        slots = (slot for first, last in _ranges(taken) for slot in range(first, last + 1))
        found.update((layout.risk_ids[link], not lane & 1, layout.fiber_of(lane), x) for x in slots)
    return found


def _counts(network: Network, arc: int) -> ChannelCounts:
    layout, occupancy = network.layout, network.occupancy
    fibers, first = network.topology.links[arc >> 1].fibers, layout.lane(arc, 0)
    lanes = slice(first, first + 2 * fibers, 2)
    free = int(np.bitwise_count(occupancy.free[lanes].view(np.uint64)).sum())
    spare = int(np.count_nonzero(occupancy.holders[lanes]))
    total = int(occupancy.capacity[arc >> 1])
    reserved = fibers * layout.reserved[arc >> 1].bit_count()
    return ChannelCounts(working=total - free - spare, spare=spare, free=free, reserved=reserved)


def _ranges(slots: int) -> list[tuple[int, int]]:
    """The first and the last of each range of set bits."""
    return [(run.start(), run.end() - 1) for run in re.finditer("1+", f"{slots:b}"[::-1])]
