import pytest

from tests.api.shorthand import between, body, channels_held, ids, network, problem


@pytest.fixture
def ladder(http, base_of):
    """Demands `one` on A-B and `two` on C-D, which share the spare channel E-F.

    A - E - C
    |   |   |
    B - F - D
    """
    base = base_of(network("AB CD EF AE CE FB FD", wavelengths=2))
    for name, ends, spare in (("one", "AB", "ae ef fb"), ("two", "CD", "ce ef fd")):
        working = {"links": [ends.lower()], "wavelength": 0}
        protection = {"links": spare.split(), "wavelength": 0}
        request = between(ends, id=name, working=working, protection=protection)
        body(http.post(f"{base}/demands", json=request), 201)
    return base


def report(http, base, risk, state):
    changed = body(http.put(f"{base}/risks/{risk}/state", json={"state": state}))["changed"]
    assert body(http.get(f"{base}/audit"))["violations"] == []
    return {demand["id"]: demand["state"] for demand in changed}


def test_impact_foretells_a_cut_and_changes_nothing(http, ladder):
    body(http.post(f"{ladder}/demands", json=between("BA", id="bare", mcfp=1)), 201)
    expected = {"switched": ["one"], "lost": ["bare"], "exposed": ["one", "two"]}
    assert body(http.get(f"{ladder}/risks/ab/impact")) == expected
    assert ids(http.get(f"{ladder}/demands?state=working")) == ["one", "two", "bare"]
    assert report(http, ladder, "ab", "down") == {"one": "switched", "bare": "down"}
    assert body(http.get(f"{ladder}/risks/ab/impact")) == expected
    assert report(http, ladder, "ab", "down") == {}
    assert report(http, ladder, "ab", "up") == {"one": "working", "bare": "working"}


def test_demand_shows_that_its_spare_channel_is_in_use(http, ladder):
    report(http, ladder, "ab", "down")
    assert body(http.get(f"{ladder}/demands/two"))["protection_available"] is False
    assert body(http.get(f"{ladder}/links"))["items"][0]["state"] == "down"
    assert body(http.get(f"{ladder}/risks"))["items"][0]["state"] == "down"
    report(http, ladder, "ab", "up")
    assert body(http.get(f"{ladder}/demands/two"))["protection_available"] is True


def test_second_failure_waits_for_the_spare_channel(http, ladder):
    report(http, ladder, "ab", "down")
    assert report(http, ladder, "cd", "down") == {"two": "down"}
    assert report(http, ladder, "ab", "up") == {"one": "working", "two": "switched"}


def test_release_during_a_failure_hands_on_the_spare_and_leaks_nothing(http, ladder):
    report(http, ladder, "ab", "down")
    report(http, ladder, "cd", "down")
    http.delete(f"{ladder}/demands/one")
    assert body(http.get(f"{ladder}/demands/two"))["state"] == "switched"
    http.delete(f"{ladder}/demands/two")
    assert channels_held(http, ladder) == 0


def test_new_demand_avoids_a_failed_link(http, ladder):
    report(http, ladder, "ab", "down")
    demand = body(http.post(f"{ladder}/demands", json=between("BA", mcfp=1)), 201)
    assert demand["working"]["nodes"] == ["B", "F", "E", "A"]


@pytest.mark.parametrize("typed", ["Lisbon-Londres", "London-Lisbon"])
def test_mistyped_risk_gets_a_suggestion(http, base, typed):
    refusal = problem(http.get(f"{base}/risks/{typed}/impact"), 404, "unknown_risk")
    assert "'Lisbon-London'" in refusal["detail"]


def test_exposure_shows_in_replies_lists_impact_and_the_audit(http, ladder):
    assert body(http.get(f"{ladder}/impact?risk=ef"))["exposed"] == ["one", "two"]
    report(http, ladder, "ae", "down")
    one = body(http.get(f"{ladder}/demands/one"))
    assert (one["state"], one["exposed"]) == ("working", True)
    assert one["current_failure_probability"] == pytest.approx(1 / 7)
    assert ids(http.get(f"{ladder}/demands?exposed=true")) == ["one"]
    assert ids(http.get(f"{ladder}/demands?exposed=false")) == ["two"]
    assert ids(http.get(f"{ladder}/demands?search=exposed")) == ["one"]
    assert body(http.get(f"{ladder}/audit"))["exposed"] == ["one"]


def test_impact_of_several_failures_and_the_worst_one(http, ladder):
    both = body(http.get(f"{ladder}/impact?risk=ab&risk=cd"))
    assert (both["switched"], both["lost"]) == (["one"], ["two"])
    assert body(http.get(f"{ladder}/impact?node=C"))["lost"] == ["two"]
    problem(http.get(f"{ladder}/impact"), 422, "invalid_request")
    assert ids(http.get(f"{ladder}/risks?sort=harm"))[:3] == ["ab", "cd", "ef"]


@pytest.fixture
def four_ways(http, base_of):
    def make(**settings):
        base = base_of(network("AB AC CB AD DB AE EB", **settings))
        for name, mcfp in (("gold", 0), ("bare", 0.2)):
            body(http.post(f"{base}/demands", json=between("AB", id=name, mcfp=mcfp)), 201)
        return base

    return make


