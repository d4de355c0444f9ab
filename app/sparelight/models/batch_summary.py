"""Sum up a batch: what it asks for, and which of its demands were placed with no protection."""

from collections import Counter
from collections.abc import Sequence

from sparelight.errors import quote
from sparelight.models.batches import BatchEntry, BatchResult, some_of
from sparelight.models.demand import Demand, DemandRequest
from sparelight.models.imports import counted

_RISKS_NAMED = 2


def sum_up(entries: Sequence[BatchEntry]) -> str:
    """Say what a batch asks: its protection, its rate in all, and its directions."""
    requests = [entry.request for entry in entries if isinstance(entry.request, DemandRequest)]
    kinds = ", ".join(f"{n:,} {kind}" for kind, n in Counter(map(_protection, requests)).items())
    sentences = [counted(len(requests), "demand") + (f": {kinds}." if kinds else ".")]
    if rates := [request.rate_gbps for request in requests if request.rate_gbps]:
        others = len(requests) - len(rates)
        rest = f", and {counted(others, 'demand')} with no rate" if others else ""
        sentences.append(f"{sum(rates):,.12g} Gb/s in all{rest}.")
    elif requests:
        sentences.append("No rate is given.")
    if requests:
        sentences.append(_directions(requests))
    if unread := len(entries) - len(requests):
        sentences.append(f"{counted(unread, 'row')} could not be read.")
    return " ".join(sentences)


def _directions(requests: Sequence[DemandRequest]) -> str:
    two_way = sum(request.bidirectional for request in requests)
    if two_way in (0, len(requests)):
        subject = "It is" if len(requests) == 1 else "All are"
        return f"{subject} {'two-way' if two_way else 'one-way'}."
    return f"{two_way:,} two-way, {len(requests) - two_way:,} one-way."


def _protection(request: DemandRequest) -> str:
    if request.availability:
        return f"at {100 * request.availability:.12g}% availability"
    if request.mcfp == 1:
        return "unprotected"
    return f"with {'partial' if request.mcfp else 'full'} {request.scheme} protection"


def _promise(demand: Demand) -> str:
    return f"availability {demand.availability}" if demand.availability else f"MCFP {demand.mcfp:g}"


def unprotected_rows(entries: Sequence[BatchEntry], result: BatchResult) -> list[str]:
    """Warn of the rows whose demands have no protection path, and of those that are degraded."""
    places = {entry.line: entry.where for entry in entries}
    bare: dict[int, str] = {}
    degraded: dict[int, str] = {}
    for line, demand in zip(result.lines, result.items, strict=False):
        if demand.protection is None:
            bare[line] = f"{places[line]} with {_promise(demand)}"
        if demand.degraded:
            risks = " or ".join(map(quote, demand.unprotected_risks[:_RISKS_NAMED]))
            is_exposed = demand.protection and risks
            degraded[line] = (
                f"{places[line]} (lost if {risks} fails)" if is_exposed else places[line]
            )
    kinds = {
        "Rows with no protection path, so that one failure on the route takes them down": bare,
        "Rows adopted as degraded, since their paths miss their requirement": degraded,
    }
    return [
        f"{kind} ({len(rows):,}): {some_of(list(rows.values()))}."
        for kind, rows in kinds.items()
        if rows
    ]
