"""SQLite, with a write-ahead log that is synced at every commit."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine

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
        if purpose == "migrate" and not self.path.exists():
            self.path.touch()
        writes = purpose != "read"
        if writes and not self._one_writer.acquire(timeout=LOCK_WAIT_SECONDS):
            raise TimeoutError("database is locked")
        try:
            with self.engine.connect() as connection:
                self._check_files(connection)
                connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
                yield connection
                connection.commit()
                self._check_files(connection)
        finally:
            if writes:
                self._one_writer.release()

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
            connection.invalidate()
            self.engine.dispose()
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
