"""Take on a lightpath as it is, if it keeps the guarantee."""

from collections.abc import Container
from dataclasses import replace

from sparelight.engine.algorithms.search import budget_for
from sparelight.engine.channels.reservation import (
    SPARE,
    UNIT,
    WORKING,
    Chain,
    Channel,
    Reservation,
    Run,
    Segment,
    runs_of,
)
from sparelight.engine.channels.sharing import conflicts
from sparelight.engine.live.admission.booking_for import booking_for, new_slots_on
from sparelight.engine.live.admission.given_paths import (
    parts_of,
    read_paths,
    read_risks,
    units_at_each_site,
    with_link_ids,
)
from sparelight.engine.live.admission.next_version import restated_cost
from sparelight.engine.live.admission.size_limits import check_size
from sparelight.engine.live.admission.wanted import (
    check_diverse_from,
    links_to_avoid,
    named_by_others,
)
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.constraints import broken_by
from sparelight.engine.live.state.documents import fields_of
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.scope import check_constraints, require_rates
from sparelight.errors import ConflictError, InvalidError, TooLargeError, quote
from sparelight.models.demand import DemandRequest
from sparelight.models.limits import MAX_UNITS_OF_A_DEMAND
from sparelight.models.rates import is_below


def adopt(
    network: Network,
    request: DemandRequest,
    demand_id: str,
    batch: Container[str] | None = None,
    *,
    is_live: bool = False,
    accept_degraded: bool = False,
) -> Booking:
    """Check the paths that a request gives, and make a booking of them. Nothing is reserved.

    With `accept_degraded`, paths that miss the MCFP or the availability make a degraded demand.
    """
    request = with_link_ids(network.layout, request)
    adoption = _Adoption(network, request, request.unprotected_risks, accept_degraded)
    if request.is_reply:
        _check_not_stale(network, request, demand_id, adoption.paths, batch)
    else:
        if not is_live:
            check_diverse_from(network, request, demand_id)
            check_constraints(network.layout, request)
        _check_within_constraints(network, request, demand_id, adoption.paths)
    check_size(network, adoption.reservation_of(runs_of(*adoption.paths)))
    booking = booking_for(network, demand_id, request, adoption.choose_channels())
    booking.created_at = request.created_at if request.is_reply else None
    return booking


def _broken(layout: Layout, request: DemandRequest, paths: list[Chain]) -> list[str]:
    if not request.constraints:
        return []
    return broken_by(layout, request.constraints, paths[0], paths[1] if paths[1:] else Chain())


def _check_within_constraints(
    network: Network, request: DemandRequest, demand_id: str, paths: list[Chain]
) -> None:
    broken, avoided = (
        _broken(network.layout, request, paths),
        links_to_avoid(network, request, demand_id),
    )
    if not avoided.isdisjoint(map(network.layout.link_of, paths[0].lanes)):
        broken.append("diverse_from")
    if broken:
        detail = f"The given paths break the request's own constraints: {', '.join(broken)}."
        raise InvalidError("invalid_path", detail + named_by_others(network, demand_id))


def _check_not_stale(
    network: Network,
    reply: DemandRequest,
    demand_id: str,
    paths: list[Chain],
    batch: Container[str] | None,
) -> None:
    """A reply that is sent back was right when it was made, but the network may have changed.

    A batch of replies is a copy of an export. Its demands stood side by side before, perhaps on a
    topology that had changed under them, so they are held only to what is outside the batch.
    """
    layout, again = network.layout, "Ask for the demand again, without its paths."
    used = [{layout.link_of(lane) for lane in path.lanes} for path in paths]
    for risk in sorted(network.in_maintenance):
        if not set().union(*used).isdisjoint(layout.links_in[risk]):
            detail = f"Its paths cross {quote(layout.closable_ids[risk])}, which is in maintenance."
            raise ConflictError("in_maintenance", f"{detail} {again}")
    if both := sorted(used[0] & links_to_avoid(network, reply, demand_id, batch or ())):
        detail = (
            f"On {layout.name_some(both)}, its working path shares a risk with a demand that it "
            f"must be diverse from.{named_by_others(network, demand_id)}"
        )
        raise ConflictError("outside_constraints", f"{detail} {again}", constraint="diverse_from")
    if batch is None and (broken := _broken(layout, reply, paths)):
        detail = (
            f"On the topology as it is now, its paths break its constraints: {', '.join(broken)}."
        )
        raise ConflictError("outside_constraints", f"{detail} {again}", constraint=broken[0])


