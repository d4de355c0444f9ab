"""From the settings and the demands to a plan."""

import math
import time
from collections.abc import Callable

from sparelight.engine.planning.optimiser import Effort, Progress
from sparelight.engine.warmup import for_moves, for_plans, for_requests, warm_up
from sparelight.errors import InvalidError
from sparelight.formats.demands.batches import Batch, read_batch
from sparelight.models import Plan, Topology
from sparelight.service.use_cases.planning.whole_batches import plan_network
from sparelight.tasks.compiling import showing_progress
from sparelight.tasks.limits import USUAL_PLAN_SECONDS
from sparelight.tasks.plan.settings import PlanSettings
from sparelight.traffic.sweeps.sweep import local_cores

_SECONDS_TO_DESCRIBE_A_DEMAND = 0.0007
Onlooker = Callable[[Progress, float], bool]
"""Is told the best plan so far and the share of the effort spent, and says whether to stop."""


def compile_for(batch: Batch) -> None:
    """Wait until the kernels that planning this batch needs are compiled."""
    examples = [for_requests, for_plans]
    if any(getattr(entry.request, "movable", False) for entry in batch.entries):
        examples.append(for_moves)
    with showing_progress() as show:
        warm_up(examples, show)


def batch_in(data: bytes, topology: Topology, settings: PlanSettings) -> Batch:
    """Read the demands to plan."""
    with settings.naming.advising():
        batch = read_batch(data, topology, settings.sheet_options())
    if not batch.entries:
        raise InvalidError("invalid_file", "There are no demands to plan.")
    return batch


def plan_of(topology: Topology, batch: Batch, settings: PlanSettings, onlooker: Onlooker) -> Plan:
    """Search for a plan, for as long as the settings allow."""
    seconds = settings.seconds or USUAL_PLAN_SECONDS
    seconds = max(seconds / 2, seconds - _SECONDS_TO_DESCRIBE_A_DEMAND * len(batch.entries))
    began, rounds = time.monotonic(), 0

    def watch(progress: Progress) -> float:
        nonlocal rounds
        rounds += 1
        if settings.rounds:
            spent = rounds / settings.rounds
        else:
            spent = (time.monotonic() - began) / seconds
        return 1.0 if onlooker(progress, spent) else spent

    workers = settings.workers or local_cores()
    effort = Effort(watch, settings.seed, workers, math.inf if settings.rounds else seconds)
    plan = plan_network(
        topology, batch.entries, settings.minimize, effort, accept_degraded=settings.accept_degraded
    )
    return plan.model_copy(
        update={**dict(batch.reading), "warnings": batch.warnings + plan.warnings}
    )
