"""Put a request into the form that the algorithms take."""

import numpy as np

from sparelight.engine.algorithms.search import Request, Search, metric_of
from sparelight.engine.compiling.arrays import Ints
from sparelight.engine.live.network import Network
from sparelight.engine.routes.scope import Scope
from sparelight.models import Topology
from sparelight.models.demand import DemandSettings
from sparelight.models.limits import MAX_WAVELENGTHS

_WHOLE_GRID = 0, MAX_WAVELENGTHS - 1
_NO_MODES = np.zeros(0, np.int32)


def search_for(network: Network, request: DemandSettings, scope: Scope) -> Search:
    by_mode = slots_by_mode(network.topology, request.rate_gbps) if scope.modes else _NO_MODES
    return Search(
        network.occupancy,
        network.layout.probability,
        network.candidates.matrix(scope),
        kernel_request(request, scope, by_mode),
        by_mode,
        metric_of(network.layout, by_length=scope.by_length),
        network.scratch,
    )


def kernel_request(request: DemandSettings, scope: Scope, by_mode: Ints) -> Request:
    first, last = (request.constraints and request.constraints.wavelength_range) or _WHOLE_GRID
    slots = min((int(by_mode[mode]) for mode in scope.modes), default=request.slots or 1)
    is_dedicated = request.scheme == "dedicated"
    return Request(float(request.mcfp), request.bidirectional, is_dedicated, slots, first, last + 1)


def slots_by_mode(topology: Topology, rate_gbps: float | None) -> Ints:
    slots = (topology.slots_for(mode, rate_gbps) for mode in topology.modes)
    return np.array([min(each, MAX_WAVELENGTHS + 1) for each in slots], np.int32)
