import shutil

import pytest

from sparelight.api.server import Listener
from sparelight.errors import InvalidError
from tests.production.crowd import Crowd, small_network
from tests.production.scraping import scrape
from tests.servers import Server, run_command


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Not the shared one, which may hold more topologies than have gauges."""
    with Server(tmp_path_factory.mktemp("operated")) as running:
        yield running


@pytest.fixture
def http(server):
    with server.http() as connected:
        yield connected


def test_probes_answer(http):
    assert http.get("/healthz").json() == {"status": "ok"}
    assert http.get("/readyz").json() == {"status": "ok", "kernels": "compiled"}
    assert http.head("/healthz").status_code == http.head("/readyz").status_code == 200


def test_the_series_to_alert_on_exists_before_the_first_failure(http):
    series = 'sparelight_demand_requests_total{code="database_unavailable",outcome="failed"}'
    assert f"{series} 0.0" in http.get("/metrics").text


def test_metrics_count_outcomes_time_and_channels(server, http):
    name = "measured"
    http.put(f"/v1/topologies/{name}", json=small_network(wavelengths=1).model_dump())
    path = f"/v1/topologies/{name}/demands"
    wanted = {"source": "A", "destination": "B", "constraints": {"exclude_links": ["AD"]}}
    before = scrape(server)
    http.post(path, params={"dry_run": True}, json=wanted)
    demand = http.post(path, json=wanted | {"id": "d"}).json()
    http.post(path, json=wanted | {"id": "d"})
    blocking_code = http.post(path, json=wanted).json()["code"]
    http.post(path, json=wanted | {"source": "nowhere"})
    cut = demand["working"]["links"][0]
    http.put(f"/v1/topologies/{name}/risks/{cut}/state", json={"state": "down"})
    after = scrape(server)

    def rise(metric, **labels):
        return after(metric, **labels) - before(metric, **labels)

    for outcome in ("dry_run", "accepted", "repeated", "refused"):
        assert rise("demand_requests_total", outcome=outcome) == 1
    assert rise("demand_requests_total", outcome="blocked", code=blocking_code) == 1
    assert rise("http_requests_total", operation="provision", status="200") == 2
    assert rise("solve_seconds_count", algorithm="sa") == 4
    assert rise("commit_seconds_count") == 2
    assert rise("commit_seconds_sum") > 0
    assert after("channels", topology=name, use="working") == len(demand["working"]["links"])
    assert after("channels", topology=name, use="spare") == len(demand["protection"]["links"])
    assert after("channels", topology=name) == 2 * len(small_network().links)
    assert after("demands", topology=name, state="switched") == 1
    assert after("risks_down", topology=name) == 1


def test_batches_and_operations_count_each_of_their_demands(server, http):
    base = "/v1/topologies/counted"
    http.put(base, json={"wavelengths": 2, "links": [{"source": "A", "target": "B"}]})
    one, two, three = ({"source": "A", "destination": "B", "mcfp": 1, "id": x} for x in "123")
    before = scrape(server)
    http.post(f"{base}/demands/batch?partial=true", json=[one, two, three])
    http.post(f"{base}/demands/batch", json=[one, three])
    steps = [{"provision": one}, {"release": "2"}, {"provision": three}, {"provision": two}]
    http.post(f"{base}/operations", json=steps)
    after = scrape(server)
    for outcome, count in {"accepted": 3, "blocked": 3, "repeated": 1}.items():
        series = "demand_requests_total"
        assert after(series, outcome=outcome) - before(series, outcome=outcome) == count


def test_a_backup_taken_under_load_restores_one_moment(server, tmp_path):
    crowd, backup = Crowd("net", 4), tmp_path / "backup.db"
    with server.client() as client:
        client.delete_topology("eon19")
        client.put_topology("net", small_network(wavelengths=32))
        with crowd.running(server):
            crowd.wait_for(50)
            acknowledged = crowd.count(201, 204)
            result = run_command("backup", backup, cwd=server.folder)
            crowd.wait_for(20)
        assert result.returncode == 0, result.stderr
        assert crowd.count(503, "unanswered") == 0
        history = list(client.events("net", follow=False))
    server.kill()

    # The steps in docs/operations.md.
    (tmp_path / "replaced").mkdir()
    for file in server.folder.glob("sparelight.db*"):
        shutil.move(file, tmp_path / "replaced")
    shutil.copy(backup, server.database_file)

    with server.start().client() as client:
        restored = list(client.events("net", follow=False))
        assert acknowledged <= len(restored) < len(history)
        assert restored == history[: len(restored)]
        last_event = {event.demand_id: event for event in restored}
        assert client.demands("net") == [e.demand for e in last_event.values() if e.demand]
        assert client.audit("net").ok
        assert "eon19" not in [each.name for each in client.topologies()]


def test_a_port_in_use_is_refused_by_name(server):
    with pytest.raises(InvalidError, match=f"port {server.settings['port']}: Address already in"):
        Listener("127.0.0.1", int(server.settings["port"])).bind()
