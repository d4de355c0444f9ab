"""Check a demand's paths against its constraints, which an edit of the topology may have broken."""

import math
from collections.abc import Iterable, Sequence

from sparelight.engine.channels.reservation import Chain
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.routes.layout import Layout
from sparelight.models.constraints import Constraints
from sparelight.models.optics import LENGTH_TOLERANCE_KM
from sparelight.models.rates import MILLISECONDS_PER_KM


def broken_by(layout: Layout, limits: Constraints, working: Chain, protection: Chain) -> list[str]:
    """The names of the constraints that the paths break, apart from those on other demands.

    An exclusion of something that the topology has lost excludes nothing. A path with a link of
    unknown length breaks any limit on length. `protection` may be empty.
    """
    paths = [path for path in (working, protection) if path]
    routes = [layout.arcs_of(path.lanes) for path in paths]
    links = {arc >> 1 for route in routes for arc in route}
    nodes = [[layout.node_names[x] for x in layout.nodes_along(route)] for route in routes]
    inner_nodes = [node for route in nodes for node in route[1:-1]]
    lengths = [layout.length_of(route) for route in routes]
    longest_km = max(math.inf if km is None else km for km in lengths) - LENGTH_TOLERANCE_KM
    blocks = [segment.block for path in paths for segment in path]
    first_slot, last_slot = limits.wavelength_range or (0, math.inf)
    most_regenerations = math.inf if limits.max_regenerations is None else limits.max_regenerations

    def crosses(names: Iterable[str]) -> bool:
        known = (layout.closable_index[x] for x in names if x in layout.closable_index)
        return not links.isdisjoint(layout.links_cut_by(known))

    is_broken = {
        "exclude_nodes": not set(limits.exclude_nodes).isdisjoint(inner_nodes),
        "exclude_links": any(layout.risk_ids[link] in limits.exclude_links for link in links),
        "exclude_risks": crosses(limits.exclude_risks),
        "max_hops": max(map(len, routes)) > (limits.max_hops or math.inf),
        "max_length_km": longest_km > (limits.max_length_km or math.inf),
        "max_latency_ms": longest_km > (limits.max_latency_ms or math.inf) / MILLISECONDS_PER_KM,
        "max_regenerations": max(map(len, paths)) - 1 > most_regenerations,
        "node_disjoint": limits.node_disjoint and len(set(inner_nodes)) < len(inner_nodes),
        "wavelength_range": any(x[0] < first_slot or x[-1] > last_slot for x in blocks),
        "include_nodes": not _passes_waypoints(nodes[0], limits),
    }
    return [name for name in is_broken if is_broken[name]]


def _passes_waypoints(nodes: Sequence[str], limits: Constraints) -> bool:
    # On an iterator, the search for each waypoint goes on from where the last was found.
    passed = nodes if limits.include_in_any_order else iter(nodes)
    return all(waypoint in passed for waypoint in limits.include_nodes)


def broken_towards(limits: Constraints, booking: Booking, listed: Sequence[Booking]) -> list[str]:
    """As `broken_by`, for the rules towards the live demands that `diverse_from` lists."""
    broken = []
    if any(booking.risks & other.risks for other in listed):
        broken.append("diverse_from")
    if limits.diverse_nodes and any(inner_nodes_of(booking) & inner_nodes_of(x) for x in listed):
        broken.append("diverse_nodes")
    return broken


def inner_nodes_of(booking: Booking) -> set[str]:
    """The nodes of the working path, without its two ends."""
    return set(booking.nodes_of(booking.working)[1:-1])
