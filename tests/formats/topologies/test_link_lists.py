import pytest

from tests.formats.samples import CSV, RING, groups, links, read, refusal, warning

BODY = CSV.partition("\n")[2]
SAVED_AS = {
    "semicolons and decimal commas": CSV.replace(",", ";").replace(".", ","),
    "grouped digits": CSV.replace(",", ";").replace(".", ",").replace("1116", "1.116"),
    "quoted thousands": CSV.replace("1116.5", '"1,116.5"'),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", " | "),
    "spaces": CSV.replace(",", " ").replace("length_km", "length (km)"),
    "announced separator": "sep=;\n" + CSV.replace(",", ";"),
    "other headings": " A-End , Z END,Distance [KM]\n" + BODY,
    "letters as headings": "a,b,km\n" + BODY,
    "headings in another language": "Ort 1,Ort 2,Länge\n" + BODY,
    "heading in a comment": "# from to length\n" + BODY.replace(",", " "),
    "title": "Links from Zürich to the south, 2024\n\n" + CSV,
    "title and no header": "Links from Zürich to the south\n".replace(" ", "_") + BODY,
    "empty rows and columns": ",,,\n" + "".join(f",{line},\n\n" for line in CSV.splitlines()),
    "row of units": "source,target,length\n,,km\n" + BODY,
    "total and repeated header": CSV + "source,target,length_km\nTotal,,1341.9\n",
    "units in the cells": CSV.replace("126.4", "126400 m").replace(",80", ",80km"),
    "no header": BODY,
    "no header, spaces and decimal commas": BODY.replace(",", " ").replace(".", ","),
    "no header, tabs and spaces": BODY.replace(",", "\t", 3).replace(",", " "),
    "counts": "# nodes, links, then each link from end to end\n4\n4\n" + BODY.replace(",", " "),
    "counts in one row": "4 4\n" + BODY.replace(",", " "),
    "remarks": BODY.replace(",", " ").replace("\n", " # checked\n"),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_list_as_people_save_it_gives_the_same_links(way):
    assert links(read(SAVED_AS[way])) == RING


def test_a_clean_list_has_no_warnings():
    assert read(CSV).warnings == []


def test_columns_go_by_their_usual_names_in_any_order():
    topology = read(
        "SRLG,No. of fibres,To,Link ID,Channels,From,Failure weight,Length (miles),Owner\n"
        "duct;bridge,2,B,first,40,A,2.5,100,us\n"
        "duct,,C,,,B,,,them\n"
    )
    first, second = topology.links
    assert (first.id, first.source, first.fibers, first.wavelengths) == ("first", "A", 2, 40)
    assert (first.failure_weight, first.length_km) == (2.5, 160.9344)
    assert (second.id, second.fibers, second.wavelengths) == ("B-C", 1, None)
    assert groups(topology) == {"duct": ["first", "B-C"], "bridge": ["first"]}
    assert "'Owner'" in warning(topology, "Columns that were ignored")
    assert "line 3" in warning(topology, "without a failure weight")


@pytest.mark.parametrize(
    "text",
    [
        "from,to,length_m\nA,B,1500\n",
        "from,to,length,unit\nA,B,1500,m\n",
        "from,to,length\n,,(m)\nA,B,1500\n",
    ],
)
def test_metres_are_converted(text):
    assert links(read(text)) == [("A", "B", 1.5)]


def test_a_column_called_weight_is_not_guessed_at():
    topology = read("source,target,weight\nA,B,7\n")
    assert (topology.links[0].failure_weight, topology.links[0].length_km) == (1, None)
    assert "rename it" in warning(topology, "could be a length")


def test_coordinates_come_from_columns_or_a_table_of_nodes():
    beside = read("from,to,from_lat,from_lon,to_lat,to_lon\nA,B,0,0,0,1\n")
    below = read("from,to\nA,B\n\nnode,lat,lon\nA,0,0\nB,0,1\n")
    assert links(beside) == links(below) == [("A", "B", 111.2)]


@pytest.mark.parametrize(
    ("text", "as_point", "as_comma"),
    [
        ("from;to;km\nA;B;1.234\n", 1.234, 1234),
        ('from,to,km\nA,B,"1,234"\n', 1234, 1.234),
        ("from\tto\tkm\nA\tB\t1,234\n", 1234, 1.234),
    ],
)
def test_a_number_with_two_readings_needs_the_option(text, as_point, as_comma):
    assert refusal(text).startswith("line 2: The length")
    assert "option decimal" in refusal(text)
    assert read(text, decimal="point").links[0].length_km == as_point
    assert read(text, decimal="comma").links[0].length_km == as_comma


def test_other_numbers_in_the_file_settle_the_decimal_mark():
    assert read("from;to;km\nA;B;1.234\nB;C;7,5\n").links[0].length_km == 1234
    assert read("from;to;km\nA;B;1.234\nB;C;7.5\n").links[0].length_km == 1.234


@pytest.mark.parametrize(
    "first", ["New York", "#1", "'s-Hertogenbosch", "Node 1", "source", "null", "1e5", "<hub>"]
)
def test_odd_names_are_kept_without_a_header(first):
    text = f"{first},Node 2,5\nNode 2,C,6\nC,{first},7\n"
    assert links(read(text)) == [(first, "Node 2", 5), ("Node 2", "C", 6), ("C", first, 7)]


def test_columns_lined_up_with_spaces_may_hold_names_with_spaces():
    text = "From       To         km\nNew York   Boston     306\nBoston     New Haven  220\n"
    assert links(read(text)) == [("New York", "Boston", 306), ("Boston", "New Haven", 220)]


def test_skipped_rows_are_reported():
    topology = read("Backbone\n" + CSV + "#NA,007,5\n")
    assert "'Backbone' at line 1" in warning(topology, "above the header")
    assert "line 7" in warning(topology, "as comments")


def test_a_group_numbered_like_a_link_is_renamed():
    topology = read("id,from,to,srlg\n1,A,B,1\n2,B,C,1\n")
    assert [(group.id, group.links) for group in topology.risk_groups] == [("srlg-1", ["1", "2"])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV + "NA,,5\n", "line 6: This link has no target."),
        (CSV + "NA,007,far\n", "line 6: The length 'far' is not a number."),
        (CSV + "NA,007,-5\n", "line 6: length_km: Input should be greater than or equal to 0"),
        (CSV + "NA,007,12,5\n", "line 6: This row has 4 cells but the table has 3 columns."),
        (CSV + '"NA,007,5\nNA,007,6\n', "line 6: A quotation mark opens here"),
        (CSV + "#REF!,007,5\n", "line 6: '#REF!' is a spreadsheet's error"),
        ('from,to\n"A\nB",C\n\nD,\n', "line 5: This link has no target."),
        ("from,to,fibres\nA,B,1.5\n", "line 2: The number of fibers '1.5' is not a whole number."),
        ("from,to,km,miles\nA,B,5,5\n", "line 2: This link has two different values"),
        ("from,to,to\nA,B,C\n", "line 1: Two columns are headed 'to'."),
        ("1 0 1 126\n2 1 2 116\n", "line 1: Nothing says what the 4 columns are."),
        ("here,there,far\nA,B,5\n", "line 1: 'far' is neither a length nor a known heading."),
        ("4\n9\n" + BODY, "line 2: The file announces 9 links but lists 4."),
        ("A B {'km': 1}\nB C {'km': [}\n", "line 2: Expected two nodes"),
        ("source,target\n", "The file has no links"),
    ],
)
def test_a_broken_list_is_refused_with_its_line_and_cause(text, message):
    assert refusal(text).startswith(message)


