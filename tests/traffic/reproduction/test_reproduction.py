import csv
import json
import re
from dataclasses import replace

import pytest

from sparelight.traffic.reproduction import paper, study
from sparelight.traffic.reproduction.claims import blocks_less
from sparelight.traffic.simulation.simulator import simulate
from tests.traffic.networks import point


def test_reproduce_writes_every_table_and_figure(run, tmp_path, monkeypatch):
    planned = study.points
    monkeypatch.setattr(
        study, "points", lambda *given: [replace(p, warm_up=0.1) for p in planned(*given)]
    )
    printed = run("reproduce", "--arrivals", 100, "--out", tmp_path, "--workers", 1).stdout

    assert re.search(r"differs +SPP-DiR shares 49% more", printed)  # these networks are still empty
    page = (tmp_path / "report.md").read_text()
    images = re.findall(r"\]\((.*\.png)\)", page)
    assert len(images) == 7
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in images)

    table2, table3, table4 = (
        list(csv.DictReader((tmp_path / f"table{number}.csv").read_text().splitlines()))
        for number in (2, 3, 4)
    )
    assert (len(table2), len(table3), len(table4)) == (9, 14, 12)
    for row in table2:
        for name in paper.CandidateStatistics._fields:
            assert float(row[name]) == pytest.approx(float(row[f"paper_{name}"]), rel=0.02)
    usual = next(
        each
        for each in json.loads((tmp_path / "points.json").read_text())
        if study.Key(each["candidates"], each["load"], each["mcfp"], each["annealing"])
        == study.Key(paper.DPM)
    )
    assert f"| 2.307 / {usual['working_hops']:.3f} |" in page


def test_the_papers_usual_setting_has_its_hop_counts():
    usual = max(
        study.points(2000, seed=0),
        key=lambda p: (p.topology.candidates.rows == 20, p.stopping.arrivals),
    )
    ours, printed = simulate(usual), paper.USUAL_ROWS[paper.DPM]
    for name in ("working_hops", "protection_hops", "shared_hops"):
        assert getattr(ours, name) == pytest.approx(getattr(printed, name), rel=0.05)
    assert ours.ci_low < printed.blocking_probability < ours.ci_high < 0.03


def test_a_verdict_needs_a_clear_difference():
    low, other, high = (
        simulate(point(load=x, seed=s)) for x, s in ((20.0, 0), (20.0, 1), (40.0, 0))
    )
    assert [blocks_less([pair]) for pair in ((low, high), (low, other), (high, low))] == [
        True,
        None,
        False,
    ]
