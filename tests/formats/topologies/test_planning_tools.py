"""IETF networks, Net2Plan, GNPy's YANG form, and the formats that are only named."""

import json

import pytest

from tests.formats.samples import (
    BOTH_WAYS,
    GNPY,
    RING,
    TEXTS,
    groups,
    ietf,
    ietf_link,
    links,
    net2plan,
    read,
    refusal,
    warning,
)


@pytest.mark.parametrize("name", ["ietf", "ietf xml", "net2plan"])
def test_each_pair_of_directions_is_one_link(name):
    assert links(read(TEXTS[name])) == links(read(TEXTS[name], format=name.split()[0])) == RING


def test_a_network_may_come_inside_a_netconf_reply():
    assert links(read(f'<rpc-reply message-id="1">{TEXTS["ietf xml"]}</rpc-reply>')) == RING


def test_gnpy_may_be_wrapped():
    network = json.loads(GNPY.replace('"type": "', '"type": "gnpy-network-topology:'))
    assert read({"gnpy-network-topology:topology": network}) == read(GNPY)


def test_ietf_links_pair_by_their_ports_and_keep_their_risk_groups():
    def link(name, source, target, port, *risks):
        te = {"te-link-attributes": {"te-srlgs": {"value": risks}}}
        made = ietf_link(name, source, target, **{"ietf-te-topology:te": te})
        made["source"]["source-tp"] = made["destination"]["dest-tp"] = port
        return made

    there = [link("a", "A", "B", "1", 7), link("b", "A", "B", "2")]
    topology = read(ietf(wdm=[*there, link("c", "B", "A", "2", 8), link("d", "B", "A", "1")]))
    assert groups(topology) == {"7": ["a"], "8": ["b"]}


def test_the_lowest_ietf_network_is_read_and_an_upper_one_keeps_what_it_shares():
    fibre = [ietf_link("f", "A", "B"), ietf_link("g", "B", "A")]
    below = {"supporting-link": [{"network-ref": "wdm", "link-ref": "f"}]}
    packet = [ietf_link("p", "X", "Y", **below), ietf_link("q", "X", "Y", **below)]
    document = ietf(ip=[*packet, ietf_link("r", "Y", "X")], wdm=fibre)
    assert links(read(document)) == [("A", "B", None)]
    assert groups(read(document, sheet="ip")) == {"f": ["p", "q"]}
    assert "several layers: 'one', 'two'" in refusal(ietf(one=fibre, two=fibre))


def test_openroadm_degrees_are_their_roadm():
    span = {"span": {"link-concatenation": [{"SRLG-Id": 4, "SRLG-length": 1500}] * 2}}
    hops = [("A1", "A2", {}), ("A2", "B1", {"OMS-attributes": span}), ("B1", "A2", {})]
    document = ietf(t=[ietf_link(a + b, a, b, **more) for a, b, more in hops])
    for node in document["ietf-network:networks"]["network"][0]["node"]:
        node["org-openroadm-common-network:node-type"] = "DEGREE"
        node["supporting-node"] = [{"network-ref": "roadms", "node-ref": node["node-id"][0]}]
    topology = read(document)
    assert (links(topology), groups(topology)) == ([("A", "B", 3)], {"4": ["A2B1"]})
    assert topology.risk_groups[0].length_km == 3


def test_net2plan_gives_its_optical_layer_and_its_risk_groups():
    risks = (
        '<srg id="1" links="10 15" nodes=""/><srg id="2" name="hall" nodes="3"/>'
        '<srg id="3"><link layerId="WDM" linkId="12"/><link layerId="IP" linkId="10"/></srg>'
    )
    topology = read(net2plan(risks, IP=RING[:1], WDM=BOTH_WAYS))
    assert links(topology) == RING
    assert groups(topology) == {
        "srg-1": ["Zürich-007", "007-NA"],
        "srg-3": ["NA-A_B"],
        "hall": ["NA-A_B", "A_B-Zürich"],
    }
    assert "'IP'" in warning(topology, "Layers that were ignored")
    assert "several layers" in refusal(net2plan(upper=RING, lower=RING))


def test_the_first_version_of_net2plan_counts_its_nodes():
    topology = read(
        '<network><physicalTopology><node name="A"/><node name="B"/><link originNodeId="1" '
        'destinationNodeId="0" linkLengthInKm="5"/></physicalTopology></network>'
    )
    assert links(topology) == [("B", "A", 5)]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("graph G {\n graph [rankdir=LR]\n a -- b\n}", "Graphviz"),
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek"),
        ('<gexf version="1.3"><graph/></gexf>', "GEXF"),
        ('<graph label="g"><node id="1"/></graph>', "XGMML"),
        ({"type": "FeatureCollection", "features": []}, "GeoJSON"),
        ({"elements": {"nodes": [], "edges": []}}, "Cytoscape"),
        (b"\x1f\x8b\x08\x00", "compressed"),
        (b"PK\x03\x04" + bytes(26) + b"mimetypeapplication/vnd.oasis", "OpenDocument"),
    ],
)
def test_a_format_that_is_not_read_is_refused_by_its_name(content, name):
    assert name in refusal(content)
