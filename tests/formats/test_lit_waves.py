"""An inventory of waves in service is read as requests to adopt them."""

import json

import pytest

from tests.formats.advice import advised
from tests.formats.samples import read, warning
from tests.formats.test_demand_columns import explained, refused

LINKS = (
    "id,from,to,km\n1a,Ayr,Fort-Mor,9\n2b,Fort-Mor,New Deer,9\n3c,Ayr,Oban,9\n4d,Oban,New Deer,9\n"
)
NETWORK = read(LINKS, modes="coherent")
ROUTE = ["Ayr", "Fort-Mor", "New Deer"]
USUAL = "Ayr > Fort-Mor > New Deer"


def sheet(**cells):
    """One two-way wave from Ayr to New Deer. An underscore in a heading stands for a space."""
    cells = {"from": "Ayr", "to": "New Deer", "Direction": "two-way", **cells}
    return "\n".join(
        "\t".join(row) for row in ([x.replace("_", " ") for x in cells], cells.values())
    )


def wave(text, topology=NETWORK, **options):
    [entry] = explained(text, topology, **options)[0].entries
    return entry.request


@pytest.mark.parametrize(
    "route",
    [
        USUAL,
        "Ayr->Fort-Mor->New Deer",
        "ayr \u2192 fort-mor \u2192 new deer",
        "Ayr; Fort-Mor; New Deer",
        "Ayr,Fort-Mor,New Deer",
        "Ayr - Fort-Mor - New Deer",
        "Ayr-Fort-Mor-New Deer",
        "Ayr/Fort-Mor/New Deer",
        "Ayr Fort-Mor New Deer",
        "New Deer <-> Fort-Mor <-> Ayr",
        json.dumps(ROUTE),
    ],
)
def test_a_route_may_be_written_in_the_usual_ways(route):
    assert wave(sheet(Route=route, Frequency="193.4")).working.nodes == ROUTE


@pytest.mark.parametrize(
    ("heading", "cell", "thz"),
    [
        ("Frequency (THz)", "193,45", 193.45),
        ("Centre frequency (GHz)", "193450", 193.45),
        ("Frequency", "193450", 193.45),
        ("Frequency", "193.419 THz", 193.41875),
        ("Wavelength (nm)", "1549.72", 193.45),
        ("Wavelength", "1550.12", 193.4),
        ("Working wavelength", "1550.12 nm", 193.4),
        ("Channel", "C34", 193.4),
        ("Channel", "H34", 193.45),
        ("ITU channel", "34.5", 193.45),
        ("Frequency", "193.403", 193.403),
    ],
)
def test_spectrum_may_be_a_frequency_a_wavelength_or_a_channel(heading, cell, thz):
    assert wave(sheet(Path=USUAL, **{heading: cell})).working.frequency_thz == thz


def test_a_protected_wave_has_two_paths_and_may_give_its_width():
    cells = {"Route": USUAL, "Channel": "C34", "Width_(GHz)": "75", "Protection": "1+1"}
    text = sheet(**cells, Backup_route="Ayr > Oban > New Deer", Backup_channel="C40")
    found = wave(text)
    assert (found.scheme, found.mcfp, found.working.width_ghz) == ("dedicated", 0, 75)
    spare = found.protection
    assert (spare.nodes[1], spare.frequency_thz, spare.width_ghz) == ("Oban", 194, 75)
    same = explained(sheet(**cells, Protect_route="Ayr > Oban > New Deer"), NETWORK)[0]
    assert same.entries[0].request.protection.frequency_thz == 193.4
    assert "line 2" in warning(same, "given the working path's")


def test_a_wave_that_asks_for_nothing_is_taken_as_it_is_lit():
    text = sheet(Route=USUAL, Frequency="193.4")
    assert (wave(text).mcfp, wave(text, mcfp=0).mcfp) == (1, 0)


@pytest.mark.parametrize(
    ("route", "centres"),
    [
        ("Ayr > Fort-Mor (regenerated) > New Deer", "C34 > C40"),
        ("New Deer-Fort-Mor (3R)-Ayr", "C40 > C34"),
    ],
)
def test_a_regenerated_route_has_a_centre_for_each_segment(route, centres):
    segments = wave(sheet(Route=route, Channel=centres)).working.segments
    assert [(x.nodes, x.frequency_thz) for x in segments] == [(ROUTE[:2], 193.4), (ROUTE[1:], 194)]


def test_parallel_links_are_asked_about_and_the_answer_is_read():
    doubled = read(LINKS + "5e,Ayr,Fort-Mor,12\n", modes="coherent")
    detail = wave(sheet(Route=USUAL, Channel="C34"), doubled).detail
    assert "'1a' and '5e'" in detail
    example = detail[detail.index("[") : detail.index("]") + 1]
    assert wave(sheet(Route=example, Channel="C34"), doubled).working.links == ["1a", "2b"]
    assert wave(sheet(Route="5e > 2b", Channel="C34"), doubled).working.links == ["5e", "2b"]


@pytest.mark.parametrize(
    ("cells", "cause", "column"),
    [
        ({"Route": "Ayr > Obn > New Deer"}, "Did you mean 'Oban'", "Route"),
        ({"Route": "Ayr > Oban"}, "does not run from 'Ayr' to 'New Deer'", "Route"),
        ({"Route": "New Deer > Oban > Ayr", "Direction": "one-way"}, "runs against", "Route"),
        ({"Route": ""}, "but no route", "Frequency (THz)"),
        ({"Frequency (THz)": ""}, "has no frequency", "Route"),
        ({"Frequency (THz)": "1550.12"}, "such as 1550.12 nm", "Frequency (THz)"),
        ({"Frequency (THz)": "blue"}, "'blue' is not a number", "Frequency (THz)"),
    ],
)
def test_a_bad_wave_is_refused_with_its_column(cells, cause, column):
    detail = wave(sheet(**{"Route": USUAL, "Frequency (THz)": "193.4"} | cells)).detail
    assert cause in detail
    assert detail.endswith(f"This is in the column {column!r}.")


def test_a_small_number_is_a_slot_only_by_choice():
    text = sheet(Route=USUAL, Wavelength="7")
    assert wave(text, column=advised(wave(text).detail)).working.wavelength == 7


def test_spectrum_is_never_a_label_by_accident():
    text = sheet(**{"Frequency (THz)": "193.4"})
    [as_label] = advised(refused(text, NETWORK).detail)
    assert wave(text, column=[as_label]).working is None
    assert wave(sheet(Channel="Retail", Frequency="monthly", Rack="C34")).labels["Rack"] == "C34"


def test_unknown_headings_above_routes_and_centres_get_advice_that_works():
    text = sheet(Trail=USUAL, Colour="1550.12", Detour="Ayr > Oban > New Deer")
    fields = [x for x in advised(refused(text, NETWORK).detail) if not x.endswith("=label")]
    found = wave(text, column=fields)
    assert (found.working.frequency_thz, found.protection.nodes[1]) == (193.4, "Oban")


def test_a_width_alone_sizes_a_new_demand():
    assert wave(sheet(**{"Bandwidth (GHz)": "62.5"})).slots == 5
