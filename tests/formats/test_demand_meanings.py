"""A demand gets what its row asks, in the planner's words and language."""

import pytest

from sparelight.errors import InvalidError
from tests.formats.advice import advised
from tests.formats.samples import net2plan, warning
from tests.formats.test_demand_columns import explained, last_row_error, refused, requests, text_of


def promises(content, **options):
    found = [entry.request for entry in explained(content, **options)[0].entries]
    return [(each.scheme, each.mcfp, each.availability) for each in found]


@pytest.mark.parametrize(
    "text",
    [
        "Quelle;Ziel;Datenrate;Menge;Geschützt;Verfügbarkeit (%);Latenz (ms)\n"
        "NA;007;200;2;ja;99,9;8",
        "Origine;Destination;Débit (Gb/s);Nombre de circuits;Protégé;Disponibilité;Latence\n"
        "NA;007;200;2;oui;99,9 %;8",
        "Origen;Destino;Ancho de banda;Cantidad;Protección;Disponibilidad;Latencia\n"
        "NA;007;200;2;sí;99,9;8",
        "Origine;Destinazione;Velocità;Quantità;Protezione;Disponibilità;Latenza\n"
        "NA;007;200;2;protetto;99,9;8",
        "Origem;Destino;Velocidade;Quantidade;Proteção;Disponibilidade;Latência\n"
        "NA;007;200;2;sim;99,9;8",
    ],
    ids=range(5),
)
def test_the_language_of_the_ends_is_understood_for_the_requirements(text):
    wanted = {"rate_gbps": 200, "availability": 0.999, "constraints": {"max_latency_ms": 8}}
    assert requests(text) == [wanted] * 2


@pytest.mark.parametrize(
    ("heading", "cell", "wanted"),
    [
        ("Mindestverfügbarkeit", "0.995", [{"mcfp": 1, "availability": 0.995}]),
        ("Débit client", "10", [{"rate_gbps": 10}]),
        ("Cantidad 2030", "2", [{}, {}]),
        ("Con respaldo", "no", [{"mcfp": 1}]),
        ("Retardo máximo (µs)", "900", [{"constraints": {"max_latency_ms": 0.9}}]),
        ("Downtime (min/year)", "52.56", [{"mcfp": 1, "availability": 0.9999}]),
        ("Route", "NA > A/B > 007", [{"constraints": {"include_nodes": ["NA", "A/B", "007"]}}]),
    ],
)
def test_a_requirement_under_an_unknown_heading_is_refused_with_advice_that_works(
    heading, cell, wanted
):
    text = text_of(heading, cell)
    as_field, as_label = advised(refused(text).detail)
    assert requests(text, column=[as_field]) == wanted
    assert requests(text, column=[as_label]) == [{"labels": {heading: cell}}]


def test_a_spanish_name_is_not_a_french_count():
    assert requests("Origen;Destino;Nombre\nNA;007;12\n", column=["Nombre=label"]) == [
        {"labels": {"Nombre": "12"}}
    ]
    assert requests("Origen;Destino;Nombre\nNA;007;Norte\n") == [{"labels": {"Nombre": "Norte"}}]


def test_a_field_that_the_cells_do_not_fit_is_not_advised():
    detail = refused(text_of("Resilience", "1+1", "strong")).detail
    assert "line 4 has 'strong'" in detail
    assert advised(detail) == ["Resilience=label"]


def test_a_field_that_is_taken_is_advised_only_together_with_giving_it_up():
    text = text_of("Qty 2030,Qty 2031", "1,2")
    first, _, spare, *swap = advised(refused(text).detail)
    assert len(requests(text, column=[first, spare])) == 1
    assert len(requests(text, column=swap)) == 2


def test_a_column_that_repeats_another_is_a_label():
    assert requests(text_of("Qty,Waves", "2,2")) == [{"labels": {"Waves": "2"}}] * 2


def test_each_rate_may_have_its_own_column_of_counts():
    text = "id,from,to,100G,400G\nx,NA,007,2,1\ny,NA,007,,1\n"
    counts = [choice for choice in advised(refused(text).detail) if choice.endswith("=count")]
    found = [(each["id"], each["rate_gbps"]) for each in requests(text, column=counts)]
    assert found == [("x-1", 100), ("x-2", 100), ("x-3", 400), ("y", 400)]


def test_a_count_that_is_given_twice_is_asked_about():
    text = text_of("Capacity,Qty", "3x100G,3")
    once, twice = advised(last_row_error(text))
    assert [len(requests(text, column=[choice])) for choice in (once, twice)] == [3, 9]