@pytest.mark.parametrize("both", ["1 2", "1; 2", '"1,2"', '"[1, 2]"', "\"['1', '2']\""])
def test_a_cell_may_list_several_risk_groups(both):
    topology = read(f"from,to,srlg\nA,B,{both}\nB,C,2\nC,A,[]\nC,D,duct 7\n")
    assert groups(topology) == {"1": ["A-B"], "2": ["A-B", "B-C"], "duct 7": ["C-D"]}


@pytest.mark.parametrize("both", ["east west", "east/west"])
def test_a_risk_group_that_may_be_two_is_pointed_out(both):
    topology = read(f"from,to,srlg\nA,B,{both}\nB,C,east\n")
    assert repr(both) in warning(topology, "to list several")


def test_unknown_headings_above_numbered_nodes_are_not_a_link():
    topology = read("u,v\n1,2\n2,3\n3,1\n")
    assert [node.name for node in topology.nodes] == ["1", "2", "3"]
    assert "'u' at line 1" in warning(topology, "skipped")


def test_route_miles_are_a_length():
    assert links(read("A-End,Z-End,Route Miles\nA,B,10\n")) == [("A", "B", 16.09344)]


def test_groups_without_a_weight_among_weighted_links_are_pointed_out():
    text = "from,to,srlg,failure rate\nA,B,duct,0.002\nB,C,duct,0.001\n"
    assert warning(read(text), "out of scale")
    weighted = read(text + "risk_group,link,failure_weight\nduct,A-B,0.001\n")
    assert weighted.risk_groups[0].failure_probability == 0.25
    assert not [sentence for sentence in weighted.warnings if "out of scale" in sentence]


