"""Healing leaves no demand dark that fits, and says truly why one does not."""

from sparelight.service.use_cases.failures import risks
from tests.engine.networks import on
from tests.service.scenes import Scene


def test_a_heal_and_a_drain_look_beyond_the_matrix():
    scene = Scene("AB AB2 AC CD DB", wavelengths=1, candidates={"k1": 1, "k2": 1})
    scene.add("full", "AB", mcfp=1, working=on("AB2"))
    scene.add("x", "AB", mcfp=1, working=on("AB"))
    assert scene.do(risks.drain, "AB", dry_run=True).moved == ["x"]
    assert scene.reroute("full").working.links == ["AB2"]
    scene.report("AB", "down")
    assert scene.heal().restored == ["x"]
    assert scene["x"].working.links == ["AC", "CD", "DB"]


def test_a_working_path_comes_before_another_demands_idle_protection():
    scene = Scene("AB AB2 AB3 AB4", wavelengths=1, groups={"duct": "AB AB2"})
    scene.add("first", "AB", mcfp=0.4, working=on("AB"))
    scene.add("second", "AB", mcfp=0.4, working=on("AB2"))
    scene.report("duct", "down")
    assert scene.heal().restored == ["first", "second"]

    scene = Scene("AB AB2 AB3 AB4", wavelengths=1)
    scene.add("gold", "AB", working=on("AB"), protection=on("AB3"))
    scene.add("bronze", "AB", mcfp=1, working=on("AB2"))
    scene.report("AB", "down")
    scene.report("AB2", "down")
    healed = scene.heal()
    assert (healed.restored, [each.id for each in healed.failed]) == (["bronze"], ["gold"])
    assert (scene["gold"].state, scene["gold"].degraded) == ("working", True)
    assert scene.heal().restored == []


def test_one_heal_uses_the_room_that_it_frees():
    scene = Scene("AB AC CB CD AD", wavelengths=1, groups={"duct": "AB CD"})
    scene.add("x", "AB", mcfp=0.9, working=on("AB"), constraints={"exclude_nodes": ["D"]})
    scene.add("y", "AD", mcfp=1, working=on("AC CD"))
    scene.report("duct", "down")
    assert scene.heal().restored == ["x", "y"]


def test_a_heal_moves_movable_protection():
    scene = Scene("AB AB2 AC CB AC2", wavelengths=1)
    scene.add("holder", "AB", movable=True, working=on("AB"), protection=on("AC CB"))
    scene.add("x", "AC", mcfp=1, working=on("AC2"), constraints={"max_hops": 1})
    scene.report("AC2", "down")
    assert scene.heal().restored == ["x"]
    assert scene["holder"].protection.links == ["AB2"]


def test_a_down_demand_is_told_what_it_lacks_for_a_working_path():
    scene = Scene("AB AC CB", wavelengths=1)
    scene.add("x", "AB", mcfp=0.4, working=on("AB"))
    scene.add("y", "CB", mcfp=0.4, working=on("CB"))
    scene.report("AB", "down")
    [failed] = scene.heal().failed
    assert failed.code == "no_working_wavelength"
    assert "lacks room on 'CB'" in failed.detail


def test_the_end_of_a_maintenance_heals():
    scene = Scene("AB AB2", auto_heal=True)
    scene.add("x", "AB", mcfp=0.5, working=on("AB"))
    scene.report("AB2", maintenance=True)
    assert "'AB2' (in maintenance)" in scene.report("AB", "down").healing.failed[0].detail
    assert scene.report("AB2", maintenance=False).healing.restored == ["x"]


def test_a_working_path_that_cannot_be_protected_is_told_to_reroute():
    scene = Scene("SA AB BT SB AT")
    scene.add("x", "ST", state="working", degraded=True, working=on("SA AB BT"))
    [failed] = scene.heal().failed
    assert failed.detail.startswith("Its present working path has no protection route")
    assert "reroute it" in failed.detail
    assert not scene.reroute("x").degraded


def test_a_switched_demand_stays_up_but_gives_way_once_no_protected_risk_is_down():
    scene = Scene("AC CB AB AB2", wavelengths=1)
    partly = {"mcfp": 0.25, "unprotected_risks": ["CB"]}
    scene.add("guest", "AB", working=on("AC CB"), protection=on("AB"), **partly)
    scene.add("owner", "AB", working=on("AB2"), protection=on("AB"))
    for risk, state in (("AC", "down"), ("CB", "down"), ("AC", "up")):
        scene.report(risk, state)
        assert scene["guest"].state == "switched"
    assert (scene["owner"].exposed, scene["guest"].current_failure_probability) == (False, 0.5)
    changed = scene.report("AB2", "down").changed
    assert [(x.id, x.state) for x in changed] == [("guest", "down"), ("owner", "switched")]
