"""Regenerated demands through the service: the built-in continent, files, exports and pools."""

import pytest

from sparelight.client import Blocked
from sparelight.errors import InvalidError
from sparelight.formats import load_topology
from sparelight.models import DemandRequest, ImportOptions
from sparelight.networks import conus
from tests.formats.samples import read, refusal, warning

COAST_TO_COAST = DemandRequest(source="New_York", destination="Los_Angeles", rate_gbps=400)
LINE = "from,to,km\nA,B,2000\nB,C,2000\n"


def test_a_new_database_carries_a_protected_400g_from_coast_to_coast(client):
    demand = client.provision("conus", COAST_TO_COAST, dry_run=True)
    for path in (demand.working, demand.protection):
        assert len(path.segments) > 1
        assert [link for part in path.segments for link in part.links] == path.links
        assert [len(part.regenerators) for part in path.segments][-2:] == [1, 0]


@pytest.mark.parametrize("kind", ["json", "csv"])
def test_an_export_is_copied_onto_the_same_units(client, http, new_topology, kind):
    name, copy = new_topology(conus()), new_topology(conus())
    placed = client.provision_all(name, [COAST_TO_COAST] * 3)
    exported = http.get(f"/v1/topologies/{name}/export/demands?format={kind}").content
    assert client.provision_batch(copy, exported).items == placed
    assert client.provision_batch(copy, exported).items == placed
    pools = client.regenerators(copy)
    assert pools == client.regenerators(name)
    assert sum(each.working for each in pools) == sum(len(x.working.segments) - 1 for x in placed)
    assert client.audit(copy).ok


def test_the_metrics_count_the_units(start_server):
    server = start_server()
    with server.client() as client, server.http() as http:
        spare = len(client.provision("conus", COAST_TO_COAST).protection.segments) - 1
        assert (
            f'regenerators{{topology="conus",use="spare"}} {spare}.0' in http.get("/metrics").text
        )


def test_an_import_gets_modes_and_pools_and_every_export_keeps_them(client):
    options = ImportOptions(modes="coherent", regenerators=1)
    imported = client.import_topology("line", LINE.encode(), options)
    assert (imported.wavelengths, imported.grid.spacing_ghz) == (384, 12.5)
    wanted = DemandRequest(source="A", destination="C", rate_gbps=400, mcfp=1)
    assert client.provision("line", wanted).working.segments[0].regenerators == [0]
    with pytest.raises(Blocked) as caught:
        client.provision("line", wanted)
    assert (caught.value.code, caught.value.problem.regenerators) == ("no_regenerator", {"B": 1})
    for kind in ("json", "csv", "graphml"):
        assert read(client.export_topology("line", kind)).nodes == imported.nodes
    client.delete_topology("line", force=True)


def test_a_table_of_nodes_may_give_each_pool():
    nodes = read(LINE + "\nSite,Regens\nA,\nB,6\nC,0\n").nodes
    assert [node.regenerators for node in nodes] == [0, 6, 0]
    emptied = load_topology("conus", ImportOptions(regenerators=0))
    assert not any(node.regenerators for node in emptied.nodes)


@pytest.mark.parametrize(
    "modes",
    [
        '[{"name": "own", "rate_gbps": 1200, "slots": 12, "reach_km": 800}]',
        '{"links":[], "modes":[{"name": "own", "rate_gbps": 1200, "slots": 12, "reach_km": 800}]}',
        "Name;Rate (Gbps);Slots;Reach (km)\nown;1,2 Tb/s;12;800\n",
    ],
)
def test_own_modes_keep_the_width_of_a_stated_band(modes):
    topology = read("from,to,km,wavelengths\nA,B,5,40\nB,C,,\n", modes=modes)
    [mode] = topology.modes
    assert (mode.name, mode.rate_gbps, mode.slots, mode.reach_km) == ("own", 1200, 12, 800)
    assert [link.wavelengths for link in topology.links] == [160, None]
    assert "'B-C'" in warning(topology, "without a length, which")


def test_modes_that_cannot_be_used_are_refused():
    assert "needs lengths" in refusal("from,to\nA,B\n", modes="coherent")
    assert "is not 'coherent'" in refusal(LINE, modes="coherrent")
    with pytest.raises(InvalidError, match="rate_gbps"):
        read(LINE, modes='[{"name": "x", "slots": 1}]')
