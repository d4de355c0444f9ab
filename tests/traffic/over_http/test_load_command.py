import signal
import socket
import time

import pytest

from sparelight.client import Unreachable
from sparelight.errors import InvalidError
from sparelight.models import DemandRequest
from tests.traffic.networks import mesh

SHORT = ["--load", "25", "--arrivals", "120", "--warm-up", "1"]


def test_load_prints_what_simulate_does(points, server, client):
    before, options = client.topologies(), [*SHORT, "--mcfp", "0,0.15", "--seed", "7"]
    measured = points("load", "--url", server.url, *options)
    assert measured == points("simulate", *options)
    assert measured[0]["blocked"] > 0
    assert client.topologies() == before


def test_a_stored_topology_is_copied_and_its_demands_are_left_alone(points, server, client):
    client.put_topology("metro", mesh())
    live = client.provision("metro", DemandRequest(source="A", destination="C"))
    assert points("load", "--url", server.url, *SHORT, "--topology", "metro") == points(
        "simulate", *SHORT
    )
    assert client.demands("metro") == [live]
    with pytest.raises(InvalidError, match="Did you mean 'metro'"):
        points("load", "--url", server.url, "--topology", "metra")
    client.delete_topology("metro", force=True)


@pytest.mark.parametrize(
    ("stop", "options"),
    [(signal.SIGINT, ["--load", "20,30"]), (signal.SIGTERM, ["--rate", "0.01", "--warm-up", "0"])],
    ids=["Ctrl-C", "SIGTERM while idle in real time"],
)
def test_the_copy_is_removed_when_the_run_is_stopped(start, server, client, stop, options):
    before, deadline = client.topologies(), time.monotonic() + 60
    process = start("load", "--url", server.url, "--arrivals", "1000000", "--json", *options)
    while client.topologies() == before:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    process.send_signal(stop)
    printed, said = process.communicate(timeout=30)
    assert (process.returncode, printed.strip()) == (128 + stop, "[]")
    assert "Traceback" not in said
    assert client.topologies() == before


def test_real_time_prints_latencies(run, server):
    printed = run("load", "--url", server.url, *SHORT, "--rate", 500, "--connections", 4).stdout
    assert all(word in printed for word in ("p99 ms", "of 500", "provision", "release"))


def test_connections_need_a_rate(run, server):
    with pytest.raises(InvalidError, match="needs --rate"):
        run("load", "--url", server.url, "--connections", 4)


def test_a_service_that_is_down_is_named(run):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(Unreachable, match=url):
            run("load", "--url", url)
