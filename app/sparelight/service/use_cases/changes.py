"""Change a live demand under its id."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from sparelight.engine.live.admission.admit import admit
from sparelight.engine.live.admission.given_move import on_given_paths
from sparelight.engine.live.admission.next_version import with_settings
from sparelight.engine.live.admission.wanted import (
    check_diverse_from,
    new_demand,
    other_paths,
)
from sparelight.engine.live.explain.refusal import explain
from sparelight.engine.live.state.booking import is_above, settings_of
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.scope import require_rates, scope_of, still_known
from sparelight.errors import ConflictError, InvalidError, invalid_fields, quote
from sparelight.models import Demand, DemandChange, Reroute
from sparelight.models.demand import DemandSettings
from sparelight.models.rates import is_below
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases.demands import admit_or_refuse, get

# These have no "unset" value, and to guess one could change the promise without being asked to.
_NEVER_CLEARED = "mcfp", "scheme", "movable", "allow_overlap"


def change(
    journal: Journal, demand_id: str, asked: DemandChange, *, dry_run: bool = False
) -> Demand:
    """The working path stays. A new MCFP or scheme gets new protection if that can be had."""
    network, demand = journal.network, get(journal, demand_id)
    booking, given = network.bookings[demand_id], _given(asked)
    wanted = other_paths(booking, "changed", booking.working, **given)
    settings = wanted.settings
    if settings == booking.settings:
        return demand
    require_rates(network.layout, settings)
    is_new_promise = _promise(settings) != _promise(demand)
    with journal.trying(dry_run):
        is_working, serve = (
            demand.state == "working",
            _present_paths_serve(network, demand, settings),
        )
        wanted = wanted._replace(may_move_others=not serve)
        if is_new_promise and is_working and (new := admit(network, wanted, journal.put)):
            return new.demand
        if serve:
            as_it_stands = replace(booking, availability_bound=demand.availability_bound)
            return journal.put(with_settings(as_it_stands, settings), "changed").demand
        if is_working:
            raise explain(network, wanted)
        detail = f"Demand {quote(demand.id)} is {demand.state}, so its protection cannot change."
        raise ConflictError("not_working", f"{detail} Heal it first.")


def _promise(settings: DemandSettings) -> tuple[object, ...]:
    return settings.mcfp, settings.availability, settings.scheme


def _given(asked: DemandChange | Reroute) -> dict[str, Any]:
    """The settings that the request names. Null gives a setting the value it has if left out."""
    named = asked.model_fields_set & DemandSettings.model_fields.keys()
    given = {name: getattr(asked, name) for name in named}
    for name in (name for name, value in given.items() if value is None):
        given[name] = DemandSettings.model_fields[name].get_default(call_default_factory=True)
        if name in _NEVER_CLEARED:
            detail = f"{name} cannot be null. Give it a value, or leave it out to keep the old one."
            raise InvalidError("invalid_request", detail)
    return given


def _present_paths_serve(network: Network, demand: Demand, settings: DemandSettings) -> bool:
    """Whether they keep the new promise. A degraded demand may always ask for less."""
    risked = max(demand.current_failure_probability or 0.0, demand.failure_probability)
    if settings.mcfp < demand.mcfp and is_above(risked, settings.mcfp):
        return False
    if (settings.availability or 0) > (demand.availability or 0):
        alone = network.bookings[demand.id].availability_alone
        is_protected = demand.state == "working" and demand.protection_available
        if is_below(demand.availability_bound if is_protected else alone, settings.availability):
            return False
    return settings.scheme == "shared" or not network.sharers(network.bookings[demand.id])


def reroute(journal: Journal, demand_id: str, asked: Reroute, *, dry_run: bool = False) -> Demand:
    network, demand = journal.network, get(journal, demand_id)
    settings = _rerouted_settings(network, demand, asked)
    _check_what_is_new(network, demand_id, settings, asked)
    lit, is_resized = network.bookings[demand_id].lit, _size(settings) != _size(demand)
    wanted = new_demand(demand_id, settings)._replace(
        reason="rerouted", lit=lit, may_interrupt=is_resized
    )
    with journal.trying(dry_run):
        if asked.working or asked.protection:
            moved, interrupts = on_given_paths(network, wanted, asked)
            facts = {"interrupted": True} if interrupts else {}
            new = journal.put(moved, wanted.reason, **facts)
        else:
            new = admit_or_refuse(journal, wanted)
        if demand.state != "working":  # a down demand may have been waiting for its spare channels
            journal.update_states()
        return network.demand(demand_id).model_copy(update=new.demand.one_time_facts())


def _check_what_is_new(
    network: Network, demand_id: str, settings: DemandSettings, asked: Reroute
) -> None:
    """Hold what the caller has just given to the rules for a new request, and the rest not."""
    if asked.constraints:
        check_diverse_from(network, settings, demand_id)
    elif settings.constraints:
        settings = settings_of(
            settings, constraints=still_known(network.layout, settings.constraints)
        )
    if asked.constraints or asked.metric or asked.rate_gbps or asked.mode:
        scope_of(network.layout, settings, network.closed_links)


def _size(settings: DemandSettings) -> tuple[object, ...]:
    return settings.rate_gbps, settings.mode, settings.slots or 1


def _rerouted_settings(network: Network, demand: Demand, asked: Reroute) -> DemandSettings:
    """A size in slots replaces one by rate, and the reverse."""
    given = _given(asked)
    if "algorithm" in given:
        given["algorithm"] = asked.algorithm or network.topology.default_algorithm
    if asked.slots:
        given = {"rate_gbps": None, "mode": None} | given
    elif asked.rate_gbps or asked.mode:
        given["slots"] = None
    try:
        return DemandSettings(**dict(settings_of(demand, **given)))
    except ValidationError as error:
        raise invalid_fields(error.errors()) from None
