"""Run many points side by side.

The workers are threads: the kernels release the interpreter's lock, and so does waiting for a
service or a cluster.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from threading import Event

from sparelight.traffic.experiment import Point
from sparelight.traffic.measuring.measure import AbandonedError, Watcher
from sparelight.traffic.statistics.results import Result

Runner = Callable[[Point, Watcher], Result]


def local_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def sweep(
    points: Mapping[int, Point],
    runner: Runner,
    *,
    workers: int,
    stop: Event,
    on_progress: Callable[[int, float], None],
) -> Iterator[tuple[int, Result]]:
    """Yield each point's number and result as it finishes, until `stop` is set.

    If a point fails, the others are abandoned, and the error is raised once they have cleaned up.
    """

    def run(number: int) -> Result:
        def watch(share: float) -> None:
            if stop.is_set():
                raise AbandonedError
            on_progress(number, share)

        watch(0.0)
        return runner(points[number], watch)

    failure: BaseException | None = None
    with ThreadPoolExecutor(workers) as pool:
        futures = {pool.submit(run, number): number for number in points}
        try:
            for future in as_completed(futures):
                if (error := future.exception()) is None:
                    yield futures[future], future.result()
                elif not isinstance(error, AbandonedError):
                    failure = failure or error
                    stop.set()
        except BaseException:
            stop.set()
            raise
    if failure:
        raise failure
