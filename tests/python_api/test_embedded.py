import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import sparelight
from sparelight.client import ApiError, Blocked, SparelightError
from sparelight.models import DemandRequest, Topology
from tests.servers import environment

WANTED = DemandRequest(id="a/b?", source="0", destination="1")


def test_it_has_the_client_s_methods_errors_and_events():
    ring = nx.cycle_graph(3)
    nx.set_edge_attributes(ring, 1, "wavelengths")
    with ThreadPoolExecutor(1) as reader, sparelight.embedded(networks={"r": ring}) as client:
        events = client.events("r")
        heard = reader.submit(next, events)
        demand = client.provision("r", WANTED)
        assert heard.result(timeout=10).demand == demand == client.demand("r", "a/b?")
        events.close()
        with pytest.raises(Blocked):
            client.provision("r", WANTED.model_copy(update={"id": "second"}))
        with pytest.raises(ApiError, match="Did you mean 'eon19'"):
            client.audit("eon18")
        assert client.audit("r").ok
        client.events("r")  # left open, which must not hold up the exit
    client.close()


def test_closing_ends_the_threads_of_its_topologies():
    before = set(threading.enumerate())
    with sparelight.embedded() as client:
        assert client.demands("eon19") == client.demands("nsfnet") == []
        started = set(threading.enumerate()) - before
    for thread in started:
        thread.join(10)
        assert not thread.is_alive()
    assert len(started) > 2


def test_a_database_keeps_its_demands(tmp_path):
    url = f"sqlite:///{tmp_path}/kept.db"
    ring = Topology(links=[{"source": a, "target": b} for a, b in ("01", "12", "20")])
    with sparelight.embedded(url, networks={"r": ring}) as client:
        demand = client.provision("r", WANTED)
    with sparelight.embedded(url) as client:
        assert client.demands("r") == [demand]
    with pytest.raises(SparelightError, match="Cannot open the database"):
        sparelight.embedded(f"sqlite:///{tmp_path}/missing/kept.db")


def test_importing_the_client_loads_no_engine():
    code = "import sparelight.client, sys; print({'numpy', 'fastapi'} & {*sys.modules})"
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment(), text=True)
    assert printed == "set()\n"


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_is_told_to_open_its_own():
    def use(client):
        with pytest.raises(SparelightError, match="in the child instead"), client:
            client.topologies()

    with sparelight.embedded() as client:
        child = multiprocessing.get_context("fork").Process(target=use, args=[client])
        child.start()
        child.join(60)
        assert (child.exitcode, len(client.topologies())) == (0, 4)
