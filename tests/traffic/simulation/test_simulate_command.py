import csv
import json
import signal
from xml.etree import ElementTree

import pytest

from sparelight.errors import InvalidError

FIXED_FIELDS = {
    *("load", "mcfp", "algorithm", "arrivals", "blocked", "blocking_probability"),
    *("ci_low", "ci_high", "working_hops", "protection_hops", "shared_hops"),
    *("excess_reliability", "seconds"),
}


def test_a_sweep_is_every_combination_in_a_fixed_order(points):
    options = ["--load", "10,20", "--mcfp", "0", "--mcfp", "1", "--algorithm", "sa,ff"]
    found = points("simulate", *options, "--candidates", "dpm:3x2,lb:5", "--arrivals", 200)
    assert [(p["candidates"], p["algorithm"], p["mcfp"], p["load"]) for p in found] == [
        (candidates, algorithm, mcfp, load)
        for candidates in ("dpm:3x2", "lb:5")
        for algorithm in ("sa", "ff")
        for mcfp in (0, 1)
        for load in (10, 20)
    ]
    assert all(each.keys() >= FIXED_FIELDS for each in found)


def test_a_topology_file_is_read_with_the_import_options(points, tmp_path):
    file = tmp_path / "line.csv"
    file.write_text("from,to,km\nA,B,1\nB,C,1\nC,D,98\n")
    options = ["--topology", file, "--mcfp", 0.05, "--load", 1, "--arrivals", 200]
    [equal], [weighted] = (points("simulate", *options, *o) for o in ([], ["--weight-by-length"]))
    assert equal["unplaceable"] == 200 > weighted["unplaceable"]


def test_schedules_multiply_only_the_annealing_points(points):
    options = ["--algorithm", "sa,ff", "--annealing", "1:2:1:0.5,50:6:1:0.9", "--load", 20]
    found = points("simulate", *options, "--arrivals", 200)
    assert [each["annealing"] for each in found] == ["1:2:1:0.5", "50:6:1:0.9", None]


@pytest.mark.parametrize(
    "option",
    [
        ["--no-buffer"],
        ["--bidirectional"],
        ["--allow-overlap"],
        ["--scheme", "dedicated"],
        ["--wavelengths", 3],
        ["--seed", 1],
        ["--warm-up", 1],
        ["--confidence", "90%"],
        ["--candidates", "dpm:1x1"],
        ["--annealing", "1:2:1:0.5"],
    ],
    ids=lambda option: option[0],
)
def test_each_option_changes_the_outcome(points, option):
    usual = ["simulate", "--load", 30, "--mcfp", 0.15, "--arrivals", 500]
    (plain,), (changed,) = points(*usual), points(*usual, *option)
    assert plain["ci_high"] != changed["ci_high"]


def test_a_traffic_matrix_from_a_spreadsheet_chooses_the_pairs(points, tmp_path):
    path = tmp_path / "traffic.csv"
    path.write_text("Source;Destination;Weight\r\nA;B;2,5\r\nC;D;1\r\n", encoding="utf-16")
    (found,) = points("simulate", "--traffic-matrix", path, "--load", 0.1, "--arrivals", 100)
    assert found["working_hops"] == 1


def test_the_table_marks_upper_bounds_and_missed_precision(run):
    options = ["--load", "0.1,30", "--precision", "20%", "--arrivals", 5000]
    rows = run("simulate", *options).stdout.splitlines()
    assert "*< " in rows[2]
    assert "*" not in rows[3]
    assert any(row.startswith("* Stopped before reaching the precision") for row in rows)


