"""The share of time for which each risk is down, from its own figures or the topology's."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sparelight.errors import quote
from sparelight.models.elements import Link, Node, RiskGroup
from sparelight.models.rates import HOURS_IN_A_YEAR, FailureRates

_GROUPS_NAMED = 5


class _Figures(NamedTuple):
    failures_an_hour: float
    repair_hours: float

    @property
    def downtime(self) -> float:
        """This is mttr / (mttf + mttr), in a form that allows for a risk that never fails."""
        ratio = self.repair_hours * self.failures_an_hour
        return ratio / (1 + ratio)


class Downtimes:
    """Each method raises a `ValueError` that says what to give if a figure is missing."""

    def __init__(
        self, rates: FailureRates, links: Sequence[Link], lengths_km: Sequence[float | None]
    ) -> None:
        self._rates = rates
        self._of_links = {
            link.id: self._figures_of_link(link, km)
            for link, km in zip(links, lengths_km, strict=True)
        }

    def of_link(self, link: Link) -> float:
        return self._of_links[link.id].downtime

    def of_node(self, node: Node) -> float:
        if not node.mttf_hours:
            return 0.0
        return _Figures(1 / node.mttf_hours, self._repair(node.risk_id, node.mttr_hours)).downtime

    def of_group(self, group: RiskGroup) -> float:
        """A declared duct always counts, even if it has no figures of its own.

        It is then cut like a link of its `length_km`. Without that, it is taken to be like its most
        reliable link, because the stretch that the links share is no longer than that link.
        """
        if group.mttf_hours:
            repair = self._repair(group.id, group.mttr_hours)
            return _Figures(1 / group.mttf_hours, repair).downtime
        link = min((self._of_links[each] for each in group.links), key=lambda x: x.downtime)
        failures = self._failures_an_hour(group.length_km)
        if failures is None:
            return _Figures(link.failures_an_hour, group.mttr_hours or link.repair_hours).downtime
        repair = group.mttr_hours or self._rates.repair_hours or link.repair_hours
        return _Figures(failures, repair).downtime

    def assumptions(self, groups: Iterable[RiskGroup]) -> list[str]:
        """Say where each group that has no `mttf_hours` got its downtime from."""
        by_length, unmeasured, unrated = [], [], []
        for group in groups:
            if group.mttf_hours:
                continue
            if group.length_km is None:
                unmeasured.append(group)
            elif self._rates.cuts_per_1000km_year is None:
                unrated.append(group)
            else:
                by_length.append(group)
        from_link = "is taken from the most reliable link in each"
        sources = (
            (by_length, "follows from the length_km of each."),
            (unmeasured, f"{from_link}. Give a length_km or an mttf_hours if you know better."),
            (unrated, f"{from_link}. Their length_km needs failure_rates.cuts_per_1000km_year."),
        )
        return [
            f"The downtime of risk groups with no mttf_hours ({_named(some)}) {source}"
            for some, source in sources
            if some
        ]

    def _figures_of_link(self, link: Link, km: float | None) -> _Figures:
        failures = 1 / link.mttf_hours if link.mttf_hours else self._failures_an_hour(km)
        if failures is None:
            lacking = "its length_km"
            if self._rates.cuts_per_1000km_year is None:
                lacking = "failure_rates.cuts_per_1000km_year"
            cure = f"give its mttf_hours, or {lacking}"
            raise ValueError(f"link {quote(link.id)} has no failure rate; {cure}")
        return _Figures(failures, self._repair(link.id, link.mttr_hours))

    def _failures_an_hour(self, km: float | None) -> float | None:
        cuts = self._rates.cuts_per_1000km_year
        return None if cuts is None or km is None else cuts * km / 1000 / HOURS_IN_A_YEAR

    def _repair(self, risk_id: str, own_hours: float | None) -> float:
        if hours := own_hours or self._rates.repair_hours:
            return hours
        cure = "give its mttr_hours, or failure_rates.repair_hours"
        raise ValueError(f"{quote(risk_id)} has no time to repair; {cure}")


def _named(groups: list[RiskGroup]) -> str:
    names = ", ".join(quote(group.id) for group in groups[:_GROUPS_NAMED])
    others = len(groups) - _GROUPS_NAMED
    return f"{names} and {others:,} more" if others > 0 else names
