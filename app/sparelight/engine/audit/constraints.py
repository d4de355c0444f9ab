"""Check each demand's constraints again, from the names and figures in its document."""

import math
from collections.abc import Iterable, Iterator, Mapping

from sparelight.engine.audit.plant import Entry, Plant
from sparelight.models import Constraints, Demand, Topology
from sparelight.models.optics import LENGTH_TOLERANCE_KM
from sparelight.models.rates import MILLISECONDS_PER_KM


def broken_constraints(topology: Topology, demands: Iterable[Demand]) -> dict[str, list[str]]:
    """By id, the constraints that a demand's paths do not meet, for the demands that have any."""
    plant = Plant(topology)
    entries = {each.id: plant.entry(each) for each in demands if not plant.fault(each)}
    km = {link.id: km for link, km in zip(topology.links, topology.lengths_km(), strict=True)}
    found = {}
    for key, entry in entries.items():
        if limits := entry.demand.constraints:
            broken = [
                *_broken_exclusions(plant, entry.demand, limits),
                *_broken_limits(km, entry.demand, limits),
                *_broken_towards_others(entry, entries, limits),
            ]
            if broken:
                found[key] = broken
    return found


def _broken_exclusions(plant: Plant, demand: Demand, limits: Constraints) -> Iterator[str]:
    paths = [path for path in (demand.working, demand.protection) if path]
    nodes = {node for path in paths for node in path.nodes}
    links = {link for path in paths for link in path.links}
    risks = {f"node:{node}" for node in nodes}.union(*(plant.risks_on[link] for link in links))
    for name, used in (
        ("exclude_nodes", nodes),
        ("exclude_links", links),
        ("exclude_risks", risks),
    ):
        if used.intersection(getattr(limits, name)):
            yield name


def _broken_limits(
    km: Mapping[str, float | None], demand: Demand, limits: Constraints
) -> Iterator[str]:
    paths = [path for path in (demand.working, demand.protection) if path]
    lengths = ([km[link] for link in path.links] for path in paths)
    longest = max(math.inf if None in each else math.fsum(filter(None, each)) for each in lengths)
    longest -= 2 * LENGTH_TOLERANCE_KM
    reached = {
        "max_hops": max(len(path.links) for path in paths),
        "max_length_km": longest,
        "max_latency_ms": longest * MILLISECONDS_PER_KM,
        "max_regenerations": max(len(path.parts) for path in paths) - 1,
    }
    for name, figure in reached.items():
        if (most := getattr(limits, name)) is not None and figure > most:
            yield name
    working, protection = demand.working, demand.protection
    if limits.node_disjoint and protection and set(working.nodes[1:-1]) & set(protection.nodes):
        yield "node_disjoint"
    if limits.wavelength_range:
        first, last = limits.wavelength_range
        parts = [part for path in paths for part in path.parts]
        if not all(first <= x.wavelength <= last + 1 - x.slots for x in parts):
            yield "wavelength_range"
    passed, wanted = [x for x in working.nodes if x in limits.include_nodes], limits.include_nodes
    if set(passed) != set(wanted) if limits.include_in_any_order else passed != wanted:
        yield "include_nodes"


def _broken_towards_others(
    entry: Entry, entries: Mapping[str, Entry], limits: Constraints
) -> Iterator[str]:
    others = [entries[key] for key in limits.diverse_from if key in entries]
    if any(entry.risks & other.risks for other in others):
        yield "diverse_from"
    inner = set(entry.demand.working.nodes[1:-1])
    if limits.diverse_nodes and any(inner & set(x.demand.working.nodes[1:-1]) for x in others):
        yield "diverse_nodes"
