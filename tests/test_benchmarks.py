"""A benchmark that misses a target fails. No test here measures anything."""

import importlib
import math
from pathlib import Path

import pytest

from benchmarks import report

FILES = sorted(Path(report.__file__).parent.glob("[a-z]*.py"))
WITH_TARGETS = [
    path
    for path in FILES
    if path.stem != "report" and any(x in path.read_text() for x in ("at_least(", "at_most("))
]
NEED_GNPY = ("regenerators", "signal_quality")


@pytest.mark.parametrize(
    "miss",
    [
        lambda: report.at_least("first", 0.9, 1),
        lambda: report.at_most("first", 1.1, 1),
        lambda: report.at_most("first", math.nan, 1),
        lambda: report.missed("first", "an answer"),
    ],
)
def test_a_miss_fails_the_benchmark_after_all_its_findings(miss, capsys):
    def benchmark():
        miss()
        report.at_most("second", 1, 1)

    with pytest.raises(SystemExit, match="first") as ending:
        report.run(benchmark)
    assert "second" not in ending.value.code
    first, second = capsys.readouterr().out.splitlines()
    assert (first.endswith(": MISSED"), second.endswith(": met")) == (True, True)


def test_a_benchmark_that_meets_its_targets_ends_normally(capsys):
    report.run(lambda: report.at_least("speed", 1, 1, "x"))
    assert capsys.readouterr().out.endswith("target at least 1 x: met\n")


@pytest.mark.parametrize("path", WITH_TARGETS, ids=lambda path: path.stem)
def test_each_benchmark_imports_and_is_started_so_that_it_can_fail(path):
    if path.stem in NEED_GNPY:
        pytest.importorskip("gnpy")
    assert callable(importlib.import_module(f"benchmarks.{path.stem}").main)
    assert path.read_text().endswith("run(main)\n")
