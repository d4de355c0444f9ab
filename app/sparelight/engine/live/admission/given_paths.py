"""Read the paths of a lightpath that already exists, and check them against the topology."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TypeVar

from sparelight.engine.channels.reservation import NO_MODE, Chain, Channel, Segment
from sparelight.engine.compiling.arrays import ragged
from sparelight.engine.live.admission.given_blocks import BlockReader, slots_in
from sparelight.engine.routes.layout import Layout, Path
from sparelight.engine.routes.mode_choice import best_mode
from sparelight.engine.routes.router import Router, runs_against
from sparelight.engine.routes.scope import Scope, modes_of, require_figures
from sparelight.errors import ConflictError, InvalidError, quote, unknown
from sparelight.models.demand import DemandRequest
from sparelight.models.paths import ExistingPath, ExistingSegment

Part = TypeVar("Part", ExistingPath, ExistingSegment)


def with_link_ids(layout: Layout, request: DemandRequest) -> DemandRequest:
    """The request with the links of every path and segment that gives only its nodes."""

    def completed(part: Part) -> Part:
        if isinstance(part, ExistingPath) and part.segments:
            part = part.model_copy(update={"segments": list(map(completed, part.segments))})
            links = [link for each in part.segments or () for link in each.links]
        else:
            links = part.links or layout.links_through(part.nodes or ())
        return part if part.links else part.model_copy(update={"links": links})

    paths = {"working": request.working, "protection": request.protection}
    return request.model_copy(update={role: completed(x) for role, x in paths.items() if x})


def read_paths(layout: Layout, request: DemandRequest) -> list[Chain]:
    """The working path and any protection path.

    A path that names no fibres is put on fibre 0. Regenerators that are not named are left out.
    """
    assert request.working is not None
    working = _PathReader(layout, request, request.working, "working")
    if request.protection is None:
        return [working.read([])]
    protection = _PathReader(layout, request, request.protection, "protection")
    if {arc >> 1 for arc in working.arcs}.isdisjoint(arc >> 1 for arc in protection.arcs):
        return [working.read([]), protection.read([])]
    if not request.allow_overlap:
        raise InvalidError("invalid_path", "The two paths share a link; that needs allow_overlap.")
    if len(working.parts) > 1 or len(protection.parts) > 1:
        raise InvalidError("invalid_path", "Paths that share a link cannot be regenerated.")
    one, other = working.read([protection.arcs]), protection.read([working.arcs])
    if one[0][:3] != other[0][:3] or runs_against(protection.arcs, working.arcs):
        detail = "Paths that share a link must use it in one direction and on one wavelength"
        raise InvalidError("invalid_path", detail + (", in one mode." if request.has_mode else "."))
    return [one, other]


def parts_of(path: ExistingPath) -> Sequence[ExistingSegment | ExistingPath]:
    """Its transparent parts. Those of a regenerated path take its fibres if they name none."""
    if not (path.segments and path.fibers):
        return path.segments or [path]
    fibers = iter(path.fibers)
    own = [[next(fibers, 0) for _ in each.links] for each in path.segments]
    return [
        each.model_copy(update={"fibers": each.fibers or given})
        for each, given in zip(path.segments, own, strict=True)
    ]


def units_at_each_site(layout: Layout, request: DemandRequest, mode: int) -> int:
    """One for each carrier and direction."""
    carriers = 1 if mode == NO_MODE else layout.topology.modes[mode].carriers(request.rate_gbps)
    return carriers * (1 + request.bidirectional)


class _PathReader:
    def __init__(
        self, layout: Layout, request: DemandRequest, path: ExistingPath, role: str
    ) -> None:
        self.layout, self.request, self.path, self.role = layout, request, path, role
        self.arcs, self.parts = layout.walk(request.source, path.links), parts_of(path)
        nodes = layout.route(self.arcs).nodes
        if layout.head[self.arcs[-1]] != layout.node(request.destination):
            raise self._refuse(f"ends at {quote(nodes[-1])}, not at {quote(request.destination)}")
        if len(set(nodes)) < len(nodes):
            raise self._refuse("passes through a node twice")
        if [link for part in self.parts for link in part.links] != path.links:
            raise self._refuse("has links that differ from those of its segments")
        ends = pairwise(accumulate((len(part.links) for part in self.parts), initial=0))
        self.routes = [self.arcs[start:end] for start, end in ends]

    def read(self, joined: list[Path]) -> Chain:
        """`joined` has the demand's other path if they overlap, since one mode must serve both."""
        layout, request = self.layout, self.request
        assert request.working is not None
        first_part = parts_of(request.working)[0]
        mode, needed = NO_MODE, request.slots or slots_in(layout, first_part) or 1
        if request.has_mode:
            mode, needed = self._mode(joined)
        segments = []
        for part, arcs in zip(self.parts, self.routes, strict=True):
            slots = slots_in(layout, part) or needed
            # A path with a mode may hold more than it needs, as once a guard is made smaller.
            if slots < needed or (slots > needed and mode == NO_MODE):
                raise self._refuse(f"holds {slots} slots, and the demand needs {needed}")
            first, lanes = BlockReader(layout, part, arcs, self._refuse).read(slots)
            units = self._units(part, layout.head[arcs[-1]], mode)
            segments.append(Segment(first, slots, mode, lanes, units))
        if self.path.segments:
            self._check_whole(Chain(segments))
        return Chain(segments)

    def _check_whole(self, chain: Chain) -> None:
        """What a regenerated path says of itself must agree with its segments."""
        whole = BlockReader(self.layout, self.path, self.arcs, self._refuse)
        whole.check_route()
        whole.check_block(chain[0].block)
        if self.path.fibers not in (None, list(map(self.layout.fiber_of, chain.lanes))):
            raise self._refuse("has fibres that differ from those of its segments")

    def _units(self, part: object, node: int, mode: int) -> tuple[Channel, ...]:
        numbers, name = getattr(part, "regenerators", None), quote(self.layout.node_names[node])
        is_last = part is self.parts[-1]
        needed = 0 if is_last else units_at_each_site(self.layout, self.request, mode)
        if numbers is not None and not len(set(numbers)) == len(numbers) == needed:
            raise self._refuse(
                f"needs {needed} different regenerators at {name}: one for each carrier and "
                "direction, and none at its end"
            )
        return tuple(self.layout.unit(node, number) for number in numbers or ())

    def _mode(self, joined: list[Path]) -> tuple[int, int]:
        layout, request = self.layout, self.request
        names = {each.mode for each in (self.path, *self.parts, request)} - {None}
        if len(names) > 1:
            raise self._refuse("has another mode than the demand, or than one of its segments")
        name, feasible = next(iter(names), None), -1
        for arcs in (*self.routes, *joined):
            ends = layout.head[arcs[0] ^ 1], layout.head[arcs[-1]]
            modes = tuple(modes_of(layout, name))
            scope = Scope(*ends, modes=modes, bidirectional=request.bidirectional)
            require_figures(layout, scope, {arc >> 1 for arc in arcs}.__contains__)
            feasible &= int(Router(layout, scope).feasible_modes(ragged([arcs]))[0])
        if feasible:
            mode = int(best_mode(layout.ranked_modes(request.rate_gbps), feasible)[0])
            return mode, layout.topology.slots_for(layout.topology.modes[mode], request.rate_gbps)
        who = f"Mode {quote(name)} cannot" if name else "No mode can"
        what = "every segment of the" if len(self.parts) > 1 else "the"
        raise ConflictError("no_feasible_mode", f"{who} cross {what} {self.role} path.")

    def _refuse(self, cause: str) -> InvalidError:
        return InvalidError("invalid_path", f"The {self.role} path {cause}.")


def read_risks(layout: Layout, risk_ids: list[str], working: Path) -> set[int]:
    touching = layout.risks_along(working)
    for risk in risk_ids:
        if risk not in layout.risk_index:
            raise InvalidError("unknown_risk", unknown("risk", risk, layout.risk_index))
        if layout.risk_index[risk] not in touching:
            detail = f"The unprotected risk {quote(risk)} does not touch the working path."
            raise InvalidError("invalid_path", detail)
    return {layout.risk_index[risk] for risk in risk_ids}
