import pytest

from sparelight.formats import load_topology, read_topology, write_topology
from tests.formats.samples import links, warning
from tests.published import published

COUNTS = {
    "zoo/Abilene.gml": (11, 14),
    "zoo/AttMpls.gml": (25, 57),
    "zoo/Geant2012.graphml": (40, 61),
    "zoo/Interoute.gml": (110, 156),
    "zoo/Interoute.graphml": (110, 156),
    "zoo/Kdl.gml": (754, 899),
    "gnpy/meshTopologyExampleV2.json": (5, 6),
    "gnpy/CORONET_CONUS_Topology.json": (75, 99),
    "other/square.sndlib.txt": (4, 5),
    "other/square.sndlib.xml": (4, 5),
    "other/square.counted.txt": (4, 5),
    "other/square.both-ways.txt": (4, 5),
    "other/square.csv": (4, 5),
}


def load(name):
    return load_topology(str(published(name)))


@pytest.mark.parametrize("name", COUNTS)
def test_counts_are_right_and_survive_every_export(name):
    topology = load(name)
    assert (len(topology.nodes), len(topology.links)) == COUNTS[name]
    for export in ("json", "graphml", "csv"):
        back = read_topology(write_topology(topology, export))
        assert (back.nodes, back.links) == (topology.nodes, topology.links)


def test_gml_and_graphml_of_one_network_give_the_same_nodes_and_warnings():
    gml, graphml = load("zoo/Interoute.gml"), load("zoo/Interoute.graphml")
    assert gml.nodes == graphml.nodes
    for topology in (gml, graphml):
        assert "(2)" in warning(topology, "Self-loops")
        assert "(10)" in warning(topology, "Parallel")


def test_gnpy_coordinates_that_are_a_diagram_only_draw():
    topology = load("gnpy/meshTopologyExampleV2.json")
    assert ("Lannion_CAS", "Lorient_KMA", 130) in links(topology)
    assert all(node.latitude is None and node.x is not None for node in topology.nodes)
    assert load("gnpy/CORONET_CONUS_Topology.json").nodes[0].latitude == 32.45
