import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparelight.errors import InvalidError, TooLargeError
from sparelight.formats import read_demands, write_demands
from sparelight.models import Demand, DemandRequest, limits
from tests.formats.strategies import examples, ids, names


@st.composite
def demands(draw):
    source, destination = draw(st.lists(names, min_size=2, max_size=2, unique=True))
    path = {
        "nodes": [source, draw(names), destination],
        "links": [draw(ids), draw(ids)],
        "fibers": [0, 3],
        "wavelength": draw(st.integers(0, 5)),
        "frequency_thz": 191.375,
    }
    apart = {"include_nodes": path["nodes"][1:2], "diverse_from": path["links"]}
    protected = draw(st.booleans())
    return Demand(
        id=draw(ids),
        source=source,
        destination=destination,
        mcfp=draw(st.floats(0, 1)),
        seed=draw(st.sampled_from([None, 0, 2**63 - 1])),
        annealing=draw(st.sampled_from([None, {"rep": 5}])),
        constraints=draw(
            st.sampled_from([None, {}, {"exclude_nodes": [source], "max_hops": 4}, apart])
        ),
        movable=draw(st.booleans()),
        labels=draw(st.dictionaries(names, names, max_size=2)),
        scheme="dedicated",
        bidirectional=draw(st.booleans()),
        state="switched",
        working=path,
        protection={**path, "shared_links": []} if protected else None,
        protection_available=False if protected else None,
        unprotected_risks=draw(st.lists(ids, max_size=2)),
        failure_probability=1 / 7,
        cost=2.007,
    )


@examples(80)
@given(st.lists(demands(), max_size=3))
def test_an_export_reads_back_as_requests_for_the_same_lightpaths(placed):
    # The topology that adopts a demand decides anew which constraints it breaks.
    replies = [demand.model_dump(exclude={"broken_constraints"}) for demand in placed]
    expected = list(map(DemandRequest.model_validate, replies))
    assert read_demands(write_demands(placed)) == expected


@pytest.mark.parametrize(
    "data",
    [
        "source,destination,mcfp\nZürich,007,0.03\n".encode(),
        "Zürich,007,0.03\n".encode(),
        "Demands\r\n\r\nFrom;To;MCFP;Remarks\r\nZürich;007;0,03;urgent\r\n".encode("cp1252"),
        "mcfp\ttarget\tsource\tscheme\n3 %\t007\tZürich\tShared\n".encode("utf-16"),
    ],
)
def test_a_plain_list_is_read_however_it_was_saved(data):
    assert read_demands(data) == [DemandRequest(source="Zürich", destination="007", mcfp=0.03)]


def test_an_id_may_start_with_a_hash():
    requests = read_demands(b"id,from,to\n# a comment\n#1,A,B\nd2,B,C\n")
    assert [request.id for request in requests] == ["#1", "d2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,mcpf\nA,B,0\n", "line 1: There is no demand column 'mcpf'. Did you mean 'mcfp'"),
        ("from,to,mcfp\nA,B,0\nA,B,3\n", "line 3: mcfp: Input should be less than or equal to 1"),
        ("from,to,mcfp\nA,B,0,03\n", "line 2: This row has 4 cells"),
        ("from,to,working_links\nA,B,ab\n", "line 2: The working.links must be JSON"),
        ("A,B,0\nfrom,to,mcfp\n", "line 1: This row of data is above the header"),
        ("graph [\n a 1\n id 0\n]\n", "line 1: A list of demands needs a header"),
        ("here,there\nA,B\n", "line 1: A list of demands needs a header"),
    ],
)
def test_a_broken_list_is_refused_with_its_line(text, message):
    with pytest.raises(InvalidError, match=message):
        read_demands(text.encode())


def test_a_list_longer_than_a_batch_is_refused():
    with pytest.raises(TooLargeError, match="demands"):
        read_demands(b"from,to\n" + b"A,B\n" * (limits.MAX_BATCH + 1))
