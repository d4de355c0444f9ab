"""Other requests get through while a long job runs. The tests' jobs end only when told to."""

import asyncio
import threading
import time
from contextlib import closing

import pytest

from sparelight.models import DemandRequest, Topology
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases import demands, topologies
from sparelight.service.use_cases.auditing import audit_topology
from sparelight.service.use_cases.conditions import Condition
from sparelight.service.use_cases.failures import healing, risks
from sparelight.store.sqlite import SqliteDatabase
from tests.service.scenes import all_demands

CUT = "London-Berlin"


@pytest.fixture
def service(tmp_path):
    with closing(SqliteDatabase(tmp_path / "test.db")) as database:
        yield Service(database, events_kept=1000)


def provision(journal, key):
    request = DemandRequest(id=key, source="Lisbon", destination="Moscow", algorithm="ff")
    return demands.provision(journal, request).demand


class LongJob:
    """It reserves its demands, and then goes on giving way until `finish` is awaited."""

    def __init__(self, service, *keys):
        self.is_waiting, self._may_end, self.runs = threading.Event(), False, 0
        self.answer = asyncio.ensure_future(service.write("eon19", self._run, keys))

    def _steps(self, journal, keys):
        for key in journal.in_turn(keys):
            provision(journal, key)

    def _run(self, journal, keys):
        self.runs += 1
        self._steps(journal, keys)
        give_up = time.monotonic() + 60
        while not self._may_end and time.monotonic() < give_up:
            self.is_waiting.set()
            time.sleep(0.005)
            journal.turn.give_way()
            self._steps(journal, [key for key in keys if key not in journal.network.bookings])

    async def started(self):
        await asyncio.to_thread(self.is_waiting.wait, 60)
        return self

    async def finish(self):
        assert not self.answer.done()
        self._may_end = True
        await self.answer


async def stored(service):
    assert (await audit_topology(service, "eon19")).ok
    restarted = Service(service.database, events_kept=1000)
    return {each.id: each for each in await restarted.read("eon19", all_demands)}


def test_a_read_gets_through_and_sees_nothing_uncommitted(service):
    async def play():
        job = await LongJob(service, "a", "b").started()
        assert await service.read("eon19", all_demands) == []
        await job.finish()
        assert (list(await stored(service)), job.runs) == (["a", "b"], 1)

    asyncio.run(play())


def test_a_single_request_takes_the_jobs_place_and_the_job_finds_another(service):
    async def play():
        job = await LongJob(service, "a", "b").started()
        single = await service.write("eon19", provision, "single")
        assert list(await stored(service)) == ["single"]
        await job.finish()
        found = await stored(service)
        assert (found["single"].working.wavelength, single.working.wavelength) == (0, 0)
        assert (found.keys(), job.runs) == ({"single", "a", "b"}, 1)

    asyncio.run(play())


def test_after_a_report_the_job_keeps_off_the_cut(service):
    async def play():
        usual = await service.write("eon19", provision, "old")
        assert CUT in usual.working.links
        job = await LongJob(service, "a").started()
        change = await service.report("eon19", risks.report, CUT, "down")
        assert [each.id for each in change.changed] == ["old"]
        await job.finish()
        new = (await stored(service))["a"]
        assert CUT not in new.working.links + new.protection.links

    asyncio.run(play())


def test_a_job_starts_again_after_an_edit_of_the_topology(service):
    def wider(topology):
        return Topology.model_validate(topology.model_dump() | {"wavelengths": 40})

    async def play():
        job = await LongJob(service, "a").started()
        await topologies.edit(service, "eon19", wider, Condition())
        await job.finish()
        assert (list(await stored(service)), job.runs) == (["a"], 2)

    asyncio.run(play())


def test_a_second_long_job_waits_and_holds_nobody_up(service):
    async def play():
        first = await LongJob(service, "a").started()
        second = await LongJob(service, "b").started()
        await service.write("eon19", provision, "single")
        await first.finish()
        await second.finish()
        assert list(await stored(service)) == ["single", "a", "b"]

    asyncio.run(play())


def test_another_replica_is_not_locked_out_and_its_change_is_heeded(service):
    async def play():
        job = await LongJob(service, "a").started()
        await Service(service.database, events_kept=1000).write("eon19", provision, "theirs")
        await service.read("eon19", all_demands)
        await job.finish()
        assert (list(await stored(service)), job.runs) == (["theirs", "a"], 1)

    asyncio.run(play())


def test_a_job_that_nobody_waits_for_stops_and_leaves_nothing(service):
    async def play():
        job = await LongJob(service, "a").started()
        job.answer.cancel()
        await (await LongJob(service, "b").started()).finish()
        assert list(await stored(service)) == ["b"]

    asyncio.run(play())


def test_reports_go_ahead_of_other_requests_and_keep_their_own_order(service):
    order, has_started, may_go_on = [], threading.Event(), threading.Event()

    async def play():
        busy = service.read("eon19", lambda _: has_started.set() or may_go_on.wait(60))
        await asyncio.to_thread(has_started.wait, 60)
        behind = [
            service.write("eon19", lambda _: order.append("write")),
            service.report("eon19", lambda _: order.append("cut")),
            service.report("eon19", lambda _: order.append("repair")),
        ]
        may_go_on.set()
        await asyncio.gather(busy, *behind)

    asyncio.run(play())
    assert order == ["cut", "repair", "write"]


def test_a_repeated_report_stops_an_automatic_heal_and_carries_it_on(service, monkeypatch):
    is_healing, is_repeated, make_whole = threading.Event(), threading.Event(), healing.make_whole

    def slowly(journal, booking):
        is_healing.set()
        is_repeated.wait(60)
        return make_whole(journal, booking)

    async def play():
        automatic = {"auto_heal": True}
        await topologies.edit(
            service, "eon19", lambda x: x.model_copy(update=automatic), Condition()
        )
        for key in "abc":
            await service.write("eon19", provision, key)
        first = service.report("eon19", risks.report, CUT, "down")
        await asyncio.to_thread(is_healing.wait, 60)
        second = service.report("eon19", risks.report, CUT, "down")
        is_repeated.set()
        assert "unfinished" in {each.code for each in (await first).healing.failed}
        assert (await second).healing.failed == []
        assert (await service.report("eon19", risks.report, CUT, "down")).healing is None

    monkeypatch.setattr(healing, "make_whole", slowly)
    asyncio.run(play())
