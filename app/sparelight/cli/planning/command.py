"""Run the planner at a terminal: progress, Ctrl-C, the report and the file."""

import sys
from pathlib import Path
from threading import Event

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from sparelight.cli.planning.report import report
from sparelight.cli.reading import print_reading
from sparelight.cli.traffic.running import note, stopping_on_signals
from sparelight.engine.planning import optimiser
from sparelight.formats import load_topology, read_file
from sparelight.formats.demands.batches import Batch
from sparelight.models import Plan, Topology
from sparelight.tasks.plan.files import check_out, write_plan
from sparelight.tasks.plan.planner import batch_in, compile_for, plan_of
from sparelight.tasks.plan.settings import PlanSettings
from sparelight.tasks.refusals import blaming


def run(settings: PlanSettings, network: str, demands: Path, as_json: bool) -> None:
    """Read the files, plan, and print or write the result."""
    check_out(settings, Path(network), demands)
    reading = settings.for_the_network()
    with blaming("NETWORK"), reading.naming.advising():
        topology = load_topology(network, reading.import_options(), reading.gnpy_equipment())
    print_reading(topology, topology.warnings, reading.naming)
    batch = batch_in(read_file(demands), topology, settings)
    print_reading(batch.reading, batch.warnings)
    compile_for(batch)
    plan = _with_progress(topology, batch, settings)
    for warning in plan.warnings[len(batch.warnings) :]:
        note(f"Warning: {warning}")
    write_plan(plan, settings)
    print(plan.model_dump_json(indent=2) if as_json else report(plan, topology))
    if not plan.demands:
        raise typer.Exit(1)


def _with_progress(topology: Topology, batch: Batch, settings: PlanSettings) -> Plan:
    """Plan, with a bar at a terminal, and in a log a line for each tenth of the effort."""
    console, stop, tenths = Console(file=sys.stderr), Event(), 0
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("Finding routes", total=1)
    has_pools = any(node.regenerators for node in topology.nodes)  # the cost then counts them too

    def show(best: optimiser.Progress, spent: float) -> bool:
        nonlocal tenths
        if best == optimiser.NOTHING_YET:
            return stop.is_set()
        left_out = best.waiting + best.given_up
        words = f"{best.slots:,} slots needed"
        if left_out:
            words += f", {left_out:,} left out"
        if not has_pools:
            words += f", {best.cost:,.0f} slot-hops"
        bar.update(task, completed=spent, description=words)
        if bar.disable and tenths < int(10 * spent) < 10:
            tenths = int(10 * spent)
            note(f"{10 * tenths}%: {words}")
        return stop.is_set()

    with stopping_on_signals(stop), bar:
        plan = plan_of(topology, batch, settings, show)
    if stop.is_set():
        note("Stopped early. This is the best plan so far.")
    return plan
