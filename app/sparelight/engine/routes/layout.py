"""A topology with its names turned into numbers.

Nodes, links and risks are numbered in the topology's order; risk `n` is link `n`, and the groups
and nodes follow. Link `n` has arcs `2n` (forward) and `2n + 1` (reverse). A *lane* is one fibre of
one arc, numbered so that `lane ^ 1` is the same fibre in the other direction. A channel is a lane
and a wavelength.

A node's pool of regenerators is kept as further lanes, after those of the fibres, whose slots are
its units. So a unit is held and shared by the very code that does it for a channel. Only the even
lanes are real: the odd one beside each lets a bidirectional demand treat all its lanes alike.
"""

import math
from collections.abc import Container, Iterable, Sequence
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from sparelight.engine.compiling.arrays import Ints, offsets, ragged
from sparelight.engine.routes.graph import Graph
from sparelight.engine.routes.mode_choice import rank_modes
from sparelight.engine.routes.optics import Optics
from sparelight.errors import InvalidError, quote, unknown
from sparelight.models.paths import Route, latency_of
from sparelight.models.replies import Channel
from sparelight.models.topology import RiskGroup, Topology

_MOST_METRES = 2**31 - 1

Path = tuple[int, ...]
"""Arcs, from source to destination."""


class Layout:
    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self.node_names = [node.name for node in topology.nodes]
        risks = topology.risks
        self.risk_ids = [risk.id for risk in risks]
        self.link_count = len(topology.links)
        self._nodes = {name: index for index, name in enumerate(self.node_names)}
        self._links = {link.id: index for index, link in enumerate(topology.links)}
        self.risk_index = {risk: index for index, risk in enumerate(self.risk_ids)}

        ends = (end for link in topology.links for end in (link.target, link.source))
        self.head = [self._nodes[end] for end in ends]
        self.arcs_from: list[list[int]] = [[] for _ in topology.nodes]
        for arc in range(len(self.head)):
            self.arcs_from[self.head[arc ^ 1]].append(arc)
        self.graph = Graph(ragged(self.arcs_from), np.array(self.head, np.int32))

        groups = (risk for risk in risks if isinstance(risk, RiskGroup))
        self.risk_of_node = {
            self._nodes[node.name]: self.risk_index[node.risk_id] for node in topology.risky_nodes
        }
        self.has_groups = len(risks) > self.link_count
        """Whether there are risks other than links. A node that can fail is a group of links."""
        self.links_in = [[link] for link in range(self.link_count)]
        self.links_in += [[self._links[i] for i in group.links] for group in groups]
        self.risks_on: list[list[int]] = [[] for _ in topology.links]
        for risk, links in enumerate(self.links_in):
            for link in links:
                self.risks_on[link].append(risk)
        self.link_risks = ragged(self.risks_on)
        self.node_risks = np.array(
            [self.risk_of_node.get(x, -1) for x in range(len(self._nodes))], np.int32
        )
        # A node that is not a risk can still be put in maintenance. Those are numbered last.
        others = [x.risk_id for x in topology.nodes if x.risk_id not in self.risk_index]
        self.closable_ids = self.risk_ids + others
        self.closable_index = {name: index for index, name in enumerate(self.closable_ids)}
        nodes = (self._nodes[name.removeprefix("node:")] for name in others)
        self.links_in += [[arc >> 1 for arc in self.arcs_from[node]] for node in nodes]
        self._probabilities = [risk.failure_probability for risk in risks]
        self.probability = np.array(self._probabilities)
        self.downtime = np.array(topology.downtimes() or (), float)
        """Risk -> the share of time for which it is down. It is empty without failure rates."""
        self.has_rates = len(self.downtime) > 0
        self.is_uniform = not self.has_groups and not np.ptp(self.probability)
        """Every risk is one link, and all are equally likely."""

        self.wavelengths = [topology.wavelengths_on(link) for link in topology.links]
        self.widest = max(self.wavelengths)
        self.first_fiber = offsets(link.fibers for link in topology.links)
        self._first_fiber: list[int] = self.first_fiber.tolist()
        self._link_of_fiber = [
            index for index, link in enumerate(topology.links) for _ in range(link.fibers)
        ]
        self.pools = [node.regenerators for node in topology.nodes]
        self.has_pools, self.fiber_lanes = any(self.pools), 2 * self._first_fiber[-1]
        self.first_pool_lane = self.fiber_lanes + offsets(
            2 * -(-x // self.widest) for x in self.pools
        )
        """By node, with one more entry for the end of the last pool."""
        self.mode_index: dict[str | None, int] = {x.name: i for i, x in enumerate(topology.modes)}
        self.beyond_reach: dict[tuple[tuple[int, ...], bool], frozenset[int]] = {}
        """A cache: some modes, and whether both ways count -> the links that none can cross."""
        self.too_narrow = lru_cache(maxsize=256)(self._too_narrow)
        self.ranked_modes = lru_cache(maxsize=256)(partial(rank_modes, topology))

    def node(self, name: str) -> int:
        if name not in self._nodes:
            raise InvalidError("unknown_node", unknown("node", name, self._nodes))
        return self._nodes[name]

    def link(self, link_id: str) -> int:
        if link_id not in self._links:
            raise InvalidError("unknown_link", unknown("link", link_id, self._links))
        return self._links[link_id]

    @cached_property
    def lengths_km(self) -> list[float | None]:
        return self.topology.lengths_km()

    @cached_property
    def links_without_length(self) -> list[int]:
        return [link for link, km in enumerate(self.lengths_km) if km is None]

    @cached_property
    def metres(self) -> Ints:
        """Each arc's length as a whole number, at least 1, so that sums of them are exact."""
        metres = np.array([1000 * (km or 0.0) for km in self.lengths_km])
        return metres.round().clip(1, _MOST_METRES).astype(np.int32).repeat(2)

    @cached_property
    def usual_metres(self) -> float:
        return float(self.metres[::2].mean())

    @cached_property
    def optics(self) -> Optics:
        return Optics(self.topology, self.head, self.lengths_km)

    @cached_property
    def reserved(self) -> list[int]:
        """Link -> its slots that no demand may use, as the bits of a number."""
        everywhere, masks = 0, [0] * self.link_count
        for kept in self.topology.reserved:
            slots = (2 << kept.last) - (1 << kept.first)
            everywhere |= 0 if kept.links else slots
            for link in kept.links or ():
                masks[self._links[link]] |= slots
        return [
            (mask | everywhere) & ((1 << width) - 1)
            for mask, width in zip(masks, self.wavelengths, strict=True)
        ]

    @cached_property
    def usable(self) -> list[int]:
        """Link -> its slots that are not reserved, as the bits of a number."""
        return [
            ((1 << width) - 1) ^ reserved
            for width, reserved in zip(self.wavelengths, self.reserved, strict=True)
        ]

    def widest_gap(self, link: int, window: range) -> int:
        """The most adjacent slots within a window that the link has and that are not reserved."""
        slots = f"{self.usable[link]:b}"[::-1][window.start : window.stop]
        return max(map(len, slots.split("0")))

    def _too_narrow(self, slots: int, window: range) -> frozenset[int]:
        """The links that could not carry a block of this many slots even if they were empty."""
        one_of_each = {mask: link for link, mask in enumerate(self.usable)}
        narrow = {
            mask for mask, link in one_of_each.items() if self.widest_gap(link, window) < slots
        }
        return frozenset(link for link, mask in enumerate(self.usable) if mask in narrow)

    @cached_property
    def link_exposure(self) -> list[float]:
        """The probability that each link is cut, by itself or with a group."""
        return [self.probability_of(risks) for risks in self.risks_on]

    def length_of(self, path: Iterable[int]) -> float | None:
        lengths = [self.lengths_km[arc >> 1] for arc in path]
        return None if None in lengths else round(math.fsum(filter(None, lengths)), 6)

    def name_some(self, risks: Sequence[int]) -> str:
        """The first few of some links, groups or nodes, for a message."""
        return ", ".join(quote(self.closable_ids[risk]) for risk in risks[:5])

    def risks_along(self, path: Sequence[int]) -> list[int]:
        """The risks that touch a path, in the order in which it meets them, less its two ends."""
        if not self.has_groups:
            return list(dict.fromkeys([arc >> 1 for arc in path]))
        risks = dict.fromkeys(risk for arc in path for risk in self.risks_on[arc >> 1])
        if self.risk_of_node and path:
            for end in self.risks_at(self.head[path[0] ^ 1], self.head[path[-1]]):
                del risks[end]
        return list(risks)

    def risks_at(self, *nodes: int) -> list[int]:
        """The risks that are these nodes. Nothing can protect a demand against its own ends."""
        return [self.risk_of_node[node] for node in nodes if node in self.risk_of_node]

    def links_cut_by(self, risks: Iterable[int]) -> frozenset[int]:
        """The numbers are those of `closable_ids`, so any node may be among them."""
        return frozenset(link for risk in risks for link in self.links_in[risk])

    def reachable(self, start: int, closed_links: Container[int]) -> set[int]:
        """The nodes that some route from `start` leads to without using these links."""
        found, waiting = {start}, [start]
        while waiting:
            for arc in self.arcs_from[waiting.pop()]:
                if arc >> 1 not in closed_links and self.head[arc] not in found:
                    found.add(self.head[arc])
                    waiting.append(self.head[arc])
        return found

    def failing_as(self, closable: int) -> list[int]:
        """The risks that stand for its failure. A node that is not a risk fails as its links."""
        return [closable] if closable < len(self.risk_ids) else self.links_in[closable]

    def nodes_along(self, path: Sequence[int]) -> list[int]:
        """From the source to the destination."""
        return [self.head[arc] for arc in (path[0] ^ 1, *path)]

    def probability_of(self, risks: Iterable[int]) -> float:
        return float(sum(self.probability[risk] for risk in risks))

    def chance_of(self, risks: Iterable[int]) -> float:
        """As `probability_of`, in the form that a reply gives: exactly rounded, and at most 1."""
        return min(1.0, math.fsum([self._probabilities[risk] for risk in risks]))

    def downtime_of(self, risks: Iterable[int]) -> float:
        return math.fsum(self.downtime[risk] for risk in risks)

    def lane(self, arc: int, fiber: int) -> int:
        return 2 * (self._first_fiber[arc >> 1] + fiber) + (arc & 1)

    def closable_of(self, lane: int) -> int:
        """The link of a fibre's lane, or the node of a pool's, as a number in `closable_ids`."""
        if lane < self.fiber_lanes:
            return self.link_of(lane)
        return self.closable_index[f"node:{self.node_names[self.unit_at(lane, 0)[0]]}"]

    def link_of(self, lane: int) -> int:
        return self._link_of_fiber[lane >> 1]

    def arcs_of(self, lanes: Iterable[int]) -> Path:
        return tuple([2 * self._link_of_fiber[lane >> 1] + (lane & 1) for lane in lanes])

    def fiber_of(self, lane: int) -> int:
        return (lane >> 1) - self._first_fiber[self.link_of(lane)]

    def unit(self, node: int, number: int) -> tuple[int, int]:
        """The lane and the slot that stand for a regenerator."""
        if not 0 <= number < self.pools[node]:
            has = f"{self.pools[node]} regenerators, counted from 0" if self.pools[node] else "none"
            detail = f"There is no regenerator {number} at {quote(self.node_names[node])}"
            raise InvalidError("invalid_path", f"{detail}: it has {has}.")
        return int(self.first_pool_lane[node]) + 2 * (number // self.widest), number % self.widest

    def unit_at(self, lane: int, slot: int) -> tuple[int, int]:
        """The node and the number of the regenerator that a slot of a pool's lane stands for."""
        node = int(self.first_pool_lane.searchsorted(lane, "right")) - 1
        return node, (lane - int(self.first_pool_lane[node])) // 2 * self.widest + slot

    def pool_lanes(self, node: int) -> range:
        return range(self.first_pool_lane[node], self.first_pool_lane[node + 1], 2)

    def channel(self, lane: int, wavelength: int) -> Channel:
        return Channel(
            link=self.risk_ids[self.link_of(lane)],
            direction="reverse" if lane & 1 else "forward",
            fiber=self.fiber_of(lane),
            wavelength=wavelength,
        )

    def route(self, path: Sequence[int]) -> Route:
        return Route(**self.route_fields(path))

    def route_fields(self, path: Sequence[int]) -> dict[str, Any]:
        return {
            "nodes": [self.node_names[node] for node in self.nodes_along(path)],
            "links": [self.risk_ids[arc >> 1] for arc in path],
            "length_km": (km := self.length_of(path)),
            "latency_ms": latency_of(km),
        }

    def links_through(self, names: Sequence[str]) -> list[str]:
        """The ids of the links that join these nodes in turn. Each step must have just one."""
        link_ids = []
        for start, end in pairwise(names):
            arcs = [x for x in self.arcs_from[self.node(start)] if self.head[x] == self.node(end)]
            between = f"{quote(start)} and {quote(end)}"
            if not arcs:
                raise InvalidError("invalid_path", f"No link joins {between}.")
            if len(arcs) > 1:
                choices = self.name_some([arc >> 1 for arc in arcs])
                detail = f"{len(arcs)} links join {between} ({choices}). Which one is meant?"
                raise InvalidError("invalid_path", f"{detail} Give the path's links.")
            link_ids.append(self.risk_ids[arcs[0] >> 1])
        return link_ids

    def walk(self, source: str, link_ids: Iterable[str]) -> Path:
        """The arcs that the named links make, starting from `source`."""
        node, path = self.node(source), []
        for link_id in link_ids:
            forward = 2 * self.link(link_id)
            if node not in (self.head[forward], self.head[forward + 1]):
                detail = f"Link {link_id!r} does not start at {self.node_names[node]!r}."
                raise InvalidError("invalid_path", detail)
            path.append(forward + (self.head[forward] == node))
            node = self.head[path[-1]]
        return tuple(path)
