"""A live demand's next version. Nothing changes until that replaces the old one."""

from sparelight.engine.algorithms.cost import plan_cost
from sparelight.engine.live.admission.wanted import settings_of
from sparelight.engine.live.state.exposure import is_short
from sparelight.engine.live.state.network import Network
from sparelight.models.demand import Demand, DemandSettings
from sparelight.models.paths import Lightpath


def next_version(old: Demand, new: Demand) -> Demand:
    """`new`, with the count of changes and the first settings that follow from `old`."""
    before = settings_of(old)
    history = {
        "degraded": is_short(new),
        "created_at": old.created_at,
        "changes": old.changes + 1,
        "first_settings": old.first_settings or (None if settings_of(new) == before else before),
        "altered": _differences(old, new),
    }
    return new.model_copy(update=history)


def _differences(old: Demand, new: Demand) -> list[str]:
    def channels(path: Lightpath | None) -> list[tuple[object, ...]]:
        return [
            (x.links, x.fibers, x.wavelength, x.slots, x.mode, vars(x).get("regenerators"))
            for x in (path.parts if path else ())
        ]

    is_different = {
        "working": channels(old.working) != channels(new.working),
        "protection": channels(old.protection) != channels(new.protection),
        "unprotected_risks": set(old.unprotected_risks) != set(new.unprotected_risks),
    }
    is_different |= {x: getattr(old, x) != getattr(new, x) for x in DemandSettings.model_fields}
    return [name for name in is_different if is_different[name]]


def with_settings(demand: Demand, settings: DemandSettings) -> Demand:
    """On the same channels."""
    cost = restated_cost(demand, settings.mcfp, demand.failure_probability)
    return next_version(demand, demand.model_copy(update=dict(settings) | {"cost": cost}))


def without_protection(network: Network, demand: Demand) -> Demand:
    """For a demand whose spare channels another demand is about to take."""
    layout = network.layout
    risks = layout.risks_along(layout.walk(demand.source, demand.working.links))
    bare = {
        "protection": None,
        "unprotected_risks": [layout.risk_ids[risk] for risk in risks],
        "failure_probability": min(1.0, layout.probability_of(risks)),
    }
    if layout.has_rates:
        ends = layout.risks_at(layout.node(demand.source), layout.node(demand.destination))
        bare["availability_bound"] = max(0.0, 1 - layout.downtime_of([*risks, *ends]))
    return next_version(demand, demand.model_copy(update=bare))


def restated_cost(demand: Demand, mcfp: float, failure_probability: float) -> float:
    """The cost of the same channels, with another MCFP or failure probability."""
    before = plan_cost(0.0, demand.mcfp, demand.failure_probability)
    return demand.cost + (plan_cost(0.0, mcfp, failure_probability) - before)
