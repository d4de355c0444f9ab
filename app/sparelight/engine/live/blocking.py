"""Why and where a request is blocked, and the MCFP at which it would not be."""

import math

from sparelight.engine.algorithms.search import (
    MOST_READS,
    READS,
    TIE,
    Search,
    budget,
    is_out_of_reads,
)
from sparelight.engine.algorithms.solve import Memories
from sparelight.engine.channels.occupancy import (
    SPARE_SLOTS,
    SPARE_WAVELENGTH,
    WORKING_SLOTS,
    WORKING_WAVELENGTH,
)
from sparelight.engine.compiling.arrays import pick
from sparelight.engine.live.network import Network
from sparelight.engine.live.obstacles import Inquiry, Obstacle
from sparelight.engine.live.shortage import links_short_of_room, some_plan
from sparelight.engine.routes.layout import Path
from sparelight.engine.routes.matrix import least_risk
from sparelight.engine.routes.router import Router
from sparelight.engine.routes.scope import Scope
from sparelight.errors import BlockedError, quote
from sparelight.models.demand import MCFP_TOLERANCE, DemandSettings
from sparelight.models.limits import MAX_WAVELENGTHS

WANT_OF_ROOM = ("no_working_wavelength", "no_protection_wavelength", "search_exhausted")
"""The blocking codes that a release or a move may cure."""


def blocked(
    network: Network, request: DemandSettings, scope: Scope, search: Search, inquiry: Inquiry
) -> BlockedError:
    gave_up = is_out_of_reads(search)
    lowest = lowest_feasible_mcfp(search, network.memories)
    code, detail = _cause(search, request, lowest, gave_up)
    if code == "no_route" and scope.modes:
        by_length = not network.layout.links_without_length
        any_mode = Router(network.layout, scope._replace(modes=(), by_length=by_length))
        if shortest := next(iter(any_mode.working_paths((), 1)), None):
            code, detail = "no_feasible_mode", _out_of_reach(network, request, shortest)

    if code in ("no_route", "no_feasible_mode"):
        obstacle = inquiry.about_routes()
    elif code == "no_protection_route":
        obstacle = inquiry.about_protection(scope, search.matrix)
    else:
        obstacle = Obstacle() if code == "search_exhausted" else _shortage(network, search)
    detail = f"{detail} {obstacle.remark}".strip()
    if lowest is not None and code != "search_exhausted":
        detail += f" It would fit now with mcfp {math.ceil(lowest * 1e6 - 1e-4) / 1e6:g}."
    return BlockedError(
        code,
        detail,
        lowest_feasible_mcfp=lowest,
        bottlenecks=[network.layout.risk_ids[risk] for risk in obstacle.risks],
        constraint=obstacle.constraint,
    )


def _shortage(network: Network, search: Search) -> Obstacle:
    links = links_short_of_room(search, network.memories)
    remark = f"It lacks room on {network.layout.name_some(links)}." if links else ""
    anywhere = search.request._replace(first_slot=0, end_slot=MAX_WAVELENGTHS)
    if anywhere == search.request or not some_plan(
        search._replace(request=anywhere), network.memories
    ):
        return Obstacle(remark, tuple(links))
    found = network.memories.reservation.tolist()
    blocks = [(found[WORKING_WAVELENGTH], found[WORKING_SLOTS])]
    blocks += [(found[SPARE_WAVELENGTH], found[SPARE_SLOTS])] if found[SPARE_SLOTS] else []
    first, last = min(blocks)[0], max(start + slots for start, slots in blocks) - 1
    remark += f" wavelength_range [{first}, {last}] would pass."
    return Obstacle(remark.strip(), tuple(links), "wavelength_range")


def _out_of_reach(network: Network, request: DemandSettings, shortest: Path) -> str:
    who = f"Mode {quote(request.mode)} can serve no" if request.mode else "No mode can serve any"
    length = network.layout.length_of(shortest)
    size = f"has {len(shortest)} hops" if length is None else f"is {length:,.0f} km long"
    return f"{who} route {_between(request)}. The shortest {size}."


def _between(request: DemandSettings) -> str:
    ends = f"from {quote(request.source)} to {quote(request.destination)}"
    return f"{ends} within the constraints" if request.constraints else ends


def _cause(
    search: Search, request: DemandSettings, lowest: float | None, gave_up: bool
) -> tuple[str, str]:
    """A cause that waiting cannot cure comes before one that it can."""
    ends, slots = _between(request), search.request.slots
    room = "wavelength" if slots == 1 else "block of enough adjacent slots"
    risk, most = least_risk(search.matrix, search.probability), budget(search.request)
    if risk == math.inf:
        return "no_route", f"There is no route {ends} over links that are in service."
    if risk > most:
        detail = f"No route {ends} has a protection route that meets the mcfp"
        return "no_protection_route", detail + (" and is in reach." if request.has_mode else ".")
    if lowest is None:
        return "no_working_wavelength", (
            f"No {room} is free along any candidate route {ends}. Release a demand or add capacity."
        )
    if lowest > most and gave_up:
        return "search_exhausted", (
            f"The search {ends} reached its limit of effort. Try a higher mcfp or fewer candidates."
        )
    if lowest > most:
        return "no_protection_wavelength", (
            f"No {room} is free or shareable along any candidate protection route {ends}."
        )
    return "search_exhausted", (
        f"Algorithm {request.algorithm!r} missed a solution that exists. Use algorithm 'exact'."
    )


def lowest_feasible_mcfp(search: Search, memories: Memories) -> float | None:
    """The smallest MCFP that the matrix can serve now, or None if no working path is free.

    A higher MCFP never makes a request harder, so this is a bisection. Each plan found brings the
    upper end down to its own failure probability, and that is usually already the answer.
    """
    reads_left = MOST_READS

    def attempt(mcfp: float) -> float | None:
        nonlocal reads_left
        if reads_left < 0:  # the answer is then an MCFP that fits, if not the lowest
            return None
        risk = _risk_of_some_plan(search, memories, mcfp)
        reads_left -= search.scratch.effort[READS]
        return risk

    low, high = 0.0, attempt(1.0)
    if high is None:
        return None
    step = MCFP_TOLERANCE + 2 * TIE
    while high >= step and (lower := attempt(high - step)) is not None:
        middle = (low + lower - step) / 2
        if (found := attempt(middle)) is None:
            low, high = middle, lower
        else:
            high = min(lower, found)
    return min(high, 1.0)


def _risk_of_some_plan(search: Search, memories: Memories, mcfp: float) -> float | None:
    search = search._replace(request=search.request._replace(mcfp=mcfp))
    if (plan := some_plan(search, memories)) is None:
        return None
    risks = zip(pick(search.matrix.risks, plan.row), search.scratch.unprotected, strict=False)
    return math.fsum(search.probability[risk] for risk, unprotected in risks if unprotected)
