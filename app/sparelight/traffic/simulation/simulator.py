"""Run traffic against the engine's own kernels, in this process."""

import math
import threading
from functools import cache

import numpy as np

from sparelight.engine import warmup
from sparelight.engine.algorithms.search import Search, metric_of, new_scratch
from sparelight.engine.algorithms.solve import ALGORITHMS, new_memories, schedule_of
from sparelight.engine.channels.occupancy import (
    END,
    HEADER,
    empty_occupancy,
    release,
    reserve,
    with_room,
)
from sparelight.engine.compiling.arrays import Ints
from sparelight.engine.compiling.cache import holds
from sparelight.engine.live.asking import kernel_request, slots_by_mode
from sparelight.engine.live.usage import channels_in_use
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.scope import scope_of
from sparelight.models.topology import Link, Topology
from sparelight.traffic.arrivals import Arrivals, ArrivalStream
from sparelight.traffic.experiment import DemandClass, Point, Stopping
from sparelight.traffic.measuring.driver import Driver
from sparelight.traffic.measuring.measure import Watcher, ignore, measure
from sparelight.traffic.simulation.event_loop import (
    ABOUT,
    DONE,
    IS_STUCK,
    LOOK_IS_DUE,
    NEEDS_MATRIX,
    STATE,
    Live,
    Policy,
    Run,
    play,
)
from sparelight.traffic.simulation.matrix_pool import MatrixPool
from sparelight.traffic.simulation.mover import Mover
from sparelight.traffic.statistics.results import Result
from sparelight.traffic.statistics.sample import Places

_LOOKS_IN_A_HOLDING_TIME = 2
_this_thread = threading.local()


def simulate(point: Point, watcher: Watcher = ignore) -> Result:
    """Measure one point.

    >>> from sparelight.networks import eon19
    >>> point = Point(eon19(), 300, (DemandClass(mcfp=0.0),), Stopping(arrivals=10_000))
    >>> 0.1 < simulate(point).blocking_probability < 0.25
    True
    """
    warm_up()
    return measure(Simulator(point, _pool_for(point)), watcher)


def is_compiled() -> bool:
    return warmup.is_compiled() and holds("event_loop.play")


@cache
def warm_up() -> None:
    """Compile the kernels that a simulation calls, or load them from disk."""
    warmup.warm_up()
    triangle = Topology(links=[Link(source=a, target=b) for a, b in ("AB", "BC", "CA")])
    point = Point(triangle, 1.0, (DemandClass(0.0),), Stopping())
    pool = MatrixPool(Layout(triangle), pool_bytes=2**12)
    with warmup.loading_kernels():
        Simulator(point, pool).offer(ArrivalStream(point).take(1))


class Simulator(Driver):
    def __init__(self, point: Point, pool: MatrixPool) -> None:
        super().__init__(point)
        self._pool, self._mover = pool, Mover(pool)
        layout, rates = pool.layout, range(len(point.rates) or 1)
        requests = [point.request(0, 1, rate) for rate in rates]
        scopes = [scope_of(layout, request, frozenset()) for request in requests]
        by_mode = [slots_by_mode(point.topology, request.rate_gbps) for request in requests]
        wanted = list(map(kernel_request, requests, scopes, by_mode))
        policy = Policy(
            algorithm=ALGORITHMS[point.algorithm],
            schedule=schedule_of(point.annealing),
            mcfp=np.array([each.mcfp for each in point.classes], np.float64),
            buffer=point.buffer,
            movable=point.movable,
            gbps=np.array([request.rate_gbps or 0 for request in requests], np.float64),
            slots_in_mode=np.stack(by_mode),
            fewest_slots=np.array([each.slots for each in wanted], np.int64),
            first_key=np.array([pool.first_key(scope) for scope in scopes], np.int64),
        )
        search = Search(
            empty_occupancy(layout),
            layout.probability,
            pool.matrix(scopes[0]),
            wanted[0],
            by_mode[0],
            metric_of(layout, by_length=scopes[0].by_length),
            new_scratch(layout),
        )
        self.run = Run(
            search=search,
            policy=policy,
            matrices=pool.matrices,
            live=_empty(rows=64, width=2 * HEADER),
            state=np.zeros(1, STATE),
            totals=self.totals,
            by_pair=np.zeros((len(layout.node_names) ** 2 * point.by_pair, 3), np.int64),
            memories=new_memories(layout),
        )
        self.run.state[0]["until_look"] = -1
        self._in_use, self._looks = np.zeros((len(layout.head), 2), np.int64), 0

    def start_counting(self) -> None:
        super().start_counting()
        self.run.by_pair[:] = 0
        if self.point.by_link:
            self.run.state[0]["until_look"] = 0

    def places(self) -> Places:
        pairs = np.flatnonzero(self.run.by_pair.any(axis=1))
        return Places(
            pairs=np.column_stack([pairs, self.run.by_pair[pairs]]).tolist(),
            arcs=self._in_use.tolist() if self.point.by_link else [],
            looks=self._looks,
        )

    def offer(self, arrivals: Arrivals) -> None:
        state = self.run.state[0]
        state["position"] = 0
        while (need := play(self.run, arrivals)) != DONE:
            if need == NEEDS_MATRIX:
                self._pool.add(int(state["matrix"]))
                self.run = self.run._replace(matrices=self._pool.matrices)
            elif need == IS_STUCK:
                self._move_protection()
            elif need == LOOK_IS_DUE:
                self._look()
            else:
                self._make_room(self.run.memories.reservation)

    def _look(self) -> None:
        """Poisson arrivals see the average over time, so every so many of them count channels."""
        self._in_use += channels_in_use(self.run.search.occupancy)
        self._looks += 1
        self.run.state[0]["until_look"] = math.ceil(self.point.load / _LOOKS_IN_A_HOLDING_TIME)

    def _move_protection(self) -> None:
        moves, occupancy = self._mover.moves(self.run)
        self.run = self.run._replace(search=self.run.search._replace(occupancy=occupancy))
        for row in moves:
            release(occupancy, self.run.live.reservations[row])
        for row, reservation in moves.items():
            self._make_room(reservation)
            self.run.live.reservations[row, : len(reservation)] = reservation
            reserve(self.run.search.occupancy, reservation)
        state = self.run.state[0]
        state["has_tried_moves"] = True
        self.totals[state["demand_class"]]["moves"] += len(moves)

    def _make_room(self, reservation: Ints) -> None:
        run, live = self.run, self.run.live
        rows, width = live.reservations.shape
        is_full, needed = run.state[0]["live"] == rows, int(reservation[END])
        if is_full or needed > width:
            live = _empty(2 * rows if is_full else rows, 2 * needed if needed > width else width)
            live.departure[:rows], live.slot[:rows] = run.live.departure, run.live.slot
            live.reservations[:rows, :width] = run.live.reservations
            live.about[:rows] = run.live.about
        search = run.search._replace(occupancy=with_room(run.search.occupancy, reservation))
        self.run = run._replace(search=search, live=live)


def _empty(rows: int, width: int) -> Live:
    reservations = np.zeros((rows, width), np.int32)
    return Live(
        np.zeros(rows), np.arange(rows, dtype=np.int32), reservations, np.zeros(rows, ABOUT)
    )


def _pool_for(point: Point) -> MatrixPool:
    """A worker's next point is usually on the same network, so it keeps its last matrices."""
    pool: MatrixPool | None = getattr(_this_thread, "pool", None)
    if not pool or pool.layout.topology != point.topology:
        pool = _this_thread.pool = MatrixPool(Layout(point.topology))
    return pool
