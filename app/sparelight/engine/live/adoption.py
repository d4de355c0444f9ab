"""Take on a lightpath as it is, if it keeps the guarantee."""

from collections.abc import Iterable

from sparelight.engine.algorithms.search import budget_for
from sparelight.engine.compiling.bits import words_of
from sparelight.engine.live.asking import check_diverse_from, links_to_avoid
from sparelight.engine.live.booking import ChannelKey, channels
from sparelight.engine.live.describing import Leg, describe, new_slots
from sparelight.engine.live.given_paths import GivenPath, check_constraints, read_paths, read_risks
from sparelight.engine.live.network import Network
from sparelight.engine.live.placement import check_room
from sparelight.errors import ConflictError, InvalidError, quote
from sparelight.models.demand import Demand, DemandRequest


def adopt(network: Network, request: DemandRequest, demand_id: str) -> Demand:
    """Check the paths that a request gives. Nothing is reserved until `Network.add`."""
    listed = request.unprotected_risks
    return _Adoption(network, request, listed or [], may_add=listed is None).run(demand_id)


def carry_over(network: Network, demand: Demand, unprotected: list[str]) -> Demand:
    """Check a demand against a changed topology, and restate its risks, lengths and signal.

    It comes back working.
    """
    request = DemandRequest.model_validate(demand.model_dump())
    for path in filter(None, (request.working, request.protection)):
        if (path.width_ghz or 0) <= network.topology.grid.width_ghz(path.slots or 1):
            path.width_ghz = path.n = path.m = None  # wider slots around the same centre do no harm
    fitted = _Adoption(network, request, unprotected, may_add=False).run(demand.id, is_new=False)
    excess_change = demand.failure_probability - fitted.failure_probability
    protection = fitted.protection
    if protection and demand.protection:
        protection.shared_links = demand.protection.shared_links
    return demand.model_copy(
        update={
            "state": "working",
            "working": fitted.working,
            "protection": protection,
            "unprotected_risks": fitted.unprotected_risks,
            "failure_probability": fitted.failure_probability,
            "degraded": fitted.degraded,
            "cost": demand.cost + excess_change,
        }
    )


