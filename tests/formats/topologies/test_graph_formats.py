import networkx as nx
import pytest

from sparelight.errors import InvalidError
from sparelight.formats import ImportOptions, load_topology
from tests.formats.samples import (
    CSV,
    GML,
    GRAPHML,
    RING,
    SNDLIB,
    SNDLIB_XML,
    TEXTS,
    gnpy,
    links,
    read,
    refusal,
    warning,
)

WRITERS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "edges": nx.node_link_data,
    "links": lambda graph: nx.node_link_data(graph, edges="links"),
    "edge list": lambda graph: "\n".join(nx.generate_edgelist(graph)),
}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("writer", WRITERS)
def test_what_networkx_writes_is_read(writer, kind):
    graph = nx.Graph()
    graph.add_edges_from((a, b, {"length": float(km), "colour": "red"}) for a, b, km in RING)
    topology = read(WRITERS[writer](kind(graph)))
    assert sorted((*sorted(link[:2]), link[2]) for link in links(topology)) == sorted(
        (*sorted(link[:2]), link[2]) for link in RING
    )
    assert "(1): 'colour'" in warning(topology, "Link attributes that were ignored")


def test_links_may_refer_to_nodes_by_their_place():
    topology = read(
        {"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 1, "target": 0}]}
    )
    assert links(topology) == [("B", "A", None)]


def test_repeated_labels_get_names_that_do_not_depend_on_order():
    nodes = ['node [ id 4 label "Paris" ]', 'node [ id 9 label "Paris" ]', "node [ id 2 ]"]
    for listed in (nodes, nodes[::-1]):
        topology = read(f"graph [ {' '.join(listed)} edge [ source 4 target 9 ] ]")
        assert links(topology) == [("Paris (4)", "Paris (9)", None)]
        assert "(2)" in warning(topology, "repeated label")
        assert len(topology.nodes) == 3


def test_gml_text_keeps_brackets_and_ampersands():
    text = GML.replace("007", "AT&T [#1] &amp; K&#246;ln")
    assert read(text).nodes[1].name == "AT&T [#1] & Köln"


def test_graphml_defaults_and_yed_drawings_are_used():
    topology = read(
        '<graphml xmlns:y="y"><key id="f" for="edge" attr.name="fibers"><default>3</default></key>'
        '<graph><node id="n0"><data key="g"><y:ShapeNode><y:Geometry x="1.5" y="2"/>'
        '<y:NodeLabel>Bern</y:NodeLabel></y:ShapeNode></data></node><node id="n1"/>'
        '<edge source="n0" target="n1"/></graph></graphml>'
    )
    assert (topology.nodes[0].name, topology.nodes[0].x) == ("Bern", 1.5)
    assert topology.links[0].fibers == 3


def test_sndlib_has_longitude_first_and_costs_are_not_lengths():
    topology = read(SNDLIB)
    assert (topology.nodes[0].longitude, topology.nodes[0].latitude) == (8, 47)
    assert (topology.links[0].id, topology.links[0].length_km) == ("L0", 75.8)


@pytest.mark.parametrize("text", [SNDLIB_XML, SNDLIB.replace("47.0", "470")])
def test_pixels_draw_and_give_no_lengths(text):
    topology = read(text)
    assert all(node.latitude is None and node.x is not None for node in topology.nodes)
    assert {link.length_km for link in topology.links} == {None}
    assert "weight_by_length needs lengths" in refusal(text, weight_by_length=True)


def test_the_option_says_what_the_coordinates_are():
    assert read(SNDLIB_XML, coordinates="geographic").links[0].length_km == 110.8
    assert read(SNDLIB, coordinates="drawing").links[0].length_km is None


def test_a_gnpy_chain_is_one_link_with_its_total_length():
    spans = ({"length": 80, "length_units": "km"}, {"length": 20500, "length_units": "m"})
    chains = [("A", "B", *spans), ("A", "B", {"length": 7}), ("B", "A", {"length": 7})]
    topology = read(gnpy([*chains, ("B", "A", *spans)]))
    assert links(topology) == [("A", "B", 100.5), ("A", "B", 7)]


def test_a_gnpy_line_that_leads_nowhere_is_reported_and_a_loop_is_refused():
    network = gnpy([("A", "B", {"length": 1}), ("B", "C", {"length": 1})])
    last = network["connections"].pop()
    assert "'edfa 1.0'" in warning(read(network), "end at no ROADM")
    network["connections"].append({**last, "to_node": "fiber 1.0"})
    assert "forks or joins at 'fiber 1.0'" in refusal(network)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GML.replace("target 2", "target 22"), "line 8: There is no node '22'."),
        (GML.replace("id 1", "id 0"), "line 4: The node '0' is already defined at line 3."),
        (GML[:-3], "line 2: The file ends before this 'graph' is closed."),
        (GML + "]", "line 12: GML needs a key and its value here"),
        (GRAPHML.replace("</graph>", ""), "line 14, column 3: This is not valid XML: mismatched"),
        (GRAPHML.replace("</graph>", "</graph><graph/>"), "line 13: This is a second or nested"),
        (GRAPHML.replace('target="NA"', 'target="na"'), "line 10: There is no node 'na'. Did you"),
        ("<html>\n<body/></html>", "line 1: The XML element 'html' holds no GraphML graph."),
        (SNDLIB.replace("( 007 NA )", "( 007 )"), "line 10: Expected 'id ( source target ) ...'"),
        (SNDLIB.partition(")\nDEM")[0], "line 8: The file ends before the section 'LINKS'"),
        ('{"links":\n  [}', "line 2, column 4: This is not valid JSON"),
        ('// ours\n{"links": []}', "line 1, column 1: This is not valid JSON"),
        ("[1, 2]", "A topology in JSON is an object"),
        (
            {"links": [{"source": "A", "target": "B", "fibres": 2}]},
            "links.0: fibres: unknown field",
        ),
        ({"links": [{"source": "A", "target": "B"}], "gird": {}}, "gird: unknown field"),
        (gnpy([("A", "B", {"length": 1, "length_units": "ell"})]), "elements.2: The length unit"),
    ],
)
def test_a_broken_file_is_refused_with_its_place_and_cause(content, message):
    assert refusal(content).startswith(message)


