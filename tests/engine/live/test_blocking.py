import math

import pytest

from sparelight.engine.live import placement
from sparelight.errors import ConflictError
from tests.engine.algorithms import plain_algorithms as plain
from tests.engine.algorithms.plain import Problem
from tests.engine.networks import build, busy_cases, decide, on, provision, refusal, set_down


def cause(error):
    return error.code, error.extra["lowest_feasible_mcfp"]


def test_separate_parts_have_no_route():
    assert cause(refusal(build("AB CD"), "AD", mcfp=1)) == ("no_route", None)


def test_a_failed_link_or_a_constraint_can_leave_no_route():
    network = build("AB BC")
    assert "constraints" in refusal(network, "AC", mcfp=1, constraints={"max_hops": 1}).detail
    set_down(network, "BC")
    assert cause(refusal(network, "AC", mcfp=1)) == ("no_route", None)


@pytest.mark.parametrize("algorithm", ["sa", "ff", "exact", "balanced"])
def test_a_bridge_has_no_protection_route(algorithm):
    error = refusal(build("AB BC CD DB"), "AC", algorithm=algorithm)
    assert cause(error) == ("no_protection_route", 0.5)
    assert "mcfp 0.5." in error.detail


def test_full_links_have_no_working_wavelength():
    network = build("AB AB2", wavelengths=1)
    provision(network, "AB")
    assert cause(refusal(network, "AB")) == ("no_working_wavelength", None)


def test_a_full_detour_has_no_protection_wavelength():
    network = build("AB BC CA", wavelengths=1)
    provision(network, "CB", mcfp=1)
    assert cause(refusal(network, "AB")) == ("no_protection_wavelength", pytest.approx(1 / 3))


def test_first_fit_says_when_it_missed_a_solution():
    network = build("CB CE EB DE EA DC BA", wavelengths=2)
    provision(network, "CB", working=on("CB"), protection=on("CE EB"))
    provision(network, "DA", working=on("DE EA"), protection=on("DC CB BA", 1))
    assert cause(refusal(network, "DB", algorithm="ff")) == ("search_exhausted", 0)


def test_the_lowest_feasible_mcfp_is_feasible_and_nothing_lower_is():
    checked = 0
    for network, request in busy_cases(range(40)):
        try:
            decide(network, request)
        except ConflictError as error:
            lowest = error.extra["lowest_feasible_mcfp"]
        else:
            continue

        def fits(mcfp, network=network, request=request):
            problem = Problem.of(network, request.model_copy(update={"mcfp": mcfp}))
            return plain.exact(problem).cost < math.inf

        if lowest is None:
            assert not fits(1)
        else:
            assert fits(lowest)
            assert lowest == 0 or not fits(lowest - 1e-6)
            checked += 1
    assert checked > 50


def test_claims_that_would_not_fit_in_memory_are_refused(monkeypatch):
    nodes = [chr(0x100 + index) for index in range(200)]
    network = build(" ".join(a + b for a, b in zip(nodes, nodes[1:] + nodes[:1], strict=True)))
    provision(network, (nodes[0], nodes[100]))
    monkeypatch.setattr(placement, "MAX_CLAIMS", 15_000)
    assert refusal(network, (nodes[100], nodes[0])).code == "too_large"
