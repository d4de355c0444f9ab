"""How the columns of a list of links are read and chosen, and which results get a warning."""

import io

import pytest
from openpyxl import load_workbook
from openpyxl.comments import Comment

from sparelight.errors import InvalidError
from sparelight.formats import write_topology
from tests.formats.advice import advised
from tests.formats.samples import (
    BOTH_WAYS,
    RING,
    formatted,
    groups,
    links,
    net2plan,
    read,
    refusal,
    saved,
    warning,
    workbook,
)

TRIANGLE = "id,from,to,km\nab,A,B,1\nbc,B,C,2\nca,C,A,3\n"


def reading(topology):
    return [(column.heading, column.read_as, column.unit) for column in topology.columns]


def test_the_reading_names_each_field_and_unit_and_sums_up():
    topology = read("Side A,Side Z,Road distance (mi),Duct,Owner\nA,B,10,d,x\nB,C,,d,y\n")
    assert reading(topology) == [
        ("Side A", "source", None),
        ("Side Z", "target", None),
        ("Road distance (mi)", "length_km", "mi"),
        ("Duct", "risk_groups", None),
        ("Owner", None, None),
    ]
    assert (
        topology.understood == "3 nodes, 2 links, 16.1 km on the 1 with a length and 1 risk group."
    )


def test_a_choice_settles_any_column_of_a_table():
    text = "P;Q;Far (m);Trench;Distance\nA;B;1500;t;9\nB;C;500;t;9\n"
    column = ["P=source", "Q=target", "Far (m)=length_km", "Trench=risk_groups", "Distance=label"]
    topology = read(text, column=column)
    assert (links(topology), groups(topology)) == (
        [("A", "B", 1.5), ("B", "C", 0.5)],
        {"t": ["A-B", "B-C"]},
    )
    with pytest.raises(InvalidError) as caught:
        read(text)
    assert [each["heading"] for each in caught.value.extra["columns"]][:2] == ["P", "Q"]


def test_a_choice_settles_an_attribute_of_a_graph_or_a_column_with_no_heading():
    graph = read("A B {'weight': 7}\n", column=["weight=length_km"])
    assert (links(graph), reading(graph)) == ([("A", "B", 7)], [("weight", "length_km", "km")])
    assert read("A,B,7\n", column=["column 3=fibers"]).links[0].fibers == 7
    assert "cannot be read as 'target'" in refusal("A,B,7\n", column=["column 1=target"])


def test_an_attribute_that_a_graph_s_link_cannot_use_is_shown_as_unread():
    graph = read("A B {'label': 'coast', 'dir': 'east'}\n")
    assert reading(graph) == [("label", None, None), ("dir", None, None)]
    assert warning(graph, "ignored").endswith("(1): 'dir'.")


@pytest.mark.parametrize(
    ("choice", "message"), [("miles=label", "no column 'miles'"), ("km=mcfp", "cannot be read as")]
)
def test_a_choice_that_does_not_fit_is_refused(choice, message):
    assert message in refusal(TRIANGLE, column=[choice])


@pytest.mark.parametrize(
    ("number_format", "km"),
    [
        ('0.0" miles"', 3218.688),
        ('"m "#,##0', 2),
        ('0.0,"km"', 2),
        ("#,##0.00_);[Red](#,##0.00)", 2000),
    ],
)
def test_a_number_format_gives_its_unit(number_format, km):
    assert read(formatted("Length", 2000, number_format)).links[0].length_km == km


def test_a_number_format_is_refused_only_where_a_unit_matters():
    assert "'2 leagues'" in refusal(formatted("Length", 2, '0" leagues"'))
    assert "not a number" in refusal(formatted("Length", 2, '[>999]0," km";0" m"'))
    assert read(formatted("Fibre pairs", 2, '0" pairs"')).links[0].fibers == 2


def test_a_column_of_units_needs_no_known_heading():
    assert links(read("from,to,length,in\nA,B,1500,metres\n")) == [("A", "B", 1.5)]
    assert links(read("from,to,length,state\nA,B,15,MI\n")) == [("A", "B", 15)]


def test_a_comment_with_another_unit_gets_a_warning():
    assert "'All in feet'" in warning(read("All in feet\nfrom,to,length\nA,B,1\n"), "Comments")
    assert "Comments" not in str(read("# in feet\nfrom,to,length (ft)\nA,B,1\n").warnings)
    book = load_workbook(io.BytesIO(formatted("Length", 1, "0")))
    book.active["C1"].comment = Comment("Surveyed in miles", "Kim")
    assert "'Surveyed in miles'" in warning(read(saved(book)), "Comments")


