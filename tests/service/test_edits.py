"""An accepted edit of the topology never strands a demand, and shows what it breaks."""

import pytest

from sparelight.engine.live.admission.topology_change import on_new_topology
from sparelight.errors import InvalidError
from tests.engine.networks import topology
from tests.service.scenes import Scene

MODES = [{"name": "m", "rate_gbps": 100, "slots": 1, "reach_km": 900}]


def lengths(links, km=10, **others):
    return {link: {"length_km": others.get(link, km)} for link in links.split()}


def edit(scene, links, **settings):
    scene.journal.replace(on_new_topology(scene.journal.network, topology(links, **settings)))


@pytest.mark.parametrize(
    "constraints",
    [{"exclude_links": ["AZ"]}, {"exclude_nodes": ["Z"]}, {"exclude_risks": ["duct", "node:Z"]}],
)
def test_an_exclusion_of_something_that_is_gone_excludes_nothing(constraints):
    scene = Scene("AB AC CB AZ", groups={"duct": "AZ"})
    scene.add("x", "AB", mcfp=1, constraints=constraints)
    edit(scene, "AB AC CB")
    scene.report("AB", "down")
    assert scene.heal().restored == ["x"]
    scene.report("AB", "up")
    assert scene.reroute("x", metric="hops").working.links == ["AB"]
    with pytest.raises(InvalidError, match="There is no"):
        scene.reroute("x", constraints=constraints)


@pytest.mark.parametrize(
    "needs_lengths",
    [{"rate_gbps": 100}, {"metric": "length"}, {"constraints": {"max_length_km": 99}}],
)
def test_a_live_demand_avoids_a_new_link_that_has_no_length(needs_lengths):
    settings = {"each": lengths("AB AC CB"), "modes": MODES}
    scene = Scene("AB AC CB", **settings)
    scene.add("x", "AB", mcfp=1, **needs_lengths)
    edit(scene, "AB AC CB AB2", **settings)
    scene.report("AB", "down")
    scene.heal()
    assert scene["x"].working.links == ["AC", "CB"]


def test_a_demand_that_is_ranked_by_length_is_restored_when_no_lengths_are_left():
    scene = Scene("AB AC CB", each=lengths("AB AC CB"))
    scene.add("x", "AB", mcfp=1, metric="length")
    edit(scene, "AB AC CB")
    scene.report("AB", "down")
    assert scene.heal().restored == ["x"]


@pytest.mark.parametrize("size", [{}, {"rate_gbps": 100}])
def test_a_broken_limit_is_shown_and_healing_and_a_reroute_still_work(size):
    links = "AB AC CB AD DB"
    scene = Scene(links, each=lengths(links), modes=MODES)
    scene.add("x", "AB", constraints={"max_length_km": 50, "max_hops": 2}, **size)
    edit(scene, links, each=lengths(links, AB=60), modes=MODES)
    assert scene["x"].broken_constraints == ["max_length_km"]
    cut = scene["x"].protection.links[0]
    scene.report(cut, "down")
    assert scene.heal().reprotected == ["x"]
    scene.report(cut, "up")
    assert scene.reroute("x").broken_constraints == []


def test_diverse_nodes_keeps_two_demands_out_of_one_city_both_ways():
    scene = Scene("AM MB AP PM MQ QB AW WX XY YZ ZB")
    scene.add("a", "AB", mcfp=1)
    assert "M" in scene.add("b", "AB", mcfp=1, constraints={"diverse_from": ["a"]}).working.nodes
    apart = {"diverse_from": ["a"], "diverse_nodes": True}
    assert scene.reroute("b", constraints=apart).working.nodes == list("AWXYZB")
    edit(scene, "AM MB AP PM MQ QB AW WX XY YZ ZB AX XB")
    assert "X" not in scene.reroute("a", constraints={"exclude_links": ["AM"]}).working.nodes
    with pytest.raises(ValueError, match="diverse_nodes needs diverse_from"):
        scene.reroute("b", constraints={"diverse_nodes": True})
