"""Each test breaks the database under a running service, mends it, and never restarts."""

import resource
import sqlite3
from contextlib import closing, contextmanager
from select import select
from uuid import uuid4

import psutil
import pytest

from sparelight.models import DemandRequest
from tests.production.crowd import Crowd, connect, receive, send, small_network
from tests.production.scraping import scrape
from tests.servers import Server, wait_for

REFUSED = {"id": "refused", "source": "A", "destination": "C"}
FILES = ("sparelight.db", "sparelight.db-wal", "sparelight.db-shm")


@pytest.fixture(scope="module")
def on_sqlite(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("sqlite")) as server:
        yield server


@pytest.fixture(scope="module")
def on_postgres(tmp_path_factory, postgres):
    folder = tmp_path_factory.mktemp("postgres")
    with Server(folder, database_url=postgres.new_database()) as server:
        yield server


def crowd_on(server):
    crowd = Crowd(f"t-{uuid4().hex[:8]}")
    with server.client() as client:
        client.put_topology(crowd.topology, small_network(wavelengths=64))
    with crowd.running(server):
        crowd.wait_for(20)
    return crowd


def assert_unavailable(reply):
    assert (reply.status_code, reply.json()["code"]) == (503, "database_unavailable")
    assert int(reply.headers["Retry-After"]) > 0


def assert_refuses_then_recovers(server, fault):
    crowd = crowd_on(server)
    path = f"/v1/topologies/{crowd.topology}"
    with server.http() as http, server.client() as client:
        spectrum = client.spectrum(crowd.topology)
        with fault:
            assert_unavailable(http.post(f"{path}/demands", json=REFUSED))
            assert http.get("/healthz").status_code == 200
        assert client.spectrum(crowd.topology) == spectrum
        crowd.check(server)
        assert http.post(f"{path}/demands", json=REFUSED).status_code == 201


def assert_survives_under_load(server, fault):
    crowd = crowd_on(server)
    with crowd.running(server):
        for _ in range(3):
            with fault():
                crowd.wait_for(8, 503)
            crowd.wait_for(30)
    assert crowd.count("unanswered") == 0
    crowd.check(server)


@contextmanager
def full_disk(server, room=0):
    """No file can be written past `room` bytes, which may cut a commit off part-way."""
    if not hasattr(psutil.Process, "rlimit"):
        pytest.skip("this system cannot limit a running process")
    process = psutil.Process(server.process.pid)
    before = process.rlimit(resource.RLIMIT_FSIZE)
    process.rlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        yield
    finally:
        process.rlimit(resource.RLIMIT_FSIZE, before)


@contextmanager
def moved_away(server, names):
    for name in names:
        (server.folder / name).rename(server.folder / f"away-{name}")
    try:
        yield
    finally:
        for name in reversed(names):
            (server.folder / f"away-{name}").rename(server.folder / name)


def test_full_disk(on_sqlite):
    assert_refuses_then_recovers(on_sqlite, full_disk(on_sqlite))


def test_disk_that_fills_under_load(on_sqlite):
    assert_survives_under_load(on_sqlite, lambda: full_disk(on_sqlite, room=300_000))


def test_release_and_cut_that_fail_to_commit_change_nothing(on_sqlite):
    crowd = crowd_on(on_sqlite)
    path = f"/v1/topologies/{crowd.topology}"
    with on_sqlite.http() as http, full_disk(on_sqlite):
        assert_unavailable(http.delete(f"{path}/demands/{min(crowd.held)}"))
        assert_unavailable(http.put(f"{path}/risks/duct/state", json={"state": "down"}))
        assert_unavailable(http.delete(path, params={"force": True}))
        assert http.get(f"{path}/demands").json()["total"] == len(crowd.held)
    crowd.check(on_sqlite)


def test_locked_database(on_sqlite):
    @contextmanager
    def locked():
        with closing(sqlite3.connect(on_sqlite.database_file)) as other:
            other.execute("BEGIN IMMEDIATE")
            yield

    assert_refuses_then_recovers(on_sqlite, locked())
    assert "database is locked" in on_sqlite.log


@pytest.mark.parametrize("names", [FILES[:1], FILES], ids=["file", "file and log"])
def test_database_moved_away_and_back(on_sqlite, names):
    @contextmanager
    def gone():
        with moved_away(on_sqlite, names), on_sqlite.http() as http:
            yield
            assert_unavailable(http.get("/readyz"))
            assert not on_sqlite.database_file.exists(), "an empty database took its place"

    assert_refuses_then_recovers(on_sqlite, gone())


def test_database_moved_away_and_back_under_load(on_sqlite):
    assert_survives_under_load(on_sqlite, lambda: moved_away(on_sqlite, FILES[:1]))


def test_postgres_stopped_and_started(on_postgres, postgres):
    @contextmanager
    def stopped():
        postgres.stop()
        try:
            yield
            with on_postgres.http() as http:
                assert_unavailable(http.get("/readyz"))
            assert scrape(on_postgres)("demand_requests_total", outcome="failed") > 0
        finally:
            postgres.start()

    assert_refuses_then_recovers(on_postgres, stopped())


def test_postgres_fails_at_the_commit_itself(on_postgres, postgres):
    url = on_postgres.settings["database_url"]

    @contextmanager
    def failing():
        postgres.execute(
            "CREATE FUNCTION fail() RETURNS trigger AS 'BEGIN RAISE disk_full; END' "
            "LANGUAGE plpgsql; CREATE CONSTRAINT TRIGGER fail AFTER INSERT ON events "
            "INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fail()",
            url,
        )
        try:
            yield
        finally:
            postgres.execute("DROP FUNCTION fail CASCADE", url)

    assert_refuses_then_recovers(on_postgres, failing())


def test_postgres_connections_cut_under_load(on_postgres, postgres):
    crowd = crowd_on(on_postgres)
    with crowd.running(on_postgres):
        for cuts in range(100):
            if cuts >= 10 and crowd.count(503):  # only a cut within a transaction is noticed
                break
            postgres.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                "WHERE application_name = 'sparelight'"
            )
            crowd.wait_for(25)
    assert crowd.count(503) > 0
    crowd.check(on_postgres)


def test_topology_locked_in_postgres_holds_up_no_other(on_postgres, postgres):
    locked, free = crowd_on(on_postgres), crowd_on(on_postgres)
    with (
        postgres.connect(on_postgres.settings["database_url"]) as other,
        closing(connect(on_postgres)) as waiting,
        on_postgres.client(retries=0) as client,
    ):
        other.execute("SELECT 1 FROM topologies WHERE name = %s FOR UPDATE", [locked.topology])
        send(waiting, "POST", f"/v1/topologies/{locked.topology}/demands", REFUSED)
        waiters = "SELECT pid FROM pg_locks WHERE NOT granted"
        wait_for(lambda: other.execute(waiters).fetchone())
        client.provision(free.topology, DemandRequest(**REFUSED))
        assert not select([waiting.sock], [], [], 0)[0], "the locked topology answered first"
        other.execute(f"SELECT pg_cancel_backend(pid) FROM ({waiters}) AS waiters")
        assert receive(waiting)[0] == 503
    locked.check(on_postgres)