def test_one_length_in_two_units_keeps_the_kilometres():
    assert links(read("from,to,mi,km\nA,B,62,100\n")) == [("A", "B", 100)]


def test_ditto_marks_and_columns_of_ticks_give_their_groups():
    dittos = read("from,to,duct\nA,B,north\nB,C,ditto\nC,D,\nD,A,''\n")
    assert groups(dittos) == {"north": ["A-B", "B-C", "D-A"]}
    ticks = read("from,to,srlg 7,srlg 9\nA,B,x,no\nB,C,yes,1\nC,A,0,1\n")
    assert groups(ticks) == {"srlg 7": ["A-B", "B-C"], "srlg 9": ["B-C", "C-A"]}


def test_a_table_of_groups_may_use_any_name_for_them():
    rows = [line.split(",") for line in TRIANGLE.splitlines()]
    book = workbook(Fibres=rows, Risks=[("Link", "Conduit ID"), ("ab", "k"), ("ca", "k")])
    assert groups(read(book)) == groups(read(TRIANGLE + "duct,links\nk,ab; ca\n"))
    assert groups(read(book)) == {"k": ["ab", "ca"]}


@pytest.mark.parametrize(
    ("text", "kind", "example"),
    [
        ("from,to,srlg\nA,B,7\nB,C,\n", "of one link", "'7'"),
        ("from,to,srlg\nA,B,7\nB,C,7\n", "of all links", "'7'"),
        ("from,to,srlg\nA,B,7+8\nB,C,8+9\n", "to list several", "'7+8', '8+9'"),
        ("id,from,to,srlg\nab,A,B,bc\nbc,B,C,\n", "not put that link in", "'srlg-bc'"),
        ("from,to\nAyr,Oban\nOban,12\nType,Ayr\n", "number or a heading", "'12', 'Type'"),
        ("from,to,km,Quantity\nA,B,1,4\n", "are demands", "'Quantity'"),
    ],
)
def test_a_suspicious_result_gets_a_warning(text, kind, example):
    assert example in warning(read(text), kind)


def test_a_link_is_no_shorter_than_its_known_spans():
    nodes = "node,lat,lon,type\nA,10,10,\nH,10.5,10,ILA\nB,10,10.1,\n"
    topology = read("from,to,km\nA,H,75\nH,B,\n" + nodes)
    assert links(topology) == [("A", "B", 75)]
    assert "line 3" in warning(topology, "Spans without a length")


@pytest.mark.parametrize(
    "text",
    [
        "```\nfrom,to,km\nA,B,3\nB,C,4\n```\n",
        "from,to,km\nCoast\nA,B,3\nInland\nB,C,4\n",
        "from,to,km\nA,H,1\nH,B,2\nB,C,4\nsite,type\nH,amplifier\n",
        "3  2\nA B 3\nB  C  4\n",
        '{"links": [{"from": "A", "to": "B", "km": 3}, {"from": "B", "to": "C", "km": 4}]}',
    ],
)
def test_other_layouts_give_the_same_links(text):
    assert links(read(text)) == [("A", "B", 3), ("B", "C", 4)]


def test_a_simulator_s_two_directions_are_one_link():
    ways = [{"id": i, "src": a, "dst": b, "length": km} for i, (a, b, km) in enumerate(BOTH_WAYS)]
    assert links(read({"links": ways})) == RING


def test_two_ends_in_one_column_are_refused():
    assert "a column each" in refusal("Section,Miles\nAyr-Oban,70\nOban-Wick,160\n")


def test_links_to_net2plan_s_virtual_nodes_are_dropped():
    virtual = '<node id="9"><tag value="$$$TAGNODE_INDICATIONVIRTUALDESTINATIONNODE"/></node>'
    link = '<link id="99" originNodeId="0" destinationNodeId="9"/></layer>'
    assert links(read(net2plan(virtual, WDM=BOTH_WAYS).replace("</layer>", link))) == RING


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ({"links": [{"link_id": {}, "link_endpoint_ids": []}]}, "TeraFlowSDN"),
        ({"devices": [{"device_id": {}}]}, "TeraFlowSDN"),
        ({"networks": [{"id": "n", "spans": []}]}, "OFDS"),
        ("id,spans/0/id,spans/0/start\nn,1,a\n", "OFDS"),
        ("NODES 1\nlabel x y\na 0 0\n\nEDGES 0\nlabel src dest weight bw delay\n", "REPETITA"),
    ],
)
def test_a_foreign_format_is_refused_by_name(content, name):
    assert name in refusal(content)


