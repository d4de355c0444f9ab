import csv
import io

import pytest
from openpyxl import Workbook, load_workbook

from sparelight.errors import InvalidError, TooLargeError
from sparelight.formats import ImportOptions, read_demand_sheet
from sparelight.formats.demands import open_sheet, write_results
from sparelight.models import DemandRequest, Mode
from sparelight.models.batches import BatchFailure, BatchResult
from tests.formats.old_workbooks import old_workbook
from tests.formats.samples import (
    OWN_JSON,
    PATH_REQUESTS,
    ROWS,
    SNDLIB,
    as_json,
    read,
    refusal,
    saved,
    warning,
    workbook,
)

FIXED = read(OWN_JSON)
FLEXIBLE = FIXED.model_copy(update={"modes": [Mode(name="far", rate_gbps=100, slots=3)]})


def sheet(content, topology=FIXED, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_demand_sheet(data, topology, ImportOptions(**options))


def asked(found):
    """What each request sets, other than its ends."""
    ends = {"source", "destination"}
    return [x.request.model_dump(exclude_defaults=True, exclude=ends) for x in found.entries]


def test_titles_units_notes_and_totals_are_skipped():
    found = sheet(
        "Spring orders\n\nA end;Z end;MCFP;Line rate\n;;%;Tb/s\nPhase one\nNA;007;0,5;1,2\n"
        "Subtotal phase one;;;1,2\n007;NA;2%;400GbE\n;;2,5;1,6\n",
        FLEXIBLE,
    )
    assert asked(found) == [{"mcfp": 0.005, "rate_gbps": 1200}, {"mcfp": 0.02, "rate_gbps": 400}]
    assert [entry.line for entry in found.entries] == [6, 8]
    assert "line 7, line 9" in warning(found, "totals")
    assert "'Phase one'" in warning(found, "Notes")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Rate", "100"), ("Bandwidth", "100 Gb/s"), ("Traffic (Mbit/s)", "100000"), ("Gbps", "100")],
)
def test_a_bandwidth_is_a_rate_only_where_there_are_modes(heading, cell):
    text = f"from,to,{heading}\nNA,007,{cell}\n"
    assert asked(sheet(text, FLEXIBLE)) == [{"rate_gbps": 100}]
    assert asked(sheet(text)) == [{"labels": {heading: cell}}]
    assert heading in warning(sheet(text), "modes")


def test_other_columns_are_labels_even_if_they_resemble_a_heading():
    headings = ["Date", "Country", "Model", "State", "Cust", "label: seeds"]
    found = sheet(f"from,to,{','.join(headings)}\nNA,007,a,b,c,d,e,f\n")
    labels = dict(zip([*headings[:-1], "seeds"], "abcdef", strict=True))
    assert asked(found) == [{"labels": labels}]
    assert "(5)" in warning(found, "labels")


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("from,to,MFCP", "Did you mean 'mcfp'"),
        ("from,to,Target MCFP", "Did you mean 'mcfp'"),
        ("from,to,bidirektonal", "Did you mean 'bidirectional'"),
        ("from,to,exclude node", "Did you mean 'exclude_nodes'"),
        ("sorce,destination,mcfp", "Did you mean 'source'"),
        ("id,destination,mcfp", "no column for the source"),
        ("from,to,qty,count", "Two columns hold the count"),
        ("from,to,100G", "Did you mean 'count'"),
        ("from,to,Protection", "Did you mean 'scheme'"),
        ("from,to,Demand", "could be an id, a count or a rate"),
    ],
)
def test_a_near_miss_of_a_heading_is_refused(header, message):
    with pytest.raises(InvalidError, match=f"line 1: .*{message}"):
        sheet(f"{header}\nNA,007,1\n")


def test_a_count_repeats_a_row_and_diversity_names_every_copy():
    found = sheet("id,from,to,qty,diverse from\na,NA,007,,b\nb,NA,007,2.0,b\nc,NA,007,0,\n")
    apart = [(x.request.id, x.request.constraints.diverse_from) for x in found.entries]
    assert apart == [("a", []), ("b-1", ["a"]), ("b-2", ["a", "b-1"])]
    with pytest.raises(TooLargeError, match="20,000 demands"):
        sheet("from,to,count\n" + "NA,007,1\nNA,007,20000\n")
    with pytest.raises(TooLargeError, match="what its counts repeat"):
        sheet(f"from,to,count,exclude links\nNA,007,999,{'a-long-id;' * 4000}\n")


@pytest.mark.parametrize("heading", ["No. of circuits", "Lambdas required", "Channel count"])
def test_a_count_has_many_headings(heading):
    assert asked(sheet(f"from,to,{heading}\nNA,007,3\n")) == [{}] * 3


