"""How the columns of a demand sheet are read, chosen and refused."""

import pytest
from openpyxl import load_workbook
from openpyxl.styles import Font

from sparelight.errors import InvalidError
from sparelight.formats.demands.reader import read_and_explain
from sparelight.models import SheetOptions
from tests.formats.samples import as_json, formatted, saved, warning
from tests.formats.test_demand_sheets import FIXED, FLEXIBLE, asked


def text_of(headings, *rows, units=""):
    """A sheet of demands from NA to 007, whose second line is empty or a row of units."""
    return "\n".join([f"from,to,{headings}", f",,{units}", *(f"NA,007,{row}" for row in rows)])


def explained(content, topology=FLEXIBLE, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_and_explain(data, topology, SheetOptions(**options))


def requests(content, topology=FLEXIBLE, **options):
    return asked(explained(content, topology, **options)[0])


def refused(content, topology=FLEXIBLE, **options):
    with pytest.raises(InvalidError) as caught:
        explained(content, topology, **options)
    return caught.value


def last_row_error(content):
    return explained(content)[0].entries[-1].request.detail


def test_the_reading_names_each_field_and_unit_and_sums_up():
    rows = ["0,1+1,0.4,Kim,", "2,,100G,Lee,", ",unprotected,,Kim,soon", "x,,,,"]
    _, reading = explained(text_of("MCFP (%),Protection,Rate (Tb/s),Owner,Notes", *rows))
    assert [(x.heading, x.read_as, x.unit) for x in reading.columns] == [
        ("from", "source", None),
        ("to", "destination", None),
        ("MCFP (%)", "mcfp", "%"),
        ("Protection", "scheme", None),
        ("Rate (Tb/s)", "rate_gbps", "Gb/s, Tb/s"),
        ("Owner", "label", None),
        ("Notes", None, None),
    ]
    assert reading.understood == (
        "3 demands: 1 with full dedicated protection, 1 with partial shared protection, "
        "1 unprotected. 500 Gb/s in all, and 1 demand with no rate. All are one-way. "
        "1 row could not be read."
    )


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [
        ("Client speed", "40", "rate_gbps"),
        ("Product", "100G wave", "rate_gbps"),
        ("Handover", "OTU2", "rate_gbps"),
        ("Resilience", "gold", "scheme"),
        ("Protection", "gold", "scheme"),
        ("Class", "1:1", "scheme"),
        ("Notes", "1+1", "scheme"),
        ("Uptime class", "high", "availability"),
        ("Promise", "99.95%", "availability"),
        ("Delay budget", "9", "max_latency_ms"),
        ("Bound", "<5 ms", "max_latency_ms"),
        ("Direction", "east", "bidirectional"),
        ("Kind", "two-way", "bidirectional"),
        ("Sites to avoid", "x", "exclude_nodes"),
        ("Never at", "Zürich", "exclude_nodes"),
        ("Diversity", "pair 1", "diverse_from"),
    ],
)
def test_a_requirement_is_a_label_only_by_choice(heading, cell, field):
    text = text_of(heading, cell)
    error = refused(text)
    assert repr(field) in error.detail
    assert f"'column={heading}=label'" in error.detail
    assert error.extra["columns"][2] == {"heading": heading, "read_as": None, "unit": None}
    assert requests(text, column=[f"{heading}=label"]) == [{"labels": {heading: cell}}]


def test_a_unit_under_an_unread_heading_shows_a_requirement():
    assert "'max_latency_ms'" in refused(text_of("Bound", "4", units="ms")).detail


def test_plain_labels_pass():
    labels = {"Customer": "3M", "Order": "4400", "Project": "5G rollout", "Unit": "Sales"}
    labels |= {"Country": "GB", "Circuit": "X-100G-7", "Billed at": "NA", "Vendor": "Shared Ltd"}
    assert requests(text_of(",".join(labels), ",".join(labels.values()))) == [{"labels": labels}]


def test_a_service_type_is_a_label_only_if_every_row_has_its_rate():
    assert requests(text_of("Rate,Service", "10,10GE"))[0]["labels"] == {"Service": "10GE"}
    assert "'Service'" in refused(text_of("Rate,Service", "10,10GE", ",400GE")).detail


def test_without_modes_a_rate_that_counts_circuits_is_not_made_a_label():
    assert "no modes" in refused(text_of("Rate", "4x10G"), FIXED).detail


def test_a_choice_settles_any_column_and_keeps_its_unit():
    text = "Near,Far,Size (Mbit/s),Rate,a=b\nNA,007,500,cheap,two-way\n"
    assert "needs a header" in refused("Near,Far\nNA,007\n").detail
    column = ["near=source", "Far=destination", "Size (Mbit/s)=rate_gbps", "Rate=label"]
    assert requests(text, column=[*column, "a=b=bidirectional"]) == [
        {"rate_gbps": 0.5, "labels": {"Rate": "cheap"}, "bidirectional": True}
    ]
    assert requests(text_of("400G", "2"), column=["400G=count"]) == [{"rate_gbps": 400}] * 2


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("Ownr=label", "no column 'ownr'. Did you mean 'owner'"),
        ("Owner=colour", "'Owner' cannot be read as 'colour'"),
        ("Owner=mcfp", "Two columns hold the mcfp. Remove or rename one, or set 'column=MCFP=lab"),
        ("Loss (1e-3)=mcfp", "unit in the heading"),
    ],
)
def test_a_choice_that_does_not_fit_is_refused(choice, message):
    assert message in refused(text_of("MCFP,Owner,Loss (1e-3)", "0,1,1"), column=[choice]).detail


