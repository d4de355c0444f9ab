"""A table of modes is read as the other tables are."""

import pytest

from sparelight.formats import ImportOptions, load_topology
from sparelight.formats.draft.modes import modes_as_option
from tests.formats.advice import advised
from tests.formats.samples import read, refusal, warning, workbook

LINE = "from,to,km\nA,B,80\n"
ROWS = [("name", "rate_gbps", "slots", "reach_km"), ("far", 200, 6, 1609.344)]


def modes(value, **options):
    return [
        (x.name, x.rate_gbps, x.slots, x.reach_km) for x in read(LINE, modes=value, **options).modes
    ]


@pytest.mark.parametrize(
    "value",
    [
        "Mode,Bit rate,Channel width (GHz),Max reach (mi),Price\nfar,200G,75,1000,4\n",
        "Data sheet\n\nFormat;Capacity;Spacing;Reach\n;Tb/s;THz;km\n"
        "far;0,2;0,075;1609,344\nTotal;0,2\n",
        "name,rate,slots,width,reach,unit\nfar,OTUC2,6,70,1000,miles\n",
        modes_as_option(workbook(Links=[("from", "to")], Optics=ROWS), ImportOptions()),
    ],
    ids=range(4),
)
def test_usual_headings_units_and_workbooks_give_the_same_mode(value):
    assert modes(value) == [("far", 200, 6, 1609.344)]


def test_the_reading_shows_the_modes_and_names_what_it_skipped():
    text = "Mode,Rate,Width,Reach (mi),Price\nfar,200,70,1000,4\nnear,400,75,,5\n"
    for topology in (read(LINE, modes=text), load_topology("conus", ImportOptions(modes=text))):
        shown = [(x.heading, x.read_as, x.unit) for x in topology.columns]
        assert ("modes:Reach (mi)", "reach_km", "mi") in shown
        assert "'Price'" in warning(topology, "ignored")
        assert "line 2" in warning(topology, "rounded up")
        assert warning(topology, "any distance").endswith("(1): 'near'.")


def test_the_options_column_and_decimal_reach_the_modes():
    text = "name;rate;slots;Optical distance\nfar;200;6;2.000\n"
    column = advised(refusal(LINE, modes=text))[:1]
    assert "option decimal" in refusal(LINE, modes=text, column=column)
    assert modes(text, column=column, decimal="comma") == [("far", 200, 6, 2000)]
    column = ["P=name", "Q=rate_gbps", "R=slots", "modes:km=label"]
    assert modes("P,Q,R,km\nfar,200,6,1\n", column=column) == [("far", 200, 6, None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,rate,slots,reach,Reach (km)\na,1,1,5,6\n", "line 1: Two columns hold the reach_km"),
        ("name,rate,slots,raech\na,1,1,5\n", "line 1: There is no column of modes 'raech'"),
        ("name,slots,reach\na,1,5\n", "line 1: The header has no column for the rate_gbps"),
        ("name,rate,slots,width\na,1,4,75\n", "line 2: 75 GHz takes 6 slots"),
        (
            "name,Speed,slots\na,fast,4\n",
            "line 2: The rate_gbps 'fast' is not a number. This is in",
        ),
        ('{"Transceiver": []}', "This is GNPy's equipment file. Give it to the command as --equip"),
    ],
)
def test_a_bad_table_is_refused_with_its_line_and_cause(text, message):
    assert refusal(LINE, modes=text).startswith(f"option modes: {message}")
