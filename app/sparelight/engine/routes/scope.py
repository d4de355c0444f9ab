"""What a request means on one topology: its ends, limits and modes, by number."""

import math
from collections.abc import Callable
from typing import NamedTuple

from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.mode_choice import best_mode
from sparelight.errors import BlockedError, InvalidError, quote, unknown
from sparelight.models.demand import Constraints, DemandSettings
from sparelight.models.optics import LENGTH_TOLERANCE_KM


class Scope(NamedTuple):
    """Everything that decides which candidates a request has."""

    source: int
    target: int
    overlap: bool = False
    closed: frozenset[int] = frozenset()
    max_hops: int = 1 << 20
    max_length: float = math.inf
    node_disjoint: bool = False
    by_length: bool = False
    modes: tuple[int, ...] = ()
    """A path must be feasible in one of these, if there are any."""
    bidirectional: bool = False
    """Set only with modes, whose signal may differ by direction."""
    waypoints: tuple[int, ...] = ()
    """The working path passes these nodes: in this order, unless `in_any_order`."""
    in_any_order: bool = False
    closed_to_working: frozenset[int] = frozenset()
    working: Path = ()
    """If given, the one working path. Only protection paths are then searched for."""
    working_mode: int | None = None


def scope_of(
    layout: Layout,
    request: DemandSettings,
    failed: frozenset[int],
    *,
    any_width: bool = False,
    is_live: bool = False,
) -> Scope:
    """Resolve a request's names. `failed` holds the links that no new path may use.

    Links that are too narrow for the demand are closed too, unless `any_width`.

    A new request is refused if it names something unknown, or needs a figure that a link lacks. For
    a demand that `is_live`, an edit of the topology is to blame, which must not strand it. So the
    unknown names are passed over, and such links are closed.
    """
    scope = _between_ends(layout, request)._replace(closed=failed)
    require_rates(layout, request)
    if constraints := request.constraints:
        constraints = still_known(layout, constraints) if is_live else constraints
        scope = _constrained(layout, scope, constraints)
    if modes := _usable_modes(layout, request):
        scope = scope._replace(modes=modes, bidirectional=request.bidirectional)
    narrow = layout.too_narrow(fewest_slots(layout, request, modes), slot_range(layout, request))
    if narrow and not any_width:
        scope = scope._replace(closed=scope.closed | narrow)
    if is_live:
        return _without_unmeasured_links(layout, scope)
    require_figures(layout, scope, lambda link: link not in scope.closed)
    return scope


def check_constraints(layout: Layout, request: DemandSettings) -> None:
    """Refuse constraints that name something unknown, or that contradict each other."""
    if request.constraints:
        scope = _constrained(layout, _between_ends(layout, request), request.constraints)
        require_figures(layout, scope._replace(by_length=False), lambda x: x not in scope.closed)


def still_known(layout: Layout, constraints: Constraints) -> Constraints:
    """The constraints without the nodes, links and risks that the topology no longer has."""
    known = layout.closable_index
    links = [x for x in constraints.exclude_links if known.get(x, math.inf) < layout.link_count]
    lists = {
        "exclude_links": links,
        "exclude_risks": [name for name in constraints.exclude_risks if name in known],
        "exclude_nodes": [name for name in constraints.exclude_nodes if f"node:{name}" in known],
        "include_nodes": [name for name in constraints.include_nodes if f"node:{name}" in known],
    }
    return constraints.model_copy(update=lists)


def _between_ends(layout: Layout, request: DemandSettings) -> Scope:
    source, target = layout.node(request.source), layout.node(request.destination)
    return Scope(source, target, request.allow_overlap, by_length=is_by_length(layout, request))


def _without_unmeasured_links(layout: Layout, scope: Scope) -> Scope:
    """Close the links that lack a figure which the scope needs.

    The metric is only a preference. So if no route has its lengths, routes are ranked by hops.
    """
    modes = [layout.topology.modes[mode] for mode in scope.modes]
    closed = set(scope.closed)
    for mode in modes:
        if mode.required_gsnr_db is not None:
            closed.update(layout.optics.links_without_gsnr(mode))
    if unmeasured := layout.links_without_length:
        if (
            scope.max_length < math.inf
            or any(mode.reach_km for mode in modes)
            or (
                scope.by_length
                and scope.target in layout.reachable(scope.source, {*closed, *unmeasured})
            )
        ):
            closed.update(unmeasured)
        else:
            scope = scope._replace(by_length=False)
    return scope._replace(closed=frozenset(closed))


def require_rates(layout: Layout, request: DemandSettings) -> None:
    if request.availability and not layout.has_rates:
        raise InvalidError(
            "no_failure_rates",
            "availability needs failure rates, and this topology has none. Add them to it, such as "
            '"failure_rates": {"cuts_per_1000km_year": 2, "repair_hours": 12}, or give an mcfp.',
        )


def fewest_slots(layout: Layout, request: DemandSettings, modes: tuple[int, ...]) -> int:
    if not modes:
        return request.slots or 1
    return int(best_mode(layout.ranked_modes(request.rate_gbps), sum(1 << x for x in modes))[1])


