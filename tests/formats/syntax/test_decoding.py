import unicodedata

import pytest
from pydantic import ValidationError

from sparelight.formats import ImportOptions
from tests.formats.samples import CSV, RING, TEXTS, links, read, refusal, warning


@pytest.mark.parametrize("name", TEXTS)
def test_encodings_and_line_ends_do_not_change_the_network(name):
    clean = read(TEXTS[name])
    assert [link[:2] for link in links(clean)] == [link[:2] for link in RING]
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"):
        for line_end in ("\n", "\r\n", "\r"):
            saved = read(("\n" + TEXTS[name]).replace("\n", line_end).encode(encoding))
            assert (saved.nodes, saved.links) == (clean.nodes, clean.links), (encoding, line_end)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Zürich", "Genève"]),
        ("cp1252", ["Århus", "São Paulo"]),
        ("cp1250", ["Łódź", "Wrocław"]),
        ("cp1251", ["Москва", "Казань"]),
        ("mac_roman", ["Zürich", "Genève"]),
        ("cp850", ["Zürich", "Köln"]),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_stated(encoding, names):
    topology = read(f"from,to\n{','.join(names)}\n".encode(encoding))
    assert [node.name for node in topology.nodes] == names
    assert f"{encoding}, which gives {names[0]!r}" in warning(topology, "option encoding")


def test_the_option_overrides_the_guess():
    topology = read("from,to\n東京,大阪\n".encode("shift_jis"), encoding="Shift-JIS")
    assert links(topology) == [("東京", "大阪", None)]
    assert not any("encoding" in sentence for sentence in topology.warnings)


def test_xml_names_its_own_code_page():
    text = TEXTS["graphml"].replace("UTF-8", "ISO-8859-2").replace("Zürich", "Győr")
    assert read(text.encode("iso8859-2")).nodes[0].name == "Győr"


def test_damaged_utf8_is_refused_rather_than_read_as_a_code_page():
    assert refusal(CSV.encode() + b"K\xf6ln,NA,5\n").startswith("line 6: The bytes here are not")


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "rot13", "punycode", "", "a\x00"])
def test_only_text_encodings_are_accepted(encoding):
    with pytest.raises(ValidationError, match="not a known text encoding"):
        ImportOptions(encoding=encoding)


def test_names_that_look_the_same_are_one_node():
    decomposed = unicodedata.normalize("NFD", "Zürich")
    topology = read(f"from,to\nZürich,St Gallen\n{decomposed},Bern\nBern\u200b,St\xa0Gallen\n")
    assert [node.name for node in topology.nodes] == ["Zürich", "St Gallen", "Bern"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"GIF89a\x01\x00\x01\x00;", "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (b"PK\x03\x04 and no more", "not a readable .xlsx"),
        (CSV.replace("\n", "").encode(), "--data-binary"),
        (b"nonsense", "no known format"),
    ],
)
def test_other_files_are_named_for_what_they_are(data, cause):
    assert cause in refusal(data)
