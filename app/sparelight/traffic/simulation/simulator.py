"""Run traffic against the engine's own kernels, in this process."""

import math
import threading
from collections.abc import Sequence
from functools import cache

import numpy as np

from sparelight.engine import warmup
from sparelight.engine.algorithms.search import REQUEST
from sparelight.engine.algorithms.solve import ALGORITHMS, method_of
from sparelight.engine.channels.occupancy import channels_in_use
from sparelight.engine.channels.reservation import to_record
from sparelight.engine.channels.store import with_room
from sparelight.engine.compiling.arrays import grown
from sparelight.engine.live.explain.shortage import could_ever_fit
from sparelight.engine.live_search.limits import limits_of
from sparelight.engine.live_search.pairs import Found
from sparelight.engine.moving.trials import find_moves
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.engine.routes.scope import scope_of
from sparelight.engine.solving.search_inputs import Question, question_of
from sparelight.engine.solving.solver import Solver
from sparelight.models.topology import Topology
from sparelight.traffic.arrivals import Arrivals, ArrivalStream
from sparelight.traffic.experiment import DemandClass, Point, Stopping
from sparelight.traffic.measuring.driver import Driver
from sparelight.traffic.measuring.measure import Watcher, ignore, measure
from sparelight.traffic.simulation.event_loop import (
    ABOUT,
    DONE,
    IS_STUCK,
    LOOK_IS_DUE,
    NEEDS_CHOICE,
    NEEDS_MATRIX,
    NEEDS_VERDICT,
    STATE,
    Live,
    Matrices,
    Rules,
    Simulation,
    choose,
    play,
)
from sparelight.traffic.simulation.policy import Asker
from sparelight.traffic.statistics.results import Result
from sparelight.traffic.statistics.sample import Places

_LOOKS_IN_A_HOLDING_TIME = 2
_CACHE_BYTES = 256 * 2**20
_INDEX_LENGTH = 2**17 - 1  # a prime, so that no pattern of node numbers collides
_this_thread = threading.local()


def simulate(point: Point, watcher: Watcher = ignore) -> Result:
    """Measure one point.

    >>> from sparelight.networks import eon19
    >>> point = Point(eon19(), 300, (DemandClass(mcfp=0.0),), Stopping(arrivals=10_000))
    >>> 0.1 < simulate(point).blocking_probability < 0.25
    True
    """
    _warm_up_once(examples_for([point]))
    return measure(Simulator(point, _matrices_for(point)), watcher)


def for_simulations() -> None:
    """An example, in the sense of `engine.warmup`."""
    point = Point(Topology(links=warmup.TRIANGLE), 1.0, (DemandClass(0.0),), Stopping())
    Simulator(point, MatrixCache(Layout(point.topology))).offer(ArrivalStream(point).take(1))


def examples_for(points: Sequence[Point]) -> tuple[warmup.Example, ...]:
    """Those that call the kernels which these points need."""
    examples = [warmup.for_routes, for_simulations]
    has_pools = any(node.regenerators for point in points for node in point.topology.nodes)
    if has_pools or any(x.availability or x.policy or x.movable for x in points):
        examples.append(warmup.for_requests)
    if any(point.movable for point in points):
        examples.append(warmup.for_moves)
    return tuple(examples)


_warm_up_once = cache(warmup.warm_up)


def warm_up(on_progress: warmup.OnProgress = lambda *_: None) -> None:
    """Have every kernel ready: those of the simulator, and those of the service."""
    warmup.warm_up([for_simulations, *warmup.FOR_THE_SERVICE], on_progress)


