import datetime

from openpyxl import Workbook

from tests.formats.samples import RING, ROWS, links, read, refusal, saved, warning, workbook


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


def test_dates_and_formulas_without_a_result_are_reported():
    topology = read(workbook(Links=[*ROWS, (datetime.date(2024, 3, 1), "NA", "=C2+C3")]))
    assert "row 6" in warning(topology, "as dates")
    assert "save it" in warning(topology, "Formulas")


def test_an_error_names_the_sheet_and_row():
    data = workbook(Links=[*ROWS, (), ("NA", "007", "far")])
    assert refusal(data) == "sheet 'Links', row 7: The length 'far' is not a number."
