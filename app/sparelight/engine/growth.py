"""Move live demands onto a changed topology."""

from sparelight.engine.adoption import carry_over
from sparelight.engine.network import Network
from sparelight.errors import ConflictError, SparelightError, quote
from sparelight.models.demand import Demand
from sparelight.models.topology import Topology

_CAUSES_SHOWN = 3


def regrow(old: Network, topology: Topology) -> Network:
    """A network with the new topology and the same demands, each on the channels that it had.

    Risks that are down stay down if they still exist. Demands keep their state, which the caller
    should then bring up to date with `state_changes`.
    """
    fitted, new = _fit_demands(old, topology), Network(topology)
    for holding in old.ranked():
        new.add(fitted[holding.demand.id], holding.rank)
    down = (new.layout.risk_index.get(old.layout.risk_ids[risk]) for risk in old.down_risks)
    new.set_down_risks(risk for risk in down if risk is not None)
    return new


def _fit_demands(old: Network, topology: Topology) -> dict[str, Demand]:
    """Of two that share a spare channel and a new risk, only one can be protected against it.

    So those with the least MCFP to spare go first.
    """
    trial, fitted, causes = Network(topology), dict[str, Demand](), dict[str, str]()
    demands = [holding.demand for holding in old.ranked()]
    for demand in sorted(demands, key=lambda each: each.mcfp - each.failure_probability):
        try:
            fitted[demand.id] = carry_over(trial, demand)
        except SparelightError as error:
            causes[demand.id] = error.detail
        else:
            trial.add(fitted[demand.id].model_copy(update={"state": "working"}), rank=0)
    if causes:
        shown = [f"{quote(name)}: {causes[name]}" for name in list(causes)[:_CAUSES_SHOWN]]
        raise ConflictError(
            "demands_in_the_way",
            f"{len(causes)} of the live demands would lose their channels or their MCFP. "
            f"Release them first. {' '.join(shown)}",
            demands=list(causes),
        )
    return fitted
