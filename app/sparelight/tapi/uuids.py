"""Uuids that follow from names alone, so that no restart, replica or new link changes one."""

import json
from dataclasses import dataclass
from functools import lru_cache
from uuid import UUID, uuid5

# Orchestrators store what is derived from this. It must never change.
_NAMESPACE = UUID("c1f0b5de-4a57-4c0e-9d3b-7e62a8f41b90")
_LAST_GROUP = 24


@lru_cache(maxsize=2**15)
def _uuid(*names: str | None) -> str:
    return str(uuid5(_NAMESPACE, json.dumps(names)))


@dataclass(frozen=True)
class Uuids:
    topology_name: str

    def of(self, kind: str, *names: str | None) -> str:
        return _uuid(self.topology_name, kind, *names)

    @property
    def topology(self) -> str:
        return self.of("topology")

    def node(self, name: str) -> str:
        return self.of("node", name)

    def link(self, link_id: str) -> str:
        return self.of("link", link_id)

    def edge_point(self, node: str, link_id: str | None) -> str:
        """A node's end of a link, or with no link, where it adds and drops."""
        return self.of("node-edge-point", node, link_id)

    def edge_point_reference(self, node: str, link_id: str | None) -> dict[str, str]:
        return {
            "topology-uuid": self.topology,
            "node-uuid": self.node(node),
            "node-edge-point-uuid": self.edge_point(node, link_id),
        }

    def connection(self, demand_id: str) -> str:
        return self.of("connection", demand_id)

    def interface_point(self, node: str) -> str:
        """ONOS reads the last group as a port number: twelve decimal digits, the first not 0."""
        uuid = self.of("service-interface-point", node)
        return f"{head(uuid)}{10**11 + int(tail(uuid), 16) % (9 * 10**11)}"


def head(uuid: str) -> str:
    return uuid[:_LAST_GROUP]


def tail(uuid: str) -> str:
    return uuid[_LAST_GROUP:]
