"""Transactions, and what a failed one means. `sqlite` and `postgres` supply the differences."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Literal

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from sparelight.errors import UnavailableError
from sparelight.store import topologies

Purpose = Literal["read", "write", "migrate", "probe"]

LOCK_WAIT_SECONDS = 5

logger = logging.getLogger(__name__)


class DatabaseError(UnavailableError):
    """`cause` is for the operator's log, not for clients: it may name hosts and files."""

    def __init__(self, cause: str) -> None:
        detail = "The database is unavailable. Send the request again shortly, with the same id."
        super().__init__("database_unavailable", detail)
        self.cause = cause


class Database(ABC):
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.generation = 0
        """Rises when contact is lost. What answers next may be an older copy of the database."""

    def reading(self) -> AbstractContextManager[Connection]:
        """A transaction that sees one moment, and that no writer waits for."""
        return self._guarded("read")

    def writing(self) -> AbstractContextManager[Connection]:
        """A transaction that is on disk once the block has ended without an error."""
        return self._guarded("write")

    def migrating(self) -> AbstractContextManager[Connection]:
        """As `writing`, and no other process is migrating meanwhile."""
        return self._guarded("migrate")

    def probe(self) -> None:
        """Raises unless requests can be served."""
        with self._guarded("probe") as connection:
            topologies.count(connection)

    def close(self) -> None:
        self.engine.dispose()

    @abstractmethod
    def _transaction(self, purpose: Purpose) -> AbstractContextManager[Connection]: ...

    @contextmanager
    def _guarded(self, purpose: Purpose) -> Iterator[Connection]:
        try:
            with self._transaction(purpose) as connection:
                yield connection
        except (SQLAlchemyError, OSError) as error:
            if isinstance(error, DBAPIError) and error.connection_invalidated:
                self.generation += 1
            cause = " ".join(str(error.orig if isinstance(error, DBAPIError) else error).split())
            if purpose != "migrate":
                logger.error("The database failed: %s", cause)
            raise DatabaseError(cause) from None
