"""One link is a queue whose blocking is known exactly."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from sparelight.traffic.experiment import Stopping
from sparelight.traffic.simulation.simulator import simulate
from sparelight.traffic.statistics.comparing import compare
from tests.traffic.networks import network, point, swept


def one_link(channels, load, buffer, stopping, seed=0):
    return point(
        network("AB", channels),
        load,
        mcfp=1.0,
        stopping=stopping,
        matrix={("A", "B"): 1.0},
        algorithm="ff",
        buffer=buffer,
        seed=seed,
    )


def exact_blocking(channels, load, buffer):
    """Erlang B, or with the buffer the chance that an M/M/c/c+1 queue is full."""
    weights = [load**n / math.factorial(n) for n in range(channels + 1)]
    if buffer:
        weights.append(weights[-1] * load / channels)
    return weights[-1] / sum(weights)


def test_the_reference_is_erlang_b():
    assert exact_blocking(10, 5.0, buffer=False) == pytest.approx(0.01838, abs=1e-5)


@pytest.mark.parametrize("buffer", [False, True])
@pytest.mark.parametrize(("channels", "load"), [(1, 0.5), (10, 7.0), (80, 75.0)])
def test_one_link_blocks_as_theory_says(channels, load, buffer):
    result = simulate(one_link(channels, load, buffer, Stopping(300_000, confidence=0.999)))
    assert result.ci_low < exact_blocking(channels, load, buffer) < result.ci_high
    assert result.precision < 0.1


@pytest.mark.parametrize("buffer", [False, True])
@pytest.mark.parametrize(
    ("stopping", "most"),
    [
        (Stopping(6_000, confidence=0.9), 0.975),
        (Stopping(precision=0.35, confidence=0.9), 0.975),
        (Stopping(1_000, confidence=0.9), 1.0),  # a few bursts: the interval may only be cautious
    ],
    ids=["long", "until precise", "short"],
)
def test_intervals_cover_the_truth_about_as_often_as_they_claim(stopping, most, buffer):
    truth, runs = exact_blocking(32, 26.0, buffer), 150
    results = [simulate(one_link(32, 26.0, buffer, stopping, seed)) for seed in range(runs)]
    covered = np.mean([each.ci_low <= truth <= each.ci_high for each in results])
    assert 0.825 <= covered <= most  # three standard errors around 0.9

    def binomial_covers(result):
        low, high = binom.interval(0.9, result.arrivals, truth)
        return low <= result.blocked <= high

    assert np.mean([binomial_covers(each) for each in results]) < 0.7


@pytest.mark.parametrize("buffer", [False, True])
def test_upper_bounds_hold_when_drops_are_rare(buffer):
    truth, stopping = exact_blocking(32, 20.0, buffer), Stopping(1_000)
    results = [simulate(one_link(32, 20.0, buffer, stopping, seed)) for seed in range(200)]
    assert sum(each.upper_bound for each in results) > 20
    assert np.mean([each.ci_low <= truth <= each.ci_high for each in results]) >= 0.96


@pytest.mark.parametrize(
    "stopping", [Stopping(6_000, confidence=0.9), Stopping(precision=0.35, confidence=0.9)]
)
def test_replicated_intervals_cover_the_truth_too(stopping):
    truth = exact_blocking(32, 26.0, buffer=True)
    points = [replace(one_link(32, 26.0, True, stopping, s), replications=3) for s in range(150)]
    covered = [each.ci_low <= truth <= each.ci_high for _, each in swept(points, workers=1)]
    assert 0.825 <= np.mean(covered) <= 0.975


def test_a_ratio_covers_the_truth_and_is_narrower_on_the_same_arrivals():
    truth = exact_blocking(32, 26.0, True) / exact_blocking(32, 26.0, False)
    stopping = Stopping(6_000, confidence=0.9)
    waiting, dropping = (
        [simulate(one_link(32, 26.0, buffer, stopping, seed)) for seed in range(150)]
        for buffer in (True, False)
    )
    widths = []
    for others in (dropping, dropping[::-1]):
        ratios = list(map(compare, waiting, others))
        assert 0.825 <= np.mean([x.ratio_low <= truth <= x.ratio_high for x in ratios]) <= 0.975
        widths.append(np.mean([x.ratio_high - x.ratio_low for x in ratios]))
    assert widths[0] < widths[1] / 2


@pytest.mark.parametrize("buffer", [False, True])
def test_a_link_carries_what_is_not_blocked_and_its_pair_has_all_the_drops(buffer):
    wanted = replace(one_link(10, 7.0, buffer, Stopping(20_000)), by_link=True, by_pair=True)
    result = simulate(wanted)
    [pair], (used, back) = result.pairs, result.links
    assert (pair.source, pair.arrivals, pair.blocked) == ("A", 20_000, result.blocked)
    assert (pair.stuck > pair.blocked) if buffer else (pair.stuck == pair.blocked)
    assert used.working == pytest.approx(7 * (1 - exact_blocking(10, 7.0, buffer)), rel=0.02)
    assert (used.target, used.channels, used.spare, back.working) == ("B", 10, 0, 0)
