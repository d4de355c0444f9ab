import numpy as np
import pytest

from sparelight.errors import InvalidError
from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.experiment import Rate
from tests.traffic.networks import point

BENCHMARK = "--gbps 25..100 --mcfp 1 --no-buffer --truncate-holding 2 --arrivals 2e5"


@pytest.mark.parametrize(
    ("network", "load", "published", "spread", "most"),
    [("nsfnet", 250, 0.0500, 0.0029, 0.015), ("cost239", 600, 0.0669, 0.0035, 0.014)],
)
def test_first_fit_matches_the_published_figure_and_balanced_beats_the_record(
    points, network, load, published, spread, most
):
    common = ["simulate", "--topology", network, "--load", load, *BENCHMARK.split()]
    (first_fit,) = points(*common, "--algorithm", "ff", "--metric=length", "--candidates=dpm:5x1")
    (balanced,) = points(*common, "--algorithm", "balanced", "--candidates=dpm:50x1")
    assert first_fit["blocking_probability"] == pytest.approx(published, abs=spread)
    assert balanced["ci_high"] < most
    assert balanced["bitrate_blocking_probability"] < first_fit["bitrate_blocking_probability"] / 3
    assert (first_fit["gbps"], first_fit["metric"]) == ("25..100", "length")


def test_rates_follow_their_weights_and_long_holding_times_are_drawn_again():
    plain = ArrivalStream(point()).take(100_000)
    mixed = ArrivalStream(point(rates=(Rate(100, 3), Rate(400)), longest_holding=2)).take(100_000)
    assert mixed.rate.mean() == pytest.approx(0.25, abs=0.005)
    assert mixed.holding.max() < 2
    assert mixed.holding.mean() == pytest.approx(1 - 2 / np.expm1(2), abs=0.005)
    assert np.array_equal(plain.pair, mixed.pair)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--gbps 100", "--gbps: .*Add modes"),
        ("--metric length", "--metric: .*needs the length of every link"),
        ("--topology nsfnet --gbps 100..25", "not a rising range"),
        ("--topology nsfnet --gbps 100:1,100:2", "rate 100 is listed twice"),
        ("--topology nsfnet --gbps 100,9000", "at least 181 slots"),
        ("--truncate-holding 0", "--truncate-holding: '0'"),
        ("--transceiver Voyager", "needs --equipment"),
    ],
)
def test_traffic_that_cannot_run_is_refused(run, options, message):
    with pytest.raises(InvalidError, match=message):
        run("simulate", *options.split())
