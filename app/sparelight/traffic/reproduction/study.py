"""The points behind the paper's tables and figures, and their results."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sparelight.engine.routes.candidates import build_matrix
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.scope import Scope
from sparelight.models import Topology
from sparelight.networks import eon19
from sparelight.traffic.experiment import (
    DemandClass,
    Point,
    Stopping,
    parse_annealing,
    parse_candidates,
)
from sparelight.traffic.reproduction import paper
from sparelight.traffic.statistics.results import Result

PAPER_PRECISION = 0.05
CURVES = {paper.DPM: 2.0, paper.LB: 1.0, "dpm:20x1": 1.0, "dpm:1x1": 2.0}
"""The candidate settings that are plotted, each with its multiple of the typical arrivals."""
LOADS = {
    paper.MCFP: (275.0, 300.0, 325.0, 350.0, 375.0, 400.0),
    0.0: (175.0, 200.0, 225.0, 250.0, 300.0, 350.0, 400.0),
}
# Each step lets one more of the 39 links go unprotected.
MCFPS = (0.0, 0.03, 0.06, 0.08, 0.11)
MCFP_LOAD = 400.0

# Arrivals go where they tell most: to the settings that the paper settles on.
_USUAL_ROW_EFFORT = 8.0
_LB_SIZE_EFFORT = 3.0
_OTHER_EFFORT = 0.5


class Key(NamedTuple):
    candidates: str
    load: float = paper.LOAD
    mcfp: float = paper.MCFP
    schedule: str = paper.SCHEDULE


class Study:
    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results
        self._by_key = {
            Key(each.candidates, each.load, each.mcfp or 0.0, each.annealing or ""): each
            for each in results
        }

    def __getitem__(self, key: Key) -> Result:
        return self._by_key[key]

    def over_load(self, candidates: str, mcfp: float) -> list[tuple[float, Result]]:
        return [(load, self[Key(candidates, load, mcfp)]) for load in LOADS[mcfp]]

    def over_mcfp(self, candidates: str) -> list[tuple[float, Result]]:
        return [(mcfp, self[Key(candidates, MCFP_LOAD, mcfp)]) for mcfp in MCFPS]


def points(arrivals: int, seed: int) -> list[Point]:
    """Grouped by candidates, so that a worker builds each set of matrices once; slowest first."""
    effort = {
        Key(row.candidates, schedule=row.schedule): _OTHER_EFFORT
        for row in paper.TABLE_3 + paper.TABLE_4
    }
    for candidates in CURVES:
        keys = [Key(candidates, load, mcfp) for mcfp, loads in LOADS.items() for load in loads]
        keys += [Key(candidates, MCFP_LOAD, mcfp) for mcfp in MCFPS]
        effort |= dict.fromkeys(keys, CURVES[candidates])
    effort |= dict.fromkeys(map(Key, paper.USUAL_ROWS), _LB_SIZE_EFFORT)
    effort |= dict.fromkeys([Key(paper.DPM), Key(paper.LB)], _USUAL_ROW_EFFORT)

    networks = {key.candidates: _network(key.candidates) for key in effort}
    order = list(networks)
    return [
        Point(
            topology=networks[key.candidates],
            load=key.load,
            classes=(DemandClass(key.mcfp),),
            stopping=Stopping(math.ceil(arrivals * effort[key]), PAPER_PRECISION),
            annealing=parse_annealing(key.schedule),
            seed=seed,
        )
        for key in sorted(effort, key=lambda key: (order.index(key.candidates), -effort[key]))
    ]


def candidate_statistics(candidates: str) -> paper.CandidateStatistics:
    """A row of Table 2."""
    layout = Layout(_network(candidates))
    nodes = range(len(layout.node_names))
    matrices = [build_matrix(layout, Scope(a, b)) for a in nodes for b in nodes if a != b]
    working = np.concatenate([np.diff(each.working.start) for each in matrices])
    protection = np.concatenate([np.diff(each.protection.start) for each in matrices])
    return paper.CandidateStatistics(
        working_paths=len(working) / len(matrices),
        protection_paths=len(protection) / len(working),
        pairs=len(protection) / len(matrices),
        working_hops=float(working.mean()),
        protection_hops=float(protection.mean()),
    )


def _network(candidates: str) -> Topology:
    return eon19().model_copy(update={"candidates": parse_candidates(candidates)})
