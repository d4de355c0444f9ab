"""Two ledgers on one database stand in for two processes, in an order that the test chooses."""

import asyncio
import sqlite3
import time
from contextlib import closing
from functools import partial

import pytest

from sparelight.engine.live.state.usage import occupied_channels
from sparelight.models import DemandRequest
from sparelight.service.ledger import deadlines
from sparelight.service.ledger.service import Service
from sparelight.service.ledger.transactions import Ledger
from sparelight.service.use_cases import demands
from sparelight.service.use_cases.auditing import audit_topology
from sparelight.service.use_cases.failures import risks
from sparelight.store.database import DatabaseError
from sparelight.store.sqlite import SqliteDatabase
from tests.service.scenes import all_demands


@pytest.fixture
def service(tmp_path):
    with closing(SqliteDatabase(tmp_path / "test.db")) as database:
        yield Service(database, events_kept=100)


@pytest.fixture
def new_ledger(service):
    return partial(Ledger, service.database, "eon19", events_kept=100)


def provision(demand_id, destination="Moscow"):
    request = DemandRequest(id=demand_id, source="Lisbon", destination=destination)
    return partial(demands.provision, request=request)


def state_of(ledger):
    def read(journal):
        network = journal.network
        return (
            all_demands(journal),
            occupied_channels(network.layout, network.occupancy.free),
            network.down_risks,
        )

    return ledger.run([read], writes=False)[0].value


def test_work_on_a_stale_network_is_undone_and_done_again(new_ledger):
    slow, quick = new_ledger(), new_ledger()
    slow.run([provision("old"), provision("kept")], writes=True)
    quick.run([provision("theirs")], writes=True)
    cut = partial(risks.report, risk_id="London-Berlin", state="down")
    slow.run([provision("ours"), cut, partial(demands.release, demand_id="old")], writes=True)

    held, *_ = state_of(slow)
    assert [demand.id for demand in held] == ["kept", "theirs", "ours"]
    assert len({demand.working.wavelength for demand in held}) == 3
    assert state_of(slow) == state_of(quick) == state_of(new_ledger())


def test_refusal_from_a_stale_network_is_not_believed(new_ledger):
    slow, quick = new_ledger(), new_ledger()
    state_of(slow)
    quick.run([provision("theirs")], writes=True)
    [outcome] = slow.run([partial(demands.release, demand_id="theirs")], writes=True)
    assert outcome.error is None
    assert state_of(quick)[0] == []


def test_one_commit_holds_a_demands_whole_life_and_a_refusal(new_ledger):
    release = partial(demands.release, demand_id="d")
    actions = [provision("d"), release, release, provision("d", "Oslo")]
    outcomes = new_ledger().run(actions, writes=True)
    assert [outcome.error is None for outcome in outcomes] == [True, True, False, True]
    assert [demand.destination for demand in state_of(new_ledger())[0]] == ["Oslo"]


def test_fault_in_one_job_leaves_no_trace_and_spares_the_others(service, new_ledger):
    def faulty(journal):
        provision("half-done")(journal)
        raise ZeroDivisionError

    async def submit():
        jobs = [service.write("eon19", job) for job in (provision("a"), faulty, provision("b"))]
        return await asyncio.gather(*jobs, return_exceptions=True)

    assert isinstance(asyncio.run(submit())[1], ZeroDivisionError)
    assert [demand.id for demand in state_of(new_ledger())[0]] == ["a", "b"]


def test_only_time_spent_on_the_database_runs_a_request_out(service, new_ledger, monkeypatch):
    async def submit():
        slow = service.write("eon19", lambda _: time.sleep(0.8))
        await asyncio.gather(slow, service.write("eon19", provision("behind")))
        with closing(sqlite3.connect(service.database.path)) as outsider:
            outsider.execute("BEGIN IMMEDIATE")
            stuck = service.write("eon19", provision("stuck"))
            await asyncio.sleep(0.1)
            for answer in (service.write("eon19", provision("queued")), stuck):
                with pytest.raises(DatabaseError, match="unavailable"):
                    await answer
        await service.write("eon19", provision("after"))

    monkeypatch.setattr(deadlines, "PATIENCE_SECONDS", 0.5)
    asyncio.run(submit())
    assert {each.id for each in state_of(new_ledger())[0]} - {"stuck"} == {"behind", "after"}


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        ("DELETE FROM demands", "memory_mismatch"),
        ("UPDATE demands SET document = '{'", "unreadable"),
        ("UPDATE demands SET document = replace(document, 'London-Berlin', 'x')", "invalid_path"),
    ],
)
def test_audit_reads_the_database_and_not_memory(service, damage, code):
    async def audit_after_damage():
        await service.write("eon19", provision("d"))
        with closing(sqlite3.connect(service.database.path)) as outsider, outsider:
            outsider.execute(damage)
        return await audit_topology(service, "eon19")

    assert code in {violation.code for violation in asyncio.run(audit_after_damage()).violations}
    restarted = asyncio.run(audit_topology(Service(service.database, 100), "eon19"))
    assert restarted.ok == (code == "memory_mismatch")
