"""A history is right, however late and in whatever order the reports come."""

import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from sparelight.errors import InvalidError
from sparelight.models import DemandChange
from sparelight.models.failures import RiskReport
from sparelight.models.limits import MAX_HISTORY
from sparelight.service.ledger import journal
from sparelight.service.use_cases import changes
from sparelight.service.use_cases import history as histories
from sparelight.service.use_cases.failures import reports
from tests.service.scenes import Scene

START = datetime(2026, 3, 1, tzinfo=UTC)


def at(second):
    return START + timedelta(seconds=second)


@pytest.fixture
def clock(monkeypatch):
    """The service's clock. Set its `second_now`, which counts from `START`."""

    class Clock(datetime):
        second_now = 0

        @classmethod
        def now(cls, _):
            cls.second_now += 1e-6
            return at(cls.second_now)

    for module in (journal, reports, histories):
        monkeypatch.setattr(module, "datetime", Clock)
    return Clock


def square(clock, **settings):
    """One demand, reserved at the start, that works on A-B-C. It is then 1,000 seconds later."""
    scene = Scene("AB BC AD DC")
    scene.add("x", "AC", **settings)
    assert scene["x"].working.nodes == list("ABC")
    clock.second_now = 1000
    return scene


def told(scene):
    history = histories.history(scene.journal, "x")
    steps = [(round((x.time - START).total_seconds()), x.state) for x in history.items]
    return steps, round(history.down_seconds)


def test_a_late_cut_counts_only_while_the_other_path_was_cut_too(clock):
    scene = square(clock, algorithm="ff")
    scene.report("AD", "down", time=at(200))
    scene.report("AD", "up", time=at(230))
    scene.report("AB", "down", time=at(100))
    assert told(scene) == (
        [(0, "working"), (100, "switched"), (200, "down"), (230, "switched")],
        30,
    )


def test_only_new_paths_reset_the_time_from_which_a_cut_counts(clock):
    scene = square(clock, algorithm="ff", mcfp=1)
    scene.do(changes.change, "x", DemandChange(labels={"ticket": "7"}))
    scene.report("AB", "down", time=at(400))
    assert told(scene) == ([(0, "working"), (400, "down"), (1000, "down")], 600)
    scene.heal()
    clock.second_now = 2000
    scene.report("AD", "down", time=at(500))
    assert told(scene)[1] == 600 + 1000


def test_a_repair_may_arrive_before_its_cut(clock):
    scene = square(clock, algorithm="ff", mcfp=1)
    scene.report("AB", "up", time=at(150))
    assert scene.report("AB", "down", time=at(100)).state == "up"
    assert told(scene) == ([(0, "working"), (100, "down"), (150, "working")], 50)


def test_a_cut_is_believed_even_if_it_is_dated_before_the_last_repair(clock):
    scene = square(clock, algorithm="ff", mcfp=1)
    scene.report("AB", "down", time=at(100))
    scene.report("AB", "up", time=at(900))
    for _ in range(2):
        assert scene.report("AB", "down", time=at(50)).state == "down"
        assert told(scene)[1] == 900
    with pytest.raises(InvalidError, match="was cut later"):
        scene.report("AB", "up", time=at(60))


@pytest.mark.parametrize("seed", range(25))
def test_the_time_down_is_the_time_for_which_both_paths_were_cut(clock, seed):
    """Each link's reports keep their own order, and the links' reports are shuffled together."""
    rng, scene = random.Random(seed), square(clock, algorithm="ff")
    times = {link: sorted(rng.sample(range(1, 999), 5)) for link in ("AB", "BC", "AD")}
    waiting = {link: list(enumerate(seconds)) for link, seconds in times.items()}
    for link in rng.sample([link for link in times for _ in range(5)], 15):
        number, second = waiting[link].pop(0)
        scene.report(link, "up" if number % 2 else "down", time=at(second))

    def state_at(second):
        cut = {link for link in times if sum(each <= second for each in times[link]) % 2}
        return "working" if cut <= {"AD"} else "down" if "AD" in cut else "switched"

    states = list(map(state_at, range(1000)))
    changed = [(x, new) for x, (old, new) in enumerate(pairwise(states), 1) if old != new]
    steps, down_seconds = told(scene)
    assert down_seconds == states.count("down")
    assert dict(steps[1:]).items() >= dict(changed).items()
    assert all(state == states[second] for second, state in dict(steps).items())


def test_a_history_has_a_limit_and_a_dry_run_leaves_none(clock):
    scene = Scene("AB")
    scene.add("x", "AB", mcfp=1)
    before = told(scene)
    scene.report("AB", "down", dry_run=True)
    assert (told(scene), scene.journal.network.reports) == (before, {})
    for second in range(1, MAX_HISTORY + 11):
        clock.second_now = second
        scene.journal.report([journal.RiskNews("AB", ["up", "down"][second % 2])])
    history = histories.history(scene.journal, "x")
    assert (len(history.items), history.omitted) == (MAX_HISTORY, 11)
    assert round(history.down_seconds) == (MAX_HISTORY + 10) / 2


@pytest.mark.parametrize("time", ["20261224", 1798126793, "1798126793.5"])
def test_a_number_is_not_a_time(time):
    with pytest.raises(ValueError, match="write a date and a time"):
        RiskReport(state="down", time=time)
