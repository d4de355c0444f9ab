"""Answer a request for a new lightpath, or say why it is blocked."""

import math

from sparelight.engine.algorithms.search import NONE, Plan, Search
from sparelight.engine.algorithms.solve import ALGORITHMS, schedule_of, solve
from sparelight.engine.channels.claims import has_room, live_entries
from sparelight.engine.channels.occupancy import END, HEADER, SPARE_END, WORKING_END, claims_in
from sparelight.engine.compiling.arrays import pick
from sparelight.engine.live.asking import search_for
from sparelight.engine.live.blocking import blocked
from sparelight.engine.live.describing import Leg, describe
from sparelight.engine.live.network import Network
from sparelight.engine.live.tuning import tunings
from sparelight.engine.routes.layout import Path
from sparelight.engine.routes.router import Router
from sparelight.engine.routes.scope import Scope, scope_of
from sparelight.errors import TooLargeError
from sparelight.models.demand import Demand, DemandSettings
from sparelight.models.limits import MAX_CLAIMS, MAX_CLAIMS_OF_A_DEMAND, MAX_HELD_CHANNELS


def place(network: Network, request: DemandSettings, demand_id: str) -> Demand:
    """Choose routes and wavelengths. Nothing is reserved until `Network.add`."""
    scope = scope_of(network.layout, request, network.failed_links)
    search = search_for(network, request, scope)
    algorithm, schedule = ALGORITHMS[request.algorithm], schedule_of(request.annealing)
    plan, _ = solve(search, network.memories, algorithm, schedule, request.seed or 0)
    if plan.cost == math.inf:
        raise blocked(network, request, scope, search)

    reservation = network.memories.reservation
    fields: list[int] = reservation[: reservation[END]].tolist()
    working, protection = _legs(network, request, scope, search, plan, fields)
    check_room(network, request, [working, protection], int(claims_in(reservation)))
    risks = network.layout.risks_along(working.arcs)
    return describe(
        network,
        request,
        demand_id=demand_id,
        working=working,
        protection=protection,
        unprotected=set(risks).difference(fields[fields[SPARE_END] :]),
    )


def _legs(
    network: Network,
    request: DemandSettings,
    scope: Scope,
    search: Search,
    plan: Plan,
    fields: list[int],
) -> tuple[Leg, Leg | None]:
    matrix, router = search.matrix, Router(network.layout, scope)
    working = tuple(pick(matrix.working, plan.row))
    lanes = dict(zip(working, fields[HEADER : fields[WORKING_END]], strict=True))

    def leg(arcs: Path, first: int, other: Path) -> Leg:
        joined = [] if set(arcs).isdisjoint(other) else [other]
        tuning = tunings(router, request.rate_gbps, arcs, joined)[0] if scope.modes else None
        block = range(first, first + (tuning.slots if tuning else search.request.slots))
        return Leg(arcs, [lanes[arc] for arc in arcs], block, tuning)

    if plan.pair == NONE:
        return leg(working, plan.working_wavelength, ()), None
    spare_lanes = fields[fields[WORKING_END] : fields[SPARE_END]]
    lanes.update(zip(pick(matrix.spare, plan.pair), spare_lanes, strict=True))
    protection = tuple(pick(matrix.protection, plan.pair))
    return (
        leg(working, plan.working_wavelength, protection),
        leg(protection, plan.protection_wavelength, working),
    )


def check_room(
    network: Network, request: DemandSettings, legs: list[Leg | None], new_claims: int
) -> None:
    """Refuse a demand whose channels, or claims on spare channels, would not fit in memory."""
    claims = network.occupancy.claims
    if new_claims > MAX_CLAIMS_OF_A_DEMAND:
        raise TooLargeError(
            "too_large",
            f"A demand may have {MAX_CLAIMS_OF_A_DEMAND:,} claims (spare hops times protected "
            f"risks), and this one has {new_claims:,}. Raise its mcfp, or split it at a node.",
        )
    if not has_room(claims, new_claims) and live_entries(claims) + new_claims > MAX_CLAIMS:
        raise TooLargeError(
            "too_large",
            f"A topology may hold {MAX_CLAIMS:,} claims (spare hops times protected risks), and "
            f"this demand adds {new_claims:,}. Release some demands, or raise its mcfp.",
        )
    more = (1 + request.bidirectional) * sum(len(leg.arcs) * len(leg.block) for leg in legs if leg)
    if len(network.working_on) + len(network.spare_for) + more > MAX_HELD_CHANNELS:
        raise TooLargeError(
            "too_large",
            f"The demands of a topology may hold {MAX_HELD_CHANNELS:,} channels (hops times "
            f"slots), and this one adds up to {more:,}. Release some demands.",
        )
