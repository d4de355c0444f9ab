import asyncio
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from sqlalchemy import event

from sparelight.errors import InvalidError
from sparelight.models import DemandRequest
from sparelight.networks import eon19
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases import demands
from sparelight.store import backup, topologies
from sparelight.store.backup import back_up
from sparelight.store.database import DatabaseError
from sparelight.store.location import database_at
from sparelight.store.migrate import migrate
from tests.service.scenes import all_demands


@pytest.fixture
def sqlite(tmp_path):
    """Its one topology is in the log, and not yet in the main file."""
    with closing(database_at(f"sqlite:///{tmp_path}/an odd name #1.db")) as database:
        migrate(database, {"eon19": eon19()})
        yield database


def count(database):
    with database.reading() as connection:
        return topologies.count(connection)


def test_sqlite_syncs_every_commit(sqlite):
    with sqlite.writing() as connection:
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2  # FULL


def test_the_log_is_folded_in_only_while_no_other_process_can_commit(sqlite):
    """A checkpoint that overlaps a commit is what SQLite's WAL-reset bug needs."""
    rival_met = []

    @event.listens_for(sqlite.engine, "before_cursor_execute")
    def try_to_write(_connection, _cursor, statement, *_):
        if "wal_checkpoint" in statement:
            with closing(sqlite3.connect(sqlite.path, timeout=0)) as rival:
                with pytest.raises(sqlite3.OperationalError) as refusal:
                    rival.execute("BEGIN IMMEDIATE")
                rival_met.append(refusal.value.sqlite_errorname)

    for number in range(12):
        with sqlite.writing() as connection:
            assert connection.exec_driver_sql("PRAGMA wal_autocheckpoint").scalar() == 0
            connection.exec_driver_sql(f"CREATE TABLE t{number} AS SELECT zeroblob(1500000)")
        assert Path(f"{sqlite.path}-wal").stat().st_size < 6_000_000
    assert rival_met == ["SQLITE_BUSY"] * 3


def test_postgres_syncs_commits_and_bounds_waits_whatever_its_defaults(postgres):
    url = postgres.new_database()
    postgres.execute("ALTER ROLE CURRENT_USER SET synchronous_commit = off")
    try:
        with closing(database_at(url)) as database, database.writing() as connection:
            assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "on"
            assert connection.exec_driver_sql("SHOW lock_timeout").scalar() == "5s"
    finally:
        postgres.execute("ALTER ROLE CURRENT_USER RESET synchronous_commit")


def test_a_failed_commit_gives_up_its_lock_and_its_rows(sqlite):
    def break_a_key():
        with sqlite.writing() as connection:
            connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
            connection.exec_driver_sql("DELETE FROM topologies")

    with pytest.raises(DatabaseError):
        break_a_key()
    assert count(sqlite) == 1


def test_a_commit_to_a_file_that_has_just_been_deleted_is_not_acknowledged(sqlite):
    with pytest.raises(DatabaseError), sqlite.writing():
        sqlite.path.unlink()


def test_commits_outlive_the_deletion_of_the_log(sqlite):
    with closing(database_at(f"sqlite:///{sqlite.path}")) as other:
        assert count(other) == 1  # being open, it stops SQLite from tidying up on a close
        Path(f"{sqlite.path}-wal").unlink()
        for database in (sqlite, other):
            with pytest.raises(DatabaseError):
                count(database)
            assert count(database) == 1


def test_a_file_that_comes_back_as_a_copy_still_has_its_log(sqlite, tmp_path):
    shutil.copy(sqlite.path, tmp_path / "copy")
    sqlite.path.unlink()
    with pytest.raises(DatabaseError):
        count(sqlite)
    shutil.copy(tmp_path / "copy", sqlite.path)
    assert count(sqlite) == 1


def test_memory_is_not_trusted_after_another_copy_takes_the_database_s_place(sqlite, tmp_path):
    back_up(sqlite, tmp_path / "copy", overwrite=False)
    copy = database_at(f"sqlite:///{tmp_path}/copy")
    service, other = Service(sqlite, events_kept=9), Service(copy, events_kept=9)

    async def diverge():  # both end at the same revision, so that alone cannot tell them apart
        for each, demand_id in ((service, "first"), (other, "second")):
            wanted = DemandRequest(id=demand_id, source="Lisbon", destination="Moscow")
            await each.write("eon19", demands.provision, wanted)
        copy.close()
        for file in tmp_path.glob(f"{sqlite.path.name}*"):
            file.unlink()
        copy.path.rename(sqlite.path)
        with pytest.raises(DatabaseError):
            count(sqlite)
        return await service.read("eon19", all_demands)

    assert [demand.id for demand in asyncio.run(diverge())] == ["second"]


def test_a_log_without_its_file_is_not_discarded_at_start(sqlite, tmp_path):
    away = sqlite.path.rename(tmp_path / "away")
    sqlite.close()
    with pytest.raises(DatabaseError) as refusal:
        migrate(sqlite, {})
    assert "Put the file back" in refusal.value.cause
    away.rename(sqlite.path)
    assert count(sqlite) == 1


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    file = tmp_path / "notes.txt"
    file.write_text("not a database\n" * 100)
    with pytest.raises(DatabaseError):
        migrate(database_at(f"sqlite:///{file}"), {})
    assert file.read_text() == "not a database\n" * 100


def test_a_backup_is_one_file_and_replaces_another_only_when_told_to(sqlite, tmp_path):
    copy = tmp_path / "backups" / "copy.db"
    copy.parent.mkdir()
    copy.write_text("older")
    with pytest.raises(InvalidError, match="--force"):
        back_up(sqlite, copy, overwrite=False)
    assert copy.read_text() == "older"
    back_up(sqlite, copy, overwrite=True)
    assert list(copy.parent.iterdir()) == [copy]
    with closing(database_at(f"sqlite:///{copy}")) as restored:
        assert count(restored) == 1
        with pytest.raises(InvalidError, match="another database's log"):
            back_up(sqlite, copy, overwrite=True)


def test_a_backup_keeps_to_what_windows_allows(sqlite, tmp_path, monkeypatch):
    def open_file(path, mode):
        if path.is_dir():
            raise PermissionError
        return os.open(path, mode)

    def sync(descriptor):
        synced.append(os.write(descriptor, b""))  # which fails unless it is open for writing

    synced, windows = [], vars(os) | {"open": open_file, "fsync": sync}
    monkeypatch.setattr(backup, "os", SimpleNamespace(**windows))
    monkeypatch.setattr(backup, "sys", SimpleNamespace(platform="win32"))
    back_up(sqlite, tmp_path / "copy.db", overwrite=False)
    assert len(synced) == 1


@pytest.mark.parametrize(
    ("suffix", "cause"),
    [("", "the database itself"), ("-wal", "the database itself"), (".d/copy", "Cannot copy")],
)
def test_a_backup_to_a_bad_place_is_refused(sqlite, suffix, cause):
    with pytest.raises(InvalidError, match=cause):
        back_up(sqlite, Path(f"{sqlite.path}{suffix}"), overwrite=True)
    assert count(sqlite) == 1


def test_only_a_sqlite_file_that_exists_is_backed_up(tmp_path, postgres):
    for url, cause in [(f"sqlite:///{tmp_path}/none", "no database"), (postgres.url(), "pg_dump")]:
        with pytest.raises(InvalidError, match=cause):
            back_up(database_at(url), tmp_path / "copy", overwrite=False)
    assert list(tmp_path.iterdir()) == []