def carry_over(network: Network, old: Booking, unprotected: list[str]) -> Booking:
    """Check a demand against a changed topology, and restate its risks, lengths and signal.

    The result is in the state `working`.
    """
    request = DemandRequest.model_validate(fields_of(old))
    paths = filter(None, (request.working, request.protection))
    for part in (part for path in paths for part in (path, *(path.segments or ()))):
        if (part.width_ghz or 0) <= network.topology.grid.width_ghz(part.slots or 1):
            part.width_ghz = part.n = part.m = None  # wider slots around the same centre do no harm
    held = _Adoption(network, request, unprotected).choose_channels()
    new = replace(
        old,
        routes=network.routes,
        reservation=held,
        availability_bound=network.solver.availability(held),
        state="working",
    )
    new.cost = restated_cost(old, old.settings.mcfp, new.failure_probability)
    return new


class _Adoption:
    """With no `listed` unprotected risks, it leaves as few unprotected as the channels allow."""

    def __init__(
        self,
        network: Network,
        request: DemandRequest,
        listed: list[str] | None,
        accept_degraded: bool = False,
    ) -> None:
        self.network, self.layout, self.request = network, network.layout, request
        self.may_add = listed is None
        self.budget = budget_for(1.0 if request.degraded or accept_degraded else request.mcfp)
        was_short = request.degraded and is_below(request.availability_bound, request.availability)
        self.may_miss_target = accept_degraded or was_short
        self.paths = read_paths(self.layout, request)
        self.routes = [self.layout.arcs_of(path.lanes) for path in self.paths]
        self.risks = set(self.layout.risks_along(self.routes[0]))
        self.unprotected = read_risks(self.layout, listed or [], self.routes[0])
        self._lane_on: dict[int, int] = {}
        self._units = [unit for path in self.paths for each in path for unit in each.units]

    def reservation_of(self, runs: tuple[Run, ...]) -> Reservation:
        sharing = self.request.bidirectional, self.request.scheme == "dedicated"
        return Reservation(runs, frozenset(self.risks - self.unprotected), *sharing)

    def choose_channels(self) -> Reservation:
        """Check the fibres and regenerators that are given, and choose those that are not."""
        self._check_risks()
        links = (arc >> 1 for route in self.routes for arc in route)
        for link in sorted(self.network.failed_links.intersection(links)):
            name = quote(self.layout.risk_ids[link])
            raise ConflictError("link_down", f"Link {name} is down; report its repair first.")
        if len(set(self._units)) < len(self._units):
            raise InvalidError("invalid_path", "The two paths name the same regenerator.")
        chosen, given = [], filter(None, (self.request.working, self.request.protection))
        for chain, path, role in zip(self.paths, given, (WORKING, SPARE), strict=False):
            segments = []
            for each, part in zip(chain, parts_of(path), strict=True):
                lanes = tuple(self._lane(role, each, x, bool(part.fibers)) for x in each.lanes)
                units = () if each is chain[-1] else self._units_after(role, each)
                segments.append(each._replace(lanes=lanes, units=units))
            chosen.append(Chain(segments))
        if self.request.protection and self.unprotected == self.risks:
            raise InvalidError("invalid_path", "The protection path would protect against no risk.")
        self._check_targets(reservation := self.reservation_of(runs_of(*chosen)))
        return reservation

    def _check_targets(self, reservation: Reservation) -> None:
        solver, request = self.network.solver, self.request
        require_rates(self.layout, request)
        target, bound = request.availability, solver.availability(reservation)
        if is_below(bound, target) and not self.may_miss_target:
            detail = (
                f"On these paths its availability_bound is {bound:.12g}, and it needs {target}."
            )
            raise self._shortfall("availability_missed", detail)
        if (number := solver.let_down_by(reservation)) is not None:
            other = self.network.by_number[number]
            raise ConflictError(
                "availability_missed",
                f"To share its spare channels would take {quote(other.id)} below its availability "
                f"of {other.settings.availability}.",
                demands=[other.id],
            )

    def _check_risks(self) -> None:
        exposed = self.risks.intersection(self.layout.risks_along(self.routes[-1]))
        if exposed - self.unprotected and not self.may_add:
            risk = quote(self.layout.risk_ids[min(exposed - self.unprotected)])
            cause = "touches both paths" if self.request.protection else "has no protection path"
            raise ConflictError("risk_not_protected", f"{risk} {cause}; list it as unprotected.")
        self.unprotected |= exposed
        if (total := self.layout.probability_of(self.unprotected)) > self.budget:
            detail = (
                f"The unprotected risks have probability {total:.6g}, "
                f"which is above the mcfp of {self.request.mcfp:g}."
            )
            raise self._shortfall("mcfp_exceeded", detail)

    def _shortfall(self, code: str, detail: str) -> ConflictError:
        """The refusal for paths that miss their promise, with the risks that are to blame."""
        layout, unprotected = self.layout, sorted(self.unprotected)
        common = sorted(self.unprotected.intersection(layout.risks_along(self.routes[-1])))
        if self.request.protection is None:
            detail += " Give a protection path too."
        elif common:
            detail = f"Both paths depend on {layout.name_some(common)}. {detail}"
        elif unprotected:
            detail = (
                f"The demand is not protected against {layout.name_some(unprotected)}. {detail}"
            )
        risks = [layout.risk_ids[risk] for risk in common or unprotected]
        return ConflictError(code, detail, bottlenecks=risks)

    def _lane(self, role: int, segment: Segment, lane: int, is_given: bool) -> int:
        [arc], layout = self.layout.arcs_of([lane]), self.layout
        every = (layout.lane(arc, x) for x in range(layout.topology.links[arc >> 1].fibers))
        options = [lane] if is_given else list(every)
        if arc not in self._lane_on:
            hops = [Run(role, segment.first, segment.slots, segment.mode, (x,)) for x in options]
            self._lane_on[arc] = self._best_of(hops).lanes[0]
        elif self._lane_on[arc] not in options:
            raise InvalidError("invalid_path", "Paths that share a link must share its fibre.")
        return self._lane_on[arc]

    def _units_after(self, role: int, segment: Segment) -> tuple[Channel, ...]:
        layout, chosen = self.layout, list(segment.units)
        node = layout.head[layout.arcs_of(segment.lanes)[-1]]
        for lane, slot in segment.units:
            self._best_of([Run(role, slot, 1, UNIT, (lane,))])
        while len(chosen) < units_at_each_site(layout, self.request, segment.mode):
            others = {layout.unit(node, x) for x in range(layout.pools[node])}.difference(
                self._units
            )
            if not others:
                detail = f"The paths need more regenerators at {quote(layout.node_names[node])}"
                raise ConflictError("no_regenerator", f"{detail} than its {layout.pools[node]}.")
            best = self._best_of(
                [Run(role, slot, 1, UNIT, (lane,)) for lane, slot in sorted(others)]
            )
            chosen.append((best.lanes[0], best.first))
            self._units.append(chosen[-1])
        if len(self._units) > MAX_UNITS_OF_A_DEMAND:
            detail = f"A demand may hold at most {MAX_UNITS_OF_A_DEMAND:,} regenerators."
            raise TooLargeError("too_large", detail)
        return tuple(chosen)

    def _best_of(self, hops: list[Run]) -> Run:
        """Of some runs on one lane each, the one that adds least risk, and then shares most."""
        choices = []
        for hop in hops:
            given_up = conflicts(self.network.occupancy, self.reservation_of((hop,)))
            if given_up is not None and self._may_give_up(given_up):
                both_ways = self.request.bidirectional and hop.mode != UNIT
                [new] = new_slots_on(self.network, hop.lanes, hop.block, both_ways)
                choices.append((self.layout.probability_of(given_up), new, hop, given_up))
        if not choices:
            raise self._taken(self.reservation_of((hops[0],)))
        *_, best, given_up = min(choices, key=lambda choice: choice[:2])
        self.unprotected |= given_up
        return best

    def _may_give_up(self, risks: set[int]) -> bool:
        if not risks:
            return True
        risked = self.unprotected | risks
        is_within = self.layout.probability_of(risked) <= self.budget
        return self.may_add and is_within and risked != self.risks

    def _taken(self, wanted: Reservation) -> ConflictError:
        """Name a demand that stands in the way of a reservation of one hop."""
        [hop], found = wanted.runs, []
        for lane, other, run in self.network.holders(wanted.lanes(hop), hop.block):
            if hop.role == WORKING:
                how = "is held by"
            elif run.role == WORKING:
                how = "is a working channel of"
            elif other.state == "switched":
                how = "is carrying the switched demand"
            elif other.state == "down" and self.network.situation.wants_spare(other):
                how = "is awaited by the down demand"
            elif wanted.dedicated or other.reservation.dedicated:
                how = "would be dedicated, yet shared with"
            elif both := wanted.protected & other.reservation.protected:
                how = f"is needed, if {quote(self.layout.risk_ids[min(both)])} fails, by"
            else:
                continue
            found.append((how.startswith("is needed"), max(hop.first, run.first), lane, other, how))
        _, slot, lane, holder, how = min(found, key=lambda each: each[:2])
        if hop.mode == UNIT:
            node, unit = self.layout.unit_at(hop.lanes[0], slot)
            name = f"Regenerator {unit} at {quote(self.layout.node_names[node])}"
            detail = f"{name} {how.replace('channel', 'unit')} {quote(holder.id)}."
            return ConflictError("channel_taken", detail, demands=[holder.id])
        channel = self.layout.channel(lane, slot)
        return ConflictError(
            "channel_taken",
            f"Wavelength {slot} on link {quote(channel.link)} ({channel.direction}, "
            f"fibre {channel.fiber}) {how} {quote(holder.id)}.",
            channel=channel.model_dump(),
            demands=[holder.id],
        )
