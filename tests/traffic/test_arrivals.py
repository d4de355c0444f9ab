from collections import Counter

import numpy as np
import pytest

from sparelight.models import CandidateSettings
from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.experiment import DemandClass
from tests.traffic.networks import mesh, point

MIX = (DemandClass(0.0, 0.25), DemandClass(0.2, 0.75))


def drawn(count=1000, **settings):
    return ArrivalStream(point(**settings)).take(count)


def test_arrivals_are_poisson_and_hold_for_one_on_average():
    arrivals = drawn(100_000, load=20.0)
    assert (arrivals.gap.mean(), arrivals.gap.std()) == pytest.approx((0.05, 0.05), rel=0.02)
    assert (arrivals.holding.mean(), arrivals.holding.std()) == pytest.approx((1, 1), rel=0.02)


def test_every_ordered_pair_of_different_nodes_is_equally_likely():
    counts = Counter(divmod(pair, 5) for pair in drawn(100_000).pair.tolist())
    assert set(counts) == {(a, b) for a in range(5) for b in range(5) if a != b}
    assert list(counts.values()) == pytest.approx([5000] * 20, rel=0.06)


def test_a_matrix_and_a_mix_are_followed():
    arrivals = drawn(50_000, matrix={("C", "A"): 3.0, ("A", "B"): 1.0}, classes=MIX)
    shares = {divmod(pair, 5): n / 50_000 for pair, n in Counter(arrivals.pair.tolist()).items()}
    assert shares == pytest.approx({(2, 0): 0.75, (0, 1): 0.25}, abs=0.01)
    assert arrivals.demand_class.mean() == pytest.approx(0.75, abs=0.01)


def test_the_size_of_the_steps_does_not_change_the_arrivals():
    stream = ArrivalStream(point(classes=MIX))
    steps = [stream.take(count) for count in (1, 7, 992)]
    for whole, *parts in zip(drawn(classes=MIX), *steps, strict=True):
        assert np.array_equal(whole, np.concatenate(parts))


def test_rival_ways_of_routing_meet_the_same_arrivals():
    other = mesh().model_copy(update={"candidates": CandidateSettings(method="lb")})
    rival = drawn(topology=other, algorithm="exact", allow_overlap=True, buffer=False)
    assert np.array_equal(drawn(), rival)


@pytest.mark.parametrize("change", [{"seed": 1}, {"load": 21.0}, {"mcfp": 0.2}])
def test_each_point_has_a_stream_of_its_own(change):
    assert abs(np.corrcoef(drawn().holding, drawn(**change).holding)[0, 1]) < 0.1
