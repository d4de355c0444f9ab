"""A table of classes gives each service class its settings."""

import base64

import pytest

from sparelight.formats.demands.classes import classes_as_option
from tests.formats.advice import advised
from tests.formats.samples import warning, workbook
from tests.formats.test_demand_columns import explained, refused, requests, text_of

CLASSES = (
    "Tier,Protection,Availability (%),Latency (us),Node disjoint,Notes\n"
    "Top,1+1,99.99,900,yes,for banks\nMid,,99.5,,,\nLow,none,,,,\n"
)
TOP = {
    "scheme": "dedicated",
    "availability": 0.9999,
    "constraints": {"max_latency_ms": 0.9, "node_disjoint": True},
}


def settings(text, classes=CLASSES, **options):
    found = requests(text, classes=classes, **options)
    return [{name: value for name, value in x.items() if name != "labels"} for x in found]


def test_each_class_gets_its_settings_and_stays_a_label():
    text = text_of("Service class", "top", "Mid", "LOW")
    assert settings(text) == [TOP, {"mcfp": 1, "availability": 0.995}, {"mcfp": 1}]
    assert requests(text, classes=CLASSES)[0]["labels"] == {"Service class": "top"}
    shown = {x.heading: x.read_as for x in explained(text, classes=CLASSES)[1].columns}
    assert (shown["Service class"], shown["classes:Protection"]) == ("class", "scheme")


def test_a_row_wins_over_its_class_and_a_class_over_the_defaults():
    text = text_of("Class,Latency,Protection", "Top,5,", "Low,,yes", "Low,,", ",,")
    top, raised, low, classless = settings(text, mcfp=0.25)
    assert top == TOP | {"constraints": {"max_latency_ms": 5, "node_disjoint": True}}
    assert (raised, low, classless) == ({}, {"mcfp": 1}, {"mcfp": 0.25})
    assert "line 6" in warning(explained(text, classes=CLASSES)[0], "no class")


def test_a_row_s_size_replaces_that_of_its_class():
    found = settings(text_of("Class,slots", "big,", "big,2"), "class,rate\nbig,400G\n")
    assert found == [{"rate_gbps": 400}, {"slots": 2}]


def test_a_class_keeps_nodes_apart_for_the_demands_that_have_a_partner():
    text = text_of("Class,diverse_from", "a,", "a,live")
    alone, paired = settings(text, "class,diverse_nodes\na,yes\n")
    assert (alone["constraints"], paired["constraints"]["diverse_nodes"]) == ({}, True)


def test_a_class_that_is_not_in_the_file_refuses_its_row():
    [entry] = explained(text_of("Class", "Topp"), classes=CLASSES)[0].entries
    assert entry.request.detail.startswith("There is no class 'Topp'. Did you mean 'Top'?")
    assert entry.request.detail.endswith("This is in the column 'Class'.")


def test_classes_need_a_column_and_the_advice_finds_it():
    text = text_of("Product", "Top")
    assert settings(text, column=advised(refused(text, classes=CLASSES).detail)) == [TOP]
    assert settings(text_of("SLA", "a"), "SLA,mcfp\na,2%\n") == [{"mcfp": 0.02}]


@pytest.mark.parametrize(("heading", "cell"), [("CoS", "Top"), ("Product", "Silver")])
def test_without_the_file_a_column_of_classes_gets_its_own_warning(heading, cell):
    found, _ = explained(text_of(heading, cell))
    assert "option classes" in warning(found, heading)
    assert "set nothing" not in str(found.warnings)


@pytest.mark.parametrize(
    ("classes", "message"),
    [
        ("class,mcfp\na,0\nA,1\n", "line 3: The class 'A' is already at line 2."),
        ("class,Uptime\na,3%\n", "line 2: The availability '3%'"),
        ("class,Max hops\na,0\n", "line 2: constraints.max_hops: Input should be greater"),
        ("class,count\na,2\n", "line 1: A class cannot set the count"),
        ("class,mcpf\na,0\n", "line 1: There is no demand column 'mcpf'"),
        ("a,0\n", "line 1: A table of classes needs a header"),
        ("data:;base64,?", "The data: URL is not valid"),
    ],
)
def test_a_bad_table_of_classes_refuses_the_whole_sheet(classes, message):
    detail = refused(text_of("Class", "a"), classes=classes).detail
    assert detail.startswith(f"option classes: {message}")


def test_a_column_of_the_classes_can_be_chosen():
    text, classes = text_of("Class,Risk", "a,x"), "class,Risk,Resilience\na,0.04,shared\n"
    choice = advised(refused(text, classes=classes).detail)[0]
    assert choice == "classes:Resilience=scheme"
    assert settings(text, classes, column=[choice, "classes:Risk=mcfp"]) == [{"mcfp": 0.04}]
    assert settings(text_of("Class", "a"), classes, column=[choice, "Risk=mcfp"]) == [
        {"mcfp": 0.04}
    ]


def test_a_workbook_travels_whole_or_as_its_one_sheet():
    rows = [("class", "mcfp"), (), ("a", 0.125)]
    whole = base64.b64encode(workbook(Notes=[("x",)], Levels=rows)).decode()
    filler = [(hash((number, 1)), hash((number, 2))) for number in range(1500)]
    reduced = classes_as_option(workbook(Orders=filler, Levels=rows))
    assert len(reduced) < 100
    for value in (f"data:application/octet-stream;base64,{whole}", reduced):
        assert settings(text_of("Class", "a"), value, decimal="comma") == [{"mcfp": 0.125}]