def test_both_unknown_ends_are_named_at_once():
    detail = sheet("from,to\nOban,Wick\n").entries[0].request.detail
    assert "'Oban'" in detail
    assert "'Wick'" in detail


def test_constraints_and_labels_have_columns_beside_their_json():
    text = (
        "from,to,via,Max length (mi),movable,constraints,labels,Owner\nna,007,a/b | ZÜRICH,100,y,"
    )
    found = sheet(text + '"{""max_hops"":3}","{""tier"":""1""}",Kim\n')
    wanted = {"include_nodes": ["A/B", "Zürich"], "max_length_km": 160.9344, "max_hops": 3}
    labels = {"tier": "1", "Owner": "Kim"}
    assert asked(found) == [{"constraints": wanted, "movable": True, "labels": labels}]
    assert "'na' as 'NA'" in warning(found, "ignoring case and spacing")


def test_each_bad_row_has_its_own_error_and_a_name_must_fit_one_node():
    twins = read("from,to\nAyr,AYR\nAyr,Wick\n")
    rows = ["ayr,Wick,0,", "Wick,Ayr,2,", "Wick,,0,", "Wick,Ayr,0,#N/A", "Wick Ayr", "wick,AYR,0,"]
    found = sheet("\n".join(["from,to,mcfp,owner", *rows]), twins)
    causes = ["no node 'ayr'", "mcfp", "no destination", "spreadsheet's error", "Wick Ayr"]
    assert all(cause in x.request.detail for cause, x in zip(causes, found.entries, strict=False))
    assert found.entries[5].request == DemandRequest(source="Wick", destination="AYR")


def test_a_list_without_a_header_says_that_its_numbers_are_budgets():
    found = sheet("NA,007,1\n")
    assert asked(found) == [{"mcfp": 1}]
    assert "no protection" in warning(found, "no header")


@pytest.mark.parametrize("book", [workbook, old_workbook])
def test_the_sheet_of_demands_is_found_and_never_guessed(book):
    rows = [("from", "to", "mcfp"), ("NA", "007", 0.25)]
    assert asked(sheet(book(Cables=ROWS, Plan=rows))) == [{"mcfp": 0.25}]
    both = book(May=rows, June=[*rows, rows[1]])
    with pytest.raises(InvalidError, match="Name one of 'May', 'June'"):
        sheet(both)
    assert sheet(both, sheet="June").entries[1].where == "sheet 'June', row 3"
    with pytest.raises(InvalidError, match="No visible sheet"):
        sheet(book(Links=ROWS))


def test_a_percentage_under_a_heading_in_percent_is_divided_once():
    book = Workbook()
    for row in [("from", "to", "MCFP (%)"), ("NA", "007", 0.07), ("NA", "007", 7)]:
        book.active.append(row)
    book.active["C2"].number_format = "0.0%"
    assert asked(sheet(saved(book))) == [{"mcfp": 0.07}] * 2


def test_gnpy_s_requests_keep_their_rates_hops_and_disjointness():
    wrapped = as_json({"gnpy-path-computation:services": PATH_REQUESTS})
    found = sheet(wrapped, FLEXIBLE)
    constraints = {"include_nodes": ["A/B"], "diverse_from": ["7"], "diverse_nodes": True}
    assert asked(found) == [
        {"id": "7", "bidirectional": True},
        {"id": "8", "rate_gbps": 200, "mode": "far", "constraints": constraints},
    ]
    assert "'booster 3'" in warning(found, "not nodes")
    assert "sparelight provision" in refusal(wrapped)


def test_sndlib_s_demands_are_requests():
    assert [entry.request.id for entry in sheet(SNDLIB).entries] == ["D1", "D2"]


def written(text, kind):
    failure = BatchFailure(index=0, line=2, where="line 2", code="no_route", detail="=no")
    result = BatchResult(items=[], next=None, total=0, failed=[failure])
    return write_results(open_sheet(text.encode()), result, kind)


def test_text_stays_text_in_a_sheet_that_is_written_back():
    text = "id,from,to,owner\n=1+1,NA,007,@home\n# old,NA,007,x\n"
    _, row, _ = csv.reader(io.StringIO(written(text, "csv").decode()))
    assert (row[:5], row[-1]) == (["'=1+1", "NA", "007", "'@home", "no_route"], "'=no")
    cells = [
        cell for cell in load_workbook(io.BytesIO(written(text, "xlsx"))).active[2] if cell.value
    ]
    assert [cell.value for cell in cells] == ["=1+1", "NA", "007", "@home", "no_route", "=no"]
    assert {cell.data_type for cell in cells} == {"s"}
    for kind in ("csv", "xlsx"):
        assert asked(sheet(written(text, kind))) == asked(sheet(text))
