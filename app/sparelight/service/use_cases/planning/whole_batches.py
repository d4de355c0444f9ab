"""Place a batch as a whole: plan it on a copy of the network, and then reserve the plan."""

import functools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sparelight.engine.live.admission.wanted import new_demand
from sparelight.engine.live.planning.new_demands import Planned, lower_bound_of, plan_demands
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.usage import summary
from sparelight.engine.planning.optimiser import Effort
from sparelight.engine.planning.upgrades import Trial
from sparelight.errors import BlockedError
from sparelight.models import DemandRequest, Topology
from sparelight.models.batch_summary import unprotected_rows
from sparelight.models.batches import BatchEntry, BatchResult, Plan
from sparelight.models.demand import BLOCKING_CODES
from sparelight.models.planning import USUAL_SECONDS, Goal, Upgrade
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases.batches import Batched, provision_all
from sparelight.service.use_cases.planning.searching import Start, search
from sparelight.store.topologies import Head


class PlannedBatch(NamedTuple):
    indexes: list[int]
    """The entries that the optimiser was given."""
    planned: Planned
    accepts_degraded: bool
    """Whether lit paths that miss their promise were adopted before the search."""


async def prepare(
    service: Service,
    name: str,
    entries: Sequence[BatchEntry],
    goal: Goal | None,
    seconds: float | None,
    *,
    accept_degraded: bool = False,
) -> Callable[..., Batched]:
    """Search, and return the use case that reserves what was found, in place of `provision_all`."""

    def run(start: Start, effort: Effort) -> PlannedBatch:
        network = start.frozen.thawed()
        return plan_batch(
            network, entries, goal or "spectrum", effort, accept_degraded=accept_degraded
        )

    start, found = await search(service, name, seconds or USUAL_SECONDS, run)
    return functools.partial(reserve, found=found, start=start)


def plan_batch(
    network: Network,
    entries: Sequence[BatchEntry],
    goal: Goal,
    effort: Effort,
    *,
    accept_degraded: bool = False,
) -> PlannedBatch:
    """The network must be a copy, since the lightpaths that the batch adopts are put in it."""
    adopted, new = list[BatchEntry](), dict[str, tuple[int, DemandRequest]]()
    for index, entry in enumerate(entries):
        if isinstance(request := entry.request, DemandRequest) and request.working:
            adopted.append(entry)
        elif isinstance(request, DemandRequest):  # no real id has a line break
            new.setdefault(request.id or f"\n{index}", (index, request))
    provision_all(
        _journal_of(network), adopted, partial=True, dry_run=False, accept_degraded=accept_degraded
    )
    new = {key: each for key, each in new.items() if key not in network.bookings}
    wanted = [new_demand(key, request) for key, (_, request) in new.items()]
    planned = plan_demands(network, wanted, goal, effort)
    return PlannedBatch([index for index, _ in new.values()], planned, accept_degraded)


def reserve(
    journal: Journal,
    entries: Sequence[BatchEntry],
    found: PlannedBatch,
    start: Start | None = None,
    *,
    partial: bool,
    dry_run: bool = False,
) -> Batched:
    """A demand whose planned place has been taken meanwhile is placed like any other."""
    if start:
        start.check_topology(journal)
    plans = dict(zip(found.indexes, found.planned.reservations, strict=True))
    with journal.trying(dry_run):
        try:
            result, is_new = provision_all(
                journal,
                entries,
                plans,
                partial=partial,
                dry_run=False,
                accept_degraded=found.accepts_degraded,
            )
        except BlockedError as refusal:
            # A list stops at its first refusal, and only a file has all its refusals counted.
            left_out = len(refusal.extra.get("failed") or entries)
            upgrades = _upgrades(journal.network, found.planned.upgrades, left_out)
            refusal.extra["upgrades"] = [each.model_dump() for each in upgrades]
            raise
        result.summary = summary(journal.network)
        left_out = sum(each.code in BLOCKING_CODES for each in result.failed)
        result.upgrades = _upgrades(journal.network, found.planned.upgrades, left_out)
    return Batched(result, is_new and not dry_run)


def _upgrades(network: Network, trials: Sequence[Trial], left_out: int) -> list[Upgrade]:
    """What each trial gains over the batch as it was reserved, with `left_out` demands refused.

    That may be less than it gained over the plan, since a demand that the plan left out has been
    tried again by itself.
    """
    gains = {each.link: min(each.gain, left_out - each.left_out) for each in trials}
    names = network.layout.risk_ids
    return [Upgrade(link=names[link], admits=gain) for link, gain in gains.items() if gain > 0]


def plan_network(
    topology: Topology,
    entries: Sequence[BatchEntry],
    goal: Goal,
    effort: Effort,
    *,
    accept_degraded: bool = False,
) -> Plan:
    """Plan a batch on an empty network, with no service."""
    entries = list(_with_ids(entries))
    found = plan_batch(Network(topology), entries, goal, effort, accept_degraded=accept_degraded)
    journal = _journal_of(Network(topology))
    with journal.trying(dry_run=True):  # so that no demand has a date, and a plan can repeat
        result = reserve(journal, entries, found, partial=True).result
        bound = _lower_bound(journal.network, entries, found, result, goal)
    totals = result.summary
    assert totals is not None
    slot_hops = totals.working_slot_hops + totals.spare_slot_hops
    reached = totals.slots_needed if goal == "spectrum" else slot_hops
    return Plan(
        summary=totals,
        minimized=goal,
        lower_bound=bound,
        gap=reached / bound - 1 if bound else 0.0,
        demands=result.items,
        failed=result.failed,
        upgrades=result.upgrades or [],
        warnings=unprotected_rows(entries, result),
    )


def _lower_bound(
    network: Network,
    entries: Sequence[BatchEntry],
    found: PlannedBatch,
    result: BatchResult,
    goal: Goal,
) -> int:
    """The plan's own bound, unless other demands were placed in the end than it had places for."""
    refused = {each.index for each in result.failed}
    places = zip(found.indexes, found.planned.reservations, strict=True)
    if all((place is None) == (index in refused) for index, place in places):
        return found.planned.lower_bound
    requests = (entries[index].request for index in found.indexes)
    chosen = {each.id for each in requests if isinstance(each, DemandRequest) and each.id}
    return lower_bound_of(network, chosen, goal)


def _with_ids(entries: Sequence[BatchEntry]) -> Iterator[BatchEntry]:
    """A demand with no id is named after its row, so that the same plan is the same file."""
    taken = {each.request.id for each in entries if isinstance(each.request, DemandRequest)}
    copies = Counter[str]()
    for index, entry in enumerate(entries):
        request, stem = entry.request, f"row-{entry.line}" if entry.line else f"item-{index}"
        while isinstance(request, DemandRequest) and request.id is None:
            copies[stem] += 1
            if (key := f"{stem}-{copies[stem]}" if copies[stem] > 1 else stem) not in taken:
                request = request.model_copy(update={"id": key})
        yield entry._replace(request=request)


def _journal_of(network: Network) -> Journal:
    """One that is never committed. Its events follow those that the demands were ranked by."""
    last = max((each.rank for each in network.bookings.values()), default=0)
    return Journal(network, Head(0, 0, last, 0))
