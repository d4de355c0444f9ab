"""Demands as connectivity services, and their paths as connections."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from sparelight.models import Constraints, Demand, Lightpath
from sparelight.service.snapshots import Snapshot
from sparelight.tapi.memo import End, memo_of
from sparelight.tapi.photonics import LAYER, MICROSECONDS_PER_KM, QUALIFIER, Bands, size_text
from sparelight.tapi.resilience import MCFP, describe_resilience
from sparelight.tapi.tree import Branch, Entries, Json, name_list, without_empty
from sparelight.tapi.uuids import Uuids, crossing

_NO_CONSTRAINTS = Constraints()


class _Signal(NamedTuple):
    uuid: str
    spec: Json


def states(*, is_up: bool = True, is_locked: bool | None = False) -> Json:
    """With `is_locked` None, for what has no administrative state."""
    own = {"operational-state": "ENABLED" if is_up else "DISABLED", "lifecycle-state": "INSTALLED"}
    if is_locked is None:
        return own
    return {"administrative-state": "LOCKED" if is_locked else "UNLOCKED", **own}


class Connectivity:
    def __init__(self, snapshot: Snapshot, uuids: Uuids) -> None:
        self._snapshot = snapshot
        self._uuids = uuids
        self._bands = Bands(snapshot.topology.grid)
        self.reference = cache(self._reference)

    def context(self) -> Branch:
        demands, uuid = self._snapshot.demands.values(), self._uuids.connection
        connections = Entries(demands, lambda demand: uuid(demand.id), self._connection)
        return Branch({"connectivity-service": self.services(), "connection": connections})

    def services(self) -> Entries[Demand]:
        return Entries(self._snapshot.demands.values(), lambda demand: demand.id, self.service)

    def service(self, demand: Demand) -> Json:
        memo = memo_of(demand)
        width = self._bands.grid.width_ghz(demand.working.slots)
        size = size_text(demand.rate_gbps or width, is_rate=bool(demand.rate_gbps))
        value, unit = (memo.capacity or size).split()
        ends = zip(memo.ends, (demand.source, demand.destination), strict=True)
        return {
            "uuid": demand.id,
            "name": name_list({**memo.names, MCFP: demand.mcfp}),
            "service-layer": LAYER,
            "service-type": "POINT_TO_POINT_CONNECTIVITY",
            "connectivity-direction": _direction(demand),
            "requested-capacity": {"total-size": {"value": value, "unit": unit}},
            **describe_resilience(demand, self._snapshot.topology, memo.protection_type),
            **self._constraints(demand.constraints or _NO_CONSTRAINTS),
            "end-point": [self._end_point(demand, end, node) for end, node in ends],
            "connection": [{"connection-uuid": self._uuids.connection(demand.id)}],
            **states(is_up=demand.state != "down"),
        }

    def _reference(self, node: str, link: str | None) -> Json:
        return {
            "topology-uuid": self._uuids.topology,
            "node-uuid": self._uuids.node(node),
            "node-edge-point-uuid": self._uuids.edge_point(node, link),
        }

    def end_points_at(self, node: str, link: str | None) -> list[Json]:
        """The connection end points that routes refer to."""
        edge_point = self._uuids.edge_point(node, link)
        by_link, by_node = self._signals
        return [
            {
                "uuid": crossing(uuid, edge_point),
                "layer-protocol-name": LAYER,
                "layer-protocol-qualifier": QUALIFIER,
                "tapi-photonic-media:media-channel-connection-end-point-spec": spec,
            }
            for uuid, spec in (by_link[link] if link else by_node[node])
        ]

    @cached_property
    def _signals(self) -> tuple[dict[str, list[_Signal]], dict[str, list[_Signal]]]:
        """Those that cross each link, and those that end at each node."""

        def signal(uuid: str, path: Lightpath) -> _Signal:
            return _Signal(uuid, {"media-channel": {"occupied-spectrum": self._band(path)}})

        by_link, by_node = defaultdict[str, list[_Signal]](list), defaultdict(list)
        for demand in self._snapshot.demands.values():
            for role, path in _paths(demand):
                crossing_links = signal(self._uuids.of(role, demand.id), path)
                for link in path.links:
                    by_link[link].append(crossing_links)
            dropped = signal(self._uuids.connection(demand.id), _path_in_use(demand))
            for node in (demand.source, demand.destination):
                by_node[node].append(dropped)
        return by_link, by_node

    def _constraints(self, given: Constraints) -> Json:
        uuids, km = self._uuids, given.max_length_km
        others = (x for x in dict.fromkeys(given.diverse_from) if x in self._snapshot.demands)
        delay = km and min(math.ceil(round(km * MICROSECONDS_PER_KM, 6)), 2**64 - 1)
        members = {
            "exclude-node": [uuids.node(name) for name in dict.fromkeys(given.exclude_nodes)],
            "include-node": [uuids.node(name) for name in dict.fromkeys(given.include_nodes)],
            "exclude-link": [uuids.link(link) for link in dict.fromkeys(given.exclude_links)],
            "diversity-exclusion": [{"connectivity-service-uuid": other} for other in others],
            "max-allowed-hops": given.max_hops and {"value": str(given.max_hops)},
            "max-allowed-delay": delay and {"value": str(delay)},
        }
        return without_empty(members)

    def _end_point(self, demand: Demand, end: End, node: str) -> Json:
        one_way = "INPUT" if node == demand.source else "OUTPUT"
        point = self._uuids.interface_point(node)
        members = {
            "local-id": end.local_id,
            "name": name_list(end.names),
            "layer-protocol-name": LAYER,
            "layer-protocol-qualifier": QUALIFIER,
            "direction": "BIDIRECTIONAL" if demand.bidirectional else one_way,
            "service-interface-point": {"service-interface-point-uuid": point},
            "connection-end-point": [self._add_drop(demand, node)],
            "tapi-photonic-media:media-channel-connectivity-service-end-point-spec": {
                "mc-config": {"spectrum": self._band(_path_in_use(demand))}
            },
        }
        return without_empty(members)

    def _connection(self, demand: Demand) -> Json:
        first, last = (self._add_drop(demand, node) for node in (demand.source, demand.destination))
        lit = None if demand.state == "down" else _path_in_use(demand)
        routes = [
            {
                "local-id": role,
                "connection-end-point": [first, *self._hops(demand, role, path), last],
                "resilience-route-pac": {
                    "priority": str(priority),
                    "route-state": "tapi-connectivity:ROUTE_STATE_"
                    + ("CURRENT" if path is lit else "NOT_CURRENT"),
                },
            }
            for priority, (role, path) in enumerate(_paths(demand))
        ]
        facts = {
            "state": demand.state,
            "exposed": str(demand.exposed).lower(),
            "current_failure_probability": demand.current_failure_probability,
        }
        return {
            "uuid": self._uuids.connection(demand.id),
            "name": name_list(facts),
            "layer-protocol-name": LAYER,
            "direction": _direction(demand),
            "connection-end-point": [first, last],
            "route": routes,
            **states(is_up=demand.state != "down", is_locked=None),
        }

    def _hops(self, demand: Demand, role: str, path: Lightpath) -> list[Json]:
        uuid = self._uuids.of(role, demand.id)
        hops = zip(path.links, pairwise(path.nodes), strict=True)
        return [self._at(node, link, uuid) for link, ends in hops for node in ends]

    def _add_drop(self, demand: Demand, node: str) -> Json:
        return self._at(node, None, self._uuids.connection(demand.id))

    def _at(self, node: str, link: str | None, lightpath: str) -> Json:
        parent = self.reference(node, link)
        uuid = crossing(lightpath, parent["node-edge-point-uuid"])
        return {**parent, "connection-end-point-uuid": uuid}

    def _band(self, path: Lightpath) -> Json:
        return self._bands.band(path.wavelength, path.slots)


def _paths(demand: Demand) -> Iterator[tuple[str, Lightpath]]:
    yield "working", demand.working
    if demand.protection:
        yield "protection", demand.protection


def _path_in_use(demand: Demand) -> Lightpath:
    return demand.protection if demand.protection and demand.state == "switched" else demand.working


def _direction(demand: Demand) -> str:
    return "BIDIRECTIONAL" if demand.bidirectional else "UNIDIRECTIONAL"
