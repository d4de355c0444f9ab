"""Two processes on one database. Every test runs on PostgreSQL and on one SQLite file."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import islice
from uuid import uuid4

import pytest

from sparelight.client import ApiError
from sparelight.models import DemandRequest, Topology
from tests.production.crowd import Crowd, small_network
from tests.production.scraping import scrape
from tests.servers import Server

EVENTS_KEPT = 100


@pytest.fixture(scope="module")
def replicas(new_database, tmp_path_factory):
    """They start together, on an empty database."""
    settings = {"database_url": new_database(), "events_kept": EVENTS_KEPT}
    with ExitStack() as running:
        pair = [Server(tmp_path_factory.mktemp("replica"), **settings) for _ in range(2)]
        for server in pair:
            running.callback(server.launch().kill)
        yield [server.wait_until_ready() for server in pair]


@pytest.fixture
def clients(replicas):
    with replicas[0].client(retries=0) as first, replicas[1].client(retries=0) as second:
        yield first, second


@pytest.fixture
def name(clients):
    """A topology that both have in memory."""
    name = f"t-{uuid4().hex[:8]}"
    clients[0].put_topology(name, small_network(wavelengths=8))
    assert clients[0].topology(name) == clients[1].topology(name)
    return name


def request(demand_id, ends="AC", **settings):
    return DemandRequest(id=demand_id, source=ends[0], destination=ends[1], **settings)


def view(client, name):
    assert client.audit(name).violations == []
    stored_events = list(client.events(name, follow=False))
    return client.demands(name), client.risks(name), client.spectrum(name), stored_events


def cache_updates(server):
    total = scrape(server)
    return {method: total("cache_updates_total", method=method) for method in ("events", "reload")}


def test_both_write_at_once_and_one_is_killed_midway(replicas, clients, name):
    crowd = Crowd(name, 32)
    with crowd.running(*replicas):
        crowd.wait_for(150)
        assert crowd.count(503, "unanswered") == 0
        replicas[0].kill()
        crowd.wait_for(50)
    assert crowd.count("unanswered") > 0
    crowd.check(replicas[1])

    # The restart also shows that failures and events come back as they were.
    assert clients[1].set_risk_state(name, "duct", "down").changed
    clients[1].set_risk_state(name, "BE", "down")
    with replicas[0].start().client() as restarted:
        assert view(restarted, name) == view(clients[1], name)
        for risk in ("duct", "BE"):
            restarted.set_risk_state(name, risk, "up")
    for server in replicas:
        crowd.check(server)


def test_one_id_sent_to_both_at_once_is_reserved_once(replicas, clients, name):
    with replicas[0].http() as first, replicas[1].http() as second, ThreadPoolExecutor(2) as pool:

        def on_both(method, path, **options):
            url = f"/v1/topologies/{path}"
            asked = [pool.submit(http.request, method, url, **options) for http in (first, second)]
            return sorted(each.result().status_code for each in asked)

        wanted, topology = request("same").model_dump(), small_network().model_dump()
        for _ in range(5):
            assert on_both("POST", f"{name}/demands", json=wanted) == [200, 201]
            assert on_both("DELETE", f"{name}/demands/same") == [204, 404]
            assert on_both("PUT", f"{name}-new", json=topology) == [200, 201]
            assert on_both("DELETE", f"{name}-new") == [204, 404]


def test_a_replica_catches_up_from_events(replicas, clients, name):
    writer, reader = clients
    before = cache_updates(replicas[1])
    for number in range(3):
        demand = writer.provision(name, request(str(number)))
        assert reader.demand(name, demand.id) == demand
    writer.release(name, "0")
    writer.set_risk_state(name, demand.working.links[0], "down")
    assert view(reader, name) == view(writer, name)
    assert cache_updates(replicas[1]) == before | {"events": before["events"] + 4}


def test_old_events_are_pruned_and_a_replica_that_missed_them_reloads(replicas, clients, name):
    writer, reader = clients
    before = cache_updates(replicas[1])
    writer.put_topology(name, small_network(wavelengths=3 * EVENTS_KEPT))
    with reader.events(name) as stream:
        start = stream.last_event_id
    assert reader.demands(name) == []
    for _ in range(5):
        writer.provision_all(name, [request(None, algorithm="ff")] * (EVENTS_KEPT // 2))

    assert reader.demands(name) == writer.demands(name)
    # One reload for the new wavelengths, and one for the pruned events.
    assert cache_updates(replicas[1]) == before | {"reload": before["reload"] + 2}
    assert EVENTS_KEPT <= len(list(reader.events(name, follow=False))) < 2 * EVENTS_KEPT
    with pytest.raises(ApiError, match="too far behind"):
        reader.events(name, after=start)


def test_events_come_in_one_order_from_either_replica(clients, name):
    first, second = clients
    with first.events(name) as here, second.events(name) as there:
        cut = first.provision(name, request("kept", "AB")).working.links[0]
        second.provision(name, request("lost", "AB", mcfp=1, constraints={"max_hops": 1}))
        first.set_risk_state(name, cut, "down")
        second.release(name, "lost")
        second.set_risk_state(name, cut, "up")
        seen = list(islice(here, 8))
        assert list(islice(there, 8)) == seen
    assert [event.type for event in seen] == [
        *("provisioned", "provisioned", "risk_down", "switched", "down"),
        *("released", "risk_up", "reverted"),
    ]
    assert list(second.events(name, after=seen[2].id, follow=False)) == seen[3:]


def test_a_topology_recreated_by_the_other_replica_starts_clean(clients, name):
    first, second = clients
    with first.events(name) as stream:
        first.provision(name, request("old"))
        old_event = next(stream).id
    second.delete_topology(name, force=True)
    second.put_topology(name, Topology(links=[{"id": "only", "source": "A", "target": "C"}]))

    assert first.provision(name, request("old", mcfp=1)).working.links == ["only"]
    assert view(first, name) == view(second, name)
    with pytest.raises(ApiError) as refusal:
        first.events(name, after=old_event)
    assert refusal.value.code == "events_gone"


def test_a_topology_grown_by_the_other_replica_is_used_at_once(clients, name):
    first, second = clients
    live = first.provision(name, request("live"))
    topology, etag = first.topology_with_etag(name)
    grown = topology.model_dump()
    grown["links"].append({"id": "AC", "source": "A", "target": "C"})
    second.put_topology(name, Topology(**grown), if_match=etag)

    with pytest.raises(ApiError) as refusal:
        first.put_topology(name, small_network(wavelengths=9), if_match=etag)
    assert refusal.value.code == "topology_changed"
    assert first.provision(name, request("new", mcfp=1)).working.links == ["AC"]
    assert first.demand(name, "live").working == live.working
    assert view(first, name) == view(second, name)


def test_odd_text_and_numbers_do_not_upset_the_database(replicas, clients, name):
    longest = "".join(chr(0x20000 + 83 * number) for number in range(500))
    for demand_id in (longest, "'; -- %s :id \\"):
        demand = clients[0].provision(name, request(demand_id))
        assert clients[1].demand(name, demand_id) == demand
    with replicas[0].http() as http:
        assert http.get("/v1/topologies", params={"cursor": "9" * 18}).json()["items"] == []
        assert http.get("/v1/topologies/a%00b").status_code == 404
        assert http.get(f"/v1/topologies/{name}/events?after={2**62}").status_code == 410
