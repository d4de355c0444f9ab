"""Answer a request for a new lightpath, or say why it is blocked."""

import math
from typing import NamedTuple

from sparelight.engine.algorithms.search import NONE
from sparelight.engine.algorithms.solve import ALGORITHMS, schedule_of, solve
from sparelight.engine.channels.claims import has_room, live_entries
from sparelight.engine.channels.occupancy import (
    END,
    HEADER,
    SPARE_END,
    SPARE_SLOTS,
    SPARE_WAVELENGTH,
    WORKING_END,
    WORKING_SLOTS,
    WORKING_WAVELENGTH,
    claims_in,
)
from sparelight.engine.compiling.arrays import Ints, pick
from sparelight.engine.live.asking import scope_for, search_for
from sparelight.engine.live.blocking import blocked
from sparelight.engine.live.describing import Leg, describe
from sparelight.engine.live.network import Network
from sparelight.engine.live.obstacles import Inquiry
from sparelight.engine.live.tuning import Tuning, best_tunings
from sparelight.engine.routes.layout import Path
from sparelight.engine.routes.matrix import Matrix
from sparelight.engine.routes.router import Router
from sparelight.engine.routes.scope import Scope
from sparelight.errors import TooLargeError
from sparelight.models.demand import Annealing, Demand, DemandSettings, Lightpath
from sparelight.models.limits import MAX_CLAIMS, MAX_CLAIMS_OF_A_DEMAND, MAX_HELD_CHANNELS

_USUAL = Annealing()


class Choice(NamedTuple):
    """What a search has chosen from a scope's matrix."""

    scope: Scope
    matrix: Matrix
    row: int
    pair: int
    reservation: Ints


def place(
    network: Network, request: DemandSettings, demand_id: str, kept: Lightpath | None = None
) -> Demand:
    """Choose routes and wavelengths. Nothing is reserved until `Network.add`.

    With `kept`, a working path whose channels are free, only its protection is chosen.
    """
    scope = scope_for(network, request, demand_id, kept)
    search = search_for(network, request, scope, kept.wavelength if kept else NONE)
    algorithm, schedule = ALGORITHMS[request.algorithm], schedule_of(request.annealing or _USUAL)
    plan, _ = solve(search, network.memories, algorithm, schedule, request.seed or 0)
    if plan.cost == math.inf:
        raise blocked(network, request, scope, search, Inquiry(network, request, demand_id, kept))
    choice = Choice(scope, search.matrix, plan.row, plan.pair, network.memories.reservation)
    return describe_choice(network, request, demand_id, choice, kept)


def describe_choice(
    network: Network,
    request: DemandSettings,
    demand_id: str,
    choice: Choice,
    kept: Lightpath | None,
) -> Demand:
    fields: list[int] = choice.reservation[: choice.reservation[END]].tolist()
    if kept:  # the search takes the first fibre that is free, which need not be the one in use
        lanes = map(network.layout.lane, choice.scope.working, kept.fibers)
        fields[HEADER : fields[WORKING_END]], fields[WORKING_SLOTS] = lanes, kept.slots
    working, protection = _legs(network, request, choice, fields)
    check_room(network, request, [working, protection], int(claims_in(choice.reservation)))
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
    network: Network, request: DemandSettings, choice: Choice, fields: list[int]
) -> tuple[Leg, Leg | None]:
    matrix, router = choice.matrix, Router(network.layout, choice.scope)
    working = tuple(pick(matrix.working, choice.row))
    lanes = dict(zip(working, fields[HEADER : fields[WORKING_END]], strict=True))
    protection = () if choice.pair == NONE else tuple(pick(matrix.protection, choice.pair))
    tuned = best_tunings(router, request.rate_gbps, working, protection)

    def leg(arcs: Path, first: int, slots: int, tuning: Tuning | None) -> Leg:
        return Leg(arcs, [lanes[arc] for arc in arcs], range(first, first + slots), tuning)

    first = leg(working, fields[WORKING_WAVELENGTH], fields[WORKING_SLOTS], tuned[0])
    if not protection:
        return first, None
    spare_lanes = fields[fields[WORKING_END] : fields[SPARE_END]]
    lanes.update(zip(pick(matrix.spare, choice.pair), spare_lanes, strict=True))
    return first, leg(protection, fields[SPARE_WAVELENGTH], fields[SPARE_SLOTS], tuned[1])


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
