"""No fibre may come out as two links, which would protect each other."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.samples import gnpy, groups, links, read, warning
from tests.formats.strategies import examples

FIBRES = [("A", "B", 100), ("A", "B", 300), ("B", "C", 50), ("C", "A", 70), ("C", "D", 90)]


@examples(40)
@given(st.permutations([*FIBRES, *((b, a, km + 3) for a, b, km in FIBRES)]))
def test_a_list_of_both_directions_may_be_uneven_in_any_order_and_lack_a_row(rows):
    found = links(read("".join(f"{a} {b} {km}\n" for a, b, km in rows[1:])))
    assert sorted((*sorted((a, b)), km // 10) for a, b, km in found) == sorted(
        (*sorted((a, b)), km // 10) for a, b, km in FIBRES
    )


def test_parallel_lines_are_paired_with_their_nearest_opposites():
    lines = [("A", "B", 50), ("A", "B", 90), ("B", "A", 91), ("B", "A", 51)]
    topology = read(gnpy([(a, b, {"length": km}) for a, b, km in lines]))
    assert links(topology) == [("A", "B", 51), ("A", "B", 91)]


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        ("A,B,5,east B,A,5,west", 2),
        ("A,B,5,east B,A,6,east", 1),
        ("A,B,5,east B,A,5,", 1),
        ("A,B,5,east;west B,A,6,West;East", 1),
        ("A,B,5,yes B,A,5,no", 1),
        ("A,B,5,east B,A,5,west B,C,1,b C,B,2,b C,A,1,c A,C,2,c C,D,1,d D,C,1,d", 5),
    ],
)
def test_different_cable_ids_mean_different_cables(rows, count):
    text = "from,to,km,cable id\n" + rows.replace(" ", "\n")
    assert len(read(text).links) == count


def test_links_in_one_cable_fail_together():
    topology = read("from,to,id,cable\nA,B,one,east\nA,B,two,east\nA,B,three,west\n")
    assert groups(topology) == {"east": ["one", "two"]}
    assert "'east'" in warning(topology, "Cables of several links")


def test_links_that_share_one_of_their_cables_fail_together():
    topology = read("from,to,id,cable\nA,B,one,c1;c2\nA,C,two,C2;c3\nB,C,three,c4\n")
    assert groups(topology) == {"c2": ["one", "two"]}


@pytest.mark.parametrize(
    "text",
    [
        "from,to,km,direction A,B,5,east A,B,5,west B,C,7,east B,C,7,west",
        "id,from,to,km one,A,B,5 one,A,B,5 two,B,C,7",
    ],
)
def test_a_link_may_be_listed_twice_from_the_same_end(text):
    assert links(read(text.replace(" ", "\n"))) == [("A", "B", 5), ("B", "C", 7)]


def test_what_could_be_false_protection_is_pointed_out():
    topology = read("from,to,km,Trench owner and code\nA,B,5,t1\nB,A,9,t1\nB,C,7,\nC,A,2,\n")
    assert "reverse_links" in warning(topology, "Opposite links")
    assert "head it srlg" in warning(topology, "Trench owner and code' names")


@pytest.mark.parametrize("heading", ["SRLG membership", "Duct / conduit", "SRLG IDs (any order)"])
def test_a_long_heading_may_name_risk_groups(heading):
    topology = read(f"id,from,to,{heading}\none,A,B,7\ntwo,A,C,7\nthree,B,C,\n")
    assert groups(topology) == {"7": ["one", "two"]}


@pytest.mark.parametrize(
    ("graph", "edge", "other"),
    [
        ("", 'directed="1"', 'directed="1"'),
        ("", 'directed=" true "', ""),
        ('edgedefault=" directed"', "", ""),
        ('edgedefault="directed"', "", 'directed="0"'),
    ],
)
def test_every_way_to_say_directed_in_graphml_counts(graph, edge, other):
    topology = read(
        f'<graphml><graph {graph}><node id="A"/><node id="B"/><node id="C"/>'
        f'<edge id="1" source="A" target="B" {edge}/><edge id="2" source="B" target="A" {edge}/>'
        f'<edge source="B" target="C" {other}/></graph></graphml>'
    )
    assert links(topology) == [("A", "B", None), ("B", "C", None)]
