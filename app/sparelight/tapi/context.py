"""A network as a TAPI context: its service interface points, its topology and its services."""

from collections import defaultdict
from functools import cached_property, partial

from sparelight.models.topology import Node, RiskGroup
from sparelight.service.use_cases.snapshots import Snapshot
from sparelight.tapi.connectivity import Connectivity, states
from sparelight.tapi.photonics import LAYER, MICROSECONDS_PER_KM, QUALIFIER, bands_of
from sparelight.tapi.tree import Branch, Entries, Json, name_list
from sparelight.tapi.uuids import Uuids

_POOL = "tapi-photonic-media:media-channel-node-edge-point-spec"
_ONE_HOP = {"cost-name": "HOP_COUNT", "cost-value": "1"}
_LATENCY = {"traffic-property-name": "FIXED_LATENCY"}
# The YANG wants these of every link.
_FILLER = {
    "validation-mechanism": [{"validation-mechanism": "NONE"}],
    "transitioned-layer-protocol-name": [LAYER, LAYER],
}


class Context:
    def __init__(self, snapshot: Snapshot, name: str) -> None:
        self._snapshot = snapshot
        self._topology = snapshot.topology
        self._uuids = Uuids(name)
        self._bands = bands_of(snapshot.topology.grid)
        self.connectivity = Connectivity(snapshot, self._uuids)

    def tree(self) -> Branch:
        uuids = self._uuids
        points = Entries(self._topology.nodes, lambda x: uuids.interface_point(x.name), self._point)
        topologies = {
            "nw-topology-service": {
                "uuid": uuids.of("nw-topology-service"),
                "topology": [{"topology-uuid": uuids.topology}],
            },
            "topology": Entries([uuids.topology], str, self._network),
        }
        context = {
            "uuid": uuids.of("context"),
            "name": name_list({"CONTEXT_NAME": uuids.topology_name}),
            "service-interface-point": points,
            "tapi-topology:topology-context": Branch(topologies),
            "tapi-connectivity:connectivity-context": self.connectivity.context(),
        }
        return Branch({"tapi-common:context": Branch(context)})

    def _point(self, node: Node) -> Json:
        return {
            "uuid": self._uuids.interface_point(node.name),
            "name": name_list({"local-name": node.name}),
            "layer-protocol-name": LAYER,
            "supported-layer-protocol-qualifier": [QUALIFIER],
            "direction": "BIDIRECTIONAL",
            **self._node_states(node),
            "tapi-photonic-media:media-channel-service-interface-point-spec": self._add_drop_pool,
        }

    def _network(self, uuid: str) -> Json:
        topology, uuids, links = self._topology, self._uuids, self._topology.links
        names = {"TOPOLOGY_NAME": uuids.topology_name, "spacing_ghz": topology.grid.spacing_ghz}
        members = {
            "uuid": uuid,
            "name": name_list(names),
            "layer-protocol-name": [LAYER],
            "node": Entries(topology.nodes, lambda node: uuids.node(node.name), self._node),
            "link": Entries(range(len(links)), lambda link: uuids.link(links[link].id), self._link),
        }
        return Branch(members)

    def _node(self, node: Node) -> Json:
        uuid = partial(self._uuids.edge_point, node.name)
        links = [None, *self._links_at[node.name]]
        names = {"NODE_NAME": node.name, "latitude": node.latitude, "longitude": node.longitude}
        members = {
            "uuid": self._uuids.node(node.name),
            "name": name_list(names),
            "layer-protocol-name": [LAYER],
            **self._node_states(node),
            "cost-characteristic": [_ONE_HOP],
            "latency-characteristic": [_LATENCY],
            "owned-node-edge-point": Entries(links, uuid, partial(self._edge_point, node)),
        }
        return Branch(members)

    def _edge_point(self, node: Node, link_id: str | None) -> Json:
        members: Json = {
            "uuid": self._uuids.edge_point(node.name, link_id),
            "name": name_list({"NEP_NAME": f"{node.name}/{link_id or 'add-drop'}"}),
            "layer-protocol-name": LAYER,
            "supported-cep-layer-protocol-qualifier": [QUALIFIER],
            "link-port-direction": "BIDIRECTIONAL",
        }
        if link_id is None:
            point = self._uuids.interface_point(node.name)
            members["mapped-service-interface-point"] = [{"service-interface-point-uuid": point}]
            members |= {**self._node_states(node), _POOL: self._add_drop_pool}
        else:
            index = self._links_at[node.name][link_id]
            slots = self._topology.wavelengths_on(self._topology.links[index])
            members |= self._link_states(index)
            members[_POOL] = self._bands.pool(slots, self._snapshot.free_slots(index))
        if end_points := self.connectivity.crossings.at(node.name, link_id):
            members["tapi-connectivity:cep-list"] = Branch({"connection-end-point": end_points})
        return Branch(members)

    def _link(self, index: int) -> Json:
        link, km = self._topology.links[index], self._lengths_km[index]
        costs, latency = [_ONE_HOP], _LATENCY
        if km is not None:
            costs.append({"cost-name": "LENGTH_KM", "cost-value": str(km)})
            delay = round(km * MICROSECONDS_PER_KM)
            latency = _LATENCY | {"fixed-latency-characteristic": str(delay)}
        ends = [
            self._uuids.edge_point_reference(end, link.id) for end in (link.source, link.target)
        ]
        risks = [link.id, *self._groups_of[link.id]]
        return {
            "uuid": self._uuids.link(link.id),
            "name": name_list({"LINK_NAME": link.id, "fibers": link.fibers}),
            "layer-protocol-name": [LAYER],
            "direction": "BIDIRECTIONAL",
            **self._link_states(index),
            "node-edge-point": ends,
            "cost-characteristic": costs,
            "latency-characteristic": [latency],
            "risk-characteristic": [
                {"risk-characteristic-name": "SRLG", "risk-identifier-list": risks}
            ],
            **_FILLER,
        }

    def _node_states(self, node: Node) -> Json:
        is_risk = node.failure_weight is not None
        return states(is_up=not (is_risk and node.risk_id in self._snapshot.down_risks))

    def _link_states(self, link: int) -> Json:
        now = self._snapshot
        return states(
            is_up=link not in now.failed_links, is_locked=link in now.links_in_maintenance
        )

    @cached_property
    def _add_drop_pool(self) -> Json:
        """A node can add and drop any slot, any number of times."""
        slots = max(map(self._topology.wavelengths_on, self._topology.links))
        return self._bands.pool(slots, free=(1 << slots) - 1)

    @cached_property
    def _lengths_km(self) -> list[float | None]:
        return self._topology.lengths_km()

    @cached_property
    def _links_at(self) -> dict[str, dict[str, int]]:
        """Node -> the ids of its links -> their places in the topology."""
        found = defaultdict[str, dict[str, int]](dict)
        for index, link in enumerate(self._topology.links):
            found[link.source][link.id] = found[link.target][link.id] = index
        return found

    @cached_property
    def _groups_of(self) -> dict[str, list[str]]:
        """Link -> its risk groups, and those of its nodes that can fail."""
        found = defaultdict(list)
        for group in self._topology.risks:
            if isinstance(group, RiskGroup):
                for link in group.links:
                    found[link].append(group.id)
        return found
