"""From a request for a service to a request for a demand."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from sparelight.errors import quote
from sparelight.models import Constraints, DemandRequest, Topology
from sparelight.models.limits import MAX_LINKS
from sparelight.models.topology import Metric
from sparelight.tapi.memo import End, Memo
from sparelight.tapi.photonics import MICROSECONDS_PER_KM
from sparelight.tapi.requests import EndPoint, ServiceRequest
from sparelight.tapi.resilience import AVAILABILITY, MCFP, named_availability, promise
from sparelight.tapi.sizing import Sizer, agreed, refusal
from sparelight.tapi.uuids import Uuids, canonical

_DIRECTION_OF_PORT = {
    "BIDIRECTIONAL": "BIDIRECTIONAL",
    "INPUT": "UNIDIRECTIONAL",
    "OUTPUT": "UNIDIRECTIONAL",
}


class Translator:
    def __init__(self, topology: Topology, uuids: Uuids, default_mcfp: float) -> None:
        self._topology = topology
        self._uuids = uuids
        self._default_mcfp = default_mcfp
        self._sizer = Sizer(topology)
        self._points = {uuids.interface_point(node.name): node.name for node in topology.nodes}

    @cached_property
    def _nodes(self) -> dict[str, str]:
        return {self._uuids.node(node.name): node.name for node in self._topology.nodes}

    @cached_property
    def _links(self) -> dict[str, str]:
        return {self._uuids.link(link.id): link.id for link in self._topology.links}

    def demand(self, service: ServiceRequest) -> DemandRequest:
        ends = _source_first(service.end_point)
        points = [end.service_interface_point_uuid for end in ends]
        nodes = _resolved("service-interface-point", points, self._points, "unknown_node")
        kept = [End(end.local_id or end.service_interface_point_uuid, end.names) for end in ends]
        if len(nodes) < 2 or kept[0].local_id == kept[1].local_id:
            cause = "The two ends must differ in both service-interface-point and local-id."
            raise refusal("end-point", cause)
        scheme, mcfp = promise(service, self._topology, self._default_mcfp)
        size = self._sizer.size(service)
        names = {
            name: value
            for name, value in service.names.items()
            if name.casefold() not in (MCFP, AVAILABILITY)
        }
        return DemandRequest(
            id=service.uuid,
            source=nodes[0],
            destination=nodes[1],
            bidirectional=_is_bidirectional(service),
            scheme=scheme,
            mcfp=mcfp,
            availability=(target := named_availability(service)),
            slots=size.slots,
            rate_gbps=size.rate_gbps,
            metric=_metric(service.route_objective_function, 0 if target else mcfp),
            constraints=self._constraints(service, size.window),
            labels=Memo(names, kept, size.asked, service.protection_type).as_labels(),
        )

    def _constraints(self, service: ServiceRequest, window: range | None) -> Constraints | None:
        def nodes(member: str, uuids: list[str]) -> list[str]:
            return uuids and _resolved(member, uuids, self._nodes, "unknown_node")

        keeps_off_nodes = service.diversity_policy == "NODE"
        hops, delay = service.max_allowed_hops, service.max_allowed_delay
        links = service.exclude_link
        constraints = Constraints(
            exclude_nodes=nodes("exclude-node", service.exclude_node),
            include_nodes=nodes("include-node", service.include_node),
            include_in_any_order=len(set(map(canonical, service.include_node))) > 1,
            exclude_links=links and _resolved("exclude-link", links, self._links, "unknown_link"),
            diverse_from=[each.connectivity_service_uuid for each in service.diversity_exclusion],
            diverse_nodes=keeps_off_nodes and bool(service.diversity_exclusion),
            node_disjoint=keeps_off_nodes,
            max_hops=min(hops.value, MAX_LINKS) if hops else None,
            max_length_km=delay.value / MICROSECONDS_PER_KM if delay else None,
            wavelength_range=(window[0], window[-1]) if window else None,
        )
        return None if constraints == Constraints() else constraints


def _resolved(member: str, uuids: Iterable[str], known: Mapping[str, str], code: str) -> list[str]:
    """The names behind some uuids, each once."""
    try:
        return list(dict.fromkeys(known[uuid.strip().lower()] for uuid in uuids))
    except KeyError as missing:
        cause = f"The context has no such item with the uuid {quote(missing.args[0])}."
        raise refusal(member, cause, code) from None


def _source_first(ends: list[EndPoint]) -> list[EndPoint]:
    first, second = (end.direction for end in ends)
    if first == second and first in ("INPUT", "OUTPUT"):
        raise refusal("direction", f"Both end points are {first}.")
    return ends[::-1] if first == "OUTPUT" or second == "INPUT" else ends


def _is_bidirectional(service: ServiceRequest) -> bool:
    """A service that says it runs one way may do so between ports that could run both."""
    member = "connectivity-direction"
    stated = agreed(member, (service.connectivity_direction, service.route_direction))
    ports = [_DIRECTION_OF_PORT.get(end.direction or "") for end in service.end_point]
    return stated != "UNIDIRECTIONAL" and agreed(member, (stated, *ports)) != "UNIDIRECTIONAL"


def _metric(objective: str | None, mcfp: float) -> Metric | None:
    if objective is None or objective == "UNSPECIFIED":
        return None
    if objective.startswith("MIN_WORK") and mcfp < 1:
        cause = (
            "A protected service's two routes are chosen together. "
            "Use a MIN_SUM_OF_WORK_AND_PROTECTION objective, not MIN_WORK."
        )
        raise refusal("route-objective-function", cause)
    return "hops" if objective.endswith("HOP") else "length"
