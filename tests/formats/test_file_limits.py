import json
import re
import subprocess
import sys
import tracemalloc

import pytest

from sparelight.errors import InvalidError, TooLargeError
from sparelight.formats import parse_json
from sparelight.formats.syntax import bounds
from sparelight.models import limits
from tests.formats.old_workbooks import old_workbook
from tests.formats.samples import GRAPHML, RING, ROWS, links, read, refusal, repacked, workbook

SHEET = "xl/worksheets/sheet1.xml"
BOOK = workbook(Links=ROWS)


def with_rows(xml):
    return repacked(BOOK, SHEET, lambda old: old.replace(b"</sheetData>", xml + b"</sheetData>"))


def with_many_sheets():
    def repeat(old):
        return re.sub(rb"<sheet .*?/>", lambda found: found[0] * 50, old)

    return repacked(BOOK, "xl/workbook.xml", repeat)


def with_false_size():
    data = with_rows(b" " * 5_000_000)
    size_field = data.rindex(SHEET.encode()) - 22
    return data[:size_field] + (2000).to_bytes(4, "little") + data[size_field + 4 :]


def with_circle():
    data = old_workbook(Links=ROWS)
    return data[:1536] + bytes(4) + data[1540:]


LAUGHS = '<!DOCTYPE g [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]>'
HOSTILE = {
    "entities": (lambda: GRAPHML.replace("<graphml", LAUGHS + "<graphml"), "XML entities"),
    "deep JSON": (lambda: '{"links":' + "[" * 500_000, "nested more than 64"),
    "deep XML": (lambda: "<graphml>" + "<a>" * 500_000, "nested more than 64"),
    "deep GML": (lambda: "graph [ " * 500_000, "nested more than 64"),
    "JSON lists": (lambda: '{"links":[' + "[]," * 1_100_000, "JSON lists and objects"),
    "JSON values": (lambda: '{"links":[' + "0," * 6_100_000, "JSON values"),
    "XML elements": (lambda: "<graphml>" + "<a/>" * 1_100_000, "XML elements"),
    "XML attributes": (lambda: "<graphml" + ' a=""' * 100_000, "attributes on one"),
    "lines": (lambda: "from,to" + "\n" * 2_100_000, "lines"),
    "one long row": (lambda: "from,to\n" + "," * 2_000_000, "characters in a row"),
    "zip bomb": (lambda: with_rows(b" " * (bounds.MAX_UNPACKED_BYTES + 1)), "when unpacked"),
    "false size": (with_false_size, "workbook"),
    "workbook elements": (lambda: with_rows(b"<row/>" * 1_600_000), "XML elements"),
    "workbook entities": (lambda: repacked(BOOK, SHEET, LAUGHS.encode().__add__), "XML entities"),
    "one sheet many times": (with_many_sheets, "uses of one part"),
    "sectors in a circle": (with_circle, "form a circle"),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_a_hostile_file_is_refused_in_little_memory(name):
    make, cause = HOSTILE[name]
    content = make()
    read(BOOK)
    tracemalloc.start()
    try:
        message = refusal(content, (InvalidError, TooLargeError))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert cause in message
    assert peak < 8 * len(content) + 10 * 2**20


def test_a_sparse_sheet_is_refused_but_a_wrongly_stated_size_is_harmless():
    far_down = b'<row r="999999999"><c r="A999999999"><v>1</v></c></row>'
    assert "rows, counting empty ones" in refusal(with_rows(far_down), TooLargeError)
    far_right = b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(9, 900))
    assert "cells, counting empty ones" in refusal(with_rows(far_right), TooLargeError)
    for size in (b"A1:XFD1048576", b"A1:A1"):
        data = repacked(BOOK, SHEET, lambda old, size=size: old.replace(b"A1:C5", size))
        assert links(read(data)) == RING


def test_a_sparse_old_sheet_and_a_crowd_of_unlike_parallel_links_are_refused(monkeypatch):
    monkeypatch.setattr(bounds, "MAX_CELLS", 10_000)
    sparse = old_workbook(Links=[[None] * 255 + [1.0]] * 50)
    assert "cells, counting empty ones" in refusal(sparse, TooLargeError)
    rows = "".join(f"A,B,{n}\nB,A,{n}.5\n" for n in range(1001))
    assert "ways to pair" in refusal(rows, TooLargeError, reverse_links="merge")


def test_too_many_bytes_nodes_or_links_are_refused():
    assert "32 MiB" in refusal(b" " * (limits.MAX_FILE_BYTES + 1), TooLargeError)
    star = "".join(f"hub,{n}\n" for n in range(limits.MAX_NODES))
    assert "10,000 nodes" in refusal("from,to\n" + star, TooLargeError)
    assert "40,000 links" in refusal("from,to\n" + "A,B\n" * 40_001, TooLargeError)


def test_a_network_of_five_thousand_nodes_and_twenty_thousand_links_is_read():
    rows = (f"n{n},n{(n + step) % 5000},{step}\n" for n in range(5000) for step in (1, 2, 7, 50))
    topology = read("from,to,km\n" + "".join(rows))
    assert (len(topology.nodes), len(topology.links), topology.warnings) == (5000, 20_000, [])


def test_json_punctuation_inside_text_is_not_structure():
    value = {"a": ["[" * 100, '\\"{' * 100, "\\", "[" * 100], "": ""}
    assert parse_json(json.dumps(value).encode("utf-16")) == value


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{"a": 1,\r\n "b": }', "line 2, column 7: This is not valid JSON"),
        (b'{"a": 1, "a": 2}', "the key 'a' twice"),
        (b"9" * 5000, "too many digits"),
        (b'"Z\xfcrich"', "line 1: The bytes here are not utf-8"),
    ],
)
def test_broken_json_is_refused(data, message):
    with pytest.raises(InvalidError, match=message):
        parse_json(data)


def test_heavy_libraries_wait_until_a_file_needs_them():
    code = (
        "import sys, sparelight.formats; "
        "print({'networkx', 'openpyxl', 'xlrd', 'numpy'} & {*sys.modules})"
    )
    setup = f"import sys; sys.path[:] = {sys.path!r}; "
    assert subprocess.check_output([sys.executable, "-c", setup + code], text=True) == "set()\n"