@pytest.mark.parametrize("default", [{}, {"mcfp": 1}, {"availability": 0.9}])
def test_one_plus_one_is_protected_whatever_the_defaults(default):
    found = promises(text_of("Protection", "1+1", "SNCP", "1:N", "dedicated"), **default)
    schemes = ["dedicated", "dedicated", "shared", "dedicated"]
    assert [each[:2] for each in found] == [(scheme, 0) for scheme in schemes]


def test_one_plus_one_keeps_only_an_mcfp_that_still_needs_a_protection_path():
    text = text_of("Protection,MCFP", "1+1,0.001", "1+1,0.9")
    assert [mcfp for _, mcfp, _ in promises(text)] == [0.001, 0]
    assert "line 4" in warning(explained(text)[0], "MCFP of 0")
    assert "its MCFP is 1" in last_row_error(text_of("Protection,MCFP", "1+1,1"))


def test_the_field_scheme_means_what_it_does_in_a_request():
    assert promises(text_of("scheme,availability", "dedicated,99%")) == [("dedicated", 1, 0.99)]


def test_an_unknown_word_for_protection_refuses_only_its_row():
    detail = last_row_error(text_of("Protection type", "1+1", "2+1"))
    assert "'2+1'" in detail
    assert detail.endswith("This is in the column 'Protection type'.")


def test_availability_may_be_written_in_words_or_with_a_sign():
    cells = ["four nines", "5 9s", ">= 99.5%", "99.95", "0.98", "Best effort"]
    found = promises(text_of("Availability", *cells), availability=0.9)
    assert [target for *_, target in found] == [0.9999, 0.99999, 0.995, 0.9995, 0.98, None]
    assert found[-1][1] == 1


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Availability (%)", "0.999"), ("Availability", "1e-3"), ("Uptime", "1000 ppm")],
)
def test_an_absurd_availability_is_refused_with_advice_that_works(heading, cell):
    text = text_of(heading, cell)
    detail = last_row_error(text)
    assert "less than half of the time" in detail
    assert promises(text, column=advised(detail)) == [("shared", 1, 0.999)]


def test_the_ends_are_the_columns_that_hold_nodes():
    [found] = explained("Start,End,Site A,Site B\n2030-01-01,soon,NA,007\n")[0].entries
    assert (found.request.source, found.request.labels["End"]) == ("NA", "soon")


def test_the_id_of_a_circuit_is_the_id_only_where_it_can_be():
    assert requests(text_of("Circuit ID", "c1", "c2")) == [{"id": "c1"}, {"id": "c2"}]
    assert requests(text_of("Circuit ID", "c1", "c1")) == [{"labels": {"Circuit ID": "c1"}}] * 2
    assert requests(text_of("Service ID,id", "s,d")) == [{"id": "d", "labels": {"Service ID": "s"}}]
    assert requests(text_of("Circuit ID,result_id", "c1,earlier"))[0]["id"] == "earlier"


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["", ""], "All are one-way."),
        (["two-way"], "It is two-way."),
        (["duplex", ""], "1 one-way."),
    ],
)
def test_the_reading_says_which_way_the_demands_run(cells, said):
    assert explained(text_of("Direction", *cells))[1].understood.endswith(said)


@pytest.mark.parametrize("text", ["NA,007\n007,A/B\n", "2\nNA 007\n007 A/B\n"])
def test_bare_pairs_are_demands(text):
    assert requests(text) == [{}, {}]


def test_a_count_above_bare_pairs_must_be_right():
    assert "announces '3' demands but lists 2" in refused("3\nNA 007\n007 NA\n").detail


@pytest.mark.parametrize(
    "column",
    [
        ["column 3=rate_gbps", "column 4=count"],
        ["column 1=source", "column 2=destination", "column 3=rate_gbps", "column 4=count"],
        ["NA=source", "007=destination", "100=rate_gbps", "2=count"],
    ],
)
def test_settling_the_columns_of_a_bare_sheet_keeps_its_first_demand(column):
    text = "NA,007,100,2\n007,A/B,400,1\nNA,007,100,2\n"
    offered = [each["heading"] for each in refused(text).extra["columns"]]
    assert offered == ["column 1", "column 2", "column 3", "column 4"]
    assert [x["rate_gbps"] for x in requests(text, column=column)] == [100, 100, 400, 100, 100]


def test_a_matrix_and_a_design_are_refused_by_name():
    assert "This is a matrix" in refused(",NA,007\nNA,,5\n007,5,\n").detail
    with pytest.raises(InvalidError, match="Net2Plan"):
        explained(net2plan(WDM=[]))


def test_nodes_are_kept_apart_whichever_row_names_the_other():
    text = "id,from,to,diverse_from,diverse_nodes\na,NA,007,b,yes\nb,NA,007,,\nc,NA,007,b,\n"
    assert [each.get("constraints") for each in requests(text)] == [
        {},
        {"diverse_from": ["a"], "diverse_nodes": True},
        {"diverse_from": ["b"]},
    ]
