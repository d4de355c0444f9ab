"""Changing a live demand, keeping demands apart, and moving idle protection."""

import pytest

from tests.api.shorthand import between, body, channels_held, ids, network, problem


@pytest.fixture
def mesh(base_of):
    return base_of(network("AB AC CB AD DB AE EB", wavelengths=2))


def provision(http, base, demand_id, ends="AB", **settings):
    return body(http.post(f"{base}/demands", json=between(ends, id=demand_id, **settings)), 201)


def last_event(client, base):
    return list(client.events(base.rsplit("/", 1)[1], follow=False))[-1]


def test_a_new_mcfp_changes_the_protection_and_not_the_working_path(http, client, mesh):
    bare = provision(http, mesh, "d", mcfp=1)
    preview = body(http.patch(f"{mesh}/demands/d?dry_run=true", json={"mcfp": 0}))
    assert body(http.get(f"{mesh}/demands/d")) == bare
    assert body(http.patch(f"{mesh}/demands/d", json={"mcfp": 0})) == preview
    assert (preview["working"], preview["failure_probability"]) == (bare["working"], 0)
    event = last_event(client, mesh)
    assert (event.type, event.reason, event.demand.mcfp) == ("provisioned", "changed", 0)
    assert body(http.patch(f"{mesh}/demands/d", json={"mcfp": 1}))["protection"] is None
    assert channels_held(http, mesh) == 1


def test_a_retry_of_the_first_request_gets_the_demand_as_it_is_now(http, mesh):
    provision(http, mesh, "d", mcfp=1)
    now = body(http.patch(f"{mesh}/demands/d", json={"mcfp": 0, "labels": {"customer": "Acme"}}))
    for same in (between("AB", id="d", mcfp=1), now):
        assert body(http.post(f"{mesh}/demands", json=same)) == now
    problem(http.post(f"{mesh}/demands", json=between("AB", id="d", mcfp=0.5)), 409, "id_in_use")
    assert ids(http.get(f"{mesh}/demands?search=acme")) == ["d"]


def test_a_refused_change_changes_nothing(http, base_of):
    base = base_of(network("AB BC CD DB"))
    before = provision(http, base, "d", "AC", mcfp=0.5)
    refusal = problem(http.patch(f"{base}/demands/d", json={"mcfp": 0}), 409, "no_protection_route")
    assert (refusal["bottlenecks"], refusal["constraint"]) == (["ab"], None)
    closed = {"constraints": {"exclude_links": ["ab"]}}
    refusal = problem(http.post(f"{base}/demands/d/reroute", json=closed), 409, "no_route")
    assert refusal["constraint"] == "exclude_links"
    refusal = problem(http.patch(f"{base}/demands/d", json={"slots": 2}), 422, "invalid_request")
    assert "reroute" in refusal["detail"]
    problem(http.patch(f"{base}/demands/e", json={"mcfp": 1}), 404, "unknown_demand")
    assert body(http.get(f"{base}/demands/d")) == before


def test_reroute_keeps_the_id_and_the_place_in_the_list(http, mesh):
    for name in ("one/1", "two"):
        provision(http, mesh, name, mcfp=1)
    via = {"constraints": {"include_nodes": ["E"]}, "slots": 2}
    working = body(http.post(f"{mesh}/demands/one%2F1/reroute", json=via))["working"]
    assert (working["nodes"], working["slots"]) == (["A", "E", "B"], 2)
    assert body(http.post(f"{mesh}/demands/one%2F1/reroute"))["working"] == working
    assert ids(http.get(f"{mesh}/demands")) == ["one/1", "two"]


def test_demands_stay_apart_whichever_of_them_moves(http, mesh):
    provision(http, mesh, "one", mcfp=1)
    apart = provision(http, mesh, "two", mcfp=1, constraints={"diverse_from": ["one"]})
    assert apart["working"]["links"] == ["ac", "cb"]
    assert body(http.post(f"{mesh}/risks/ab/drain"))["moved"] == ["one"]
    assert body(http.get(f"{mesh}/demands/one"))["working"]["links"] == ["ad", "db"]
    unknown = between("AB", constraints={"diverse_from": ["three"]})
    problem(http.post(f"{mesh}/demands", json=unknown), 422, "unknown_demand")


def test_idle_protection_moves_only_if_it_may_and_a_dry_run_says_whose(http, client, base_of):
    base = base_of(network("AB AC CB AD DB", wavelengths=1))
    before = provision(http, base, "holder")
    stuck = between("AC", id="stuck", mcfp=1, constraints={"max_hops": 1})
    refusal = problem(http.post(f"{base}/demands", json=stuck), 409, "no_working_wavelength")
    assert refusal["bottlenecks"] == ["ac"]
    body(http.patch(f"{base}/demands/holder", json={"movable": True}))
    assert body(http.post(f"{base}/demands?dry_run=true", json=stuck))["moved"] == ["holder"]
    assert body(http.get(f"{base}/demands/holder"))["protection"] == before["protection"]
    assert body(http.post(f"{base}/demands", json=stuck), 201)["moved"] == ["holder"]
    after = body(http.get(f"{base}/demands/holder"))
    assert (after["working"], after["protection"]["links"]) == (before["working"], ["ad", "db"])


@pytest.mark.parametrize(("weight", "status"), [(None, 201), (1, 409)])
def test_demands_through_a_node_that_can_fail_share_no_spare(http, base_of, weight, status):
    nodes = [{"name": name} for name in "ABCDXY"] + [{"name": "M", "failure_weight": weight}]
    base = base_of(network("AM MB CM MD AX CX XY YB YD", wavelengths=1, nodes=nodes))
    apart = {"node_disjoint": True}
    provision(http, base, "one", constraints=apart)
    body(http.post(f"{base}/demands", json=between("CD", constraints=apart)), status)
    impact = body(http.get(f"{base}/impact?node=M"))
    assert (impact["switched"], len(impact["lost"])) == (["one"], weight is None)
