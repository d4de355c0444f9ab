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
