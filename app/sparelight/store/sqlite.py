"""SQLite, with a write-ahead log that is synced at every commit."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine
from sqlalchemy.exc import DBAPIError

from sparelight.store.database import LOCK_WAIT_SECONDS, Database, Purpose

_Identity = tuple[int, int]


class _OpenFiles(sqlite3.Connection):
    identity: _Identity


def connect_existing(path: Path) -> _OpenFiles:
    """Open a database, but never create one: an empty file would hide the loss of the real one."""
    return sqlite3.connect(
        f"{path.as_uri()}?mode=rw",
        timeout=LOCK_WAIT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
        factory=_OpenFiles,
        uri=True,
    )


class SqliteDatabase(Database):
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._files = str(self.path), f"{self.path}-wal"
        # SQLite's own waiting is by sleeping and trying again, which is slow and unfair.
        self._one_writer = threading.Lock()
        url = URL.create("sqlite", database=str(self.path))
        super().__init__(
            create_engine(url, creator=self._connect, max_overflow=-1, hide_parameters=True)
        )

    def __str__(self) -> str:
        return str(self.path)

    @contextmanager
    def _transaction(self, purpose: Purpose) -> Iterator[Connection]:
        if purpose == "migrate":
            self._create_if_new()
        writes = purpose != "read"
        if writes and not self._one_writer.acquire(timeout=LOCK_WAIT_SECONDS):
            raise TimeoutError("database is locked")
        try:
            with self.engine.connect() as connection:
                self._check_files(connection)
                connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
                yield connection
                _commit(connection)
                self._check_files(connection)
        finally:
            if writes:
                self._one_writer.release()

    def _create_if_new(self) -> None:
        """SQLite would discard a log that it finds beside an empty file, commits and all."""
        log = Path(self._files[1])
        has_log = log.exists()  # asked first: another process may be creating both just now
        if self.path.exists():
            return
        if has_log:
            raise FileNotFoundError(
                f"the file is missing, but its log is there. Put the file back, or delete "
                f"{log.name} to start with a new database."
            )
        self.path.touch()

    def _connect(self) -> _OpenFiles:
        connection = connect_existing(self.path)
        try:
            _use_log(connection)
            # `fullfsync` matters on macOS alone, whose plain fsync stops at the drive's cache.
            for pragma in ("synchronous = FULL", "fullfsync = ON", "foreign_keys = ON"):
                connection.execute(f"PRAGMA {pragma}")
            connection.execute("PRAGMA schema_version")  # a first read opens the log
            connection.identity = self._identity()
        except BaseException:
            connection.close()
            raise
        return connection

    def _identity(self) -> _Identity:
        database, log = self._files
        return os.stat(database).st_ino, os.stat(log).st_ino  # noqa: PTH116

    def _check_files(self, connection: Connection) -> None:
        """SQLite goes on writing to a deleted file, and reports commits that no restart finds."""
        opened = connection.connection.dbapi_connection
        assert isinstance(opened, _OpenFiles)
        try:
            if opened.identity != self._identity():
                raise FileNotFoundError(f"{self.path} or its log was replaced")
        except OSError:
            self.generation += 1
            self._rescue_log(opened)
            connection.invalidate()
            self.engine.dispose()
            raise

    def _rescue_log(self, opened: _OpenFiles) -> None:
        """If the log has left its place, fold it into the main file while both are still open."""
        with suppress(OSError):
            if Path(self._files[1]).stat().st_ino == opened.identity[1]:
                return
        with suppress(sqlite3.Error):
            opened.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _commit(connection: Connection) -> None:
    try:
        connection.commit()
    except DBAPIError:
        # SQLAlchemy takes a failed commit for a rollback, but SQLite may still hold the lock.
        connection.connection.rollback()
        raise


def _use_log(connection: sqlite3.Connection) -> None:
    """Switch to WAL. When two processes do so at once, SQLite fails one without waiting."""
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
