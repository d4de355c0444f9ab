"""Answer a request for a new lightpath, or say why it is blocked."""

import math

from sparelight.engine.algorithms.search import NONE, Request, Search
from sparelight.engine.algorithms.solve import ALGORITHMS, schedule_of, solve
from sparelight.engine.channels.claims import has_room, live_entries
from sparelight.engine.channels.occupancy import END, HEADER, SPARE_END, WORKING_END, claims_in
from sparelight.engine.compiling.arrays import pick
from sparelight.engine.live.blocking import blocked
from sparelight.engine.live.booking import Leg, describe
from sparelight.engine.live.network import Network
from sparelight.engine.routes.router import scope_of
from sparelight.errors import TooLargeError
from sparelight.models.demand import Demand, DemandSettings
from sparelight.models.limits import MAX_CLAIMS


def search_for(network: Network, request: DemandSettings) -> Search:
    matrix = network.candidates.matrix(scope_of(network.layout, request, network.failed_links))
    wanted = Request(float(request.mcfp), request.bidirectional, request.scheme == "dedicated")
    return Search(network.occupancy, network.layout.probability, matrix, wanted, network.scratch)


def place(network: Network, request: DemandSettings, demand_id: str) -> Demand:
    """Choose routes and wavelengths. Nothing is reserved until `Network.add`."""
    search, buffer = search_for(network, request), network.memories.reservation
    algorithm, schedule = ALGORITHMS[request.algorithm], schedule_of(request.annealing)
    plan, _ = solve(search, network.memories, algorithm, schedule, request.seed or 0)
    if plan.cost == math.inf:
        raise blocked(search, request, network.memories)
    check_room(network, int(claims_in(buffer)))

    fields: list[int] = buffer[: buffer[END]].tolist()
    arcs = tuple(pick(search.matrix.working, plan.row))
    working = Leg(arcs, fields[HEADER : fields[WORKING_END]], plan.working_wavelength)
    spare_lanes = fields[fields[WORKING_END] : fields[SPARE_END]]
    protection = None
    if plan.pair != NONE:
        lanes = dict(zip(working.arcs, working.lanes, strict=True))
        lanes.update(zip(pick(search.matrix.spare, plan.pair), spare_lanes, strict=True))
        arcs = tuple(pick(search.matrix.protection, plan.pair))
        protection = Leg(arcs, [lanes[arc] for arc in arcs], plan.protection_wavelength)
    return describe(
        network.layout,
        request,
        demand_id=demand_id,
        working=working,
        protection=protection,
        shared_lanes=network.already_spare(spare_lanes, plan.protection_wavelength, request),
        unprotected=set(network.layout.risks_along(working.arcs))
        - set(fields[fields[SPARE_END] :]),
    )


def check_room(network: Network, new_claims: int) -> None:
    """Refuse a demand whose claims on spare channels would not fit in memory."""
    claims = network.occupancy.claims
    if not has_room(claims, new_claims) and live_entries(claims) + new_claims > MAX_CLAIMS:
        raise TooLargeError(
            "too_large",
            f"A topology may hold {MAX_CLAIMS:,} claims (spare hops times protected risks), and "
            f"this demand adds {new_claims:,}. Release some demands, or raise its mcfp.",
        )
