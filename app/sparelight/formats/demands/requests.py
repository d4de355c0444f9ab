"""Make requests of what a row asks, with the settings of its class and the batch's defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sparelight.formats.demands.classes import Classes
from sparelight.formats.demands.rows import Asked
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings, broken, validated
from sparelight.models import DemandRequest, SheetOptions, Topology, limits
from sparelight.models.demand import MCFP_TOLERANCE

_SIZES = ({"slots"}, {"rate_gbps", "mode"})


@dataclass
class RequestMaker:
    options: SheetOptions
    classes: Classes | None
    topology: Topology | None
    headings: Mapping[str, str]
    warnings: Warnings
    copies: dict[str, list[str]] = field(default_factory=dict)
    """For the id of a row that stands for several demands, the ids of those."""

    def requests(self, asked: Asked, where: str) -> list[DemandRequest]:
        """Return the row's requests, as many as it counts, each with its own id or none."""
        of_class = Asked()
        if self.classes:
            of_class = self.classes.named(asked.service_class, where, self.warnings)
        bounds.at_most(limits.MAX_BATCH, sum(order.demands for order in asked.orders), "demands")
        requests: list[DemandRequest] = []
        for count, rate in asked.orders:
            own = asked.fields | ({"rate_gbps": rate} if rate else {})
            request = validated(DemandRequest, _merged(own, of_class.fields), "", self.headings)
            decider = asked if asked.protection or "mcfp" in own else of_class
            requests += [self._as_protected(request, decider, where)] * count
        return self._with_ids(requests, asked.earlier_ids)

    def _as_protected(self, request: DemandRequest, decider: Asked, where: str) -> DemandRequest:
        """Add the defaults, and keep the promise that the row's or the class's protection makes."""
        promise = decider.protection.promise if decider.protection else "nothing"
        is_stated = "mcfp" in request.model_fields_set
        request = self.options.fill_in(request)
        if request.is_reply:
            return request
        if promise == "unprotected" and request.protection:
            raise broken("", "This demand is unprotected, but it has a protection path.")
        if promise == "usual" and request.mcfp == 1 and "mcfp" not in decider.fields:
            return request.model_copy(update={"mcfp": 0.0})
        if promise == "path" and not request.protection and self._may_go_bare(request):
            kind = "Rows given an MCFP of 0, since their own would allow no protection path"
            self.warnings.once(kind, where)
            return request.model_copy(update={"mcfp": 0.0})
        asks_nothing = promise == "nothing" and not is_stated and self.options.mcfp is None
        if asks_nothing and request.working and not request.protection:
            return request.model_copy(update={"mcfp": 1.0})  # it is taken as it is lit
        return request

    def _may_go_bare(self, request: DemandRequest) -> bool:
        """Say whether some route is so unlikely to fail that the MCFP needs no protection."""
        import networkx as nx

        if request.mcfp == 0:
            return False
        if self.topology is None:
            return True
        reach = request.mcfp + MCFP_TOLERANCE
        near = nx.single_source_dijkstra_path_length(self._graph, request.source, cutoff=reach)
        return request.destination in near

    @cached_property
    def _graph(self) -> Any:
        import networkx as nx

        assert self.topology
        graph: nx.MultiGraph[str] = nx.MultiGraph()
        graph.add_nodes_from(node.name for node in self.topology.nodes)
        for link in self.topology.links:
            graph.add_edge(link.source, link.target, weight=link.failure_probability)
        return graph

    def _with_ids(self, requests: list[DemandRequest], earlier: list[str]) -> list[DemandRequest]:
        count = len(requests)
        stem = requests[0].id if requests else None
        ids: list[str | None]
        if stem is None:
            # With the ids of its results, a sheet that is sent again reserves nothing twice.
            ids = [*map(_checked, earlier[:count]), *[None] * (count - len(earlier))]
        elif count == 1:
            return requests
        else:
            _checked(f"{stem}-{count}")
            self.copies[stem] = [f"{stem}-{number}" for number in range(1, count + 1)]
            ids = [*self.copies[stem]]
        return [x.model_copy(update={"id": key}) for x, key in zip(requests, ids, strict=True)]


def _merged(own: dict[str, Any], of_class: dict[str, Any]) -> dict[str, Any]:
    """A row's own cells win, constraint by constraint and label by label."""
    inherited = dict(of_class)
    for size, other in (_SIZES, _SIZES[::-1]):
        if size & own.keys():
            inherited = {name: value for name, value in inherited.items() if name not in other}
    merged = inherited | own
    for name in ("constraints", "labels"):
        if isinstance(inherited.get(name), dict) and isinstance(own.get(name), dict):
            merged[name] = inherited[name] | own[name]
    # A class may say how its demands keep apart, though only some of them have a partner.
    if "diverse_nodes" in inherited.get("constraints", {}):
        constraints = merged["constraints"]
        if isinstance(constraints, dict) and not constraints.get("diverse_from"):
            merged["constraints"] = constraints | {"diverse_nodes": False}
    return merged


def _checked(demand_id: str) -> str | None:
    return validated(DemandRequest, {"id": demand_id, "source": "a", "destination": "z"}).id
