"""A database of any release opens whole. The dumps are SQLite's `.dump`, and never change."""

import asyncio
import json
import runpy
import shutil
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import MetaData, inspect

from sparelight.engine.live.admission.topology_change import on_new_topology
from sparelight.errors import ConflictError, InvalidError
from sparelight.models import DemandRequest, Event
from sparelight.networks import eon19
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases import demands
from sparelight.service.use_cases import topologies as use_cases
from sparelight.service.use_cases.auditing import audit_topology
from sparelight.service.use_cases.failures import healing, risks
from sparelight.service.use_cases.history import history
from sparelight.store import state, tables, topologies
from sparelight.store.location import database_at
from sparelight.store.migrate import migrate, schemas, upgrade
from tests.engine.networks import at_rest
from tests.servers import environment
from tests.service.scenes import all_demands

DUMPS = Path(__file__).with_name("dumps")


@pytest.fixture
def database(new_database):
    with closing(database_at(new_database())) as empty:
        yield empty


def names(database):
    with database.reading() as connection:
        return [summary.name for _, summary in topologies.summaries(connection, 0, 10)]


def restore(database, dump, schema):
    """SQLite takes the dump as it is. PostgreSQL takes its rows, into tables of that schema."""
    if database.engine.name == "sqlite":
        with closing(sqlite3.connect(database.path)) as file:
            dump.backup(file)
        return
    with database.migrating() as connection:
        upgrade(connection, schema)
        found = MetaData()
        found.reflect(connection)
        for table in found.sorted_tables:
            connection.execute(table.delete())
            rows = dump.execute(f"SELECT * FROM {table.name}")
            connection.execute(table.insert(), [dict(row) for row in rows])
        connection.exec_driver_sql("SELECT setval('topologies_key_seq', max(key)) FROM topologies")


def assert_holds(found, dumped):
    """A later release may add fields, but must keep each one that was stored."""
    if isinstance(dumped, dict):
        for field, value in dumped.items():
            assert_holds(found[field], value)
    elif isinstance(dumped, list):
        for pair in zip(found, dumped, strict=True):
            assert_holds(*pair)
    else:
        assert found == dumped


def test_each_schema_has_a_dump():
    assert sorted(dump.stem for dump in DUMPS.glob("*.sql")) == schemas()


@pytest.mark.parametrize("schema", schemas())
def test_a_dump_opens_whole(database, schema):
    with closing(sqlite3.connect(":memory:")) as dump:
        dump.executescript((DUMPS / f"{schema}.sql").read_text(encoding="utf-8"))
        dump.row_factory = sqlite3.Row
        assert dump.execute("SELECT * FROM alembic_version").fetchone()[0] == schema
        restore(database, dump, schema)
        (topology,), held, told = (
            [json.loads(row[0]) for row in dump.execute(f"SELECT document FROM {rows}")]
            for rows in ("documents", "demands ORDER BY rank", "events ORDER BY id")
        )

    service = Service(database, events_kept=100)
    assert names(database) == ["metro"]
    with database.reading() as connection:
        events = state.events_after(connection, topologies.head(connection, "metro").key, 0, 100)
    parsed = [Event.model_validate_json(event.document) for event in events]
    assert_holds([event.model_dump(mode="json") for event in parsed], told)

    async def use():
        assert_holds((await service.read("metro", use_cases.get)).topology.model_dump(), topology)
        found = await service.read("metro", all_demands)
        assert {demand.state for demand in found} == {"working", "switched", "down"}
        bookings = await service.read("metro", lambda journal: journal.network.ranked())
        assert_holds([at_rest(each).model_dump(mode="json") for each in bookings], held)
        assert (await audit_topology(service, "metro")).violations == []
        closed = await service.read("metro", lambda journal: journal.network.in_maintenance)
        assert len(closed) == sum(bool(event.maintenance) for event in parsed)
        regrown = await service.read(
            "metro", lambda j: on_new_topology(j.network, j.network.topology)
        )
        assert [at_rest(each).working for each in regrown.ranked()] == [x.working for x in found]

        repair = await service.write("metro", risks.report, "duct", "up")
        assert len(repair.changed) == sum(demand.state != "working" for demand in found)
        await service.write("metro", demands.provision, DemandRequest(source="A", destination="C"))
        assert (await audit_topology(service, "metro")).violations == []

    asyncio.run(use())


