"""A service whose kernels are not all in the cache."""

import subprocess
import sys

import psutil
import pytest

from sparelight.engine.compiling import cache
from sparelight.engine.warmup import warm_up
from tests.servers import SOURCE, Server, environment, run_command, wait_for

DEMANDS = "/v1/topologies/eon19/demands"
WANTED = {"source": "Lisbon", "destination": "Moscow", "mcfp": 0.03}
NO_TIME_FOR_A_LIST = """
from sparelight.service.use_cases import operations
operations.MAX_BATCH_SECONDS = -1
"""


@pytest.fixture
def cache_without(tmp_path, monkeypatch):
    """Gives the processes of this test a cache that lacks the kernels whose names start so."""
    warm_up()

    def make(*names):
        (tmp_path / "kernels").mkdir()
        for folder in cache.root().iterdir():
            if folder.is_dir() and not folder.name.startswith(names):
                (tmp_path / "kernels" / folder.name).symlink_to(folder)
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    return make


def way(http):
    """How the kernels run, on which the probe and the metric must agree."""
    state = http.get("/readyz").json()["kernels"]
    if state != "compiling":  # which may end at any moment
        assert f'sparelight_kernels{{state="{state}"}} 1.0' in http.get("/metrics").text
    return state


def compiler_of(process):
    (child,) = wait_for(psutil.Process(process.pid).children)
    return child


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_with_an_empty_cache_it_serves_and_outlives_the_compiler(cache_without, tmp_path, http):
    expected = http.post(DEMANDS, json=WANTED | {"id": "d"}, params={"dry_run": True}).json()
    cache_without("")
    with Server(tmp_path, NO_TIME_FOR_A_LIST, source=SOURCE) as server, server.http() as cold:
        assert way(cold) == "compiling"
        assert "in the background" in server.log
        assert (
            cold.post(DEMANDS, json=WANTED | {"id": "d"}, params={"dry_run": True}).json()
            == expected
        )
        late = cold.post("/v1/topologies/eon19/operations", json=[{"release": "d"}])
        assert "still being compiled" in late.json()["refused"]["detail"]
        tidied = cold.post("/v1/topologies/eon19/optimize", json={"seconds": 0.1})
        assert "still being compiled" in tidied.json()["warnings"][0]

        compiler_of(server.process).kill()
        wait_for(lambda: "it was ended by signal 9" in server.log)
        assert way(cold) == "interpreted"
        assert cold.post(DEMANDS, json=WANTED).status_code == 201


def test_the_compiler_ends_with_a_service_that_is_killed(cache_without, tmp_path):
    cache_without("")
    with Server(tmp_path, source=SOURCE) as server:
        compiler = compiler_of(server.process)
    wait_for(lambda: has_ended(compiler), timeout=30)


def test_services_that_start_together_compile_once_and_change_over(cache_without, tmp_path):
    cache_without("matrix.least_risk")
    servers = [Server(tmp_path, source=SOURCE) for _ in range(2)]
    try:
        for server in servers:
            server.launch()
        source = wait_for(lambda: next(tmp_path.glob("kernels/matrix.least_risk*/*.py"), None))
        (mark := source.with_name("mark")).touch()  # a second compiler would clear the folder
        for server in servers:
            with server.wait_until_ready().http() as http:
                wait_for(lambda: way(http) == "compiled")
                assert http.post(DEMANDS, json=WANTED).status_code == 201
    finally:
        for server in servers:
            server.kill()
    assert mark.exists()
    assert any("compiled and in use" in server.log for server in servers)


def test_after_a_failure_the_advised_command_makes_the_service_change_over(cache_without, tmp_path):
    cache_without("claims.")
    no_python = "import sys; sys.executable = '/no/such/python'"
    with Server(tmp_path, no_python, source=SOURCE) as server, server.http() as http:
        wait_for(lambda: "Run `sparelight compile`" in server.log)
        assert way(http) == "interpreted"
        assert "Compiling 1 kernel." in run_command("compile").stderr
        assert way(http) == "compiled"


def test_a_simulation_compiles_only_what_it_needs(cache_without, tmp_path):
    cache_without("claims.", "steps.", "trials.", "finding.")
    done = run_command("simulate", "--load", 10, "--arrivals", 100)
    assert (done.returncode, "Compiling 1 kernel." in done.stderr) == (0, True)
    assert not list(tmp_path.glob("kernels/steps.*"))


def test_an_embedded_service_answers_at_once_and_ends_its_compiler(cache_without):
    cache_without("")
    program = """
import psutil, sparelight, time
from sparelight.models import DemandRequest
with sparelight.embedded() as client:
    client.provision("eon19", DemandRequest(source="Lisbon", destination="London"))
    while not psutil.Process().children():
        time.sleep(0.01)
print(psutil.Process().children())
"""
    command = [sys.executable, "-c", program]
    assert subprocess.check_output(command, env=environment(), text=True, timeout=60) == "[]\n"
