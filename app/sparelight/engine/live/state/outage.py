"""The risks that are reported down, and the failures that they amount to.

Equipment reports links, not ducts. So when every link of a risk group is down, that counts as the
failure of the group, and the links no longer count by themselves. For example, with the duct
D = {AB, AC}, the reports AB, AC and XY amount to two failures: D and XY.
"""

from collections.abc import Iterable
from typing import NamedTuple

from sparelight.engine.routes.layout import Layout


class Outage(NamedTuple):
    layout: Layout
    reported: frozenset[int]
    links: frozenset[int]
    risks: frozenset[int]
    """The failures that decide what each demand does."""

    @classmethod
    def of(cls, layout: Layout, reported: Iterable[int]) -> "Outage":
        reported = frozenset(reported)
        links = layout.links_cut_by(reported)
        risks = _largest_risks(layout, links, reported) if layout.has_groups else reported
        return cls(layout, reported, links, risks)

    @property
    def is_one_failure_in_parts(self) -> bool:
        """Whether several reports together make up a single risk."""
        return len(self.risks) == 1 and self.risks != self.reported

    def and_separately(self, risk: int) -> "Outage":
        """With one more failure, which has nothing to do with the present ones.

        A demand's exposure is reckoned so. A cut that would complete a group counts as the failure
        of that group, whose own probability stands for it.
        """
        links = self.links.union(self.layout.links_in[risk])
        return Outage(self.layout, self.reported | {risk}, links, self.risks | {risk})


def _largest_risks(
    layout: Layout, failed: frozenset[int], reported: frozenset[int]
) -> frozenset[int]:
    """The risks whose links have all failed, and that lie within no other such risk.

    Of two risks with the very same links, one that was reported comes first.
    """
    links_in = layout.links_in
    touched = {risk for link in failed for risk in layout.risks_on[link]}
    whole = [risk for risk in touched if failed.issuperset(links_in[risk])]
    whole.sort(key=lambda risk: (-len(links_in[risk]), risk not in reported, risk))
    largest: dict[int, frozenset[int]] = {}
    for risk in whole:
        around = (largest.get(other) for other in layout.risks_on[links_in[risk][0]])
        if not any(links and links.issuperset(links_in[risk]) for links in around):
            largest[risk] = frozenset(links_in[risk])
    return frozenset(largest)
