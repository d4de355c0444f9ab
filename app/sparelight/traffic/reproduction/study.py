"""The points behind the paper's tables and figures, and their results."""

import math
from collections.abc import Sequence
from itertools import product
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

FASTEST, SLOWEST = "25:6:1:0.9", "100:6:1:0.999"
BUSY_LOAD = 350.0
"""Drops are ten times as many here as at the paper's load, so a small difference shows sooner."""
# A thorough study takes the main plot's points to a precision, if this many arrivals reach it.
_FAIR_PRECISION = 0.2
_LOADS_BELOW_ONE_PERCENT = {paper.MCFP: 325.0, 0.0: 200.0}
_THOROUGH_ARRIVALS = 16_000_000
_ARRIVALS_WHERE_DROPS_ARE_RAREST = 3_000_000
_ARRIVALS_TO_COMPARE = {paper.LOAD: 8_000_000, BUSY_LOAD: 4_000_000}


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


def points(arrivals: int, seed: int, thorough: bool = False) -> list[Point]:
    """Grouped by candidates, so that a worker builds each set of matrices once; slowest first."""
    effort = {
        Key(row.candidates, schedule=row.schedule): _OTHER_EFFORT
        for row in paper.TABLE_3 + paper.TABLE_4
    }
    effort |= {Key(paper.DPM, BUSY_LOAD, schedule=x): _OTHER_EFFORT for x in (FASTEST, SLOWEST)}
    for candidates in CURVES:
        keys = [Key(candidates, load, mcfp) for mcfp, loads in LOADS.items() for load in loads]
        keys += [Key(candidates, MCFP_LOAD, mcfp) for mcfp in MCFPS]
        effort |= dict.fromkeys(keys, CURVES[candidates])
    effort |= dict.fromkeys(map(Key, paper.USUAL_ROWS), _LB_SIZE_EFFORT)
    effort |= dict.fromkeys([Key(paper.DPM), Key(paper.LB)], _USUAL_ROW_EFFORT)

    stopping = {key: Stopping(math.ceil(arrivals * effort[key]), PAPER_PRECISION) for key in effort}
    if thorough:
        stopping |= _thorough_stopping()

    networks = {key.candidates: _network(key.candidates) for key in effort}
    order = list(networks)
    return [
        Point(
            topology=networks[key.candidates],
            load=key.load,
            classes=(DemandClass(key.mcfp),),
            stopping=stopping[key],
            annealing=parse_annealing(key.schedule),
            seed=seed,
        )
        for key in sorted(effort, key=lambda key: (order.index(key.candidates), -effort[key]))
    ]


def _thorough_stopping() -> dict[Key, Stopping]:
    """For the points on which a conclusion rests."""
    found = {}
    for candidates, (mcfp, loads) in product((paper.DPM, paper.LB), LOADS.items()):
        for load in loads:
            is_rare = load <= _LOADS_BELOW_ONE_PERCENT[mcfp]
            most = _ARRIVALS_WHERE_DROPS_ARE_RAREST if load == loads[0] else _THOROUGH_ARRIVALS
            precision = _FAIR_PRECISION if is_rare else PAPER_PRECISION
            found[Key(candidates, load, mcfp)] = Stopping(most, precision)
    # Rivals run equally long, so that all their arrivals are in the comparison.
    for schedule, (load, most) in product((FASTEST, SLOWEST), _ARRIVALS_TO_COMPARE.items()):
        found[Key(paper.DPM, load, schedule=schedule)] = Stopping(most, PAPER_PRECISION)
    for candidates in paper.USUAL_ROWS:
        found[Key(candidates)] = Stopping(_ARRIVALS_TO_COMPARE[paper.LOAD], PAPER_PRECISION)
    return found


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
