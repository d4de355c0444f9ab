import csv
import io
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparelight.formats import ImportOptions, read_topology, write_topology
from sparelight.models import Roadm, Signal, Topology
from tests.engine.networks import random_topology
from tests.formats.strategies import AWKWARD, examples, ids, names

EXPORTS = ("json", "graphml", "csv")


def optional(**fields):
    return st.fixed_dictionaries({}, optional=fields)


@st.composite
def topologies(draw):
    node_names = draw(st.lists(names, min_size=2, max_size=5, unique=True))
    anywhere = st.floats(allow_nan=False, allow_infinity=False)
    place = optional(
        latitude=st.floats(-90, 90), longitude=st.floats(-180, 180), x=anywhere, y=anywhere
    )
    details = optional(
        fibers=st.integers(1, 9),
        wavelengths=st.integers(1, 99),
        length_km=st.floats(0, 1e9),
        failure_weight=st.floats(1e-9, 1e12),
    )
    risk_ids = draw(st.lists(ids, min_size=1, max_size=7, unique=True))
    count = draw(st.integers(1, len(risk_ids)))
    links = [
        dict(zip(("source", "target"), draw(st.permutations(node_names)), strict=False))
        | {"id": link_id, **draw(details)}
        for link_id in risk_ids[:count]
    ]
    members = st.lists(st.sampled_from(risk_ids[:count]), min_size=1, unique=True)
    return Topology(
        wavelengths=draw(st.integers(1, 200)),
        nodes=[{"name": name, **draw(place)} for name in node_names],
        links=links,
        risk_groups=[
            {"id": group, "links": draw(members), "failure_weight": draw(st.floats(0, 9))}
            for group in risk_ids[count:]
        ],
        candidates=draw(st.sampled_from([{}, {"k1": 3, "k2": 2}, {"method": "lb", "k": 7}])),
        grid={"start_thz": draw(st.floats(1, 999)), "spacing_ghz": 12.5},
    )


def assert_reads_back(topology):
    for export in EXPORTS:
        back = read_topology(write_topology(topology, export))
        assert back.model_dump(exclude={"warnings"}) == topology.model_dump(), export


@examples(120)
@given(topologies())
def test_every_export_reads_back_as_the_same_network(topology):
    assert_reads_back(topology)


def test_modes_signals_and_reserved_ranges_read_back():
    topology = random_topology(random.Random(0), flexible=True, width=72)
    topology.candidates.metric = "length"
    topology.modes[0].name = '=near, "or far"'
    topology.nodes[0].roadm = Roadm(add_drop_osnr_db=38, pdl_db=0.5)
    topology.links[0].signal = Signal(gsnr_db={"clean": 21.5, "far": 20})
    assert_reads_back(topology)


def test_weights_of_nodes_and_auto_heal_read_back():
    nodes = [
        {"name": "A", "failure_weight": 0.25},
        {"name": "B", "failure_weight": 0},
        {"name": "C"},
    ]
    links = [{"source": a, "target": b, "failure_weight": 3} for a, b in ("AB", "BC")]
    topology = Topology(nodes=nodes, links=links, auto_heal=True)
    assert_reads_back(topology)
    graph = nx.read_graphml(io.BytesIO(write_topology(topology, "graphml")))
    assert graph.nodes["A"]["failure_weight"] == 0.25
    assert graph.edges["A", "B"]["failure_weight"] == 3


def test_a_node_keeps_its_failure_probability_when_links_are_weighted_by_length():
    data = b"from,to,km\nA,B,100\nB,C,300\nnode,failure weight\nB,2\n"
    topology = read_topology(data, ImportOptions(weight_by_length=True))
    probabilities = {risk.id: risk.failure_probability for risk in topology.risks}
    assert probabilities == {"A-B": 0.125, "B-C": 0.375, "node:B": 0.5}


def test_a_link_list_may_give_each_link_s_gsnr():
    topology = read_topology(b"source;target;GSNR (dB)\nA;B;21,5\nB;C;\n")
    assert [link.signal for link in topology.links] == [Signal(gsnr_db=21.5), None]


def test_parallel_links_in_opposite_directions_stay_apart():
    pairs = ("AB", "BA", "BC", "CB")
    assert_reads_back(Topology(links=[{"source": a, "target": b} for a, b in pairs]))


@pytest.fixture
def awkward():
    links = [{"source": name, "target": "hub", "id": name} for name in AWKWARD]
    return Topology(links=links, risk_groups=[{"id": "=duct", "links": AWKWARD}])


def test_no_cell_of_the_csv_starts_a_formula(awkward):
    rows = list(csv.reader(io.StringIO(write_topology(awkward, "csv").decode("utf-8-sig"))))
    assert rows[0][:2] == ["source", "target"]
    assert rows[1][:2] == ["'=1+1", "hub"]
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@\t\r"))]
    assert_reads_back(awkward)


def test_networkx_reads_the_graphml(awkward):
    graph = nx.read_graphml(io.BytesIO(write_topology(awkward, "graphml")))
    assert set(graph) == {*AWKWARD, "hub"}
    assert graph.edges["007", "hub"]["fibers"] == 1


def test_an_export_survives_a_spreadsheet_with_another_locale():
    topology = Topology(
        nodes=[{"name": "Zürich", "latitude": 47.371, "longitude": 8.54}, {"name": "B"}],
        links=[{"source": "Zürich", "target": "B", "length_km": 1.234}],
    )
    rows = csv.reader(io.StringIO(write_topology(topology, "csv").decode("utf-8-sig")))
    lines = [
        ";".join(c.replace(".", ",") if c[:1].isdigit() else c for c in (row + [""] * 7)[:7])
        for row in rows
    ]
    back = read_topology("\r\n".join(lines).encode("cp1252"))
    assert back.model_dump(exclude={"warnings"}) == topology.model_dump()
