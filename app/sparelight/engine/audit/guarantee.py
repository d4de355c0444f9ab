"""Derive the guarantee again from the demands alone, by replaying each failure over plain sets.

This package is the check on the rest of the engine, so it imports none of it.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from sparelight.engine.audit.availability import Downtimes, bounds
from sparelight.engine.audit.optics import OpticsCheck
from sparelight.engine.audit.plant import Entry, Failures, Plant
from sparelight.models.demand import MCFP_TOLERANCE, Demand
from sparelight.models.rates import is_below
from sparelight.models.replies import ChannelName, Violation
from sparelight.models.topology import Topology


def audit(
    topology: Topology,
    demands: Iterable[Demand],
    down: Collection[str] = (),
    occupied: set[ChannelName] | None = None,
) -> list[Violation]:
    """List what is wrong. `occupied`, if given, is what the solver believes is not free."""
    plant, optics = Plant(topology), OpticsCheck(topology)
    violations, entries, failures = [], [], plant.failures(set(down))
    for demand in demands:
        if fault := plant.fault(demand):
            violations.append(_violation("invalid_path", fault, demand.id))
        else:
            entries.append(plant.entry(demand))
    for entry in entries:
        violations += _check_promise(entry, plant.probability)
        violations += _check_state(entry, failures)
        violations += (_violation(*fault, entry.demand.id) for fault in optics.faults(entry.demand))
    violations += _check_targets(topology, entries)
    violations += _check_holders(entries)
    violations += _replay_failures(entries)
    switched = [entry for entry in entries if entry.demand.state == "switched"]
    violations += _collisions(switched, "two_live_signals", "carries two switched demands")
    if occupied is not None:
        held = {channel for entry in entries for channel in entry.working | entry.spare}
        violations += [
            _violation("memory_mismatch", f"Memory and database disagree on {_show(channel)}.")
            for channel in sorted(held ^ occupied)
        ]
    return violations


def exposed(topology: Topology, demands: Iterable[Demand], down: Collection[str]) -> list[str]:
    """The demands that are up, and likelier to be lost at the next failure than they accept.

    The demands must come oldest first, since the older of two gets a contested spare channel.
    """
    plant = Plant(topology)
    now = plant.failures(set(down)).risks
    entries = [plant.entry(demand) for demand in demands if not plant.fault(demand)]
    hit_by: defaultdict[str, set[int]] = defaultdict(set)
    for age, entry in enumerate(entries):
        for risk in entry.risks | entry.risks_at_ends:
            hit_by[risk].add(age)
    risked = defaultdict[str, float](float)
    for risk in plant.probability.keys() - now:
        failures = Failures(now | {risk}, is_one_in_parts=False)
        hit = [
            entries[age] for age in sorted(set().union(*map(hit_by.__getitem__, failures.risks)))
        ]
        for entry in _lost(hit, failures):
            if risk not in entry.risks_at_ends:
                risked[entry.demand.id] += plant.probability[risk]
    lit = {x for entry in entries if entry.demand.state == "switched" for x in entry.protection}
    downtimes = Downtimes(topology)

    def is_exposed(entry: Entry) -> bool:
        demand, alone = entry.demand, 1 - downtimes.of(entry.risks | entry.risks_at_ends)
        is_lacking = demand.degraded or entry.spare & lit or now & entry.risks_on_protection
        is_at_risk = risked[demand.id] > demand.mcfp + MCFP_TOLERANCE
        return is_at_risk or bool(is_lacking and is_below(alone, demand.availability))

    return [x.demand.id for x in entries if x.demand.state != "down" and is_exposed(x)]


def _lost(hit: list[Entry], failures: Failures) -> Iterator[Entry]:
    """Of the demands whose working paths these failures cut, those that get no protection path."""
    down = failures.risks

    def holds_spare(entry: Entry) -> bool:
        return entry.demand.state == "switched" and not failures.is_one_in_parts

    def turn(entry: Entry) -> int:
        if not holds_spare(entry):
            return 1
        return 0 if down & entry.protected else 2

    lit: set[ChannelName] = set()
    for entry in sorted(hit, key=turn):
        is_whole = entry.protection and not down & (entry.risks_on_protection | entry.risks_at_ends)
        may_use = holds_spare(entry) or down & entry.risks <= entry.protected
        if is_whole and may_use and lit.isdisjoint(entry.protection):
            lit |= entry.protection
        else:
            yield entry


def _check_promise(entry: Entry, probability: dict[str, float]) -> Iterator[Violation]:
    demand = entry.demand
    risked = math.fsum(probability[risk] for risk in entry.risks - entry.protected)
    if risked > demand.mcfp + MCFP_TOLERANCE and not demand.degraded:
        yield _violation("mcfp_exceeded", f"It fails with probability {risked:.9g}.", demand.id)
    strays = set(demand.unprotected_risks) - entry.risks
    if strays or abs(risked - demand.failure_probability) > MCFP_TOLERANCE:
        detail = "Its unprotected risks and failure probability do not match its working path."
        yield _violation("misstated_risk", detail, demand.id)
    if entry.protected and not entry.protection:
        yield _violation("missing_protection", "It has no protection path.", demand.id)
    if entry.protection and not entry.protected:
        yield _violation("needless_protection", "Its protection protects nothing.", demand.id)
    for risk in sorted(entry.protected & entry.risks_on_protection):
        yield _violation("protection_cut", f"Risk {risk!r} cuts both of its paths.", demand.id)
    for unit in sorted(x for x in entry.working & entry.protection if x[2] < 0):
        yield _violation("double_booked", f"{_show(unit)} serves both of its paths.", demand.id)
    not_reusable = entry.spare if demand.allow_overlap else entry.protection
    if any(link in demand.working.links and fiber >= 0 for link, _, fiber, _ in not_reusable):
        yield _violation("paths_overlap", "Its paths share a link that they may not.", demand.id)
    elif demand.protection and not entry.working.isdisjoint(entry.protection):
        signals = {(path.slots, path.mode) for path in (demand.working, demand.protection)}
        if len(signals) > 1:
            detail = "Its paths share a link, yet differ in mode or width."
            yield _violation("paths_overlap", detail, demand.id)


def _check_targets(topology: Topology, entries: list[Entry]) -> Iterator[Violation]:
    found = bounds(topology, entries)
    for demand in (entry.demand for entry in entries if entry.demand.id in found):
        is_known = demand.degraded and is_below(demand.availability_bound, demand.availability)
        if is_below(found[demand.id], demand.availability) and not is_known:
            detail = f"Its availability may be as low as {found[demand.id]:.12g}."
            yield _violation("availability_missed", detail, demand.id)


def _check_state(entry: Entry, failures: Failures) -> Iterator[Violation]:
    down = failures.risks
    hits = down & (entry.risks | entry.risks_at_ends)
    if not hits:
        possible = ["working"]
    elif not entry.protection or down & (entry.risks_on_protection | entry.risks_at_ends):
        possible = ["down"]
    elif hits - entry.protected:  # it may have switched before an unprotected risk failed
        possible = ["down"] if failures.is_one_in_parts else ["down", "switched"]
    else:
        possible = ["switched"] if len(down) == 1 else ["switched", "down"]
    if entry.demand.state not in possible:
        detail = f"It is {entry.demand.state}, but should be {possible[0]}."
        yield _violation("wrong_state", detail, entry.demand.id)


def _check_holders(entries: list[Entry]) -> Iterator[Violation]:
    holders: defaultdict[ChannelName, list[Entry]] = defaultdict(list)
    for entry in entries:
        for channel in sorted(entry.working | entry.spare):
            holders[channel].append(entry)
    for channel, held_by in holders.items():
        ids = [entry.demand.id for entry in held_by]
        if len(ids) > 1 and any(channel in entry.working for entry in held_by):
            yield _violation("double_booked", f"{_show(channel)} is working, yet shared.", *ids)
        elif len(ids) > 1 and any(entry.demand.scheme == "dedicated" for entry in held_by):
            yield _violation(
                "dedicated_shared", f"{_show(channel)} is dedicated, yet shared.", *ids
            )


def _replay_failures(entries: list[Entry]) -> Iterator[Violation]:
    switching: defaultdict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        for risk in entry.protected:
            switching[risk].append(entry)
    for risk in sorted(switching):
        yield from _collisions(
            switching[risk], "spare_conflict", f"is needed twice if {risk!r} fails"
        )


def _collisions(switched: list[Entry], code: str, what: str) -> Iterator[Violation]:
    signal: dict[ChannelName, str] = {}
    for entry in switched:
        own = entry.demand.id
        for channel in sorted(entry.protection & signal.keys()):
            yield _violation(code, f"{_show(channel)} {what}.", signal[channel], own)
        signal.update(dict.fromkeys(entry.protection, own))


def _show(channel: ChannelName) -> str:
    link, forward, fiber, wavelength = channel
    if fiber < 0:
        return f"Regenerator {wavelength} at {link!r}"
    return f"{link!r} {'forward' if forward else 'reverse'} fibre {fiber} wavelength {wavelength}"


def _violation(code: str, detail: str, *demands: str) -> Violation:
    return Violation(code=code, detail=detail, demands=list(demands))