def _constrained(layout: Layout, scope: Scope, constraints: Constraints) -> Scope:
    closed = scope.closed.union(layout.link(link) for link in constraints.exclude_links)
    excluded = [layout.node(name) for name in constraints.exclude_nodes]
    if scope.source in excluded or scope.target in excluded:
        detail = "exclude_nodes must not name the source or the destination."
        raise InvalidError("invalid_request", detail)
    ends = {f"node:{layout.node_names[end]}" for end in (scope.source, scope.target)}
    for name in constraints.exclude_risks:
        if name not in layout.closable_index:
            hint = f" Write a node as {quote(f'node:{name}')}." * (name in layout.node_names)
            raise InvalidError(
                "unknown_risk", unknown("risk", name, () if hint else layout.closable_ids) + hint
            )
        if name in ends:
            detail = "exclude_risks must not name the source or the destination."
            raise InvalidError("invalid_request", detail)
        closed = closed.union(layout.links_in[layout.closable_index[name]])
    return scope._replace(
        in_any_order=constraints.include_in_any_order,
        overlap=scope.overlap and not constraints.node_disjoint,
        closed=closed.union(arc >> 1 for node in excluded for arc in layout.arcs_from[node]),
        max_hops=constraints.max_hops or scope.max_hops,
        max_length=constraints.longest_km + LENGTH_TOLERANCE_KM,
        node_disjoint=constraints.node_disjoint,
        waypoints=_waypoints(layout, constraints, scope.source, scope.target),
    )


def _waypoints(
    layout: Layout, constraints: Constraints, source: int, target: int
) -> tuple[int, ...]:
    nodes = [layout.node(name) for name in constraints.include_nodes]
    if constraints.include_in_any_order:
        nodes = [node for node in nodes if node not in (source, target)]
    nodes = nodes[nodes[:1] == [source] : len(nodes) - (nodes[-1:] == [target])]
    if len({source, target, *nodes}) < len(nodes) + 2:
        raise InvalidError("invalid_request", "include_nodes would pass through a node twice.")
    if both := [name for name in constraints.include_nodes if name in constraints.exclude_nodes]:
        raise InvalidError("invalid_request", f"{quote(both[0])} is both included and excluded.")
    return tuple(nodes)


def is_by_length(layout: Layout, request: DemandSettings) -> bool:
    return (request.metric or layout.topology.candidates.metric) == "length"


def slot_range(layout: Layout, request: DemandSettings) -> range:
    """The slots that the request's paths may hold."""
    wanted = request.constraints and request.constraints.wavelength_range
    return range(wanted[0], min(wanted[1] + 1, layout.widest)) if wanted else range(layout.widest)


def modes_of(layout: Layout, name: str | None) -> list[int]:
    """The mode of this name, or with no name all of them."""
    names = [mode.name for mode in layout.topology.modes]
    if not names:
        raise InvalidError(
            "no_modes",
            "rate_gbps and mode need transceiver modes, and this topology has none. Add modes to "
            'it, such as [{"name": "100G", "rate_gbps": 100, "slots": 3}], or ask for slots.',
        )
    if name is not None and name not in names:
        raise InvalidError("unknown_mode", unknown("mode", name, names))
    return [index for index, each in enumerate(names) if name in (None, each)]


def _usable_modes(layout: Layout, request: DemandSettings) -> tuple[int, ...]:
    """The modes that the request allows, and in which it would fit on an empty fibre."""
    topology, room = layout.topology, len(slot_range(layout, request))
    if not request.has_mode and (request.slots or 1) <= room:
        return ()
    space = f"the grid has {layout.widest}"
    if room < layout.widest:
        space = f"wavelength_range holds {room} of the grid's {layout.widest}"
    if not request.has_mode:
        raise InvalidError("invalid_request", f"slots is {request.slots or 1}, and {space}.")
    slots = {
        mode: topology.slots_for(topology.modes[mode], request.rate_gbps)
        for mode in modes_of(layout, request.mode)
    }
    if (fewest := min(slots.values())) > room:
        detail = f"The demand needs at least {fewest:,} slots, and {space}."
        constraint = "wavelength_range" if fewest <= layout.widest else None
        raise BlockedError("no_feasible_mode", detail, constraint=constraint)
    return tuple(mode for mode in slots if slots[mode] <= room)


def require_figures(layout: Layout, scope: Scope, is_open: Callable[[int], bool]) -> None:
    """Refuse a scope that limits or ranks paths by something that an open link does not state."""
    modes = [layout.topology.modes[mode] for mode in scope.modes]
    needs = [f"The reach_km of mode {quote(mode.name)}" for mode in modes if mode.reach_km]
    needs += ["max_length_km or max_latency_ms"] * (scope.max_length < math.inf)
    needs += ["The metric 'length'"] * scope.by_length
    if needs and (missing := list(filter(is_open, layout.links_without_length))):
        raise InvalidError(
            "unknown_length",
            f"{needs[0]} needs the length of every link, and {len(missing)} have none "
            f"({layout.name_some(missing)}). Give them a length_km, or list them in exclude_links.",
        )
    for mode in (mode for mode in modes if mode.required_gsnr_db is not None):
        if missing := list(filter(is_open, layout.optics.links_without_gsnr(mode))):
            raise InvalidError(
                "unknown_signal",
                f"Mode {quote(mode.name)} needs the GSNR of every link, and {len(missing)} have "
                f"none ({layout.name_some(missing)}). Give them a signal.gsnr_db, or list them in "
                "exclude_links.",
            )