def test_results_are_written_in_each_format(run, tmp_path):
    paths = [tmp_path / "new" / f"sweep.{kind}" for kind in ("json", "csv", "png", "svg")]
    outs = [word for path in paths for word in ("--out", path)]
    options = ["--load", "0.1,30", "--mix", "0:1,0.15:3", "--arrivals", 500, "--json"]
    printed = json.loads(run("simulate", *options, *outs).stdout)

    assert json.loads(paths[0].read_text()) == printed
    rows = list(csv.DictReader(paths[1].read_text().splitlines()))
    assert [(row["mcfp"], row["share"]) for row in rows[3:]] == [
        ("", ""),
        ("0.0", "0.25"),
        ("0.15", "0.75"),
    ]
    busy = printed[1]
    assert [int(row["blocked"]) for row in rows[3:]] == [
        each["blocked"] for each in (busy, *busy["classes"])
    ]
    assert paths[2].read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(paths[3]).getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--load", "0"], "--load: '0' is not a number from"),
        (["--load", "nan"], "--load: 'nan' is not a number"),
        (["--load", "300,"], "--load: the list has an empty entry"),
        (["--mcfp", "3"], "For a percentage, write 3%"),
        (["--mix", "0:1,0.0:2"], "--mix: MCFP 0 is listed twice"),
        (["--mcfp", "0,03"], r"For one number, write 0\.03"),
        (["--mcfp", "0,01"], r"For one number, write 0\.01"),
        (["--mix", "0,5:2"], r"For one number, write 0\.5"),
        (["--precision", "0,05"], r"is a point: write 0\.05"),
        (["--load", "200:400"], "is not a range like 200:400:50"),
        (["--load", "400:200:50"], "must run upwards"),
        (["--load", "1:1e6:1e-6"], "has more than 10,000 loads"),
        (["--mix", "0:-1"], "--mix: '-1' is not a number"),
        (["--algorithm", "exakt"], "Did you mean 'exact'"),
        (["--algorithm", "ff", "--annealing", "1:2:1:0.5"], "only the algorithm sa"),
        (["--annealing", "1:2"], "--annealing: '1:2' is not REP:T0:TF:ALPHA"),
        (["--annealing", "1:1:2:0.5"], "--annealing: t0 must be above tf"),
        (["--candidates", "20x10"], "--candidates: '20x10' is not like"),
        (["--candidates", "lb:0"], "--candidates: k: "),
        (["--wavelengths", "5000"], "--wavelengths: "),
        (["--precision", "5"], "write 5%"),
        (["--time-limit", "inf"], "--time-limit: 'inf'"),
        (["--topology", "eon91"], "Did you mean 'eon19'"),
        (["--traffic-matrix", "missing.csv"], "--traffic-matrix: Cannot read"),
        (["--out", "plot.bmp"], "must end in one of"),
        (["--out", f"{__file__}/plot.png"], "--out: cannot write"),
    ],
)
def test_a_bad_option_is_refused_by_name(run, options, message):
    with pytest.raises(InvalidError, match=message):
        run("simulate", *options)


def test_loads_may_be_a_range_and_arrivals_a_power_of_ten(points):
    found = points("simulate", "--load", "0.1:0.35:0.1,7", "--mcfp", "0,1", "--arrivals", "1e2")
    assert [each["load"] for each in found] == [0.1, 0.2, 0.3, 7] * 2
    assert {(each["mcfp"], each["arrivals"]) for each in found} == {(0, 100), (1, 100)}


def test_ctrl_c_keeps_the_finished_points_and_a_rerun_resumes(start, run, checkpoint_folder):
    # The second load never blocks, so it is never precise and runs to the time limit.
    options = ["--load", "30,0.01", "--precision", "0.5", "--time-limit", "2", "--workers", "1"]
    process = start("simulate", *options, "--json")
    assert any(line.startswith("1 of 2 points") for line in process.stderr)
    process.send_signal(signal.SIGINT)
    printed, said = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Stopped with 1 of 2 points finished" in said
    (kept,) = json.loads(printed)

    resumed = run("simulate", *options, "--json")
    assert "Resuming: 1 of 2" in resumed.stderr
    assert [each == kept for each in json.loads(resumed.stdout)] == [True, False]  # its time too
    assert not list(checkpoint_folder.iterdir())


def test_a_comparison_and_the_tight_places_are_printed_and_written(run, points, tmp_path):
    options = ["--load", "20,30", "--algorithm", "sa,ff", "--arrivals", 4000, "--compare"]
    files = ["--out", tmp_path / "all.csv", "--out", tmp_path / "all.pdf"]
    printed = run("simulate", *options, "--by-pair", "--by-link", *files).stdout
    *_, sa, _, ff = points("simulate", *options)
    assert (ff["comparison"]["to"], "comparison" in sa, "pairs" in sa) == (1, False, False)
    assert ff["comparison"]["ratio"] == ff["blocked"] / sa["blocked"]
    assert f"{ff['comparison']['ratio']:#.3g} (" in printed
    assert "The fullest links, at load 30" in printed
    lines = [len((tmp_path / f"all-{x}.csv").read_text().splitlines()) for x in ("pairs", "links")]
    assert lines == [1 + 4 * 20, 1 + 4 * 14]
    assert (tmp_path / "all.pdf").read_bytes().startswith(b"%PDF")