class Simulator(Driver):
    def __init__(self, point: Point, matrices: MatrixCache) -> None:
        super().__init__(point)
        self.solver, layout = Solver(matrices), matrices.layout
        requests = [point.request(0, 1, rate) for rate in range(len(point.rates) or 1)]
        scopes = [scope_of(layout, request, frozenset()) for request in requests]
        self._by_rate = [
            question_of(layout, *each, 0).at_availability(point.availability)
            for each in zip(requests, scopes, strict=True)
        ]
        if point.policy:  # it chooses among the candidates, so only they count as routes
            self._by_rate = [each._replace(is_live=False) for each in self._by_rate]
        self._asker = Asker(point, self.solver, self._by_rate)
        rules = Rules(
            method=method_of(ALGORITHMS[point.algorithm], point.annealing),
            mcfp=np.array([each.mcfp for each in point.classes], np.float64),
            max_unavailability=self._by_rate[0].request.max_unavailability,
            buffer=point.buffer,
            movable=point.movable,
            is_live=self._by_rate[0].is_live,
            may_regenerate=layout.has_pools,
            has_policy=point.policy is not None,
            gbps=np.array([request.rate_gbps or 0 for request in requests], np.float64),
            requests=np.array([each.request for each in self._by_rate], REQUEST),
            rankings=np.stack([each.ranking for each in self._by_rate]),
            first_key=np.array(list(map(scopes.index, scopes))) * len(layout.node_names) ** 2,
        )
        if point.algorithm == "balanced":
            for question in self._by_rate:
                self.solver.prepare_to_balance(question)
        modes = tuple(sorted({mode for scope in scopes for mode in scope.modes}))
        # Rates differ only in which links and modes are too narrow, which the masks show too.
        any_rate = scopes[0]._replace(closed=frozenset(), modes=modes)
        keys = rules.first_key.max() + len(layout.node_names) ** 2
        index = np.zeros((min(keys, _INDEX_LENGTH), 2), np.int64)
        self.run = Simulation(
            search=self.solver.search(self._by_rate[0]),
            store=self.solver.store,
            rules=rules,
            matrices=Matrices(index, matrices.packed),
            live=Live(np.zeros(0), np.zeros(0, np.int32), np.zeros(0, ABOUT)),
            state=np.zeros(1, STATE),
            totals=self.totals,
            by_pair=np.zeros((len(layout.node_names) ** 2 * point.by_pair, 3), np.int64),
            record=self.solver.memories.record,
        )
        self._tools = self.solver.tools(limits_of(layout, any_rate, math.inf))
        self.run.state[0]["until_look"] = -1
        self._in_use, self._looks = np.zeros((len(layout.head), 2), np.int64), 0
        self._verdicts: dict[tuple[int, int, int], bool] = {}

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
        while (need := play(self.run, self.solver.memories, self._tools, arrivals)) != DONE:
            if need == NEEDS_MATRIX:
                self._index_matrix()
            elif need == NEEDS_CHOICE:
                self._choose()
            elif need == IS_STUCK:
                self._move_protection()
            elif need == NEEDS_VERDICT:
                self._judge()
            elif need == LOOK_IS_DUE:
                self._look()
            else:
                self._make_room()
            # Any of these may have moved the solver's arrays into larger ones.
            store, packed = self.solver.store, self.solver.matrices.packed
            self.run = self.run._replace(
                search=self.run.search._replace(occupancy=store.occupancy),
                store=store,
                matrices=self.run.matrices._replace(packed=packed),
            )

    def _question(self, demand: np.void) -> Question:
        """For the demand in hand, or for a live one."""
        usual = self._by_rate[int(demand["rate"])].at_mcfp(
            self.run.rules.mcfp[demand["demand_class"]]
        )
        source, target = divmod(int(demand["pair"]), len(self.solver.layout.node_names))
        return usual._replace(scope=usual.scope._replace(source=source, target=target))

    def _index_matrix(self) -> None:
        state, index, matrices = self.run.state[0], self.run.matrices.table, self.solver.matrices
        if matrices.trim():
            index[:] = 0
        entry = matrices.entry(self._question(state).scope)
        index[state["matrix"] % len(index)] = state["matrix"], entry

    def _choose(self) -> None:
        state = self.run.state[0]
        chosen = self._asker.ask(self._question(state), int(state["rate"]), int(state["seed"]))
        choose(state, chosen.found if chosen else Found(0, 0, 0, 0.0))
        if chosen:
            record = to_record(chosen.reservation)
            self.run.record[: len(record)] = record

    def _judge(self) -> None:
        """Say whether the demand in hand would fit on an empty network."""
        state = self.run.state[0]
        key = int(state["matrix"]), int(state["rate"]), int(state["demand_class"])
        if key not in self._verdicts:
            self._verdicts[key] = could_ever_fit(self.solver, self._question(state))
        state["could_fit"] = self._verdicts[key]

    def _look(self) -> None:
        """Poisson arrivals see the average over time, so every so many of them count channels."""
        self._in_use += channels_in_use(self.run.search.occupancy)
        self._looks += 1
        self.run.state[0]["until_look"] = math.ceil(self.point.load / _LOOKS_IN_A_HOLDING_TIME)

    def _move_protection(self) -> None:
        state, live, solver = self.run.state[0], self.run.live, self.solver
        numbers = live.number[: state["live"]]
        oldest_first = numbers[np.argsort(live.about["rank"][numbers])]

        def question_of_holder(number: int) -> Question:
            working = solver.reservation(number).working
            return self._question(live.about[number]).keeping(solver.layout, working)

        method = self.run.rules.method._replace(seed=int(state["seed"]))
        found = find_moves(
            solver, self._question(state), method, oldest_first.tolist(), question_of_holder
        )
        moves = found[1] if found else {}
        for number in moves:
            solver.release(number)
        for number, reservation in moves.items():
            solver.hold(number, to_record(reservation))
        state["has_tried_moves"] = True
        self.totals[state["demand_class"]]["moves"] += len(moves)

    def _make_room(self) -> None:
        count, live = int(self.run.state[0]["live"]), self.run.live
        if count == len(live.number):
            live = Live(*(grown(each, count + 32) for each in live))
            live.number[count:] = range(count, len(live.number))
            self.run = self.run._replace(live=live)
        record = self.solver.memories.record
        self.solver.store = with_room(self.solver.store, int(live.number[count]), record)


def _matrices_for(point: Point) -> MatrixCache:
    """A worker's next point is usually on the same network, so it keeps its last matrices."""
    cached: MatrixCache | None = getattr(_this_thread, "matrices", None)
    if not cached or cached.layout.topology != point.topology:
        cached = _this_thread.matrices = MatrixCache(Layout(point.topology), _CACHE_BYTES)
    return cached
