"""Move live demands onto a changed topology."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from sparelight.engine.channels.occupancy import (
    Occupancy,
    change_holders_kernel,
    claims_in,
    empty_occupancy,
    with_claims,
)
from sparelight.engine.channels.reservation import Reservation, to_record
from sparelight.engine.channels.sharing import conflicts
from sparelight.engine.live.admission.adoption import carry_over
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.layout import Layout
from sparelight.errors import ConflictError, SparelightError, quote
from sparelight.models.topology import Topology

_CAUSES_SHOWN = 3


@dataclass
class _Exposure:
    """The new topology's risks on one demand's working path."""

    booking: Booking
    touching: set[int]
    protected: set[int]
    undecided: set[int]
    """Its protection path avoids these, but so may that of another holder of its spare channels."""

    def protecting(self, risks: set[int]) -> Reservation:
        return self.booking.reservation._replace(protected=frozenset(risks))


def on_new_topology(
    old: Network, topology: Topology, between_demands: Callable[[], None] = lambda: None
) -> Network:
    """A network with the new topology and the same demands, each on the channels that it had.

    Risks that are down or in maintenance stay so. Demands keep their state, which the caller
    should then bring up to date with `state_changes`. To stop, `between_demands` may raise.
    """
    new, causes = Network(topology), dict[str, str]()
    unprotected = _divide_risks(old, new.layout)
    for booking in old.ranked():
        between_demands()
        try:
            new.put(carry_over(new, booking, unprotected.get(booking.id, [])), booking.rank)
        except SparelightError as error:
            causes[booking.id] = error.detail
    if causes:
        shown = [f"{quote(name)}: {causes[name]}" for name in list(causes)[:_CAUSES_SHOWN]]
        raise ConflictError(
            "demands_in_the_way",
            f"{len(causes)} of the live demands would lose their channels, their MCFP or their "
            f"availability. Release them first. {' '.join(shown)}",
            demands=list(causes),
        )
    for demand_id, booking in old.bookings.items():
        new.set_state(demand_id, booking.state)
    _carry_outages(old, new)
    new.pasts = dict(old.pasts)
    new.reports = {key: x for key, x in old.reports.items() if key in new.layout.risk_index}
    return new


def _carry_outages(old: Network, new: Network) -> None:
    """Only a report may end a cut or a maintenance, so refuse a topology that would do it."""
    before, after = old.layout, new.layout
    down = (after.risk_index.get(before.risk_ids[risk]) for risk in old.down_risks)
    maintained = (after.closable_index.get(before.closable_ids[x]) for x in old.in_maintenance)
    new.set_down_risks(risk for risk in down if risk is not None)
    new.set_maintenance(risk for risk in maintained if risk is not None)
    renamed = {
        frozenset((link.source, link.target)): index
        for index, link in enumerate(new.topology.links)
        if link.id not in before.risk_index
    }
    for risks, still_out, state, cure in (
        (old.down_risks, new.failed_links, "down", "Report its repair first"),
        (
            old.in_maintenance,
            new.layout.links_cut_by(new.in_maintenance),
            "in maintenance",
            "End that first",
        ),
    ):
        for risk in sorted(risks):
            for link in (old.topology.links[index] for index in before.links_in[risk]):
                now = after.risk_index.get(
                    link.id, renamed.get(frozenset((link.source, link.target)))
                )
                if now is not None and now < after.link_count and now not in still_out:
                    raise ConflictError(
                        "risk_in_the_way",
                        f"{quote(before.closable_ids[risk])} is {state}, and this topology would "
                        f"put link {quote(after.risk_ids[now])} back in service. {cure}, or keep "
                        "its id and its links as they are.",
                    )


def _divide_risks(old: Network, layout: Layout) -> dict[str, list[str]]:
    """Each demand's unprotected risks. A spare channel protects one holder against each risk.

    A demand that was protected against a risk stays so. If several holders of a channel meet a
    new risk, the one with the least MCFP to spare is protected against it.
    """
    exposures = []
    for booking in old.ranked():
        with suppress(SparelightError):  # it has lost a link, which `carry_over` will say
            exposures.append(_exposure(booking, old.layout, layout))
    # The channels keep their old numbers here, and the risks have their new ones.
    occupancy = empty_occupancy(old.layout, len(layout.risk_ids))
    for each in exposures:
        occupancy = _held(occupancy, each.protecting(each.protected))

    def slack(each: _Exposure) -> float:
        certain = each.touching - each.protected - each.undecided
        return each.booking.settings.mcfp - layout.probability_of(certain)

    for each in sorted((each for each in exposures if each.undecided), key=slack):
        change_holders_kernel(occupancy, to_record(each.protecting(each.protected)), -1)
        refused = conflicts(occupancy, each.protecting(each.undecided))
        each.protected |= each.undecided.difference(refused or ())
        occupancy = _held(occupancy, each.protecting(each.protected))
    return {
        each.booking.id: [layout.risk_ids[risk] for risk in each.touching - each.protected]
        for each in exposures
    }


def _held(occupancy: Occupancy, reservation: Reservation) -> Occupancy:
    record = to_record(reservation)
    occupancy = with_claims(occupancy, int(claims_in(record)))
    change_holders_kernel(occupancy, record, 1)
    return occupancy


def _exposure(booking: Booking, old: Layout, layout: Layout) -> _Exposure:
    source = booking.settings.source
    touching = set(layout.risks_along(layout.walk(source, booking.links_of(booking.working))))
    avoided = set[int]()
    if booking.protection:
        detour = layout.walk(source, booking.links_of(booking.protection))
        avoided = touching.difference(layout.risks_along(detour))
    was_unprotected = {old.risk_ids[x] for x in booking.risks - booking.reservation.protected}
    was_protected = {old.risk_ids[risk] for risk in booking.reservation.protected}
    protected = {risk for risk in avoided if layout.risk_ids[risk] in was_protected}
    wanted = {risk for risk in avoided if layout.risk_ids[risk] not in was_unprotected}
    # A protection path must protect against something. If need be, it takes on unprotected risks.
    return _Exposure(booking, touching, protected, (wanted or avoided) - protected)
