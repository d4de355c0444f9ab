"""Check that each path can be lit: that it is wide enough, not reserved, and within reach."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from sparelight.models import (
    Demand,
    Lightpath,
    Mode,
    ReservedRange,
    Roadm,
    Segment,
    Signal,
    Topology,
)
from sparelight.models.optics import LENGTH_TOLERANCE_KM, REFERENCE_GHZ

_TOLERANCE_DB = 1e-6


class OpticsCheck:
    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._links = {link.id: link for link in topology.links}
        self._km = dict(zip(self._links, topology.lengths_km(), strict=True))
        self._roadms = {node.name: node.roadm or Roadm() for node in topology.nodes}
        self._modes = {mode.name: mode for mode in topology.modes}
        self._reserved: defaultdict[str | None, list[ReservedRange]] = defaultdict(list)
        for kept in topology.reserved:
            for link in kept.links or (None,):
                self._reserved[link].append(kept)

    def faults(self, demand: Demand) -> Iterator[tuple[str, str]]:
        """Codes and details, for a demand whose paths are known to exist."""
        for role, path in (("working", demand.working), ("protection", demand.protection)):
            if path is None:
                continue
            for part in path.parts:
                what = "Its" if part is path else f"The segment from {part.nodes[0]!r} of its"
                if fault := self._fault_in(demand, part):
                    yield fault[0], f"{what} {role} path {fault[1]}."
            if path.segments and (fault := self._fault_at_sites(demand, path.segments)):
                yield fault[0], f"Its {role} path {fault[1]}."

    def _fault_at_sites(self, demand: Demand, segments: list[Segment]) -> tuple[str, str] | None:
        if len({each.mode for each in segments}) > 1:
            return "wrong_mode", "changes its mode at a regenerator"
        mode = self._modes.get(segments[0].mode or "")
        needed = (mode.carriers(demand.rate_gbps) if mode else 1) * (1 + demand.bidirectional)
        if [len(set(x.regenerators)) for x in segments] != [needed] * (len(segments) - 1) + [0]:
            return "wrong_regenerators", "does not take one unit for each carrier and direction"
        return None

    def _fault_in(self, demand: Demand, path: Lightpath | Segment) -> tuple[str, str] | None:
        for kept in (kept for link in (None, *path.links) for kept in self._reserved[link]):
            if kept.first < path.wavelength + path.slots and path.wavelength <= kept.last:
                return "reserved_slot", f"is in the reserved range {kept.first} to {kept.last}"
        if not demand.has_mode:
            is_right = path.slots == (demand.slots or 1)
            return None if is_right else ("wrong_width", "is not as wide as it asked for")
        mode = self._modes.get(path.mode or "")
        if mode is None or demand.mode not in (None, mode.name):
            return "wrong_mode", "has no mode that the topology and the demand allow"
        if path.slots < self._topology.slots_for(mode, demand.rate_gbps):
            return "wrong_width", f"is too narrow for its rate in mode {mode.name!r}"
        lengths = (self._km[link] for link in path.links)
        length = math.fsum(math.inf if km is None else km for km in lengths)
        if length > (mode.reach_km or math.inf) + 2 * LENGTH_TOLERANCE_KM:
            return "beyond_reach", f"is {length:g} km long, too far for mode {mode.name!r}"
        for starts in [path.nodes[:-1], path.nodes[1:]][: 1 + demand.bidirectional]:
            if self._margin_db(mode, path, starts) < -_TOLERANCE_DB:
                return "beyond_reach", f"has too poor a signal for mode {mode.name!r}"
        return None

    def _margin_db(self, mode: Mode, path: Lightpath | Segment, starts: list[str]) -> float:
        """In the direction that enters each link from its node in `starts`."""
        if mode.required_gsnr_db is None:
            return math.inf
        width_ghz = mode.baud_rate_gbd or mode.slots * self._topology.grid.spacing_ghz
        b, growth, signals = width_ghz / REFERENCE_GHZ, 1.0, list[Signal]()
        for start, link in zip(starts, (self._links[each] for each in path.links), strict=True):
            signal = link.signal if start == link.source else link.reverse_signal or link.signal
            if signal is None or (gsnr := signal.gsnr_in(mode)) is None:
                return -math.inf
            growth *= 1 + b * _noise(gsnr)
            signals.append(signal)
        roadms = [self._roadms[node] for node in path.nodes]
        add_drop = (_noise(roadms[0].add_drop_osnr_db) + _noise(roadms[-1].add_drop_osnr_db)) / 2
        noise = (growth - 1) / b + _noise(mode.tx_osnr_db) + add_drop
        passed: list[Signal | Roadm] = [*signals, *roadms]
        amounts = (
            math.fsum(signal.dispersion_ps_nm for signal in signals),
            math.hypot(*(each.pmd_ps for each in passed)),
            math.hypot(*(each.pdl_db for each in passed)),
        )
        penalty = sum(map(_penalty, mode.penalties.curves, amounts)) if mode.penalties else 0.0
        needed = mode.required_gsnr_db + self._topology.system_margin_db
        return (-10 * math.log10(noise) if noise else math.inf) - penalty - needed


def _noise(ratio_db: float | None) -> float:
    return 0.0 if ratio_db is None else 10 ** (-ratio_db / 10)


def _penalty(curve: list[tuple[float, float]], amount: float) -> float:
    for point, penalty in curve:
        if math.isclose(amount, point):
            return penalty
    for (low, at_low), (high, at_high) in pairwise(curve):
        if low < amount < high:
            return at_low + (at_high - at_low) * (amount - low) / (high - low)
    return math.inf if curve else 0.0
