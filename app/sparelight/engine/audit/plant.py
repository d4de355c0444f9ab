"""A topology and its demands as plain sets of names."""

import math
from dataclasses import dataclass
from itertools import pairwise

from sparelight.models.demand import Demand
from sparelight.models.paths import Lightpath, Segment
from sparelight.models.replies import ChannelName, unit_name
from sparelight.models.topology import RiskGroup, Topology


@dataclass(frozen=True)
class Entry:
    demand: Demand
    working: set[ChannelName]
    protection: set[ChannelName]
    risks: set[str]
    risks_on_protection: set[str]
    risks_at_ends: set[str]

    @property
    def spare(self) -> set[ChannelName]:
        return self.protection - self.working

    @property
    def protected(self) -> set[str]:
        return self.risks.difference(self.demand.unprotected_risks)


@dataclass(frozen=True)
class Failures:
    """What the reports amount to: the links of a whole duct count as that duct."""

    risks: set[str]
    is_one_in_parts: bool
    """Several reports make up one risk, so the order in which they came must not matter."""


class Plant:
    """The topology, by name."""

    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self.links = {link.id: link for link in topology.links}
        self.risks_on = {link.id: {link.id} for link in topology.links}
        for group in topology.risk_groups:
            for link in group.links:
                self.risks_on[link].add(group.id)
        self.pools = {node.name: node.regenerators for node in topology.nodes}
        self.risk_at = {node.name: node.risk_id for node in topology.risky_nodes}
        total = math.fsum(risk.failure_weight for risk in topology.risks)
        self.probability = {risk.id: risk.failure_weight / total for risk in topology.risks}
        self.links_of = {link.id: {link.id} for link in topology.links}
        self.links_of |= {x.id: set(x.links) for x in topology.risks if isinstance(x, RiskGroup)}

    def failures(self, reported: set[str]) -> Failures:
        failed = set().union(*(self.links_of.get(risk, ()) for risk in reported))
        whole = [risk for risk, links in self.links_of.items() if links and links <= failed]
        whole.sort(key=lambda risk: (-len(self.links_of[risk]), risk not in reported))
        largest: set[str] = set()
        for risk in whole:
            if not any(self.links_of[risk] <= self.links_of[other] for other in largest):
                largest.add(risk)
        return Failures(largest, len(largest) == 1 and largest != reported)

    def fault(self, demand: Demand) -> str | None:
        paths = filter(None, (demand.working, demand.protection))
        return next(filter(None, (self._fault_in(demand, path) for path in paths)), None)

    def _fault_in(self, demand: Demand, path: Lightpath) -> str | None:
        if not 0 < len(path.links) == len(path.fibers) == len(set(path.nodes)) - 1:
            return "A path has a loop, or its nodes, links and fibres differ in number."
        if path.nodes[:: len(path.links)] != [demand.source, demand.destination]:
            return "A path does not join the demand's two nodes."
        joined = [
            x
            for part in path.parts
            for x in zip(pairwise(part.nodes), part.links, part.fibers, strict=False)
        ]
        if joined != list(zip(pairwise(path.nodes), path.links, path.fibers, strict=True)):
            return "A path's segments do not make up the path."
        for node, unit in (
            (x.nodes[-1], unit) for x in path.segments or () for unit in x.regenerators
        ):
            if unit not in range(self.pools.get(node, 0)):
                return f"There is no regenerator {unit} at {node!r}."
        return next(filter(None, map(self._fault_on_links, path.parts)), None)

    def _fault_on_links(self, path: Lightpath | Segment) -> str | None:
        if not 0 < len(path.links) == len(path.fibers) == len(path.nodes) - 1:
            return "A segment's nodes, links and fibres differ in number."
        for ends, link_id, fiber in zip(pairwise(path.nodes), path.links, path.fibers, strict=True):
            link = self.links.get(link_id)
            if link is None or {link.source, link.target} != set(ends):
                return f"There is no link {link_id!r} between {ends[0]!r} and {ends[1]!r}."
            wavelengths = link.wavelengths or self.topology.wavelengths
            last = path.wavelength + path.slots - 1
            if fiber not in range(link.fibers) or not 0 <= path.wavelength <= last < wavelengths:
                return f"Link {link_id!r} has no wavelength {last} on fibre {fiber}."
        return None

    def entry(self, demand: Demand) -> Entry:
        paths = (demand.working, demand.protection)
        working, protection = (self._channels(demand, path) for path in paths)
        risks, risks_on_protection = map(self._risks, paths)
        ends = self._risks_at([demand.source, demand.destination])
        return Entry(demand, working, protection, risks, risks_on_protection, ends)

    def _risks(self, path: Lightpath | None) -> set[str]:
        if path is None:
            return set()
        return self._risks_at(path.nodes[1:-1]).union(*(self.risks_on[x] for x in path.links))

    def _risks_at(self, nodes: list[str]) -> set[str]:
        return {self.risk_at[node] for node in nodes if node in self.risk_at}

    def _channels(self, demand: Demand, path: Lightpath | None) -> set[ChannelName]:
        if path is None:
            return set()
        return {
            unit_name(x.nodes[-1], unit) for x in path.segments or () for unit in x.regenerators
        } | {
            (link, forward, fiber, slot)
            for part in path.parts
            for node, link, fiber in zip(part.nodes, part.links, part.fibers, strict=False)
            for forward in (True, False)
            if demand.bidirectional or forward == (node == self.links[link].source)
            for slot in range(part.wavelength, part.wavelength + part.slots)
        }
