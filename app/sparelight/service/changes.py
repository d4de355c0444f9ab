"""Change a live demand under its id."""

from pydantic import ValidationError

from sparelight.engine.live import changing
from sparelight.engine.live.asking import check_diverse_from
from sparelight.errors import invalid_fields
from sparelight.models import Demand, DemandChange, Reroute
from sparelight.models.demand import DemandSettings
from sparelight.service.demands import get
from sparelight.service.journal import Journal
from sparelight.service.settling import settle


def change(
    journal: Journal, demand_id: str, wanted: DemandChange, *, dry_run: bool = False
) -> Demand:
    demand = get(journal, demand_id)
    settings = changing.settings_of(demand, **wanted.model_dump(exclude_none=True))
    if settings == changing.settings_of(demand):
        return demand
    if (settings.mcfp, settings.scheme) == (demand.mcfp, demand.scheme):
        new = changing.succeed(demand, demand, settings)
    else:
        new = changing.with_new_promise(journal.network, demand, settings)
    with journal.trying(dry_run):
        return journal.change(new, "changed")


def reroute(journal: Journal, demand_id: str, wanted: Reroute, *, dry_run: bool = False) -> Demand:
    demand = get(journal, demand_id)
    settings = _rerouted_settings(demand, wanted)
    if wanted.constraints:
        check_diverse_from(journal.network, settings, demand_id)
    new = changing.moved(journal.network, demand, settings, algorithm=settings.algorithm)
    with journal.trying(dry_run):
        journal.change(new, "rerouted")
        if demand.state == "switched":  # one that is down may have been waiting for its channels
            settle(journal, cause=None)
        return journal.network.demand(demand_id)


def _rerouted_settings(demand: Demand, wanted: Reroute) -> DemandSettings:
    """A size in slots replaces one by rate, and the reverse."""
    given = {name: value for name, value in wanted if value is not None}
    if "slots" in given:
        given = {"rate_gbps": None, "mode": None} | given
    elif "rate_gbps" in given or "mode" in given:
        given["slots"] = None
    try:
        return DemandSettings(**dict(changing.settings_of(demand, **given)))
    except ValidationError as error:
        raise invalid_fields(error.errors()) from None
