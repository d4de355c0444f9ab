"""Run a sweep at a terminal: progress bars, Ctrl-C, and picking up where the last run stopped."""

import logging
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from threading import Event, Lock

import typer
from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    TaskID,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
)

from sparelight.cli.reading import print_reading
from sparelight.traffic.experiment import Point, candidates_label
from sparelight.traffic.statistics.results import Result
from sparelight.traffic.sweeps.checkpoints import Checkpoints
from sparelight.traffic.sweeps.load_search import run_or_search
from sparelight.traffic.sweeps.sweep import Runner, local_cores, sweep
from sparelight.traffic.traces import TraceInFile

_MOST_BARS = 12
_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


def note(text: str) -> None:
    """Say something beside the results, which alone go to standard output."""
    Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True).print(text)


@dataclass
class Backend:
    runner: Runner
    identity: str
    """What a result depends on besides its point."""
    workers: int | None
    stop: Event = field(default_factory=Event)


@contextmanager
def simulator_backend(
    points: Sequence[Point], workers: int | None, scheduler: str | None
) -> Iterator[Backend]:
    """Prepare to simulate these points, in this process or on a Dask cluster."""
    if scheduler is None:
        from sparelight.tasks.sweep.running import local_runner

        yield Backend(local_runner(points), "simulator", workers)
        return

    from sparelight.traffic.sweeps.cluster import POINTS_IN_FLIGHT, Cluster

    for name in ("distributed", "distributed.client"):  # Dask gives each a level of its own
        logging.getLogger(name).setLevel(logging.CRITICAL)  # their failures reach us as errors
    with Cluster(scheduler) as cluster:
        if not cluster.threads:
            note("The cluster has no workers yet. Points will start when one joins.")
        runner = partial(run_or_search, cluster.simulate)
        yield Backend(runner, "simulator", workers or POINTS_IN_FLIGHT)


@contextmanager
def running(points: Sequence[Point], backend: Backend, *, fresh: bool) -> Iterator[list[Result]]:
    """Run the points, and give those that finished to a block that reports them.

    Checkpoints outlive an interruption, and a failure to write the report.
    """
    if points and isinstance(trace := points[0].trace, TraceInFile):
        print_reading(trace.reading, trace.warnings)
    checkpoints = Checkpoints(backend.identity)
    if fresh:
        checkpoints.discard(points)
    done = {n: result for n, point in enumerate(points) if (result := checkpoints.load(point))}
    if done:
        note(f"Resuming: {len(done)} of {len(points)} points were finished. --fresh starts again.")
    left = {number: point for number, point in enumerate(points) if number not in done}

    unsaved: OSError | None = None
    with stopping_on_signals(backend.stop) as received, _Bars(points, len(done)) as bars:
        workers = backend.workers or local_cores()
        for number, result in sweep(
            left, backend.runner, workers=workers, stop=backend.stop, on_progress=bars.advance_point
        ):
            done[number] = result
            try:
                checkpoints.save(points[number], result)
            except OSError as error:
                unsaved = error
            bars.finish_point(number)

    yield [done[number] for number in sorted(done)]
    if len(done) == len(points):
        checkpoints.discard(points)
        return
    advice = f"They could not be saved: {unsaved}" if unsaved else "Run the same command to go on."
    note(f"Stopped with {len(done)} of {len(points)} points finished. {advice}")
    raise typer.Exit(128 + received[0])


@contextmanager
def stopping_on_signals(stop: Event) -> Iterator[list[int]]:
    """Let each worker clean up after itself. An impatient third signal ends the process."""
    received: list[int] = []

    def handle(number: int, _: object) -> None:
        received.append(number)
        stop.set()
        if len(received) > 1:
            signal.signal(number, signal.SIG_DFL)

    # Under nohup a hang-up is ignored, and must stay so.
    wanted = [
        each
        for each in _STOP_SIGNALS
        if each.name != "SIGHUP" or signal.getsignal(each) != signal.SIG_IGN
    ]
    previous = {each: signal.signal(each, handle) for each in wanted}
    try:
        yield received
    finally:
        for each, handler in previous.items():
            signal.signal(each, handler)


class _Bars(Progress):
    """A bar for the sweep and one for each running point; in a log, a line for each that ends."""

    def __init__(self, points: Sequence[Point], done: int) -> None:
        console = Console(stderr=True)
        super().__init__(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )
        self._points, self._done = points, done
        self._overall = self.add_task(self._count(), total=len(points), completed=done)
        self._bars: dict[int, TaskID] = {}
        self._shares: dict[int, float] = {}
        self._changing = Lock()

    def advance_point(self, number: int, share: float) -> None:
        with self._changing:
            self._shares[number] = share
            if share and number not in self._bars and len(self._bars) < _MOST_BARS:
                self._bars[number] = self.add_task(_label(self._points[number]), total=1)
            if number in self._bars:
                self.update(self._bars[number], completed=share)
            self.update(self._overall, completed=self._done + sum(self._shares.values()))

    def finish_point(self, number: int) -> None:
        with self._changing:
            self._done += 1
            del self._shares[number]
            if number in self._bars:
                self.remove_task(self._bars.pop(number))
            self.update(self._overall, description=self._count())
        if self.disable and len(self._points) > 1:
            note(f"{self._count()}: {_label(self._points[number])}")

    def _count(self) -> str:
        return f"{self._done} of {len(self._points)} points"


def _label(point: Point) -> str:
    mcfp = "+".join(f"{each.mcfp:g}" for each in point.classes)
    candidates = candidates_label(point.topology.candidates)
    scheme = ", dedicated" if point.scheme == "dedicated" else ""
    mcfp += f", availability {point.availability}" if point.availability else ""
    load = (
        f"blocking {point.target_blocking:g}" if point.target_blocking else f"load {point.load:g}"
    )
    return f"{load}, MCFP {mcfp}, {point.algorithm}, {candidates}{scheme}"
