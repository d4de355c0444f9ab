import pytest

from sparelight.errors import InvalidError
from sparelight.formats.trace import read_trace
from tests.formats.samples import workbook

HEADER = "time,holding,source,destination"
# Four demands fill the link A-B. The fifth finds it full, and the sixth comes just as one leaves.
FULL = f"{HEADER}\n" + "0.1,0.2,A,B\n" * 4 + "0.2,1,A,B\n0.3,1,A,B\n"
ONE_PATH = ("--candidates", "dpm:1x1", "--mcfp", 1, "--no-buffer")


@pytest.fixture
def trace(tmp_path):
    (path := tmp_path / "trace.csv").write_text(FULL)
    return path


def test_a_saved_trace_gives_the_same_result(points, trace):
    drawn = ("--load", 20, "--mcfp", 0.2, "--arrivals", 1500, "--truncate-holding", 2)
    both = ("--algorithm", "sa,ff")
    saved = points("simulate", *drawn, *both, "--trace-out", trace)
    assert saved[0]["blocked"] > 0
    expected = [each | {"truncate_holding": None} for each in saved]
    assert points("simulate", *both, "--trace", trace) == expected


def test_a_users_trace_is_counted_in_full_by_both_commands(points, trace, server):
    [simulated] = points("simulate", "--trace", trace, *ONE_PATH)
    assert (simulated["arrivals"], simulated["blocked"]) == (6, 1)
    assert points("load", "--url", server.url, "--trace", trace, *ONE_PATH) == [simulated]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--load", 5], "--load: it cannot go with --trace"),
        (["--replications", 2], "--replications: it cannot go with --trace"),
        (["--arrivals", 7], "--arrivals: the trace has only 6"),
        (["--warm-up", 6], "the warm-up takes all"),
    ],
)
def test_options_that_a_trace_leaves_no_meaning_are_refused(run, trace, options, message):
    with pytest.raises(InvalidError, match=message):
        run("simulate", "--trace", trace, *options)


def test_a_column_is_not_overridden(run, trace):
    trace.write_text(f"{HEADER},mcfp\n0,1,A,B,0\n1,1,A,B,3%")
    with pytest.raises(InvalidError, match=r"--mcfp: .* has a column for it"):
        run("simulate", "--trace", trace, "--mcfp", 0)


@pytest.mark.parametrize("options", [["--load", "5,6"], ["--precision", "5%"], ["--arrivals", 1e6]])
def test_only_what_can_be_replayed_is_saved(run, trace, options):
    with pytest.raises(InvalidError, match="--trace-out"):
        run("simulate", "--trace-out", trace, *options)
    assert trace.read_text() == FULL


def test_a_spreadsheets_trace_is_read():
    text = "Monday\nFrom;To;Arrival time (s);Duration (s);Rate (Mb/s);Note\na;B;0,5;1,25;2500;x\n"
    assert read_trace(text.encode("utf-16"), "AB") == {
        "source": ["A"],
        "destination": ["B"],
        "time": [0.5],
        "holding": [1.25],
        "rate_gbps": [2.5],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,source,destination\n1,A,B", "line 1: The header has no column for the holding"),
        ("when,long,here,there\n1,1,A,B", "needs a header with the columns time, holding"),
        (f"{HEADER},slots\n1,1,A,B,2", "line 1: The column 'slots' seems to ask for"),
        ("time (s),holding (ticks),source,destination\n1,1,A,B", "line 1: The unit in the heading"),
        (f"{HEADER}\n1/2/2031,1,A,B", "line 2: In '1/2/2031', the day or the month could lead"),
        ("time,end time,from,to\n2,1,A,B", "line 2: This demand departs before it arrives"),
        (f"{HEADER},uptime\n1,1,A,B,99%\n2,1,A,B,98%", "line 3: The availability is that of the"),
        (f"{HEADER}\n2,1,A,B\n1,1,A,B", "line 3: This arrival is earlier"),
        (f"{HEADER}\n1,,A,B", "line 2: The holding is missing"),
        (f"{HEADER}\n1,-1,A,B", "line 2: The holding '-1' is not a number from 0"),
        (f"{HEADER}\n1,1,A,Z", "line 2: There is no node 'Z'"),
        (f"{HEADER}\n1,1,A,A", "line 2: The source and the destination are the same"),
        (f"{HEADER},warm_up\n1,1,A,B,0\n2,1,A,B,1", "line 3: The arrivals of the warm-up"),
    ],
)
def test_a_broken_trace_is_refused_at_its_line(text, message):
    with pytest.raises(InvalidError, match=message):
        read_trace(text.encode(), "AB")


@pytest.mark.parametrize(
    "text",
    [
        "time (min),holding (s),from,to\n0,90,A,B\n1,30,A,B",
        "arrival,departure,from,to,Order no\n0,90,A,B,x\n60,90,A,B,y",
        "Start,End,Source,Target\n2031-05-01 23:59,2031-05-02 00:00:30,A,B\n"
        "2031-05-02T01:00+01:00,2031-05-02 00:00:30,A,B",
        "time,duration,from,to\n5/13/2031 11:59 PM,0:01:30,A,B\n14 May 2031 0:00,0.5 min,A,B",
        "time (ticks),holding (ticks),from,to\n0,90,A,B\n60,30,A,B",
        workbook(Notes=[("x",)], Log=[HEADER.split(","), (0, 90, "A", "B"), (60, 30, "A", "B")]),
    ],
    ids=range(6),
)
def test_times_may_be_dates_departures_or_in_two_units(text):
    found = read_trace(text.encode() if isinstance(text, str) else text, "AB")
    assert (found["time"], found["holding"]) == ([0, 60], [90, 30])


def test_a_saved_trace_keeps_what_its_arrivals_ask(points, run, trace):
    rates = ("--topology", "conus", "--modes", "coherent")
    asked = ("--availability", 0.999, "--scheme", "dedicated", "--bidirectional", "--no-buffer")
    drawn = ("--load", 5, "--arrivals", 20, "--algorithm", "ff", "--candidates", "dpm:2x2")
    [saved] = points("simulate", *rates, *asked, *drawn, "--trace-out", trace)
    replay = ("simulate", *rates, *drawn[4:], "--trace", trace)
    assert points(*replay) == points(*replay, *asked) == [saved]
    assert "in place of the trace's dedicated" in run(*replay, "--scheme", "shared").stderr


def test_the_reading_is_shown_and_the_advice_on_a_column_works(run, trace):
    trace.write_text(f"{HEADER},slots,Ref\n0,1,A,B,2,x\n1,1,A,B,2,y")
    with pytest.raises(InvalidError, match="set --column 'trace:slots=label'"):
        run("simulate", "--trace", trace)
    for choice in ("trace:slots=label", "slots=label"):
        shown = run("simulate", "--trace", trace, "--column", choice).stderr
        assert "Read a trace of 2 arrivals." in shown
        assert "ignored (1): 'Ref'" in shown
