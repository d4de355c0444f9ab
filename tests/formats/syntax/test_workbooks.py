import datetime

import pytest
from openpyxl import Workbook

from tests.formats.old_workbooks import compound_file, old_workbook
from tests.formats.samples import (
    RING,
    ROWS,
    groups,
    links,
    read,
    refusal,
    repacked,
    saved,
    warning,
    workbook,
)


def test_the_sheet_with_the_links_is_found_and_the_others_are_reported():
    data = workbook(Cover=[["Our network"]], Links=[["Title"], [], *ROWS], Old=ROWS[:2], Blank=[])
    topology = read(data)
    assert links(topology) == RING
    assert "(2): 'Cover', 'Old'" in warning(topology, "Sheets that were ignored")
    assert links(read(data, sheet="Old")) == RING[:1]
    assert "Did you mean 'Links'?" in refusal(data, sheet="Lnks")


def test_a_sheet_of_nodes_places_them():
    sites = [("City", "Latitude", "Longitude"), ("A", 0, 0), ("B", 0, 1), ("Alone", 5, 5)]
    topology = read(workbook(Nodes=sites, Links=[("Node A", "Node Z"), ("A", "B")]))
    assert links(topology) == [("A", "B", 111.2)]
    assert "'Alone'" in warning(topology, "disconnected")


def test_stored_numbers_are_never_ambiguous_and_keep_their_zeros_as_names():
    book = Workbook()
    for row in (("from", "to", "km"), (7, 12.0, 1.234), (12, 3, "7,5")):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    assert links(read(saved(book))) == [("007", "12", 1.234), ("12", "3", 7.5)]


def test_a_merged_cell_counts_in_every_row_that_it_covers():
    book = Workbook()
    rows = [("one", "A", "B", "canal"), ("two", None, "C"), ("three", "B", "C")]
    for row in [("id", "from", "to", "duct"), *rows]:
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.active.merge_cells("D2:D3")
    topology = read(saved(book))
    assert links(topology) == [("A", "B", None), ("A", "C", None), ("B", "C", None)]
    assert groups(topology) == {"canal": ["one", "two"]}


def test_an_old_workbook_may_merge_cells_too():
    rows = [("one", "A", "B", "canal"), ("two", "A", "C"), ("three", "B", "C")]
    data = old_workbook(merges=[(1, 2, 3)], Links=[("id", "from", "to", "duct"), *rows])
    assert groups(read(data)) == {"canal": ["one", "two"]}


def test_dates_and_formulas_without_a_result_are_reported():
    topology = read(workbook(Links=[*ROWS, (datetime.date(2024, 3, 1), "NA", "=C2+C3")]))
    assert "row 6" in warning(topology, "as dates")
    assert "save it" in warning(topology, "Formulas")


def test_an_error_names_the_sheet_and_row():
    data = workbook(Links=[*ROWS, (), ("NA", "007", "far")])
    assert refusal(data) == (
        "sheet 'Links', row 7: The length 'far' is not a number. This is in the column 'length_km'."
    )


@pytest.mark.parametrize("padding", [0, 3000])
def test_an_old_workbook_is_read_like_a_new_one(padding):
    rows = [ROWS[0], ("Zürich", 7, 126.4), *ROWS[2:4], ("A/B", "Zürich", "80")]
    rows[3] = ("NA", "A/B", 19.0)
    assert links(read(old_workbook(Cover=[["x" * (1 + padding)]], Links=rows))) == RING
    error = refusal(old_workbook(Links=[*rows, ("NA", "007", "#REF!")]))
    assert error.startswith("sheet 'Links', row 6: '#REF!' is a spreadsheet's error")
    assert "password-protected" in refusal(compound_file(b"?", "EncryptedPackage"))


def test_strict_ooxml_is_read():
    def strict(part):
        usual, own = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
        for name in (b"spreadsheetml", b"officeDocument"):
            part = part.replace(usual + name + b"/2006", own + name)
        return part

    data = workbook(Links=ROWS)
    parts = ("workbook.xml", "_rels/workbook.xml.rels", "styles.xml", "worksheets/sheet1.xml")
    for part in ("_rels/.rels", *(f"xl/{name}" for name in parts)):
        data = repacked(data, part, strict)
    assert links(read(data)) == RING


@pytest.mark.parametrize("write", [workbook, old_workbook])
def test_a_hidden_sheet_gives_links_only_when_named_but_its_risk_groups_count(write):
    ducts = [("srlg", "link"), ("duct", "007-NA")]
    data = write(["Old", "Ducts"], Old=ROWS[:2], Links=ROWS, Ducts=ducts)
    topology = read(data)
    assert (links(topology), groups(topology)) == (RING, {"duct": ["007-NA"]})
    assert "'Old'" in warning(topology, "Hidden sheets")
    assert "'Ducts'" in warning(topology, "on hidden sheets")
    assert links(old := read(data, sheet="Old")) == RING[:1]
    assert "'Ducts'" in warning(old, "left unread")
    assert "'Old' is hidden" in refusal(write(["Old"], Cover=[["Ours"]], Old=ROWS))


def test_a_sheet_of_demands_is_never_the_network():
    pairs = [("From", "To", "Gbps"), ("NA", "Zürich", 100)]
    assert links(read(workbook(Demands=pairs, Fibres=ROWS))) == RING
    assert "These are demands" in refusal(workbook(Demands=pairs))


def test_numbered_nodes_take_their_names_from_their_sheet():
    sites = [("Our sites",), ("Site ID", "Site name"), (1, "Ely"), (2, "Rye")]
    for ends in ((1, 2), ("Ely", "Rye")):
        topology = read(workbook(Sites=sites, Edges=[("from", "to"), ends]))
        assert [node.name for node in topology.nodes] == ["Ely", "Rye"]


def test_gnpy_amplifier_sites_are_part_of_their_link():
    types = {"A": "ROADM", "Hut": "ILA", "Joint": "FUSED", "B": "ROADM", "Shed": None, "End": "ILA"}
    spans = [
        ("Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)", "Cable id"),
        ("Joint", "Hut", 10, "c1", 12, "c1"),
        ("Hut", "A", 20, "c2"),
        ("B", "Joint", 30, "c3"),
        ("A", "Shed", 5, "c4", None, "c1"),
        ("Shed", "B", 6),
        ("B", "End", 7),
    ]
    amplifiers = [("Node A", "Node Z", "amp type"), ("A", "Hut", "low")]
    topology = read(
        workbook(Eqpt=amplifiers, Nodes=[("City", "Type"), *types.items()], Links=spans)
    )
    assert links(topology) == [("A", "B", 62), ("A", "B", 11), ("B", "End", 7)]
    assert groups(topology) == {"c1": [link.id for link in topology.links[:2]]}
    assert "'End'" in warning(topology, "kept as nodes")


def test_a_sheet_of_nodes_may_have_its_columns_in_any_order_and_a_total():
    nodes = [
        ("Region", "Site name", "Node id"),
        ("N", "Ayr", 1),
        ("N", "Wick", 2),
        ("Total", None, 3),
    ]
    topology = read(workbook(Nodes=nodes, Links=[("from", "to", "km"), ("-", "-"), (1, 2, 9)]))
    assert (links(topology), len(topology.nodes)) == ([("Ayr", "Wick", 9)], 2)
