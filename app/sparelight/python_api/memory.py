"""A database that lasts only as long as its process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, StaticPool, create_engine

from sparelight.store.database import Database, Purpose


class MemoryDatabase(Database):
    """SQLite keeps it in one connection, so transactions take turns."""

    def __init__(self) -> None:
        settings = {"check_same_thread": False, "isolation_level": None}
        super().__init__(create_engine("sqlite://", connect_args=settings, poolclass=StaticPool))
        self._turn = threading.Lock()
        with self.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA foreign_keys = ON")

    def close(self) -> None:
        with self._turn:
            super().close()

    @contextmanager
    def _transaction(self, purpose: Purpose) -> Iterator[Connection]:
        with self._turn, self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection
            connection.commit()
