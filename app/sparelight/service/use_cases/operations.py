"""Apply provisions and releases in order, up to the first that is refused."""

import time
from collections.abc import Sequence

from sparelight.engine.compiling.compiler import slowness_note
from sparelight.engine.live.explain.brief import refuse_briefly
from sparelight.engine.live.state.documents import Standing
from sparelight.errors import SparelightError, TooLargeError, title_of
from sparelight.models import Operation, OperationsResult, Placed, Problem, Released
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.turns import StartAgain
from sparelight.service.use_cases import demands


def apply_all(
    journal: Journal, operations: Sequence[Operation], *, dry_run: bool = False, brief: bool = False
) -> OperationsResult:
    """`brief` shortens only the results. What is decided and stored is the same."""
    done, refused = dict[int, Released | Placed | Standing](), None
    deadline = journal.turn.deadline(MAX_BATCH_SECONDS)
    with journal.trying(dry_run):
        for index, operation in journal.in_turn(enumerate(operations)):
            try:
                if time.monotonic() > deadline:
                    detail = f"A list may take {MAX_BATCH_SECONDS} s. Send the rest again."
                    raise TooLargeError("unfinished", detail + slowness_note())
                done[index] = _apply(journal, operation, brief)
            except SparelightError as error:
                if index in done:  # another request has undone it, after later ones were applied
                    raise StartAgain from None
                refused = _as_problem(error, index)
                break
    shown = [each.demand if isinstance(each, Standing) else each for each in done.values()]
    return OperationsResult.model_construct(done=shown, refused=refused)


def _apply(journal: Journal, operation: Operation, brief: bool) -> Released | Placed | Standing:
    if operation.provision and brief:
        provisioned = demands.provision(journal, operation.provision, refuse=refuse_briefly)
        return _in_brief(provisioned.standing)
    if operation.provision:
        return demands.provision(journal, operation.provision).standing
    assert operation.release is not None
    demands.release(journal, operation.release)
    return Released(id=operation.release, released=True)


def _in_brief(standing: Standing) -> Placed:
    booking = standing.booking
    return Placed(
        id=booking.id,
        working_hops=len(booking.working.lanes),
        protection_hops=len(booking.protection.lanes),
        shared_hops=len(booking.shared_links),
        failure_probability=booking.failure_probability,
        moves=len(standing.facts.get("moved", ())),
    )


def _as_problem(error: SparelightError, index: int) -> Problem:
    standard = {"title": title_of(error.status), "status": error.status}
    return Problem(code=error.code, detail=error.detail, index=index, **standard | error.extra)
