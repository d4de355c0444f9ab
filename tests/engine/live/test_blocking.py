import math
from collections import Counter
from contextlib import suppress
from itertools import combinations

import pytest

from sparelight.engine.live.admission import size_limits
from sparelight.engine.live.admission.topology_change import on_new_topology
from sparelight.engine.live.admission.wanted import new_demand
from sparelight.engine.live.state.network import Network
from sparelight.errors import ConflictError
from sparelight.models import Topology
from sparelight.networks import nsfnet
from tests.engine.algorithms import plain_algorithms as plain
from tests.engine.algorithms.plain import Problem
from tests.engine.brute_force import BruteForce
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
            changed = request.model_copy(update={"mcfp": mcfp})
            if request.algorithm == "balanced":
                return BruteForce(network, new_demand("new", changed)).fits()
            return plain.exact(Problem.of(network, changed)).cost < math.inf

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
    monkeypatch.setattr(size_limits, "MAX_CLAIMS", 15_000)
    assert refusal(network, (nodes[100], nodes[0])).code == "too_large"


def where(network, ends, **settings):
    error = refusal(network, ends, **settings)
    return error.extra["bottlenecks"], error.extra["constraint"], error.detail


def test_a_bridge_a_group_or_a_cut_is_named():
    assert where(build("AB BC CD DB"), "AC")[:2] == (["AB"], None)
    assert where(build("AB BC CA", groups={"duct": "AB CA"}), "AB")[:2] == (["duct"], None)
    each_two = {"g1": "AB AB2", "g2": "AB2 AB3", "g3": "AB3 AB"}
    assert where(build("AB AB2 AB3", groups=each_two), "AB")[:2] == (["g1"], None)
    network = build("AB BC AD DE EC")
    set_down(network, "BC", "AD", "EC")
    assert where(network, "AC", mcfp=1)[:2] == (["BC"], None)


@pytest.mark.parametrize(
    ("constraints", "mcfp", "name", "advice"),
    [
        ({"max_length_km": 200}, 1, "max_length_km", "has 300 km. max_length_km 300 would"),
        ({"max_length_km": 200}, 0, "max_length_km", "has 300 km. max_length_km 2000 would"),
        ({"max_hops": 2, "max_length_km": 5000}, 0, "max_hops", "max_hops 3 would pass"),
        ({"exclude_links": ["AB", "BE"]}, 0, "exclude_links", "removed 'AB' from exclude_links"),
        ({"exclude_nodes": ["E", "C"]}, 0, "exclude_nodes", "removed 'C' from exclude_nodes"),
        ({"include_nodes": ["E"]}, 1, "include_nodes", "without include_nodes"),
        ({"include_nodes": ["E"], "max_length_km": 9}, 1, "max_length_km", "Another constraint"),
    ],
)
def test_a_constraint_is_named_with_what_would_pass(constraints, mcfp, name, advice):
    lengths = {link: {"length_km": 100} for link in ("AC", "CD", "DB", "BE")}
    network = build("AB AC CD DB BE", each=lengths | {"AB": {"length_km": 2000}})
    links, constraint, detail = where(network, "AB", mcfp=mcfp, constraints=constraints)
    assert (links, constraint) == ([], name)
    assert advice in detail


def test_a_range_that_is_full_is_named_with_one_that_is_not():
    network = build("AB", wavelengths=4)
    provision(network, "AB", mcfp=1, slots=2)
    links, name, detail = where(network, "AB", mcfp=1, constraints={"wavelength_range": (0, 1)})
    assert (links, name) == (["AB"], "wavelength_range")
    assert "wavelength_range [2, 2] would pass" in detail


@pytest.mark.parametrize("shape", [{}, {"flexible": True, "width": 8}])
def test_one_more_fibre_on_each_bottleneck_admits_the_demand_and_on_fewer_links_does_not(shape):
    def fits(network, request, links):
        document = network.topology.model_dump()
        for link in document["links"]:
            if link["id"] in links:
                link.update(fibers=link["fibers"] + 1, wavelengths=network.layout.widest)
        document["reserved"] = [x for x in document["reserved"] if x["links"][0] not in links]
        with suppress(ConflictError):
            return decide(on_new_topology(network, Topology(**document)), request)

    sizes = Counter()
    for network, wanted in busy_cases(range(5), **shape):
        request = wanted.model_copy(update={"algorithm": "exact"})
        try:
            decide(network, request)
        except ConflictError as error:
            if error.code.endswith("wavelength"):
                links = error.extra["bottlenecks"]
                assert fits(network, request, links)
                fewer = combinations(network.layout.risk_ids[:11], len(links) - 1)
                assert not any(fits(network, request, each) for each in fewer if len(links) < 3)
                sizes[len(links)] += 1
    assert sizes[1] > 3
    assert sizes[2] > 0