@pytest.mark.parametrize("name", ["csv", "gml", "graphml", "sndlib", "json", "node-link", "gnpy"])
def test_the_format_can_be_stated(name):
    assert read(TEXTS[name], format=name).links == read(TEXTS[name]).links
    assert "not a readable .xlsx" in refusal(TEXTS[name], format="xlsx")


def test_a_name_or_a_path_is_loaded(tmp_path):
    (tmp_path / "ring.csv").write_bytes(CSV.encode())
    assert links(load_topology(str(tmp_path / "ring.csv"))) == RING
    built_in = load_topology("eon19", ImportOptions(wavelengths=8))
    assert (len(built_in.nodes), built_in.wavelengths) == (19, 8)
    for name, cause in (
        ("eon91", "Did you mean 'eon19'"),
        (str(tmp_path / "absent.csv"), "No such file"),
        (str(tmp_path), "Cannot read"),
        ("./a\x00b", "Cannot read"),
    ):
        with pytest.raises(InvalidError, match=cause):
            load_topology(name)


def test_a_gnpy_element_of_an_unknown_type_is_pointed_out():
    network = gnpy([("A", "B", {"length": 5}), ("B", "C", {"length": 6})])
    network["elements"][1]["type"] = " ROADM "
    assert links(read(network)) == [("A", "B", 5), ("B", "C", 6)]
    network["elements"][1]["type"] = "Rodam"
    assert "'Rodam' at elements.1" in warning(read(network), "unknown type")
