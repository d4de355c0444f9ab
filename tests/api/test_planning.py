import asyncio
import threading

import pytest

from sparelight.errors import UnavailableError
from sparelight.models import OptimizationRequest
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases import demands
from sparelight.service.use_cases.planning.searching import MOST_AT_ONCE, search
from sparelight.store.location import database_at
from tests.api.shorthand import between, body, network, problem
from tests.engine.networks import on, request


@pytest.fixture
def untidy(http, base_of):
    """A demand with the longer of its two possible protection paths."""
    base = base_of(network("AB AC CB AD DE EB"))
    paths = {"working": on("ab"), "protection": on("ad de eb")}
    body(http.post(f"{base}/demands", json=between("AB", id="d", movable=True, **paths)), 201)
    return base


def test_a_preview_is_applied_exactly_and_only_once(http, untidy):
    before = body(http.get(f"{untidy}/summary"))
    assert before == {
        "demands": 1,
        "slots_needed": 1,
        "working_slot_hops": 1,
        "spare_slot_hops": 3,
        "transponders": {"unspecified": 2},
        "regenerators": {},
    }
    preview = body(http.post(f"{untidy}/optimize?dry_run=true"))
    assert (preview["moved"], preview["before"]) == (["d"], body(http.get(f"{untidy}/summary")))

    assert body(http.post(f"{untidy}/optimize", json=preview)) == preview
    assert body(http.get(f"{untidy}/summary")) == preview["after"] != before
    assert body(http.get(f"{untidy}/demands/d"))["protection"]["links"] == ["ac", "cb"]
    problem(http.post(f"{untidy}/optimize", json=preview), 409, "stale")


def test_an_edited_preview_cannot_break_a_guarantee(http, untidy):
    preview = body(http.post(f"{untidy}/optimize?dry_run=true"))
    [step], before = preview["steps"], body(http.get(f"{untidy}/demands/d"))
    for edit, status, code in (
        ({"reason": "unprotected"}, 409, "not_working"),
        ({"protection": None}, 409, "risk_not_protected"),
        ({"working": on("ab", 1)}, 422, "invalid_request"),
        ({"id": "nobody"}, 404, "unknown_demand"),
    ):
        problem(
            http.post(f"{untidy}/optimize", json=preview | {"steps": [step | edit]}), status, code
        )
    assert body(http.get(f"{untidy}/demands/d")) == before


def test_what_would_be_ignored_is_refused(http, untidy):
    for given in ({"seconds": 61}, {"moved": ["d"]}, {"steps": [], "revision": 1, "seconds": 1}):
        problem(http.post(f"{untidy}/optimize", json=given), 422, "invalid_request")
    problem(http.post(f"{untidy}/optimize", json={"demands": ["e"]}), 422, "unknown_demand")
    problem(http.post(f"{untidy}/demands/batch?seconds=1", json=[]), 422, "invalid_request")


def test_a_batch_is_placed_as_a_whole(http, base_of):
    batch = f"{base_of(network('AB BC CD DA', wavelengths=1))}/demands/batch"
    three = [between(ends, mcfp=1) for ends in ("AC", "AB", "BC")]
    refused = problem(
        http.post(f"{batch}?optimize=true", json=three * 2), 409, "no_working_wavelength"
    )
    assert refused["upgrades"]
    placed = body(http.post(f"{batch}?optimize=true", json=three), 201)
    assert [each["working"]["links"] for each in placed["items"]] == [["da", "cd"], ["ab"], ["bc"]]
    assert placed["summary"]["working_slot_hops"] == 4


def test_a_copy_has_the_same_state_and_a_life_of_its_own(http, client, untidy):
    name = untidy.rpartition("/")[2]
    client.set_risk_state(name, "ab", "down")
    client.set_maintenance(name, "cb", True)
    copy = client.copy_topology(name, f"{name}-copy").name
    assert client.demands(copy) == client.demands(name)
    assert client.risks(copy) == client.risks(name)
    assert client.audit(copy).ok

    client.set_risk_state(copy, "ab", "up")
    assert client.optimize(copy, OptimizationRequest(scope="all")).moved == []
    assert [client.demand(each, "d").state for each in (name, copy)] == ["switched", "working"]
    problem(http.post(f"{untidy}/copy", json={"name": copy}), 409, "topology_exists")
    problem(http.post(f"{untidy}/copy", json={"name": "a/b"}), 422, "invalid_request")


def test_a_demand_is_rerouted_onto_given_paths(http, untidy):
    url = f"{untidy}/demands/d/reroute"
    problem(http.post(url, json={"working": on("ac cb")}), 409, "mcfp_exceeded")
    kept = body(http.post(url, json={"protection": on("ac cb", 3)}))
    assert (kept["working"]["links"], kept["protection"]["wavelength"]) == (["ab"], 3)
    moved = body(http.post(url, json={"working": on("ac cb", 3), "protection": on("ab")}))
    assert (moved["working"]["links"], moved["changes"]) == (["ac", "cb"], 2)
    http.put(f"{untidy}/risks/de/state", json={"maintenance": True})
    problem(http.post(url, json={"protection": on("ad de eb")}), 409, "in_maintenance")


def test_a_block_cannot_slide_under_its_own_signal(http, base_of):
    base = base_of(network("AB"))
    body(http.post(f"{base}/demands", json=between("AB", id="d", mcfp=1, slots=2)), 201)
    url = f"{base}/demands/d/reroute"
    problem(http.post(url, json={"working": on("ab", 1)}), 409, "channel_taken")
    assert body(http.post(url, json={"working": on("ab", 1), "slots": 3}))["interrupted"]


def test_searches_are_limited_and_hold_up_no_other_request(tmp_path):
    async def scenario(service):
        may_end = threading.Event()
        searches = [
            asyncio.create_task(search(service, "eon19", 1, lambda *_: may_end.wait(30)))
            for _ in range(MOST_AT_ONCE)
        ]
        await service.write("eon19", demands.provision, request(["Oslo", "Rome"]))
        with pytest.raises(UnavailableError, match="its limit"):
            await search(service, "eon19", 1, lambda *_: None)
        may_end.set()
        assert [result for _, result in await asyncio.gather(*searches)] == [True] * MOST_AT_ONCE
        assert service.searches == 0

    database = database_at(f"sqlite:///{tmp_path}/searches.db")
    asyncio.run(scenario(Service(database, 100)))
    database.close()


def test_a_copy_knows_which_demands_healing_has_left_on_a_detour(client, new_topology):
    name = new_topology(network("AB AC CB"))
    client.provision(name, request("AB", id="x", mcfp=1))
    client.set_risk_state(name, "ab", "down")
    client.heal(name)
    client.set_risk_state(name, "ab", "up")
    for each in (client.copy_topology(name, f"{name}-twin").name, name):
        assert client.optimize(each, OptimizationRequest(scope="all")).moved == ["x"]
