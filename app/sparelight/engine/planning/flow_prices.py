"""The best prices for a bound on the spectrum of unprotected demands, by linear programming."""

import numpy as np

from sparelight.engine.compiling.arrays import Floats, Ints
from sparelight.engine.routes.graph import Graph

# Beyond these, the programme would take seconds. They are counts, so that a plan can repeat.
_MOST_VARIABLES, _MOST_ITERATIONS = 25_000, 12_000


def best_prices(
    graph: Graph, fibers: Ints, ends: Ints, slots: Floats, seconds: float
) -> Floats | None:
    """Return each arc's price, or None if the network is too large to solve in so many seconds.

    `ends` has each flow's target and source.

    The programme routes all flows to each target, with the fewest slots on the fullest fibre. The
    prices are the dual values of the arcs' capacities.
    """
    from scipy import optimize, sparse  # slow to import, and the service seldom needs them

    (targets, row), arcs = np.unique(ends[:, 0], return_inverse=True), np.arange(len(graph.head))
    if not seconds or not 0 < len(targets) * len(arcs) <= _MOST_VARIABLES:
        return None
    inflow = np.zeros((len(targets), len(graph.out.start) - 1))
    np.add.at(inflow, (row, ends[:, 0]), slots)
    np.add.at(inflow, (row, ends[:, 1]), -slots)
    places = np.concatenate([graph.head, graph.head[arcs ^ 1]]), np.tile(arcs, 2)
    incidence = sparse.coo_array(
        (np.repeat([1.0, -1.0], len(arcs)), places), (inflow.shape[1], len(arcs))
    )
    conserved = sparse.block_diag([incidence] * len(targets))
    spectrum = sparse.coo_array(-fibers[:, None].astype(float))
    loads = [*[sparse.eye_array(len(arcs), format="coo")] * len(targets), spectrum]
    solved = optimize.linprog(  # type: ignore[call-overload]
        np.append(np.zeros(conserved.shape[1]), 1.0),
        A_ub=sparse.hstack(loads),
        b_ub=np.zeros(len(arcs)),
        A_eq=sparse.hstack([conserved, sparse.coo_array((inflow.size, 1))]),
        b_eq=inflow.ravel(),
        options={"maxiter": _MOST_ITERATIONS, "time_limit": seconds},
    )
    if not solved.success:
        return None
    prices: Floats = np.maximum(-solved.ineqlin.marginals, 0.0)
    return prices / float(prices @ fibers)
