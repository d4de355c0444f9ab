import pytest

from sparelight.errors import InvalidError
from sparelight.traffic.measuring.measure import ignore
from sparelight.traffic.simulation.simulator import simulate
from sparelight.traffic.sweeps.load_search import run_or_search
from tests.traffic.networks import mesh_with_a_spur, network, point


def test_the_interval_holds_the_load_that_erlang_b_gives():
    """Five channels block 5% at 2.2185 Erlangs, and the link has two directions."""
    case = point(network("AB", 5), mcfp=1, arrivals=30_000, buffer=False, target_blocking=0.05)
    result = run_or_search(simulate, case, ignore)
    assert 4.2 < result.load_low < 2 * 2.2185 < result.load_high < 4.7
    assert result.load_low < result.load < result.load_high
    assert result.ci_low < 0.05 < result.ci_high


def test_each_combination_gets_its_own_load(run, tmp_path):
    options = ("--mcfp", "0,1", "--arrivals", 2000, "--algorithm", "ff", "--no-buffer")
    printed = run("simulate", "--find-blocking", "10%", *options, "--out", tmp_path / "found.csv")
    assert "98% interval of load" in printed.stdout
    header, *rows = (x.split(",") for x in (tmp_path / "found.csv").read_text().splitlines())
    protected, bare = (dict(zip(header, row, strict=True)) for row in rows)
    assert float(protected["load_high"]) < float(bare["load_low"])
    with pytest.raises(InvalidError, match="--load: it cannot go with --find-blocking"):
        run("simulate", "--find-blocking", 0.1, "--load", 5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"topology": mesh_with_a_spur()}, "No load gives a blocking of 0.01: .* empty network"),
        ({"arrivals": 50}, "the runs are too short"),
    ],
)
def test_a_target_out_of_reach_is_explained(settings, message):
    with pytest.raises(InvalidError, match=message):
        run_or_search(simulate, point(target_blocking=0.01, **settings), ignore)
