"""Copy a live SQLite database."""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from sparelight.errors import InvalidError
from sparelight.store.database import Database
from sparelight.store.sqlite import SqliteDatabase, connect_existing


def back_up(database: Database, destination: Path, *, overwrite: bool) -> None:
    """Write one self-contained file that holds every commit made before the call."""
    if not isinstance(database, SqliteDatabase):
        raise _refusal("Only SQLite is copied this way. For PostgreSQL, use pg_dump.")
    if not database.path.is_file():
        raise _refusal(f"There is no database at {database}. Give its --database-url.")
    if str(destination.resolve()).removesuffix("-wal").removesuffix("-shm") == str(database):
        raise _refusal("The copy would overwrite the database itself.")
    if destination.exists() and not overwrite:
        raise _refusal(f"{destination} exists. Choose another name, or pass --force.")
    if Path(f"{destination}-wal").exists():  # SQLite would apply that log to the copy
        raise _refusal(f"{destination}-wal is another database's log. Choose another name.")
    try:
        with TemporaryDirectory(dir=destination.parent, prefix=".backup-") as folder:
            partial = Path(folder, "copy")
            _copy(database.path, partial)
            _sync(partial, os.O_RDWR)  # Windows syncs only what is open for writing
            partial.replace(destination)
        if sys.platform != "win32":  # which cannot open a directory
            _sync(destination.parent, os.O_RDONLY)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise _refusal(f"Cannot copy {database} to {destination}: {cause}.") from None


def _copy(source: Path, target: Path) -> None:
    with closing(connect_existing(source)) as live, closing(sqlite3.connect(target)) as copy:
        live.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")
        if (verdict := copy.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict)


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _refusal(detail: str) -> InvalidError:
    return InvalidError("backup_failed", detail)