@pytest.mark.parametrize("heading", ["srlg", "id", "km", "cable id", "from lat"])
@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#BEZUG!", "Err:502"])
def test_a_spreadsheets_error_is_refused_in_any_column(heading, error):
    assert refusal(f"from,to,{heading}\nA,B,1\nB,C,{error}\n").startswith(f"line 3: '{error}' is")


def test_yes_and_no_are_not_ids():
    topology = read("from,to,duct,srlg\nA,B,Yes,7\nB,C,N,7\n")
    assert groups(topology) == {"7": ["A-B", "B-C"]}
    assert "'Yes', 'N'" in warning(topology, "Yes or no")
    assert groups(read("from,to,duct\nA,B,N\nB,C,SW\n")).keys() == {"N", "SW"}
    assert "yes and no" in refusal("start,end\nyes,no\n")


@pytest.mark.parametrize(
    ("heading", "km"),
    [
        ("Measured length (m)", 2),
        ("Length of the route in km", 2000),
        ("Length of the route in metres", 2),
        ("roadDistanceKm", 2000),
        ("Cost per km", None),
        ("Max length", None),
        ("Centre wave length", None),
        ("Air distance,Road distance", None),
    ],
)
def test_a_longer_form_of_a_heading_is_read_if_it_can_mean_nothing_else(heading, km):
    topology = read(
        f"A-end site code,Z-end site code,Duct ID,Second SRLGs,{heading}\nA,B,d,e,2000\n"
    )
    assert (links(topology), groups(topology).keys()) == ([("A", "B", km)], {"d", "e"})


def test_a_count_of_fibres_may_be_of_strands():
    assert "24 means 24 pairs" in warning(read("from,to,fibres\nA,B,24\n"), "strands")
    assert "strands" not in str(read("from,to,fibre pairs\nA,B,24\n").warnings)


@pytest.mark.parametrize("columns", ["mcfp,km", "Demand ID", "TRX type", "Traffic (Gbps)"])
def test_demands_are_not_links(columns):
    assert refusal(f"from,to,{columns}\nA,B,1\n").startswith("line 1: These are demands")
    assert links(read("from,to,km,traffic\nA,B,1,2\n")) == [("A", "B", 1)]


def test_a_whole_number_may_have_a_point():
    topology = read("from,to,srlg,srlg 2\n1,2.0,7,\n2,1.5,8,7.0\n")
    assert [node.name for node in topology.nodes] == ["1", "2", "1.5"]
    assert groups(topology)["7"] == ["1-2", "2-1.5"]
    own = read({"wavelengths": 8.0, "links": [{"source": "A", "target": "B", "fibers": 2.0}]})
    assert (own.wavelengths, own.links[0].fibers, type(own.wavelengths)) == (8, 2, int)
    graph = {"nodes": [{"id": 1}, {"id": 2.0}], "edges": [{"source": 1.0, "target": 2.0}]}
    assert links(read(graph)) == [("1", "2.0", None)]
