"""Read the paths of a lightpath that already exists, and check them against the topology."""

import math
from typing import NamedTuple

from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.router import Router, runs_against, scope_of
from sparelight.errors import InvalidError, quote, unknown
from sparelight.models.demand import DemandRequest, ExistingPath


class GivenPath(NamedTuple):
    arcs: Path
    wavelength: int
    lanes: list[list[int]]
    """For each hop, the lanes that it may be on."""


def read_path(layout: Layout, request: DemandRequest, path: ExistingPath, role: str) -> GivenPath:
    def refuse(cause: str) -> InvalidError:
        return InvalidError("invalid_path", f"The {role} path {cause}.")

    arcs = layout.walk(request.source, path.links)
    nodes = layout.route(arcs).nodes
    if layout.head[arcs[-1]] != layout.node(request.destination):
        raise refuse(f"ends at {quote(nodes[-1])}, not at {quote(request.destination)}")
    if len(set(nodes)) < len(nodes):
        raise refuse("passes through a node twice")
    if path.nodes not in (None, nodes):
        raise refuse("has nodes that differ from those on its links")
    if path.fibers is not None and len(path.fibers) != len(arcs):
        raise refuse("needs one entry in fibers for each link")
    frequency = layout.topology.grid.frequency_thz(path.wavelength)
    if path.frequency_thz is not None and not math.isclose(path.frequency_thz, frequency):
        raise refuse(
            f"is at {path.frequency_thz} THz, but wavelength {path.wavelength} is at {frequency}"
        )

    lanes = []
    for hop, arc in enumerate(arcs):
        link = layout.topology.links[arc >> 1]
        fibers = range(link.fibers) if path.fibers is None else [path.fibers[hop]]
        if path.wavelength >= layout.wavelengths[arc >> 1]:
            raise refuse(f"uses wavelength {path.wavelength}, which {quote(link.id)} does not have")
        if max(fibers) >= link.fibers:
            raise refuse(f"uses fibre {max(fibers)}, which {quote(link.id)} does not have")
        lanes.append([layout.lane(arc, fiber) for fiber in fibers])
    return GivenPath(arcs, path.wavelength, lanes)


def check_overlap(request: DemandRequest, working: GivenPath, protection: GivenPath) -> None:
    if {arc >> 1 for arc in working.arcs}.isdisjoint(arc >> 1 for arc in protection.arcs):
        return
    if not request.allow_overlap:
        raise InvalidError("invalid_path", "The two paths share a link; that needs allow_overlap.")
    if working.wavelength != protection.wavelength or runs_against(protection.arcs, working.arcs):
        detail = "Paths that share a link must use it in one direction and on one wavelength."
        raise InvalidError("invalid_path", detail)


def check_constraints(layout: Layout, request: DemandRequest, paths: list[Path]) -> None:
    if request.constraints is None:
        return
    router = Router(layout, scope_of(layout, request, frozenset()))
    inner_nodes = [layout.head[arc] for path in paths for arc in path[:-1]]
    if not all(map(router.allows, paths)) or (
        router.scope.node_disjoint and len(set(inner_nodes)) < len(inner_nodes)
    ):
        raise InvalidError("invalid_path", "The given paths break the request's own constraints.")


def read_risks(layout: Layout, risk_ids: list[str], working: Path) -> set[int]:
    touching = layout.risks_along(working)
    for risk in risk_ids:
        if risk not in layout.risk_index:
            raise InvalidError("unknown_risk", unknown("risk", risk, layout.risk_index))
        if layout.risk_index[risk] not in touching:
            detail = f"The unprotected risk {quote(risk)} does not touch the working path."
            raise InvalidError("invalid_path", detail)
    return {layout.risk_index[risk] for risk in risk_ids}
