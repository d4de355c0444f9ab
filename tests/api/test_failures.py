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
    expected = {"switched": ["one"], "lost": ["bare"]}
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


def test_demand_reverts_when_its_link_leaves_the_failed_group(http, base_of):
    def with_duct(link):
        return network("AB BC CA", risk_groups=[{"id": "duct/7", "links": [link]}])

    base = base_of(with_duct("ab"))
    body(http.post(f"{base}/demands", json=between("AB", id="d", mcfp=0.5)), 201)
    assert report(http, base, "duct%2F7", "down") == {"d": "down"}
    body(http.put(base, json=with_duct("bc").model_dump()))
    assert body(http.get(f"{base}/demands/d"))["state"] == "working"
    assert body(http.get(f"{base}/audit"))["ok"]


@pytest.mark.parametrize("typed", ["Lisbon-Londres", "London-Lisbon"])
def test_mistyped_risk_gets_a_suggestion(http, base, typed):
    refusal = problem(http.get(f"{base}/risks/{typed}/impact"), 404, "unknown_risk")
    assert "'Lisbon-London'" in refusal["detail"]