def test_defaults_fill_in_only_what_a_row_leaves_out():
    text = text_of("mcfp,scheme", "0,shared", ",shared", "0.5,", ",unprotected", ",protected")
    found = explained(text, mcfp=0.25, scheme="dedicated")[0].entries
    assert [(x.request.mcfp, x.request.scheme) for x in found] == [
        (0, "shared"),
        (0.25, "shared"),
        (0.5, "dedicated"),
        (1, "dedicated"),
        (0, "dedicated"),
    ]


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        (text_of("MCFP [‰]", "5"), {"mcfp": 0.005}),
        (text_of("MCFP in per cent", "5"), {"mcfp": 0.05}),
        (text_of("MCFP", "5", units="(percent)"), {"mcfp": 0.05}),
        (text_of("MCFP,Unit", "5,%"), {"mcfp": 0.05}),
        (text_of("Capacity,UoM", "0.8,T"), {"rate_gbps": 800}),
        (text_of("Capacity,In", "800,Mbit/s"), {"rate_gbps": 0.8}),
        (formatted("MCFP", 5, '0" %"'), {"mcfp": 0.05}),
        (formatted("Rate", 0.8, '0.0\\ "Tb/s"'), {"rate_gbps": 800}),
    ],
    ids=range(8),
)
def test_a_unit_counts_wherever_it_stands(content, wanted):
    assert requests(content) == [wanted]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text_of("MCFP", "2%", "1"), "Write 1% or 100%"),
        (text_of("MCFP,Unit", "2,%", "0.5,"), "Write 0.5% or 50%"),
        (text_of("MCFP", "0.9995"), "looks like an availability"),
        (text_of("MCFP,Scheme", "0.1,unprotected"), "is unprotected, but its MCFP is 0.1"),
        (text_of("Rate,Unit", "1,Gbps", "1,baud"), "The unit 'baud' fits no column"),
        (text_of("Rate,Unit", "100G,Mbps"), "its row says Mb/s"),
        (formatted("Rate", 3, '0" baud"'), "'3 baud'"),
    ],
    ids=range(7),
)
def test_a_doubtful_cell_refuses_its_row(content, message):
    assert message in last_row_error(content)


@pytest.mark.parametrize(("heading", "unit"), [("MCFP", "in a thousand"), ("Count", "Gb/s")])
def test_a_unit_that_does_not_fit_refuses_the_sheet(heading, unit):
    assert refused(text_of(heading, "1", units=unit)).detail.startswith("line 2: The unit")


def test_a_comment_with_another_unit_gets_a_warning():
    found, _ = explained("# MCFP in %; rates in Mbit/s\n" + text_of("MCFP (%),Rate", "1,100"))
    assert warning(found, "Comments").endswith("(1): 'rates in Mbit/s'.")


@pytest.mark.parametrize(
    ("cell", "rates"),
    [
        ("ODU2e", [10]),
        ("OTUC2", [200]),
        ("OC-48", [2.5]),
        ("800ZR+", [800]),
        ("100GBASE-LR4", [100]),
        ("3 x OTU3", [40] * 3),
        ("10GbE*2", [10] * 2),
    ],
)
def test_rates_may_be_named_and_counted(cell, rates):
    assert requests(text_of("Rate,Count", f"{cell},4")) == [{"rate_gbps": x} for x in rates * 4]


def test_protection_may_be_written_in_a_planner_s_words():
    found = requests(text_of("Protection scheme", "1 + 1", "1:1", "1:N", "Shared mesh", "None"))
    assert found == [{"scheme": "dedicated"}] * 2 + [{}] * 2 + [{"mcfp": 1}]


def test_hidden_and_struck_rows_are_named(tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(formatted("Count", 1, "0"))
    book = load_workbook(tmp_path / "plan.xlsx")
    for _ in range(2):
        book.active.append(["007", "NA"])
    book.active.row_dimensions[2].hidden = True
    book.active["B4"].font = Font(strike=True)
    found, _ = explained(saved(book))
    assert len(found.entries) == 3
    assert warning(found, "hidden").endswith("sheet 'Sheet', row 2, sheet 'Sheet', row 4.")


def test_gnpy_s_empty_mode_is_no_mode():
    wanted = {"te-bandwidth": {"trx_mode": [None], "path_bandwidth": "2e11"}}
    request = {"request-id": "a", "source": "NA", "destination": "007", "path-constraints": wanted}
    assert requests(as_json({"path-request": [request]})) == [{"id": "a", "rate_gbps": 200}]


def test_a_foreign_list_of_demands_is_refused_by_name():
    assert "REPETITA" in refused("DEMANDS 1\nlabel src dest bw\nd0 NA 007 5\n").detail
    assert "TeraFlowSDN" in refused(as_json({"services": [{"service_id": {}}]})).detail
