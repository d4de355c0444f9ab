"""Links that fail together: in availability, and when equipment reports them one by one."""

from itertools import permutations

import pytest

from sparelight.errors import ConflictError, InvalidError
from sparelight.models import DemandRequest, Topology
from sparelight.models.batches import BatchEntry
from sparelight.models.failures import Reports
from sparelight.service.use_cases import batches
from sparelight.service.use_cases.failures import forecasts, risks
from tests.engine.networks import on, request, topology
from tests.service.scenes import Scene

RATES = {"cuts_per_1000km_year": 2, "repair_hours": 12}


def downtime_of(km, repair_hours=12):
    return pytest.approx(repair_hours / (8760 / (2 * km / 1000) + repair_hours))


def with_duct(**figures):
    document = topology("AB AC", groups={"duct": "AB AC"}).model_dump()
    for link, km in zip(document["links"], (80, 50), strict=True):
        link["length_km"] = km
    document["risk_groups"][0] |= figures
    return Topology(**document | {"failure_rates": RATES})


@pytest.mark.parametrize(
    ("figures", "downtime", "said"),
    [
        ({}, downtime_of(50), "most reliable link"),
        ({"length_km": 3}, downtime_of(3), "follows from the length_km"),
        ({"length_km": 3, "mttr_hours": 48}, downtime_of(3, 48), "follows from the length_km"),
    ],
)
def test_a_duct_with_no_failure_rate_has_a_downtime_and_says_where_from(figures, downtime, said):
    rated = with_duct(**figures)
    assert rated.downtimes()[-1] == downtime
    [remark] = rated.remarks()
    assert said in remark
    assert "'duct'" in remark


def test_a_duct_with_its_own_rate_keeps_it():
    rated = with_duct(mttf_hours=988, length_km=3)
    assert (rated.downtimes()[-1], rated.remarks()) == (pytest.approx(0.012), [])


def test_a_high_target_keeps_its_two_paths_out_of_one_duct():
    links = "AB AC CB AD DE EB"
    lengths = {link: {"length_km": 60} for link in links.split()}
    scene = Scene(links, each=lengths, groups={"duct": "AB AC"}, failure_rates=RATES)
    assert scene.add("x", "AB", availability=0.99999).protection.nodes == list("ADEB")


def contested(**settings):
    """Both demands are protected over A-X, but only `safe` against the duct."""
    scene = Scene("AB AC AD AX XB XC", wavelengths=1, groups={"duct": "AB AC AD"}, **settings)
    paths = {"working": on("AB"), "protection": on("AX XB"), "unprotected_risks": ["duct"]}
    scene.add("cheap", "AB", mcfp=0.2, **paths)
    scene.add("safe", "AC")
    return scene


def states(scene):
    return {key: scene[key].state for key in ("cheap", "safe")}


@pytest.mark.parametrize("order", [*permutations(["AB", "AC", "AD"]), ("AB", "duct")])
def test_the_links_of_a_duct_do_what_the_duct_would_in_any_order(order):
    scene = contested()
    foretold = forecasts.impact(scene.journal, "duct")
    assert (foretold.switched, foretold.lost) == (["safe"], ["cheap"])
    for risk in order:
        scene.report(risk, "down")
    assert states(scene) == {"cheap": "down", "safe": "switched"}
    assert forecasts.impact(scene.journal, "duct") == foretold
    scene.do(risks.report_all, Reports(up=[risk for risk in order if risk != "AB"]))
    assert states(scene) == {"cheap": "switched", "safe": "working"}


def test_several_reports_make_one_change_for_each_demand_and_one_heal():
    scene = contested(auto_heal=True)
    before = len(scene.journal.events)
    result = scene.do(risks.report_all, Reports(down=["AB", "AC", "AD"]))
    told = [(event.type, event.demand_id, event.risk) for event in scene.journal.events[before:]]
    assert told[3:5] == [("down", "cheap", "AB"), ("switched", "safe", "AC")]
    assert {each.id for each in result.healing.failed} == {"cheap", "safe"}
    assert scene.do(risks.report_all, Reports(down=["AB"])).healing is None


def test_one_unknown_risk_refuses_all_the_reports():
    scene = contested()
    with pytest.raises(InvalidError, match="no link or risk group 'ZZ'"):
        scene.do(risks.report_all, Reports(down=["AB", "ZZ"]))
    assert not scene.journal.network.down_risks


@pytest.mark.parametrize("promise", [{"mcfp": 0}, {"availability": 0.99999}])
def test_a_lit_pair_in_one_duct_is_refused_by_its_name_or_adopted_as_degraded(promise):
    links = "AB AC CB AD DB"
    lengths = {link: {"length_km": 60} for link in links.split()}
    scene = Scene(links, each=lengths, groups={"duct": "AB AC"}, failure_rates=RATES)
    paths = {
        "working": {"nodes": ["A", "B"], "wavelength": 3},
        "protection": {"nodes": ["A", "C", "B"], "wavelength": 3},
    }
    entries = [BatchEntry(request("AB", id="lit", **promise, **paths))]
    with pytest.raises(ConflictError, match="Both paths depend on 'duct'"):
        scene.do(batches.provision_all, entries, partial=False, dry_run=False)
    scene.do(batches.provision_all, entries, partial=False, dry_run=False, accept_degraded=True)
    assert (scene["lit"].degraded, scene["lit"].exposed) == (True, True)
    again = scene.do(batches.provision_all, entries, partial=False, dry_run=False)
    assert again.result.repeated == ["lit"]
    assert scene.heal().reprotected == ["lit"]
    assert scene["lit"].protection.nodes == list("ADB")


def test_a_route_of_nodes_asks_which_of_two_parallel_links_is_meant():
    scene = Scene("AB AB2 BC")
    lit = {"nodes": list("ABC"), "wavelength": 0}
    with pytest.raises(InvalidError, match=r"2 links join 'A' and 'B' \('AB', 'AB2'\)"):
        scene.add("x", "AC", mcfp=1, working=lit)
    assert scene.add("x", "AC", mcfp=1, working=lit | {"links": ["AB2", "BC"]})
    with pytest.raises(ValueError, match="links, or its nodes"):
        DemandRequest(source="A", destination="C", working={"wavelength": 0})