def test_limits_that_the_request_does_not_show_are_named():
    assert (
        "demand needs more than the 100 slots"
        in refusal(Network(nsfnet()), ("IL", "NY"), rate_gbps=4000, mcfp=1).detail
    )
    network = build("AB AB2")
    first = provision(network, "AB", mcfp=1, id="first")
    provision(network, "AB", mcfp=1, id="second", constraints={"diverse_from": ["first"]})
    set_down(network, *first.working.links)
    network.remove("first")
    assert "apart from 'second'" in refusal(network, "AB", mcfp=1, id="first").detail


def close(network, down=(), maintained=()):
    set_down(network, *down)
    network.set_maintenance(network.layout.closable_index[name] for name in maintained)
    return network


def test_an_outage_is_named_as_it_was_reported():
    links, _, detail = where(close(build("AB BC"), maintained=["node:B"]), "AC", mcfp=1)
    assert links == ["node:B"]
    assert "needs 'node:B' (in maintenance)" in detail
    either = close(build("AB AC CB", groups={"duct": "AB"}), ["duct"], ["CB"])
    assert "'CB' (in maintenance), or 'duct' (down)" in where(either, "AB", mcfp=1)[2]
    both = close(build("AB BC"), ["AB"], ["BC"])
    assert "'AB' (down) and 'BC' (in maintenance)" in where(both, "AC", mcfp=1)[2]


def test_an_outage_is_named_beside_a_constraint_a_lack_of_protection_or_a_lack_of_room():
    network = close(build("AB AC CB", wavelengths=1), maintained=["AB"])
    _, constraint, detail = where(network, "AB", mcfp=1, constraints={"max_hops": 1})
    assert constraint == "max_hops"
    assert "needs 'AB' (in maintenance) back in service." in detail
    assert "The shortest route in service has 2 hops" in detail
    assert "in service depends on 'AC', 'CB'. The demand needs 'AB'" in where(network, "AB")[2]
    provision(network, "AC", mcfp=1)
    assert "would fit with 'AB' (in maintenance) back" in where(network, "AB", mcfp=1)[2]


def test_no_release_is_advised_where_reserved_ranges_are_the_cause():
    narrow = build("AB", wavelengths=9, reserved=[{"first": 3, "last": 6}])
    assert "ranges leave only 3 adjacent slots on 'AB'" in where(narrow, "AB", slots=4)[2]
    apart = [{"links": [x], "first": i, "last": i} for i, x in enumerate(("AB", "BC"))]
    detail = where(build("AB BC", wavelengths=2, reserved=apart), "AC", mcfp=1)[2]
    assert "not fit on an empty network" in detail
    assert "Release" not in detail


def test_reach_is_explained_by_length_or_by_the_direction_that_fails():
    modes = [{"name": "m", "rate_gbps": 100, "slots": 1, "required_gsnr_db": 18, "reach_km": 90}]
    link = {"signal": {"gsnr_db": 25}, "reverse_signal": {"gsnr_db": 16}, "length_km": 50}
    network = build("AB BC", modes=modes, each={"AB": link, "BC": link})
    detail = where(network, "AB", mcfp=1, mode="m", bidirectional=True)[2]
    assert "From 'B' to 'A', its GSNR is 16 dB, and mode 'm' needs 18 dB." in detail
    assert "is 100 km long, and mode 'm' reaches 90 km." in where(network, "AC", mode="m")[2]


def test_advice_says_what_an_mcfp_would_cost_and_what_overlap_would_keep():
    modes = [{"name": "m", "rate_gbps": 100, "slots": 1, "reach_km": 50}]
    lengths = {x: {"length_km": 10} for x in ("AB", "BC", "BD", "DC")} | {"AC": {"length_km": 99}}
    detail = where(build("AB BC BD DC AC", modes=modes, each=lengths), "AC", mode="m")[2]
    assert "Every route within reach depends on 'AB'." in detail
    assert "mcfp 0.4. That would leave it with no protection path at all." in detail
    assert "With allow_overlap and mcfp 0.2, part of its route would be protected." in detail


def test_exclude_risks_keeps_both_paths_off_a_group_a_link_or_a_node():
    network = build("AB AC CB AD DB AE EB AF FB", groups={"duct": "AB CB"})
    limits = {"exclude_risks": ["duct", "node:D"]}
    demand = provision(network, "AB", constraints=limits)
    assert {*demand.working.nodes, *demand.protection.nodes} == set("ABEF")
    limits["exclude_risks"].append("EB")
    assert where(network, "AB", constraints=limits)[1] == "exclude_risks"
    assert refusal(network, "AB", constraints={"exclude_risks": ["D"]}).code == "unknown_risk"
