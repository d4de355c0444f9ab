"""Run many points, and their replications, side by side.

The workers are threads: the kernels release the interpreter's lock, and so does waiting for a
service or a cluster.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from queue import SimpleQueue
from threading import Event

from sparelight.traffic.experiment import Point
from sparelight.traffic.measuring.measure import AbandonedError, Watcher
from sparelight.traffic.statistics.results import Result
from sparelight.traffic.sweeps.replications import next_runs, pooled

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

    done: dict[int, list[Result]] = {number: [] for number in points}
    rounds: dict[int, list[Future[Result]]] = {}
    under_way: dict[Future[Result], int] = {}
    failure: BaseException | None = None

    def start_round(number: int) -> bool:
        runs = next_runs(points[number], done[number])
        shares = [0.0] * len(runs)

        def watch(place: int, share: float) -> None:
            if stop.is_set():
                raise AbandonedError
            shares[place] = share
            on_progress(number, sum(shares) / len(shares))

        def run(place: int) -> Result:
            watch(place, 0.0)
            return runner(runs[place], partial(watch, place))

        rounds[number] = [pool.submit(run, place) for place in range(len(runs))]
        for future in rounds[number]:
            under_way[future] = number
            future.add_done_callback(finished.put)
        return bool(runs)

    finished: SimpleQueue[Future[Result]] = SimpleQueue()
    with ThreadPoolExecutor(workers) as pool:
        try:
            for number in points:
                start_round(number)
            while under_way:
                number = under_way.pop(future := finished.get())
                if (error := future.exception()) and not isinstance(error, AbandonedError):
                    failure = failure or error
                    stop.set()
                if not any(each in under_way or each.exception() for each in rounds[number]):
                    done[number] += (each.result() for each in rounds[number])
                    if not start_round(number):
                        yield number, pooled(points[number], done.pop(number))
        except BaseException:
            stop.set()
            raise
    if failure:
        raise failure
