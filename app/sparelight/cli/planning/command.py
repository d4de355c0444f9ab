"""Run the planner at a terminal: progress, Ctrl-C, the report and the file."""

import sys
from pathlib import Path
from threading import Event

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from sparelight.cli.planning.options import PlanOptions
from sparelight.cli.planning.planner import batch_in, compile_for, network_options, plan_of
from sparelight.cli.planning.report import report
from sparelight.cli.reading import print_reading, refusals_with_flags
from sparelight.cli.traffic.output import check_writable
from sparelight.cli.traffic.refusals import blaming, refusal, writing
from sparelight.cli.traffic.running import note, stopping_on_signals
from sparelight.engine.planning import optimiser
from sparelight.formats import load_topology, read_file, write_demands
from sparelight.formats.demands.batches import Batch
from sparelight.models import Plan, Topology

_SUFFIXES = ".csv", ".xlsx", ".json"


def run(options: PlanOptions, network: str, demands: Path, out: Path | None, as_json: bool) -> None:
    """Read the files, plan, and print or write the result."""
    if out:
        check_out(out, Path(network), demands, *filter(None, [options.classes]))
    reading = network_options(options)
    with blaming("NETWORK"), refusals_with_flags("--network-"):
        topology = load_topology(network, reading.for_reading(), reading.gnpy_equipment())
        print_reading(topology, topology.warnings, "--network-")
    with refusals_with_flags():
        batch = batch_in(read_file(demands), topology, options)
    print_reading(batch.reading, batch.warnings)
    compile_for(batch)
    plan = _with_progress(topology, batch, options)
    for warning in plan.warnings[len(batch.warnings) :]:
        note(f"Warning: {warning}")
    if out:
        write_plan(plan, out)
    print(plan.model_dump_json(indent=2) if as_json else report(plan, topology))
    if not plan.demands:
        raise typer.Exit(1)


def check_out(out: Path, *inputs: Path) -> None:
    """Refuse a file that the plan could not be written to, before the search starts."""
    if out.suffix.lower() not in _SUFFIXES:
        raise refusal("--out", "the name must end in .csv, .xlsx or .json.")
    if out.exists() and any(each.exists() and out.samefile(each) for each in inputs):
        raise refusal("--out", "this would overwrite a file that the plan is made from.")
    check_writable(out)


def write_plan(plan: Plan, out: Path) -> None:
    """Write a plan in the format that the file's name asks for."""
    suffix = out.suffix.lower()
    with writing(out):
        if suffix == ".json":
            out.write_bytes(plan.model_dump_json(indent=2).encode())
        else:
            out.write_bytes(write_demands(plan.demands, "xlsx" if suffix == ".xlsx" else "csv"))


def _with_progress(topology: Topology, batch: Batch, options: PlanOptions) -> Plan:
    """A bar at a terminal. In a log, a line for each tenth of the effort."""
    console, stop, tenths = Console(file=sys.stderr), Event(), 0
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("Finding routes", total=1)
    has_pools = any(node.regenerators for node in topology.nodes)  # the cost then counts them too

    def show(best: optimiser.Progress, spent: float) -> bool:
        nonlocal tenths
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
        plan = plan_of(topology, batch, options, show)
    if stop.is_set():
        note("Stopped early. This is the best plan so far.")
    return plan
