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
from sparelight.store.waiting import waiting

_Identity = tuple[int, int]

_LOG_BYTES = 4 * 2**20
_PRAGMAS = (
    "synchronous = FULL",
    "fullfsync = ON",  # for macOS, whose plain fsync stops at the drive's cache
    "foreign_keys = ON",
    "wal_autocheckpoint = 0",  # see `_checkpoint`
    f"journal_size_limit = {_LOG_BYTES}",
)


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
        if writes := purpose in ("write", "migrate"):
            with waiting():
                if not self._one_writer.acquire(timeout=LOCK_WAIT_SECONDS):
                    raise TimeoutError("database is locked")
        try:
            with self.engine.connect() as connection:
                self._check_files(connection)
                if writes:
                    self._lock(connection)
                else:
                    connection.exec_driver_sql("BEGIN")
                yield connection
                _commit(connection)
                self._check_files(connection)
        finally:
            if writes:
                self._one_writer.release()

    def _lock(self, connection: Connection) -> None:
        with waiting():
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            if os.stat(self._files[1]).st_size > _LOG_BYTES:  # noqa: PTH116
                self._checkpoint()
                connection.rollback()  # only a later transaction can start the log anew
                connection.exec_driver_sql("BEGIN IMMEDIATE")

    def _checkpoint(self) -> None:
        """Copy the log into the main file. The caller holds the write lock.

        SQLite's own checkpoints run without that lock. In most versions before 3.51.3, one that
        overlaps another process's commit can make later commits vanish: the "WAL-reset bug".
        """
        with suppress(DBAPIError), self.engine.connect() as other:  # the next write tries again
            other.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").close()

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
            for pragma in _PRAGMAS:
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
