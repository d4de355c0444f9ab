"""Decide what a live demand becomes. Nothing changes until the result replaces it."""

from typing import Any

from sparelight.engine.live.asking import named_by_others, scope_for
from sparelight.engine.live.exposure import is_above
from sparelight.engine.live.network import Network
from sparelight.engine.live.placement import place
from sparelight.engine.routes.router import Router
from sparelight.errors import ConflictError, quote
from sparelight.models.demand import Algorithm, Demand, DemandSettings, Lightpath


def settings_of(demand: DemandSettings, **changes: Any) -> DemandSettings:
    fields = {field: getattr(demand, field) for field in DemandSettings.model_fields}
    return DemandSettings.model_construct(**fields | changes)


def succeed(old: Demand, new: Demand, settings: DemandSettings | None = None) -> Demand:
    """`new` as the next version of `old`, with its settings unless others are given."""
    before = settings_of(old)
    settings = settings or before
    return new.model_copy(
        update=dict(settings)
        | {
            "cost": new.cost + settings.mcfp - new.mcfp,
            "degraded": is_above(new.failure_probability, settings.mcfp),
            "changes": old.changes + 1,
            "first_settings": old.first_settings or (before if settings != before else None),
        }
    )


def moved(
    network: Network,
    demand: Demand,
    settings: DemandSettings | None = None,
    kept: Lightpath | None = None,
    algorithm: Algorithm = "balanced",
) -> Demand:
    """With new paths, or new protection for the working path `kept`, that meet its MCFP.

    They are free or its own, so the new signal can be lit before the old one is put out. By
    default they leave the most room for others, whatever algorithm first placed the demand.
    """
    settings = settings or settings_of(demand)
    with network.without(demand.id):
        placed = place(network, settings_of(settings, algorithm=algorithm), demand.id, kept)
    return succeed(demand, placed, settings)


def moved_at_least_risk(
    network: Network, demand: Demand, kept: Lightpath | None = None
) -> tuple[Demand, ConflictError | None]:
    """As `moved`; but short of its MCFP if need be, and then with the reason."""
    try:
        return moved(network, demand, kept=kept), None
    except ConflictError as refusal:
        if (lowest := refusal.extra.get("lowest_feasible_mcfp")) is None:
            raise
        relaxed = settings_of(demand, mcfp=lowest)
        return succeed(demand, moved(network, demand, relaxed, kept)), refusal


def unprotected(network: Network, demand: Demand) -> Demand:
    """Without its protection path, whose channels another demand is about to take."""
    layout = network.layout
    risks = layout.risks_along(layout.walk(demand.source, demand.working.links))
    probability = min(1.0, layout.probability_of(risks))
    bare = {
        "protection": None,
        "unprotected_risks": [layout.risk_ids[risk] for risk in risks],
        "failure_probability": probability,
    }
    return succeed(demand, demand.model_copy(update=bare))


def path_in_use(network: Network, demand: Demand) -> Lightpath:
    """A switched demand's protection path, if it may become its working path."""
    assert demand.protection is not None
    scope = scope_for(network, demand, demand.id)._replace(closed=frozenset())
    if not Router(network.layout, scope).may_work(
        network.layout.walk(demand.source, demand.protection.links)
    ):
        raise ConflictError(
            "outside_constraints",
            f"The path that carries {quote(demand.id)} now breaks an include_nodes or a "
            "diverse_from, so it stays switched. To move its signal, reroute it."
            + named_by_others(network, demand.id),
        )
    return Lightpath(**demand.protection.model_dump(exclude={"shared_links"}))


def with_new_promise(network: Network, demand: Demand, settings: DemandSettings) -> Demand:
    """With another MCFP or scheme, on the same working path."""
    if demand.state == "working":
        try:
            return moved(network, demand, settings, demand.working)
        except ConflictError:
            if (same := _on_the_same_paths(network, demand, settings)) is None:
                raise
            return same
    if (same := _on_the_same_paths(network, demand, settings)) is None:
        detail = f"{quote(demand.id)} is {demand.state}, so its protection cannot change. Heal it."
        raise ConflictError("not_working", detail)
    return same


def _on_the_same_paths(network: Network, demand: Demand, settings: DemandSettings) -> Demand | None:
    """If they keep the new promise, or a degraded demand is only asking for less."""
    booking, now = network.bookings[demand.id], demand.current_failure_probability
    is_stricter = settings.mcfp < demand.mcfp
    if is_stricter and is_above(max(now or 0.0, demand.failure_probability), settings.mcfp):
        return None
    is_shared = any(len(network.spare_for[key]) > 1 for key in booking.spare_channels())
    return (
        None if settings.scheme == "dedicated" and is_shared else succeed(demand, demand, settings)
    )