def test_a_demand_s_history_is_what_its_stored_events_say_and_no_more(database):
    with closing(sqlite3.connect(":memory:")) as dump:
        dump.executescript((DUMPS / "0003.sql").read_text(encoding="utf-8"))
        dump.row_factory = sqlite3.Row
        dump.execute("DELETE FROM events WHERE id < 16")
        dump.commit()
        restore(database, dump, "0003")
    service = Service(database, events_kept=100)

    async def recall(key):
        told = await service.read("metro", history, key)
        created = (await service.read("metro", demands.get, key)).created_at
        return created and created.isoformat(), [item.event for item in told.items]

    assert asyncio.run(recall("wide")) == ("2026-12-21T10:27:58.240504+00:00", [16])
    assert asyncio.run(recall("gold")) == (None, [18])
    assert asyncio.run(recall("silver")) == (None, [])


def test_a_demand_that_a_duct_takes_below_its_target_opens_exposed_and_is_healed(database):
    with closing(sqlite3.connect(":memory:")) as dump:
        dump.executescript((DUMPS / "0004.sql").read_text(encoding="utf-8"))
        dump.row_factory = sqlite3.Row
        [text] = dump.execute("SELECT document FROM demands WHERE id = 'fast'").fetchone()
        # It crosses the duct unprotected, and met this target while the duct counted for nothing.
        fast = json.loads(text)
        assert "duct" in fast["unprotected_risks"]
        fast["availability"] = fast["availability_bound"]
        dump.execute("UPDATE demands SET document = ? WHERE id = 'fast'", [json.dumps(fast)])
        dump.commit()
        restore(database, dump, "0004")
    service = Service(database, events_kept=100)

    async def use():
        await service.write("metro", risks.report, "duct", "up", False)
        await service.write("metro", risks.report, "ce", "up", False)
        opened = await service.read("metro", demands.get, "fast")
        assert (opened.degraded, opened.exposed) == (True, True)
        audit = await audit_topology(service, "metro")
        assert (audit.violations, audit.exposed) == ([], ["fast"])
        assert (await service.write("metro", healing.heal)).reprotected == ["fast"]

    asyncio.run(use())


def test_the_tables_are_what_the_migrations_make(database):
    migrate(database, {})
    with database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, tables.metadata) == []
        for table in tables.metadata.sorted_tables:  # Alembic does not compare primary keys
            key = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_a_database_from_a_newer_release_is_refused_and_left_alone(database):
    migrate(database, {})
    with database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(ConflictError, match=r"schema '9999'.*A newer Sparelight wrote it"):
        migrate(database, {"eon19": eon19()})
    assert names(database) == []


def test_the_built_in_networks_go_into_a_new_database_only(database):
    Service(database, events_kept=1)
    with database.writing() as connection:
        topologies.remove(connection, topologies.head(connection, "eon19"))
    Service(database, events_kept=1)
    assert names(database) == ["nsfnet", "cost239", "conus"]


def test_a_migration_that_is_cut_short_leaves_nothing(database):
    with pytest.raises(AttributeError):
        migrate(database, {"eon19": eon19(), "broken": None})
    with database.reading() as connection:
        assert inspect(connection).get_table_names() == []


def test_several_may_migrate_at_once(new_database):
    url, barrier = new_database(), threading.Barrier(4)

    def start(_):
        with closing(database_at(url)) as database:
            barrier.wait(60)
            migrate(database, {"eon19": eon19()})
            return names(database)

    with ThreadPoolExecutor(barrier.parties) as pool:
        assert list(pool.map(start, range(barrier.parties))) == [["eon19"]] * barrier.parties


def test_postgres_in_a_narrow_encoding_is_refused(postgres):
    url = postgres.new_database("ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    with closing(database_at(url)) as database, pytest.raises(InvalidError, match="LATIN1"):
        migrate(database, {})


def test_alembic_writes_the_next_revision_in_a_clone(tmp_path):
    root = Path(__file__).parents[2]
    shutil.copytree(root / "migrations", tmp_path / "migrations")
    shutil.copy(root / "pyproject.toml", tmp_path)
    for command in ("upgrade head", "revision --autogenerate --rev-id 9000 -m trial"):
        alembic = [sys.executable, "-m", "alembic", *command.split()]
        subprocess.run(alembic, cwd=tmp_path, env=environment(), check=True)
    written = runpy.run_path(str(tmp_path / "migrations" / "versions" / "9000_trial.py"))
    assert (written["revision"], written["down_revision"]) == ("9000", schemas()[-1])
