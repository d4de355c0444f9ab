"""Move protection paths for the simulator's stuck demand, with the search that the service uses."""

import numpy as np

from sparelight.engine.algorithms.search import NONE, Request, both_metrics
from sparelight.engine.channels.occupancy import SPARE_END, WORKING_END, Occupancy
from sparelight.engine.compiling.arrays import Ints, pick
from sparelight.engine.live.tuning import best_tunings
from sparelight.engine.moving.trials import Method, Wish, find_moves
from sparelight.engine.routes.router import Router
from sparelight.traffic.simulation.event_loop import Run
from sparelight.traffic.simulation.matrix_pool import MatrixPool


class Mover:
    def __init__(self, pool: MatrixPool) -> None:
        self._pool = pool
        self._metrics = both_metrics(pool.layout)
        self._wishes: dict[int, tuple[int, Wish]] = {}
        """Row of `Live.reservations` -> the rank of the demand that it last held, and its wish."""

    def moves(self, run: Run) -> tuple[dict[int, Ints], Occupancy]:
        """New reservations, by their row."""
        state, live, policy = run.state[0], run.live, run.policy
        rows = live.slot[: state["live"]]
        rows = rows[live.reservations[rows, SPARE_END] > live.reservations[rows, WORKING_END]]
        rows = rows[np.argsort(live.about["rank"][rows])]
        search = run.search._replace(
            matrix=self._pool.matrix(self._pool.scope(int(state["matrix"]))),
            request=_request(run, state),
            slots_in_mode=policy.slots_in_mode[state["rate"]],
        )
        moves, occupancy = find_moves(
            search,
            run.memories,
            Method(policy.algorithm, policy.schedule, int(state["seed"])),
            live.reservations[rows],
            lambda holder: self._wish(run, int(rows[holder])),
            self._metrics,
        )
        return {int(rows[move.holder]): move.reservation for move in moves}, occupancy

    def _wish(self, run: Run, row: int) -> Wish:
        about = run.live.about[row]
        rank, wish = self._wishes.get(row, (NONE, None))
        if wish is None or rank != about["rank"]:
            scope = self._pool.scope(int(about["matrix"]))
            matrix = self._pool.matrix(scope)
            working = tuple(pick(matrix.working, about["row"]))
            protection = tuple(pick(matrix.protection, about["pair"]))
            gbps = float(run.policy.gbps[about["rate"]])
            tuning, _ = best_tunings(Router(self._pool.layout, scope), gbps, working, protection)
            scope = scope._replace(working=working, working_mode=tuning.place if tuning else None)
            by_mode = run.policy.slots_in_mode[about["rate"]]
            wish = Wish(self._pool.matrix(scope), _request(run, about), by_mode, scope.by_length)
            self._wishes[row] = int(about["rank"]), wish
        return wish


def _request(run: Run, demand: np.void) -> Request:
    return run.search.request._replace(
        mcfp=float(run.policy.mcfp[demand["demand_class"]]),
        slots=int(run.policy.fewest_slots[demand["rate"]]),
    )
