"""From the options of `plan` to a plan. The command and the Python function both come here."""

import math
import time
from collections.abc import Callable
from dataclasses import fields

from sparelight.cli.compiling import showing_progress
from sparelight.cli.options import FileOptions, sheet_options
from sparelight.cli.planning.options import USUAL_SECONDS, PlanOptions
from sparelight.cli.reading import OF_EACH_FILE
from sparelight.cli.traffic.points import number
from sparelight.cli.traffic.refusals import refusal
from sparelight.engine.planning.optimiser import Effort, Progress
from sparelight.engine.warmup import for_moves, for_plans, for_requests, warm_up
from sparelight.errors import InvalidError
from sparelight.formats.demands.batches import Batch, read_batch
from sparelight.models import Plan, Topology
from sparelight.service.use_cases.planning.whole_batches import plan_network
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


def network_options(options: PlanOptions) -> FileOptions:
    """Return the options for the topology file, under the names that `import` gives them."""
    given = {each.name: getattr(options, each.name) for each in fields(FileOptions)}
    return FileOptions(**given | {x: getattr(options, f"network_{x}") for x in OF_EACH_FILE})


def batch_in(data: bytes, topology: Topology, options: PlanOptions) -> Batch:
    """Read the demands to plan."""
    names = *OF_EACH_FILE, "mcfp", "scheme", "availability", "classes"
    reading = sheet_options(**{name: getattr(options, name) for name in names})
    batch = read_batch(data, topology, reading)
    if not batch.entries:
        raise InvalidError("invalid_file", "There are no demands to plan.")
    return batch


def plan_of(topology: Topology, batch: Batch, options: PlanOptions, onlooker: Onlooker) -> Plan:
    """Search for a plan, for as long as the options allow."""
    if options.rounds and options.seconds is not None:
        raise refusal("--rounds", "it takes the place of --seconds, so give only one.")
    seconds = number(
        "--seconds", USUAL_SECONDS if options.seconds is None else options.seconds, 0.01, 1e7
    )
    seconds = max(seconds / 2, seconds - _SECONDS_TO_DESCRIBE_A_DEMAND * len(batch.entries))
    began, rounds = time.monotonic(), 0

    def watch(progress: Progress) -> float:
        nonlocal rounds
        rounds += 1
        spent = rounds / options.rounds if options.rounds else (time.monotonic() - began) / seconds
        return 1.0 if onlooker(progress, spent) else spent

    workers = options.workers or local_cores()
    effort = Effort(watch, options.seed, workers, math.inf if options.rounds else seconds)
    plan = plan_network(
        topology, batch.entries, options.minimize, effort, accept_degraded=options.accept_degraded
    )
    return plan.model_copy(
        update={**dict(batch.reading), "warnings": batch.warnings + plan.warnings}
    )
