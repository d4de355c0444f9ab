from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks import mscl
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.errors import SparelightError
from sparelight.models import Topology
from sparelight.traffic.experiment import Rate
from sparelight.traffic.measuring.measure import measure
from sparelight.traffic.simulation.simulator import Simulator, simulate
from tests.traffic.networks import mesh, network, point, untimed

MODES = [{"name": "m", "rate_gbps": 50, "slots": 1}]
RATES = {"mttf_hours": 1000, "mttr_hours": 1}


def with_links(topology, **fields):
    links = [link.model_dump() | fields for link in topology.links]
    return Topology(links=links, wavelengths=topology.wavelengths, modes=topology.modes)


def first_fit(demand, network):
    for path in demand.paths:
        for slot in network.starts(path):
            return path, slot
    return None


def protecting(demand, network):
    """The first protection that the engine allows for the first free path."""
    if working := first_fit(demand, network):
        for backup in working[0].protection:
            for slot in network.starts(backup):
                if network.allows(*working, backup, slot):
                    return *working, backup, slot
    return None


@pytest.mark.parametrize(
    "settings",
    [
        {"load": 40},
        {
            "topology": with_links(network("AB BC CD DA AC", 5, modes=MODES), fibers=2),
            "rates": (Rate(50), Rate(150)),
            "bidirectional": True,
            "buffer": False,
        },
    ],
)
def test_first_fit_as_a_policy_is_the_built_in_one(settings):
    case = point(mcfp=1, arrivals=200, warm_up=2, algorithm="ff", **settings)
    expected = untimed(simulate(case))
    assert expected["blocked"] > 0
    assert untimed(simulate(replace(case, policy=first_fit))) == expected | {
        "algorithm": "first_fit"
    }


def test_protection_is_shared_only_between_demands_with_no_risk_in_common():
    case = point(arrivals=100, warm_up=0, buffer=False, policy=protecting)
    simulator = Simulator(case, MatrixCache(Layout(case.topology)))
    result, solver = measure(simulator), simulator.solver
    held = map(solver.reservation, np.flatnonzero(solver.store.is_held))
    needs = [x for each in held for x in product(each.spare_channels(), each.protected)]
    assert len(needs) == len(set(needs)) > 0
    assert result.protection_hops > result.shared_hops > 0


def same_spare_slot(demand, network):
    path, slot = first_fit(demand, network)
    return path, slot, path.protection[0], 3


def other_pair(demand, network):
    return network.paths(demand.destination, demand.source)[0], 0


@pytest.mark.parametrize(
    ("policy", "settings", "cause"),
    [
        (lambda demand, _: demand.paths[0], {}, r"it must be None, \(path, slot\) or"),
        (lambda demand, _: (demand.paths[0], 0.0), {}, "the slot '0.0' is not an integer"),
        (other_pair, {}, "a path is not one of demand.paths"),
        (lambda demand, _: (demand.paths[0], 0) * 2, {}, "not one of the working path's prot"),
        (lambda demand, _: (demand.paths[0], -1), {}, "slot -1 is outside the grid"),
        (lambda demand, _: (demand.paths[0], 0), {"mcfp": 1}, "slot 0 is not free on link"),
        (first_fit, {}, "with no protection path, it is lost if .* above its MCFP of 0"),
        (same_spare_slot, {}, "needed by another demand, it is lost if"),
        (same_spare_slot, {"scheme": "dedicated"}, "slot 3 is neither free nor open to sharing"),
        (
            first_fit,
            {"topology": with_links(mesh(), **RATES), "mcfp": 1, "availability": 0.9999},
            "its availability would be 0.99.*, and it needs 0.9999",
        ),
    ],
)
def test_a_bad_choice_is_refused_with_its_cause(policy, settings, cause):
    with pytest.raises(SparelightError, match=cause):
        simulate(point(policy=policy, **settings))


def test_a_policy_cannot_write_to_the_slots():
    with pytest.raises(ValueError, match="read-only"):
        simulate(point(policy=lambda _, network: network.free.fill(True)))


def test_mscl_takes_the_block_that_removes_least_capacity():
    policy, checked = mscl.mscl(2), []

    def capacity(free, routes, widths):
        along = free[routes].all(axis=1)
        windows = (np.lib.stride_tricks.sliding_window_view(along, x, axis=1) for x in widths)
        return sum(each.all(axis=2).sum() for each in windows)

    def checking(demand, network):
        routes, _, widths = mscl.shortest_routes(network)
        left = {}
        for path in demand.paths[:2]:
            for slot in network.starts(path):
                free = network.free.copy()
                free[path.arcs, slot : slot + path.slots] = False
                left[path, slot] = capacity(free, routes, widths)
        chosen = policy(demand, network)
        checked.append(chosen == max(left, key=left.get, default=None))
        return chosen

    topology, rates = network("AB BC CD DA AC", 8, modes=MODES), (Rate(50), Rate(150))
    simulate(point(topology, mcfp=1, rates=rates, arrivals=40, warm_up=0, policy=checking))
    assert len(checked) > 30
    assert all(checked)
