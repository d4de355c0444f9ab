import pytest

from tests.servers import Server
from tests.tapi.shorthand import FIXED, FLEXIBLE, NATIVE, READ_TOKEN, TOKEN, Orchestrator


@pytest.fixture(scope="session")
def replicas(tmp_path_factory):
    """Two on one database: one with tokens, and an open one under a prefix with another MCFP."""
    folder = tmp_path_factory.mktemp("tapi")
    guarded = Server(folder, tapi_topology="coast", token=TOKEN, read_token=READ_TOKEN)
    other = Server(folder, tapi_topology="coast", tapi_mcfp=0.5, root_path="/pce")
    try:
        yield [each.wait_until_ready() for each in (guarded.launch(), other.launch())]
    finally:
        guarded.kill()
        other.kill()


@pytest.fixture(scope="session")
def connections(replicas):
    guarded, other = replicas
    bearer = {"Authorization": f"Bearer {TOKEN}"}
    with guarded.http(headers=bearer) as first, guarded.http() as bare, other.http() as second:
        yield first, bare, second


@pytest.fixture
def absent(connections):
    """The offered topology does not exist."""
    connections[0].delete(NATIVE, params={"force": True})
    return Orchestrator(connections[0])


@pytest.fixture
def tapi(absent):
    return absent.store(FIXED)


@pytest.fixture
def flexible(absent):
    return absent.store(FLEXIBLE)


@pytest.fixture
def stranger(connections):
    """A connection that sends no credentials of its own."""
    return connections[1]


@pytest.fixture
def replica(connections, tapi):
    return Orchestrator(connections[2]).store(FIXED)
