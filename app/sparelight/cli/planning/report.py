"""A plan in words: its totals first, and then what does not fit."""

from collections.abc import Sequence

from sparelight.models import Plan, Topology
from sparelight.models.batches import BatchFailure, failures_by_cause
from sparelight.models.demand import BLOCKING_CODES
from sparelight.models.planning import NO_MODE_NAME, Upgrade
from sparelight.tasks.naming import FLAGS

_CAUSES_SHOWN = 5
_MISSED = ("mcfp_exceeded", "availability_missed")


def report(plan: Plan, topology: Topology) -> str:
    """Describe a plan for a terminal."""
    totals, asked = plan.summary, len(plan.demands) + len(plan.failed)
    needed, working, spare = totals.slots_needed, totals.working_slot_hops, totals.spare_slot_hops
    widest, ghz = max(map(topology.wavelengths_on, topology.links)), topology.grid.spacing_ghz
    unit = "slots" if plan.minimized == "spectrum" else "slot-hops"
    verdict = (
        f"this plan is {plan.gap:.1%} above it"
        if plan.gap
        else "no plan for the placed demands does better"
    )
    rows = {
        "Placed": f"{len(plan.demands):,} of {asked:,} demands",
        "Spectrum": f"{needed:,} of {widest:,} slots ({needed * ghz:,g} GHz)",
        "Slot-hops": f"{working + spare:,} ({working:,} working, {spare:,} spare)",
        "Transponders": _counts(totals.transponders),
        "Regenerators": _counts(totals.regenerators),
        "Lower bound": f"{plan.lower_bound:,} {unit}, over all routes; {verdict}",
    }
    return "\n".join([*(f"{name:14}{text}" for name, text in rows.items()), *_not_placed(plan)])


def _counts(by_name: dict[str, int]) -> str:
    total = f"{sum(by_name.values()):,}"
    if by_name.keys() <= {NO_MODE_NAME}:
        return total
    parts = ", ".join(f"{name!r}: {count:,}" for name, count in by_name.items())
    return f"{total} ({parts})"


def upgrade_lines(upgrades: Sequence[Upgrade], failed: Sequence[BatchFailure]) -> list[str]:
    """Say where one more fibre would help the demands that did not fit, if any did not."""
    if upgrades:
        ranked = [f"{each.admits:8,} more  {each.link!r}" for each in upgrades]
        return ["One more fibre, on one of these links, would admit:", *ranked]
    if any(each.code in BLOCKING_CODES for each in failed):
        return ["One more fibre on a single link admitted no more demands."]
    return []


def degraded_advice(failed: Sequence[BatchFailure]) -> list[str]:
    """Name the option that adopts lit waves whose own paths miss their requirement, if any do."""
    if any(each.code in _MISSED and each.bottlenecks is not None for each in failed):
        return ["To adopt lit waves that miss their requirement, pass --accept-degraded."]
    return []


def _not_placed(plan: Plan) -> list[str]:
    if not plan.failed:
        return []
    lines, causes = [""], failures_by_cause(plan.failed)
    if advice := upgrade_lines(plan.upgrades, plan.failed):
        lines += [*advice, ""]
    causes.sort(key=lambda cause: (cause.code in BLOCKING_CODES, -cause.demands))
    lines += ["Not placed:"]
    lines += [f"  {x.where}: {FLAGS.advice(x.detail)} ({x.code})" for x in causes[:_CAUSES_SHOWN]]
    if rest := sum(each.demands for each in causes[_CAUSES_SHOWN:]):
        lines += [f"  And {rest:,} more, which --json lists."]
    return lines + degraded_advice(plan.failed)
