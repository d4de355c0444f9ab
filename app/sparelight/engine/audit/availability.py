"""Work out each demand's bound on availability again, from plain sets of names."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from sparelight.engine.audit.plant import Entry
from sparelight.models.rates import HOURS_IN_A_YEAR, FailureRates
from sparelight.models.replies import ChannelName
from sparelight.models.topology import Topology


class Downtimes:
    def __init__(self, topology: Topology) -> None:
        rates = topology.failure_rates or FailureRates()
        self._shares = defaultdict[str, float](float)

        def mttf_of(km: float | None) -> float:
            cuts = (rates.cuts_per_1000km_year or 0) * (km or 0) / 1000
            return HOURS_IN_A_YEAR / cuts if cuts else math.inf

        def note(risk: str, mttf: float, mttr: float) -> None:
            self._shares[risk] = mttr / (mttf + mttr)

        usual_mttr, of_links = rates.repair_hours or 0.0, {}
        for link, km in zip(topology.links, topology.lengths_km(), strict=True):
            of_links[link.id] = link.mttf_hours or mttf_of(km), link.mttr_hours or usual_mttr
            note(link.id, *of_links[link.id])
        for node in topology.risky_nodes:
            note(node.risk_id, node.mttf_hours or math.inf, node.mttr_hours or usual_mttr)
        for group in topology.risk_groups:
            mttf, mttr = of_links[min(group.links, key=self._shares.__getitem__)]
            if group.mttf_hours or (group.length_km and rates.cuts_per_1000km_year is not None):
                mttf, mttr = group.mttf_hours or mttf_of(group.length_km), usual_mttr or mttr
            note(group.id, mttf, group.mttr_hours or mttr)

    def of(self, risks: Iterable[str]) -> float:
        return math.fsum(self._shares[risk] for risk in risks)


def bounds(topology: Topology, entries: Sequence[Entry]) -> dict[str, float]:
    """By id, for the demands that have a target."""
    targeted = [entry for entry in entries if entry.demand.availability]
    if not targeted:
        return {}
    claims: defaultdict[ChannelName, set[str]] = defaultdict(set)
    for entry in entries:
        protected = entry.protected
        for channel in entry.spare:
            claims[channel] |= protected
    downtimes, found = Downtimes(topology), {}
    for entry in targeted:
        rivals = entry.risks_on_protection.union(*(claims[channel] for channel in entry.spare))
        rivals -= entry.protected | entry.risks_at_ends
        alone = downtimes.of((entry.risks - entry.protected) | entry.risks_at_ends)
        found[entry.demand.id] = 1 - alone - downtimes.of(entry.protected) * downtimes.of(rivals)
    return found