def test_heal_restores_and_protects_and_nothing_moves_back(http, four_ways):
    base = four_ways()
    in_use = body(http.get(f"{base}/demands/gold"))["protection"]
    report(http, base, "ab", "down")
    expected = {"restored": ["bare"], "reprotected": ["gold"], "failed": []}
    assert body(http.post(f"{base}/heal?dry_run=true")) == expected
    assert ids(http.get(f"{base}/demands?state=down")) == ["bare"]
    assert body(http.post(f"{base}/heal")) == expected
    assert report(http, base, "ab", "up") == {}
    gold = body(http.get(f"{base}/demands/gold"))
    assert (gold["working"] | {"shared_links": []}, gold["exposed"]) == (in_use, False)


def test_a_demand_that_cannot_be_protected_says_why_and_is_tried_again(http, base_of):
    base = base_of(network("AB AC CB"))
    body(http.post(f"{base}/demands", json=between("AB", id="d")), 201)
    report(http, base, "ab", "down")
    [failed] = body(http.post(f"{base}/heal"))["failed"]
    assert (failed["id"], failed["code"]) == ("d", "no_protection_route")
    assert failed["detail"].startswith("Its protection path is now its working path.")
    report(http, base, "ab", "up")
    assert ids(http.get(f"{base}/demands?exposed=true")) == ["d"]
    assert body(http.post(f"{base}/heal"))["reprotected"] == ["d"]


def test_auto_heal_heals_with_the_report(http, four_ways):
    base = four_ways(auto_heal=True)
    assert report(http, base, "ab", "down") == {"gold": "working", "bare": "working"}
    assert ids(http.get(f"{base}/demands?exposed=true")) == []


def test_a_drained_link_can_be_cut_with_no_harm_and_is_avoided_until_it_is_back(http, four_ways):
    base = four_ways()
    assert body(http.post(f"{base}/risks/ab/drain")) == {"moved": ["gold", "bare"], "failed": []}
    assert not any(body(http.get(f"{base}/risks/ab/impact")).values())

    def direct():
        preview = http.post(f"{base}/demands?dry_run=true", json=between("AB", mcfp=1))
        return body(preview)["working"]["links"] == ["ab"]

    assert not direct()
    report(http, base, "ab", "down")
    report(http, base, "ab", "up")
    assert not direct()
    body(http.put(f"{base}/risks/ab/state", json={"maintenance": False}))
    assert direct()


def test_drain_leaves_a_demand_that_would_be_worse_off(http, ladder):
    before = body(http.get(f"{ladder}/demands"))
    drained = body(http.post(f"{ladder}/risks/ae/drain"))
    assert [(x["id"], x["code"]) for x in drained["failed"]] == [("one", "no_protection_route")]
    assert body(http.get(f"{ladder}/demands")) == before


def test_a_node_without_a_weight_can_be_drained_but_not_reported_down(http, base_of):
    topology = network("AB BC CD DA")
    base = base_of(topology)
    through = between("AC", id="x", mcfp=1, working={"links": ["ab", "bc"], "wavelength": 0})
    body(http.post(f"{base}/demands", json=through), 201)
    assert "'node:B'" in problem(http.post(f"{base}/risks/B/drain"), 404, "unknown_risk")["detail"]
    down = http.put(f"{base}/risks/node:B/state", json={"state": "down"})
    assert "failure_weight" in problem(down, 404, "unknown_risk")["detail"]
    assert body(http.get(f"{base}/risks/node:B/impact"))["lost"] == ["x"]

    assert body(http.post(f"{base}/risks/node:B/drain"))["moved"] == ["x"]
    body(http.put(base, json=topology.model_dump() | {"wavelengths": 40}))
    listed = body(http.get(f"{base}/risks"))["items"][-1]
    assert (listed["id"], listed["node"], listed["maintenance"]) == ("node:B", "B", True)
    problem(http.post(f"{base}/demands", json=between("AB", mcfp=1)), 409, "no_route")
    body(http.put(f"{base}/risks/node:B/state", json={"maintenance": False}))
    assert ids(http.get(f"{base}/risks")) == ["ab", "bc", "cd", "da"]


def test_the_switching_table_is_the_impact_of_each_risk(http, ladder):
    body(http.post(f"{ladder}/demands", json=between("BA", id="bare", mcfp=1)), 201)
    for cut in (None, "cd"):
        if cut:
            report(http, ladder, cut, "down")
        table = body(http.get(f"{ladder}/switching"))["items"]
        assert [row["risk"] for row in table] == ids(http.get(f"{ladder}/risks"))
        for row in table:
            impact = body(http.get(f"{ladder}/risks/{row['risk']}/impact"))
            assert (row["switched"], row["lost"]) == (impact["switched"], impact["lost"])
    assert table[0] == {"risk": "ab", "switched": [], "lost": ["one", "bare"]}


def test_the_switching_table_of_a_node_has_the_demands_that_pass_it(http, ladder):
    def switched(node):
        table = body(http.get(f"{ladder}/switching", params={"node": node}))["items"]
        return [key for row in table for key in row["switched"]]

    assert (switched("A"), switched("E")) == (["one"], ["one", "two"])
    assert http.get(f"{ladder}/switching?node=Z").json()["code"] == "unknown_node"


def test_the_switching_tables_tag_changes_with_the_network(client, ladder, monkeypatch):
    monkeypatch.setattr("sparelight.client.failures.PAGE_SIZE", 2)
    name = ladder.rpartition("/")[2]
    table, etag = client.switching_if_changed(name, None)
    assert (len(table), table[0].switched) == (7, ["one"])
    assert client.switching_if_changed(name, etag) is None
    client.release(name, "one")
    assert client.switching_if_changed(name, etag)[0][0].switched == []
