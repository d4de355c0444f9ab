"""The first release's client, taken from the history, against today's service."""

import subprocess
import sys
from zipfile import ZipFile

import pytest

from sparelight.models import DemandChange, DemandRequest, Topology
from sparelight.networks import nsfnet
from tests.servers import SOURCE, environment

FIRST_RELEASE = "8227024"
READ_EVERYTHING = """
import sys
from sparelight import client as old

url, name, folder = sys.argv[1:]
assert old.__file__.startswith(folder)
with old.Client(url) as client:
    for read in (client.topology, client.links, client.spectrum, client.risks, client.audit):
        read(name)
    client.topologies(), client.candidates(name, "IL", "NY"), client.impact(name, "node:IL")
    print(len(client.demands(name)), len(list(client.events(name, follow=False))))
"""


def test_it_reads_every_list_and_event(server, client, new_topology, tmp_path):
    archive = ["git", "archive", "-o", tmp_path / "old.zip", FIRST_RELEASE, "app"]
    if subprocess.run(archive, cwd=SOURCE.parent, capture_output=True).returncode:
        pytest.skip("this checkout has no history")
    with ZipFile(tmp_path / "old.zip") as files:
        files.extractall(tmp_path)
    document = nsfnet().model_dump()
    name = new_topology(
        Topology(**document | {"nodes": [x | {"failure_weight": 0.1} for x in document["nodes"]]})
    )
    for mcfp in (0, 1):
        wanted = DemandRequest(source="IL", destination="NY", rate_gbps=200, mcfp=mcfp)
        demand = client.provision(name, wanted)
    client.change(name, demand.id, DemandChange(movable=True, labels={"order": "7"}))
    client.set_risk_state(name, demand.working.links[0], "down")
    client.drain(name, client.demand(name, client.heal(name).restored[0]).working.links[0])

    command = [sys.executable, "-c", READ_EVERYTHING, server.url, name, tmp_path]
    old_code = environment() | {"PYTHONPATH": str(tmp_path / "app")}
    printed = subprocess.check_output(command, env=old_code, text=True)
    assert printed.split() == ["2", str(len(list(client.events(name, follow=False))))]
