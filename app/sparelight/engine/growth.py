"""Move live demands onto a changed topology."""

from sparelight.engine.adoption import carry_over
from sparelight.engine.network import Network
from sparelight.errors import ConflictError, SparelightError, quote
from sparelight.models.topology import Topology

_CAUSES_SHOWN = 3


def regrow(old: Network, topology: Topology) -> Network:
    """A network with the new topology and the same demands, each on the channels that it had.

    Risks that are down stay down if they still exist. Demands keep their state, which the caller
    should then bring up to date with `state_changes`.
    """
    new = Network(topology)
    causes: dict[str, str] = {}
    for holding in old.ranked():
        try:
            demand = carry_over(new, holding.demand)
        except SparelightError as error:
            causes[holding.demand.id] = error.detail
        else:
            new.add(demand.model_copy(update={"state": "working"}), holding.rank)
    if causes:
        shown = [f"{quote(name)}: {causes[name]}" for name in list(causes)[:_CAUSES_SHOWN]]
        raise ConflictError(
            "demands_in_the_way",
            f"{len(causes)} of the live demands would lose their channels or their MCFP. "
            f"Release them first. {' '.join(shown)}",
            demands=list(causes),
        )
    for demand_id, holding in old.holdings.items():
        new.set_state(demand_id, holding.demand.state)
    down = (new.layout.risk_index.get(old.layout.risk_ids[risk]) for risk in old.down_risks)
    new.set_down_risks(risk for risk in down if risk is not None)
    return new
