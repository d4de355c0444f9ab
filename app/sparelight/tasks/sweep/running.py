"""Simulate a sweep's points in this process."""

from collections.abc import Sequence
from functools import partial
from threading import Event

from sparelight.engine.warmup import warm_up
from sparelight.tasks.compiling import showing_progress
from sparelight.tasks.sweep.settings import SweepSettings
from sparelight.traffic.experiment import Point
from sparelight.traffic.reports.report import with_comparisons
from sparelight.traffic.simulation.simulator import examples_for, simulate
from sparelight.traffic.statistics.results import Result
from sparelight.traffic.sweeps.load_search import run_or_search
from sparelight.traffic.sweeps.sweep import Runner, local_cores, sweep


def local_runner(points: Sequence[Point]) -> Runner:
    """Return the function that simulates a point, once the kernels for these are compiled."""
    with showing_progress() as show:
        warm_up(examples_for(points), show)
    return partial(run_or_search, simulate)


def simulate_all(points: Sequence[Point], settings: SweepSettings) -> list[Result]:
    """Return the result of each point, in order. It keeps no checkpoints and draws no bars."""
    workers = 1 if settings.policy else settings.workers or local_cores()
    finished = dict(
        sweep(
            dict(enumerate(points)),
            local_runner(points),
            workers=workers,
            stop=Event(),
            on_progress=lambda *_: None,
        )
    )
    results = [finished[number] for number in sorted(finished)]
    return with_comparisons(results) if settings.compare else results
