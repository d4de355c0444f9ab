"""Figure 1 and Table 2 of Monti, Tacca and Fumagalli (2004)."""

from itertools import permutations
from statistics import fmean

import pytest

from sparelight.engine.routes.candidates import build_matrix
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.matrix import to_rows
from sparelight.engine.routes.scope import Scope
from sparelight.models import CandidateSettings
from sparelight.networks import eon19
from tests.engine.networks import build, on, provision, refusal, violations


def figure_1(bidirectional):
    network = build("CB CE EB DE EA DC BA", wavelengths=2)
    both = {"bidirectional": bidirectional}
    provision(network, "CB", working=on("CB"), protection=on("CE EB"), **both)
    provision(network, "DA", working=on("DE EA"), protection=on("DC CB BA", 1), **both)
    return network


def summary(path):
    return "".join(path.nodes), path.wavelength


@pytest.mark.parametrize("algorithm", ["sa", "exact"])
@pytest.mark.parametrize("bidirectional", [False, True])
def test_one_unprotected_link_lets_the_third_demand_share(algorithm, bidirectional):
    network = figure_1(bidirectional)
    demand = provision(network, "DB", mcfp=1 / 7, algorithm=algorithm, bidirectional=bidirectional)
    assert (summary(demand.working), summary(demand.protection)) == (("DEB", 1), ("DCB", 1))
    assert demand.unprotected_risks == ["DE"]
    assert demand.protection.shared_links == ["DC", "CB"]
    assert demand.cost == pytest.approx(2)
    assert violations(network) == []


def test_full_protection_is_blocked_if_demands_are_bidirectional():
    error = refusal(figure_1(True), "DB", bidirectional=True)
    assert error.code == "no_protection_wavelength"
    assert error.extra["lowest_feasible_mcfp"] == pytest.approx(1 / 7)


def test_full_protection_takes_a_detour_if_demands_are_one_way():
    demand = provision(figure_1(False), "DB")
    assert (summary(demand.working), summary(demand.protection)) == (("DEAB", 1), ("DCEB", 0))
    assert demand.cost == pytest.approx(4)


# The paper's N_P, N_pp, H_cw and H_cp; then our H_cw, the one figure that no tie-break can move.
@pytest.mark.parametrize(
    ("settings", "paper", "working_hops"),
    [
        ({"method": "lb", "k": 20}, (6.512, 130.2, 4.157, 3.778), 4.158),
        ({"method": "lb", "k": 60}, (15.868, 952.1, 5.008, 4.646), 5.069),
        ({"method": "lb", "k": 100}, (22.594, 2259.4, 5.536, 5.063), 5.530),
        ({"k1": 30, "k2": 10}, (9.282, 278.5, 4.507, 4.435), 4.497),
        ({"k1": 30, "k2": 5}, (4.685, 140.5, 4.507, 3.803), 4.497),
        ({"k1": 20, "k2": 10}, (9.289, 185.8, 4.157, 4.438), 4.158),
        ({"k1": 20, "k2": 5}, (4.688, 93.8, 4.157, 3.819), 4.158),
        ({"k1": 10, "k2": 10}, (9.338, 93.4, 3.604, 4.459), 3.612),
        ({"k1": 10, "k2": 5}, (4.709, 47.1, 3.604, 3.875), 3.612),
    ],
)
def test_table_2(settings, paper, working_hops):
    layout = Layout(eon19().model_copy(update={"candidates": CandidateSettings(**settings)}))
    working, partners, protection = [], [], []
    for ends in permutations(range(19), 2):
        for path, found in to_rows(build_matrix(layout, Scope(*ends))).items():
            working.append(len(path))
            partners.append(len(found))
            protection += map(len, found)
    ours = (fmean(partners), sum(partners) / 342, fmean(working), fmean(protection))
    assert ours == pytest.approx(paper, rel=0.02)
    assert round(fmean(working), 3) == working_hops