class _Adoption:
    """With `may_add`, risks join the `listed` unprotected ones as needed, within the MCFP."""

    def __init__(
        self, network: Network, request: DemandRequest, listed: list[str], *, may_add: bool
    ) -> None:
        self.network, self.layout, self.request = network, network.layout, request
        self.may_add = may_add
        self.budget = budget_for(1.0 if request.degraded else request.mcfp)
        self.working, self.protection = read_paths(self.layout, request)
        self.risks = set(self.layout.risks_along(self.working.arcs))
        self.unprotected = read_risks(self.layout, listed, self.working.arcs)

    def run(self, demand_id: str, *, is_new: bool = True) -> Demand:
        paths = [path for path in (self.working, self.protection) if path]
        # A reply met its constraints when it was placed. The topology may have changed since.
        if self.request.state is None:
            check_diverse_from(self.network, self.request, demand_id)
            avoided = links_to_avoid(self.network, self.request, demand_id)
            check_constraints(self.layout, self.request, paths, avoided)
        self._check_risks()
        self._check_links_are_up(arc >> 1 for path in paths for arc in path.arcs)

        lanes = [self._working_lane(options) for options in self.working.lanes]
        working = Leg(self.working.arcs, lanes, self.working.block, self.working.tuning)
        protection, claims = None, 0
        if self.protection:
            protection = self._protection_leg(self.protection, working)
            if self.unprotected == self.risks:
                detail = "The protection path would protect against no risk."
                raise InvalidError("invalid_path", detail)
            words = len(words_of(protection.block.start, len(protection.block)))
            claims = (
                (1 + self.request.bidirectional) * len(protection.lanes) * len(self.risks) * words
            )
        if is_new:
            check_room(self.network, self.request, [working, protection], claims)
        return describe(
            self.network,
            self.request,
            demand_id=demand_id,
            working=working,
            protection=protection,
            unprotected=self.unprotected,
        )

    def _check_risks(self) -> None:
        exposed = self.risks
        if self.protection:
            exposed = exposed.intersection(self.layout.risks_along(self.protection.arcs))
        if exposed - self.unprotected and not self.may_add:
            risk = quote(self.layout.risk_ids[min(exposed - self.unprotected)])
            cause = "touches both paths" if self.protection else "has no protection path"
            raise ConflictError("risk_not_protected", f"{risk} {cause}; list it as unprotected.")
        self.unprotected |= exposed
        if (total := self.layout.probability_of(self.unprotected)) > self.budget:
            raise ConflictError(
                "mcfp_exceeded",
                f"The unprotected risks have probability {total:.6g}, "
                f"which is above the mcfp of {self.request.mcfp:g}.",
            )

    def _check_links_are_up(self, links: Iterable[int]) -> None:
        for link in sorted(self.network.failed_links.intersection(links)):
            name = quote(self.layout.risk_ids[link])
            raise ConflictError("link_down", f"Link {name} is down; report its repair first.")

    def _working_lane(self, options: list[int]) -> int:
        network, refusals = self.network, []
        for lane in options:
            wanted = channels([lane], self.working.block, self.request)
            held = [key for key in wanted if key in network.working_on or key in network.spare_for]
            if not held:
                return lane
            holders = network.spare_for.get(held[0]) or [network.working_on[held[0]]]
            refusals.append(self._taken(held[0], holders[0], "is held by"))
        raise refusals[0]

    def _protection_leg(self, path: GivenPath, working: Leg) -> Leg:
        reusable, lanes = dict(zip(working.arcs, working.lanes, strict=True)), []
        for arc, options in zip(path.arcs, path.lanes, strict=True):
            if arc in reusable and reusable[arc] not in options:
                raise InvalidError("invalid_path", "Paths that share a link must share its fibre.")
            lanes.append(reusable[arc] if arc in reusable else self._spare_lane(options, path))
        return Leg(path.arcs, lanes, path.block, path.tuning)

    def _spare_lane(self, options: list[int], path: GivenPath) -> int:
        """The fibre that costs the least added risk; among those, the one that is most spare."""
        refusals, choices = [], []
        for lane in options:
            try:
                given_up = self._risks_to_give_up(lane, path.block)
            except ConflictError as refusal:
                refusals.append(refusal)
                continue
            new = new_slots(self.network, lane, path.block, self.request)
            choices.append((self.layout.probability_of(given_up), new, lane, given_up))
        if not choices:
            raise refusals[0]
        *_, lane, given_up = min(choices)
        self.unprotected |= given_up
        return lane

    def _risks_to_give_up(self, lane: int, block: range) -> set[int]:
        network, given_up = self.network, set[int]()
        for key in channels([lane], block, self.request):
            if key in network.working_on:
                raise self._taken(key, network.working_on[key], "is a working channel of")
            if key in network.carrying:
                raise self._taken(key, network.carrying[key], "is carrying the switched demand")
            for other in (network.bookings[holder] for holder in network.spare_for.get(key, ())):
                if "dedicated" in (self.request.scheme, other.demand.scheme):
                    raise self._taken(key, other.demand.id, "would be dedicated, yet shared with")
                if both := other.protected & (self.risks - self.unprotected):
                    given_up |= both
                    risked = self.unprotected | given_up
                    is_too_much = self.layout.probability_of(risked) > self.budget
                    if not self.may_add or is_too_much or risked == self.risks:
                        risk = quote(self.layout.risk_ids[min(both)])
                        raise self._taken(key, other.demand.id, f"is needed, if {risk} fails, by")
        return given_up

    def _taken(self, key: ChannelKey, holder: str, how: str) -> ConflictError:
        channel = self.layout.channel(*key)
        return ConflictError(
            "channel_taken",
            f"Wavelength {channel.wavelength} on link {quote(channel.link)} ({channel.direction}, "
            f"fibre {channel.fiber}) {how} {quote(holder)}.",
            channel=channel.model_dump(),
            demands=[holder],
        )
