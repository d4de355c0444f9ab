import pytest

from tests.formats.samples import links, read, warning


def link_list(rows):
    return "from,to,km,fibers,id,srlg\n" + rows.replace(" ", "\n")


def gml(edges, flags=""):
    nodes = "".join(f'node [ id "{name}" ] ' for name in "ABC")
    listed = "".join(f'edge [ source "{a}" target "{b}" ] ' for a, b in edges.split())
    return f"graph [ {flags} {nodes} {listed} ]"


@pytest.mark.parametrize(
    ("content", "count"),
    [
        (link_list("A,B B,A B,C C,B"), 2),
        (link_list("A,B A,B B,A B,A B,C C,B"), 3),
        (link_list("A,B,,,1 B,A,,,2 B,C,,,3 C,B,,,4"), 2),
        (link_list("A,B,5 B,A,5 B,C,6"), 2),
        (link_list("A,B,5 B,A,9 B,C,6"), 3),
        (link_list("A,B,5,,east B,A,5,,west B,C,6"), 3),
        (link_list("A,B A,B B,C"), 3),
        (gml("AB BA BC"), 3),
        (gml("AB BA BC CB"), 2),
        (gml("AB BA BC CB", "multigraph 1"), 4),
        (gml("AB BA BC", "directed 1"), 2),
        ({"links": [{"source": a, "target": b} for a, b in ("AB", "BA", "BC", "CB")]}, 2),
    ],
)
def test_two_directions_are_told_from_parallel_links(content, count):
    topology = read(content)
    assert len(topology.links) == count
    assert any("once per direction" in w or "Parallel" in w for w in topology.warnings)


def test_the_option_decides_about_reverse_links():
    assert len(read(gml("AB BA BC"), reverse_links="merge").links) == 2
    assert len(read(gml("AB BA BC CB"), reverse_links="keep").links) == 4


def test_directions_that_differ_take_the_cautious_values():
    topology = read(link_list("A,B,5,2,,duct B,A,6,1,,bridge B,C C,B"))
    assert (topology.links[0].length_km, topology.links[0].fibers) == (6, 1)
    assert [group.links for group in topology.risk_groups] == [["A-B"], ["A-B"]]
    assert "'A' to 'B'" in warning(topology, "differ in length_km")


def test_a_risk_group_follows_its_links_through_merging_and_dropping():
    ends = {"there": "AB", "back": "BA", "loop": "AA"}
    document = {
        "links": [{"id": name, "source": a, "target": b} for name, (a, b) in ends.items()],
        "risk_groups": [{"id": "duct", "links": ["back", "loop"]}, {"id": "x", "links": ["loop"]}],
    }
    topology = read(document, reverse_links="merge")
    assert [(group.id, group.links) for group in topology.risk_groups] == [("duct", ["there"])]
    assert "'A' at links.2" in warning(topology, "Self-loops")


def test_bridges_and_parts_are_reported_and_a_parallel_pair_is_no_bridge():
    topology = read(link_list("A,B B,C C,A C,D C,D D,E X,Y X,Y"))
    assert warning(topology, "bridges").endswith("(1): 'D' to 'E'.")
    assert warning(topology, "disconnected").endswith("(1): 'X' with 1 more.")


def test_many_warnings_of_a_kind_are_one_sentence():
    topology = read(link_list(" ".join(f"hub,n{i}" for i in range(1200))))
    [sentence] = topology.warnings
    assert "(1,200): 'hub' to 'n0'," in sentence
    assert sentence.endswith("'hub' to 'n4' and 1,195 more.")


def test_names_that_differ_only_in_case_stay_apart_with_a_warning():
    topology = read(link_list("Bern,Basel,,,,Duct BERN,Basel,,,,duct"))
    assert "'Bern' and 'BERN'" in warning(topology, "Separate nodes")
    assert "'Duct' and 'duct'" in warning(topology, "Separate risk groups")


def test_repeated_link_ids_are_replaced():
    topology = read(link_list("A,B,,,x B,C,,,x C,A,,,y"))
    assert [link.id for link in topology.links] == ["A-B", "B-C", "y"]
    assert "(2)" in warning(topology, "repeated id")


def test_lengths_come_from_the_file_before_the_map():
    sites = "\nnode,lat,lon\nA,0,0\nB,0,1\nC,0,2\nD,,\n"
    topology = read(link_list("A,B,150 B,C A,C,14 C,D") + sites)
    assert links(topology) == [("A", "B", 150), ("B", "C", 111.2), ("A", "C", 14), ("C", "D", None)]
    assert "(1): 'A-C'" in warning(topology, "check the unit")
    assert "(1): 'D'" in warning(topology, "without coordinates")


def test_weighting_by_length_leaves_no_link_infallible_and_no_group_diluted():
    text = link_list("A,B,100,,,duct B,C,300,,,duct C,D D,A,0")
    topology = read(text, weight_by_length=True)
    assert [link.failure_weight for link in topology.links] == [100, 300, 200, 100]
    assert topology.risk_groups[0].failure_probability == pytest.approx(1 / 5)
    assert sum(risk.failure_probability for risk in topology.risks) == pytest.approx(1)


def test_the_wavelength_option_replaces_the_files_count_but_not_a_links_own():
    document = {"wavelengths": 8, "links": [{"source": "A", "target": "B", "wavelengths": 4}]}
    topology = read(document, wavelengths=96)
    assert (topology.wavelengths, topology.links[0].wavelengths) == (96, 4)
