"""Whatever a file holds, a reader gives a valid result or a refusal that can be shown."""

import base64
import json
import re
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparelight.errors import InvalidError, TooLargeError
from sparelight.formats import (
    ImportOptions,
    parse_json,
    read_demand_sheet,
    read_topology,
    read_traffic_matrix,
    write_topology,
)
from sparelight.formats.trace import read_trace
from sparelight.models import SheetOptions, Topology
from tests.formats.old_workbooks import old_workbook
from tests.formats.samples import (
    MATRIX,
    NAMES,
    OWN_JSON,
    PATH_REQUESTS,
    ROWS,
    TEXTS,
    read,
    repacked,
    workbook,
)
from tests.formats.strategies import examples

FILES = {
    **{name: text.encode() for name, text in TEXTS.items()},
    **{f"{kind} export": write_topology(read(OWN_JSON), kind) for kind in ("csv", "graphml")},
    "requests": json.dumps(PATH_REQUESTS).encode(),
    "counted": b"3\n3\n1 2 5\n2 3 6\n3 1 7\n",
    "matrix": b",007,NA,A/B\n007,0,1,2\nNA,3,0,4\nA/B,5,6,0\n",
    "distances": MATRIX.encode(),
    "amplifiers": b"from,to,km,cable id\nA,H,1,c\nH,B,2,d\nB,A,3,d\nnode,x,y,type\nH,0,0,ILA\n",
    "sheet": b"id,from,to,qty,via,diverse from,by\nd,NA,007,2,A/B,e,x\ne,007,NA,,,,\nTotal,,,2\n",
    "lit": b"from,to,route,channel,width,backup route\n"
    b"NA,007,NA > A/B (3R) > 007,C21 > 1550.12,50,\n",
    "times": b"from,to,MTBF,unit,FIT,MTTR (d)\nA,B,2,years,,1\n"
    b"site,3R\nA,1\nduct,link,km\nd,A-B,1\n",
    "modes": b"mode,rate,width (GHz),reach\nm,100G,50,900\n",
    "classes": b"class,protection,availability,constraints\nx,1+1,99.9,{}\n",
    "trace": b"time,end,from,to,rate,uptime\n2031-01-02 3:04,2031-01-02 3:05,NA,007,1,99%\n",
    "demands": b'from,to,mcfp,working_links,working_wavelength\nA,B,0.1,"[""ab""]",1\n',
}
NETWORK = read(OWN_JSON)
BOOK = workbook(Links=ROWS)
PIECES = [
    *(bytes([mark]) for mark in b"\"',;\t\n\r #[]{}()<>&-.\\\x00\x1b\xff"),
    *(b"", b"1e999", b"nan", b"-1", b"0", b"9" * 400, b"1,234", b"null", b"[]", b"{}", b"\\ud800"),
    *(b"&#0;", b"&#xD800;", b"source", b"id", b"node", b"..", "²".encode(), "٣".encode()),
]
OPTIONS = st.sampled_from(
    [ImportOptions()] * 4
    + [ImportOptions(weight_by_length=True, reverse_links="merge", coordinates="geographic")]
    + [ImportOptions(encoding="utf-16", decimal="comma"), ImportOptions(format="csv")]
)
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 3), st.sampled_from(PIECES)), min_size=1, max_size=3
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "NA", "\ud800"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("id"), inner),
    max_leaves=3,
)


def mutated(data, edits):
    """Replace a few tokens, which reaches further into a reader than changing bytes does."""
    tokens = re.findall(rb"[\w.]+|.", data, re.DOTALL)
    for place, length, piece in edits:
        start = int(place * len(tokens))
        tokens[start : start + length] = [piece]
    return b"".join(tokens)


def outcome(reader, data):
    try:
        return reader(data)
    except (InvalidError, TooLargeError) as error:
        message = error.detail
    assert 0 < len(message.encode()) < 4000
    return None


def check_every_reader(data, options=None):
    if topology := outcome(partial(read_topology, options=options), data):
        Topology.model_validate_json(topology.model_dump_json(exclude={"warnings"}))
        assert all(sentence.isprintable() for sentence in topology.warnings)
    weights = outcome(partial(read_traffic_matrix, nodes=NAMES), data)
    assert weights is None or min(weights.values()) > 0
    if sheet := outcome(partial(read_demand_sheet, topology=NETWORK, options=options), data):
        assert all(sentence.isprintable() for sentence in sheet.warnings)
    outcome(parse_json, data)
    outcome(partial(read_trace, nodes=NAMES), data)
    if data and len(data) < 20_000:
        value = "data:;base64," + base64.b64encode(data).decode()
        outcome(partial(read_topology, options=ImportOptions(modes=value)), b"A,B,1\n")
        with_classes = partial(read_demand_sheet, options=SheetOptions(classes=value))
        outcome(with_classes, b"from,to,class\nA,B,x\n")


@examples(200)
@given(st.binary() | st.lists(st.sampled_from(PIECES)).map(b"".join), OPTIONS)
def test_any_bytes(data, options):
    check_every_reader(data, options)


@pytest.mark.parametrize("name", FILES)
@examples(25)
@given(EDITS, OPTIONS)
def test_a_damaged_file(name, edits, options):
    check_every_reader(mutated(FILES[name], edits), options)


@examples(40)
@given(EDITS, st.sampled_from([None, "xl/worksheets/sheet1.xml", "xl/workbook.xml"]))
def test_a_damaged_workbook(edits, part):
    damage = partial(mutated, edits=edits)
    check_every_reader(repacked(BOOK, part, damage) if part else damage(BOOK))


@examples(60)
@given(st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(0, 255)), max_size=4))
def test_a_damaged_old_workbook(changes):
    data = bytearray(old_workbook(Links=ROWS))
    for place, byte in changes:
        data[int(place * len(data))] = byte
    check_every_reader(bytes(data))


@pytest.mark.parametrize("name", ["json", "node-link", "gnpy", "ietf", "tapi", "requests"])
@examples(35)
@given(st.data(), VALUES)
def test_json_with_any_value_anywhere(name, data, value):
    parent = document = json.loads(FILES[name])
    while True:
        key = data.draw(
            st.sampled_from(list(parent if type(parent) is dict else range(len(parent))))
        )
        if not isinstance(parent[key], dict | list) or data.draw(st.integers(0, 3)) == 3:
            break
        parent = parent[key]
    parent[key] = value
    check_every_reader(json.dumps(document).encode())