@pytest.mark.parametrize(
    "column",
    [
        ["column 3=length_km", "column 4=fibers"],
        ["column 1=source", "column 2=target", "column 3=length_km", "column 4=fibers"],
        ["Ayr=source", "Oban=target", "70=length_km", "2=fibers"],
    ],
)
def test_settling_the_columns_of_a_bare_list_keeps_its_first_link(column):
    text = "Ayr,Oban,70,2\nOban,Wick,160,1\n"
    with pytest.raises(InvalidError) as caught:
        read(text)
    assert [x["heading"] for x in caught.value.extra["columns"]] == [f"column {n}" for n in "1234"]
    assert len(read(text, column=advised(caught.value.detail)).links) == 2
    topology = read(text, column=column)
    assert links(topology) == [("Ayr", "Oban", 70), ("Oban", "Wick", 160)]
    assert topology.links[0].fibers == 2


def test_the_ends_of_a_bare_list_may_be_any_two_columns():
    text = "Survey\nf1,Ayr,Oban,70\nf2,Oban,Wick,160\n"
    column = [*advised(refusal(text)), "column 1=id"]
    assert [(x.id, x.source) for x in read(text, column=column).links] == [
        ("f1", "Ayr"),
        ("f2", "Oban"),
    ]


def test_dates_are_not_the_ends_of_a_link():
    assert links(read("Start,End,A-end,Z-end\n1/2/2030,1/2/2040,A,B\n")) == [("A", "B", None)]


@pytest.mark.parametrize(
    ("table", "pools"),
    [
        ("The sites\nNode,3R\nA,2\nB,0\nC,0\n", [2, 0, 0]),
        (",Where,Who\nLocation,Owner\nA,Kim\nB,Lee\nC,Kim\n", [0, 0, 0]),
        ("site,MTBF\nA,9\nB,9\nC,9\n", [0, 0, 0]),
    ],
)
def test_a_table_of_nodes_is_never_read_as_links(table, pools):
    topology = read(TRIANGLE + table)
    assert (len(topology.links), [node.regenerators for node in topology.nodes]) == (3, pools)


def test_a_column_of_the_nodes_is_shown_and_can_be_chosen():
    topology = read(TRIANGLE + "Site,Spare cards\nA,3\n", column=["Spare cards=regenerators"])
    assert topology.nodes[0].regenerators == 3
    assert ("nodes:Spare cards", "regenerators", None) in reading(topology)


@pytest.mark.parametrize("table", ["node,type\nA,ROADM\nB,3R\n", "node,Regen hut\nA,no\nB,yes\n"])
def test_a_site_that_regenerates_is_asked_for_its_pool(table):
    assert warning(read(TRIANGLE + table), "no pool").endswith("(1): 'B'.")


def test_links_that_are_not_in_service_are_named():
    topology = read("from,to,Status\nA,B,Active\nB,C,Planned\nC,A,Out of service\n")
    assert "(2): 'Planned' at line 3" in warning(topology, "not in service")


def test_a_count_of_slices_is_not_multiplied_by_the_option_modes():
    text = "from,to,km,Slices\nA,B,5,300\n"
    assert [read(text, modes=x).links[0].wavelengths for x in (None, "coherent")] == [300, 300]


def test_the_spans_of_the_open_fibre_data_standard_are_read_by_its_advice():
    spans = [("id", "spans/0/id", "spans/0/start", "spans/0/end"), ("n", "s", "p", "q")]
    book = workbook(nodes=[("id", "nodes/0/id"), ("n", "p"), ("n", "q")], spans=spans)
    detail = refusal(book)
    assert detail.endswith("and the option sheet to 'spans'.")
    assert links(read(book, column=advised(detail), sheet="spans")) == [("p", "q", None)]


@pytest.mark.parametrize("kind", ["json", "csv", "graphml"])
def test_a_risk_group_keeps_the_length_that_its_links_share(kind):
    topology = read("from,to,km,duct,Shared km\nA,B,9,d,3\nB,C,9,d,\nC,A,9,e,\n")
    again = read(write_topology(topology, kind))
    assert [group.length_km for group in again.risk_groups] == [3, None]
