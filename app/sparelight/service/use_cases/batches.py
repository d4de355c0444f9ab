"""Provision many demands in one commit: all or none, or those that fit."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from sparelight.engine.channels.reservation import Reservation
from sparelight.engine.compiling.compiler import slowness_note
from sparelight.engine.live.admission.wanted import Wanted, new_demand
from sparelight.engine.live.state.network import diverse_from
from sparelight.errors import ConflictError, InvalidError, SparelightError, TooLargeError, quote
from sparelight.models import Demand, DemandRequest
from sparelight.models.batches import BatchEntry, BatchFailure, BatchResult, failures_by_cause
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases.demands import Provisioned, provision

_NAMED_IN_DETAIL = 10
_MOST_EXPLAINED_IN_FULL = 40
_UNFINISHED = "unfinished"
Plans = Mapping[int, Reservation | None]
"""The index of each entry that the optimiser was given -> the place that it found, if any."""


class Batched(NamedTuple):
    result: BatchResult
    is_new: bool
    """Something was reserved that was not before."""


def provision_all(
    journal: Journal,
    entries: Sequence[BatchEntry],
    plans: Plans | None = None,
    *,
    partial: bool,
    dry_run: bool,
    accept_degraded: bool = False,
) -> Batched:
    """Place each request in turn. Unless `partial`, a refusal takes all of them back."""
    with journal.trying(dry_run):
        placed, refusals = _place_each(journal, entries, plans or {}, partial, accept_degraded)
        if refusals and not partial:
            raise _refusal(entries, refusals)
        items = _as_they_stand(journal, [each.demand for each in placed.values()])
    result = BatchResult(
        items=items,
        next=None,
        total=len(items),
        lines=[line for index in placed if (line := entries[index].line)],
        repeated=[each.demand.id for each in placed.values() if not each.is_new],
        failed=_failures(entries, refusals),
    )
    return Batched(result, not dry_run and any(each.is_new for each in placed.values()))


def _place_each(
    journal: Journal,
    entries: Sequence[BatchEntry],
    plans: Plans,
    partial: bool,
    accept_degraded: bool,
) -> tuple[dict[int, Provisioned], dict[int, SparelightError]]:
    placed, refusals = dict[int, Provisioned](), dict[int, SparelightError]()
    first_with, deadline = dict[str, int](), journal.turn.deadline(MAX_BATCH_SECONDS)
    detail = f"A batch may take {MAX_BATCH_SECONDS} s. Send it in smaller parts.{slowness_note()}"
    late = TooLargeError(_UNFINISHED if partial else "too_large", detail)
    are_few_left_out = list(plans.values()).count(None) <= _MOST_EXPLAINED_IN_FULL
    for index in journal.in_turn(_order(entries, plans)):
        request, line, _ = entries[index]
        placed.pop(index, None)  # it comes again if another request has taken its place
        if isinstance(request, SparelightError):
            refusals[index] = request
        elif time.monotonic() > deadline:
            if partial or not refusals:
                refusals[index] = late
        elif request.id and (first := first_with.setdefault(request.id, index)) != index:
            detail = f"{_place(entries, first)} has the same id."
            refusals[index] = InvalidError("invalid_request", detail[0].upper() + detail[1:])
        elif missing := _awaited(request, first_with, refusals):
            detail = f"It must be diverse from {quote(missing)}, which was not placed."
            refusals[index] = ConflictError("other_not_placed", detail)
        else:
            try:
                want = _following(plans[index], are_few_left_out) if index in plans else new_demand
                placed[index] = provision(
                    journal, request, batch=first_with, want=want, accept_degraded=accept_degraded
                )
            except SparelightError as error:
                refusals[index] = error.with_traceback(None)
        # A person mends a file, and wants to hear of all its faults at once.
        if refusals and not partial and line is None:
            break
    return dict(sorted(placed.items())), dict(sorted(refusals.items()))


def _order(entries: Sequence[BatchEntry], plans: Plans) -> Iterable[int]:
    """Adopted lightpaths, then planned demands, then the rest; but each after those it names."""
    if not plans:
        return range(len(entries))
    turns, turn_of_id = list[int](), dict[str | None, int]()
    for index, (request, *_) in enumerate(entries):
        turn = 2 - bool(plans.get(index)) if index in plans else 0
        if isinstance(request, DemandRequest):
            named = [*diverse_from(request), *filter(None, [request.id])]
            turn = turn_of_id[request.id] = max([turn, *(turn_of_id.get(x, 0) for x in named)])
        turns.append(turn)
    return sorted(range(len(entries)), key=turns.__getitem__)


def _following(
    planned: Reservation | None, in_full: bool
) -> Callable[[str, DemandRequest], Wanted]:
    """If the plan has no place for the demand, `balanced` looks for one on the whole network."""
    return lambda *given: new_demand(*given)._replace(
        planned=planned, algorithm="balanced", names_shortage=in_full
    )


def _awaited(
    request: DemandRequest, first_with: dict[str, int], refusals: dict[int, SparelightError]
) -> str | None:
    """An id in the request's `diverse_from` that this batch has refused, if there is one."""
    named = [] if request.is_reply else diverse_from(request)
    return next((key for key in named if first_with.get(key) in refusals), None)


def _as_they_stand(journal: Journal, demands: list[Demand]) -> list[Demand]:
    """A later demand may have moved an earlier one's protection path."""
    moved = {key for demand in demands for key in demand.moved} & journal.network.bookings.keys()
    return [
        journal.network.demand(each.id).model_copy(update={"moved": each.moved})
        if each.id in moved
        else each
        for each in demands
    ]


def _place(entries: Sequence[BatchEntry], index: int) -> str:
    return entries[index].where or f"item {index}"


def _failures(
    entries: Sequence[BatchEntry], refusals: dict[int, SparelightError]
) -> list[BatchFailure]:
    return [
        BatchFailure(
            index=index,
            line=entries[index].line,
            where=_place(entries, index),
            code=error.code,
            detail=error.detail,
            **{key: fact for key, fact in error.extra.items() if key in BatchFailure.model_fields},
        )
        for index, error in refusals.items()
    ]


def _refusal(
    entries: Sequence[BatchEntry], refusals: dict[int, SparelightError]
) -> SparelightError:
    """Its code is that of the first invalid item, or if all are valid of the first one blocked."""
    order = sorted(refusals, key=lambda index: not isinstance(refusals[index], InvalidError))
    first = refusals[order[0]]
    extra = first.extra | {"index": order[0]}
    if entries[order[0]].line is None:
        detail = f"Nothing was reserved, because of item {order[0]}. {first.detail}"
        return type(first)(first.code, detail, **extra)
    failed = _failures(entries, {index: refusals[index] for index in order})
    causes = [f"{each.where}: {each.detail}" for each in failures_by_cause(failed)]
    if len(causes) > _NAMED_IN_DETAIL:
        causes[_NAMED_IN_DETAIL:] = [f"And {len(causes) - _NAMED_IN_DETAIL:,} more."]
    extra["failed"] = [each.model_dump() for each in _failures(entries, refusals)]
    return type(first)(first.code, "\n".join(["Nothing was reserved.", *causes]), **extra)
