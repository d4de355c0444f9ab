"""What in the network itself rules out a request: outages, narrow links, or common risks."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from sparelight.engine.live.admission.least_risk import ANY_PLAN
from sparelight.engine.live.admission.wanted import named_by_others, question_for
from sparelight.engine.live.explain.advice import Adviser
from sparelight.engine.live.explain.inquiry import Inquiry, Obstacle
from sparelight.engine.live.explain.shortage import links_of
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.matrix import Matrix
from sparelight.engine.routes.router import Router
from sparelight.engine.routes.scope import Scope, fewest_slots, slot_range
from sparelight.errors import SparelightError, quote
from sparelight.models import Suggestion


def outages_in_the_way(inquiry: Inquiry, mcfp: float) -> Obstacle:
    """Name the risks that are in maintenance or down, if their return would give it routes."""

    def passing(closed: frozenset[int]) -> list[set[int]]:
        return [each.links for each in inquiry.within(mcfp, inquiry.supposing(closed))]

    if not (ways := _ways_back(inquiry.network, passing)):
        return Obstacle()
    listed = ", or ".join(_with_states(inquiry.network, way) for way in ways)
    risks = tuple(risk for way in ways for risk in way)
    return Obstacle(f"The demand needs {listed} back in service.", risks)


def returns_to_service(adviser: Adviser) -> list[Suggestion]:
    """Suggest repairs, or ends of maintenance, after which the same request would be accepted."""
    network, wanted = adviser.network, adviser.wanted

    def passing(closed: frozenset[int]) -> list[set[int]]:
        with suppress(SparelightError):
            if found := network.solver.decide(question_for(network, wanted, closed), ANY_PLAN):
                return [links_of(network.layout, found)]
        return []

    return [
        Suggestion(
            detail=f"The demand would fit with {_with_states(network, way)} back in service.",
            back_in_service=[network.layout.closable_ids[risk] for risk in way],
        )
        for way in _ways_back(network, passing)
        if adviser.would_fit(wanted, _closed_without(network, way))
    ]


def _ways_back(
    network: Network, passing: Callable[[frozenset[int]], list[set[int]]]
) -> list[list[int]]:
    """Sets of risks whose return would help. `passing` gives the links of each plan that would do.

    Maintenance and cuts are tried apart first, since the end of either kind may be enough.
    """
    layout = network.layout

    def needed(returning: frozenset[int]) -> list[int]:
        def crossed(links: set[int]) -> list[int]:
            return [x for x in sorted(returning) if not links.isdisjoint(layout.links_in[x])]

        if not returning:
            return []
        return min(map(crossed, passing(_closed_without(network, returning))), key=len, default=[])

    kinds = network.in_maintenance - network.down_risks, network.down_risks
    ways = [way for way in map(needed, kinds) if way]
    if not ways and all(kinds) and (both := needed(kinds[0] | kinds[1])):
        return [both]
    return ways


def _closed_without(network: Network, returning: Iterable[int]) -> frozenset[int]:
    still_out = (network.in_maintenance | network.down_risks).difference(returning)
    return network.layout.links_cut_by(still_out)


def _with_states(network: Network, risks: list[int]) -> str:
    """For example: "'AB' (down) and 'BC' (in maintenance)"."""
    kinds = {"down": network.down_risks, "in maintenance": network.in_maintenance}
    named = []
    for risk in risks:
        states = " and ".join(state for state, those in kinds.items() if risk in those)
        named.append(f"{quote(network.layout.closable_ids[risk])} ({states})")
    return " and ".join(named)


def narrow_links_in_the_way(inquiry: Inquiry, scope: Scope, mcfp: float) -> Obstacle:
    """Name the links that could not carry the demand even if they were empty."""
    layout, request = inquiry.layout, inquiry.request
    slots, window = fewest_slots(layout, request, scope.modes), slot_range(layout, request)
    narrow = layout.too_narrow(slots, window)
    passing = inquiry.within(mcfp, inquiry.supposing(any_width=True)) if narrow else []
    if not (links := min((sorted(x.links & narrow) for x in passing), key=len, default=[])):
        return Obstacle()
    most = max(layout.widest_gap(link, window) for link in links)
    room = f"only {most} adjacent slot{'s' * (most > 1)}" if most else "no slot"
    room += " within wavelength_range" * (len(window) < layout.widest)
    if any(layout.reserved[link] for link in links):
        remark = f"The reserved ranges leave {room} on {layout.name_some(links)}"
    else:
        remark = f"The grid has {room} on {layout.name_some(links)}"
    return Obstacle(f"{remark}, and the demand needs {slots}.", tuple(links))


def common_risks(inquiry: Inquiry, scope: Scope, matrix: Matrix) -> Obstacle:
    """Name the risks that every pair of routes has in common, and say which routes are meant."""
    layout = inquiry.layout

    def that_matter(hazards: frozenset[int]) -> list[int]:
        return sorted(risk for risk in hazards if risk >= 0 and layout.probability[risk])

    def unavoidable(within: Scope) -> list[int]:
        return that_matter(Router(layout, within, inquiry.steps).unavoidable)

    if risks := unavoidable(scope):
        limits = []
        if risks != unavoidable(Scope(scope.source, scope.target)):
            limits += ["in service"] * bool(inquiry.network.closed_links)
            limits += ["within the constraints"] * bool(inquiry.request.constraints)
            any_mode = unavoidable(scope._replace(modes=())) if scope.modes else risks
            limits += ["within reach"] * (risks != any_mode)
            limits = limits or ["that can carry it"]
        routes = f"Every route {' and '.join(limits)}".strip()
        return Obstacle(f"{routes} depends on {layout.name_some(risks)}.", tuple(risks))
    pairs = (each.unprotected for each in inquiry.routes_in(matrix) if len(each.paths) == 2)
    if risks := that_matter(min(pairs, key=layout.probability_of, default=frozenset())):
        remark = f"Even in the safest pair of routes, both depend on {layout.name_some(risks)}."
        return Obstacle(remark, tuple(risks))
    return Obstacle()


def unseen_limits(inquiry: Inquiry) -> Obstacle:
    """Limits that the request does not show: modes that are too wide, and others' diversity."""
    request, topology, remark = inquiry.request, inquiry.layout.topology, ""
    room = len(slot_range(inquiry.layout, request))
    modes = [x for x in topology.modes if request.has_mode and request.mode in (None, x.name)]
    if wide := [x.name for x in modes if topology.slots_for(x, request.rate_gbps) > room]:
        which = "mode " + " or ".join(map(quote, wide[:5]))
        remark += f"The demand needs more than the {room:,} slots it may use in {which}."
    if not inquiry.wanted.kept:
        remark += named_by_others(inquiry.network, inquiry.wanted.id)
    return Obstacle(remark.strip())
