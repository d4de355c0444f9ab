from dataclasses import replace
from itertools import pairwise
from string import ascii_letters
from threading import Event

import pytest

from sparelight.traffic.experiment import Stopping
from sparelight.traffic.simulation.simulator import simulate
from sparelight.traffic.sweeps import checkpoints
from sparelight.traffic.sweeps.checkpoints import Checkpoints
from tests.traffic.networks import mesh, network, point, swept, untimed

ENDLESS = point(arrivals=10**12)


def test_results_depend_neither_on_the_workers_nor_on_the_other_points():
    points = [
        point(load=load, mcfp=0.15, algorithm=algorithm, stopping=Stopping(5000, precision=0.3))
        for load in (15.0, 25.0, 35.0)
        for algorithm in ("sa", "exact")
    ]
    together = {number: untimed(result) for number, result in swept(points, workers=4)}
    alone = {number: untimed(simulate(points[number])) for number in reversed(range(6))}
    assert together == alone


@pytest.mark.parametrize("stopping", [Stopping(5001), Stopping(precision=0.1)])
def test_replications_differ_from_each_other_and_do_not_depend_on_the_workers(stopping):
    points = [point(load=x, stopping=stopping, replications=3, by_pair=True) for x in (12.0, 35.0)]
    alone, together = (dict(swept(points, workers=workers)) for workers in (1, 4))
    assert [untimed(alone[n]) for n in (0, 1)] == [untimed(together[n]) for n in (0, 1)]
    assert alone[0].sample.batches[0] != alone[0].sample.batches[1]
    assert sum(pair.blocked for pair in alone[0].pairs) == alone[0].blocked
    if stopping.precision:  # the work goes to the point whose drops are rare
        assert [each.stopped_by for each in alone.values()] == ["precision"] * 2
        assert alone[0].arrivals > 2 * alone[1].arrivals
    else:
        assert [each.arrivals for each in alone.values()] == [5001] * 2


def test_a_time_limit_ends_replications_that_cannot_reach_their_precision():
    never = point(load=0.1, stopping=Stopping(precision=0.01, seconds=0.05), replications=2)
    [(_, result)] = swept([never])
    assert (result.stopped_by, result.precision_met) == ("time_limit", False)


def test_stopping_keeps_the_points_that_are_finished():
    stop, finished = Event(), []
    for number, _ in swept([ENDLESS, point(), ENDLESS, ENDLESS], stop=stop):
        finished.append(number)
        stop.set()
    assert finished == [1]


def test_a_point_that_fails_stops_the_others():
    def runner(each, watcher):
        if each is not ENDLESS:
            raise OSError("broken")
        return simulate(each, watcher)

    with pytest.raises(OSError, match="broken"):
        list(swept([ENDLESS, point(), ENDLESS], runner))


@pytest.fixture
def saved():
    result = simulate(point())
    Checkpoints("simulator").save(point(), result)
    return result


def test_a_checkpoint_is_read_back_until_it_is_discarded(saved):
    store = Checkpoints("simulator")
    assert store.load(point()) == saved
    store.discard([point()])
    assert store.load(point()) is None


@pytest.mark.usefixtures("saved")
@pytest.mark.parametrize(
    "change",
    [
        {"topology": mesh(5)},
        {"matrix": {("A", "B"): 1.0}},
        {"stopping": Stopping(2001)},
        {"seed": 1},
        {"buffer": False},
        {"warm_up": 9.0},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_checkpoint_of_other_settings_is_not_resumed(change):
    assert Checkpoints("simulator").load(replace(point(), **change)) is None


@pytest.mark.usefixtures("saved")
def test_a_checkpoint_of_another_runner_or_other_code_is_not_resumed(monkeypatch):
    assert Checkpoints("a service").load(point()) is None
    monkeypatch.setattr(checkpoints, "code_digest", lambda: "edited")
    assert Checkpoints("simulator").load(point()) is None


@pytest.mark.usefixtures("saved")
def test_a_checkpoint_that_was_cut_short_is_not_resumed(checkpoint_folder):
    (path,) = checkpoint_folder.iterdir()
    path.write_bytes(path.read_bytes()[:100])
    assert Checkpoints("simulator").load(point()) is None


def test_workers_may_search_for_paths_at_the_same_time():
    """The path search runs without the interpreter's lock, on memory that it allocates."""
    ring = " ".join(a + b for a, b in pairwise(ascii_letters + "a"))
    chords = " ".join(a + b for a, b in zip(ascii_letters[::3], ascii_letters[7::3], strict=False))
    same = point(
        network(f"{ring} {chords}", 8), algorithm="ff", allow_overlap=True, arrivals=40, warm_up=0.0
    )
    results = [untimed(result) for _, result in swept([same] * 4, workers=4)]
    assert results == [untimed(simulate(same))] * 4
