import pytest

from tests.api.shorthand import between, body, ids, network, problem, undated

BRIEF = {"Prefer": "return=minimal"}


@pytest.fixture
def link(base_of):
    return base_of(network("AB", wavelengths=1))


def provision(demand_id):
    return {"provision": between("AB", id=demand_id, mcfp=1)}


def test_operations_are_applied_in_order_up_to_the_first_refusal(http, link):
    listed = [provision("a"), {"release": "a"}, provision("b"), provision("c"), {"release": "b"}]
    preview = body(http.post(f"{link}/operations?dry_run=true", json=listed))
    assert ids(http.get(f"{link}/demands")) == []
    result = body(http.post(f"{link}/operations", json=listed))
    assert undated(result) == preview
    assert [(x["id"], "released" in x) for x in result["done"]] == [("a", 0), ("a", 1), ("b", 0)]
    refusal = {"status": 409, "code": "no_working_wavelength", "index": 3, "bottlenecks": ["ab"]}
    assert result["refused"].items() >= refusal.items()
    assert body(http.get(f"{link}/demands"))["items"] == result["done"][2:]
    assert body(http.get(f"{link}/audit"))["ok"]


def test_brief_results_are_given_if_they_are_preferred(http, base_of):
    base = base_of(network("AB BC CA CD", wavelengths=1))
    listed = [provision("a"), {"release": "a"}]
    listed += [{"provision": between("AB", id=each)} for each in "bc"]
    reply = http.post(f"{base}/operations", json=listed, headers=BRIEF)
    assert reply.headers["Preference-Applied"] == "return=minimal"
    _, released, placed = body(reply)["done"]
    assert released == {"id": "a", "released": True}
    hops = {"working_hops": 1, "protection_hops": 2, "shared_hops": 0}
    assert placed == {"id": "b", **hops, "failure_probability": 0, "moves": 0}
    refusal = {"status": 409, "code": "does_not_fit", "index": 3, "fits_when_empty": None}
    assert body(reply)["refused"].items() >= refusal.items()

    over_a_bridge = [{"provision": between("CD")}]
    reply = http.post(f"{base}/operations", json=over_a_bridge, headers=BRIEF)
    assert body(reply)["refused"]["fits_when_empty"] is False


def test_a_preference_changes_nothing_that_is_stored(http, base_of):
    stored = []
    for headers in (BRIEF, {"Prefer": "return=representation, wait=5"}):
        base = base_of(network("AB", wavelengths=1))
        reply = http.post(f"{base}/operations", json=[provision("a")], headers=headers)
        assert ("Preference-Applied" in reply.headers) == (headers is BRIEF)
        stored.append(undated(body(http.get(f"{base}/demands/a"))))
        assert body(http.get(f"{base}/audit"))["ok"]
    assert stored == undated(body(reply))["done"] * 2


def test_a_reply_logs_no_serializer_warning(server, http, link):
    """Pydantic 2.12.0 warns about each demand in `done`, since a demand omits some fields."""
    assert body(http.post(f"{link}/operations", json=[provision("a")]))["done"]
    assert "serializer warnings" not in server.log


def test_an_id_may_be_released_and_used_again_in_one_list(http, link):
    http.post(f"{link}/operations", json=[provision("a")])
    other_way = {"provision": between("BA", id="a", mcfp=1)}
    assert not body(http.post(f"{link}/operations", json=[{"release": "a"}, other_way]))["refused"]
    assert body(http.get(f"{link}/audit"))["violations"] == []
    assert body(http.get(f"{link}/demands/a"))["source"] == "B"


@pytest.mark.parametrize("bad", [{}, {"release": "a", **provision("a")}, {"provision": {}}])
def test_a_malformed_operation_is_refused_before_any_is_applied(http, link, bad):
    refusal = problem(
        http.post(f"{link}/operations", json=[provision("a"), bad]), 422, "invalid_request"
    )
    assert refusal["detail"].startswith("1")
    assert ids(http.get(f"{link}/demands")) == []
