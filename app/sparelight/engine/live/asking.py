"""Put a request into the form that the algorithms take."""

import numpy as np

from sparelight.engine.algorithms.search import NONE, Request, Search, metric_of
from sparelight.engine.compiling.arrays import Ints
from sparelight.engine.live.network import Network, diverse_from
from sparelight.engine.routes.scope import Scope, modes_of, scope_of
from sparelight.errors import InvalidError, quote
from sparelight.models import Topology
from sparelight.models.demand import DemandSettings, Lightpath
from sparelight.models.limits import MAX_WAVELENGTHS

_WHOLE_GRID = 0, MAX_WAVELENGTHS - 1
_NO_MODES = np.zeros(0, np.int32)


def scope_for(
    network: Network,
    request: DemandSettings,
    demand_id: str,
    kept: Lightpath | None = None,
    *,
    all_open: bool = False,
) -> Scope:
    """The scope of a demand on the network as it is, or with `all_open` as if no link were closed.

    `kept` is a working path that must stay.
    """
    layout = network.layout
    scope = scope_of(layout, request, frozenset() if all_open else network.closed_links)
    if kept is None:
        avoided = links_to_avoid(network, request, demand_id)
        return scope._replace(closed_to_working=avoided) if avoided else scope
    scope = scope._replace(waypoints=(), working=layout.walk(request.source, kept.links))
    if kept.mode is None:
        return scope
    [mode] = modes_of(layout, kept.mode)
    is_snug = kept.slots == network.topology.slots_for(
        network.topology.modes[mode], request.rate_gbps
    )
    return scope._replace(working_mode=mode, overlap=scope.overlap and is_snug)


def links_to_avoid(network: Network, request: DemandSettings, demand_id: str) -> frozenset[int]:
    """Those that would give its working path a risk in common with one that it must be apart from.

    That holds both ways, so that a demand which moves keeps away from those that have named it.
    """
    layout = network.layout
    if not (others := network.avoiders.get(demand_id, set()).union(diverse_from(request))):
        return frozenset()
    risks = {
        risk for key in others if key in network.bookings for risk in network.bookings[key].risks
    }
    ends = layout.risks_at(layout.node(request.source), layout.node(request.destination))
    return network.links_cut_by(risks.difference(ends))


def named_by_others(network: Network, demand_id: str) -> str:
    """A sentence to add to a refusal, since the demand's own constraints do not show this."""
    others = ", ".join(map(quote, sorted(network.avoiders.get(demand_id, ()))[:5]))
    return others and f" It must keep apart from {others}, whose diverse_from names it."


def check_diverse_from(network: Network, request: DemandSettings, demand_id: str) -> None:
    """When the constraint is first given. Later, one that has been released is passed over."""
    for other in diverse_from(request):
        if other == demand_id:
            raise InvalidError("invalid_request", "diverse_from must not name the demand itself.")
        if other not in network.bookings:
            raise InvalidError(
                "unknown_demand", f"diverse_from: there is no demand {quote(other)}."
            )


def search_for(
    network: Network, request: DemandSettings, scope: Scope, pinned: int = NONE
) -> Search:
    by_mode = slots_by_mode(network.topology, request.rate_gbps) if scope.modes else _NO_MODES
    return Search(
        network.occupancy,
        network.layout.probability,
        network.candidates.matrix(scope),
        kernel_request(request, scope, by_mode, pinned),
        by_mode,
        metric_of(network.layout, by_length=scope.by_length),
        network.scratch,
    )


def kernel_request(
    request: DemandSettings, scope: Scope, by_mode: Ints, pinned: int = NONE
) -> Request:
    first, last = (request.constraints and request.constraints.wavelength_range) or _WHOLE_GRID
    slots = min((int(by_mode[mode]) for mode in scope.modes), default=request.slots or 1)
    is_dedicated = request.scheme == "dedicated"
    return Request(
        float(request.mcfp), request.bidirectional, is_dedicated, slots, first, last + 1, pinned
    )


def slots_by_mode(topology: Topology, rate_gbps: float | None) -> Ints:
    slots = (topology.slots_for(mode, rate_gbps) for mode in topology.modes)
    return np.array([min(each, MAX_WAVELENGTHS + 1) for each in slots], np.int32)
