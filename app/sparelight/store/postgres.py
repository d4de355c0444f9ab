"""PostgreSQL, shared by any number of replicas."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, func, select

from sparelight.errors import InvalidError
from sparelight.store.database import LOCK_WAIT_SECONDS, Database, Purpose

_MIGRATION_LOCK = int.from_bytes(b"sparelit")
# A server that has vanished must become an error soon. The URL's own parameters come first.
_CONNECTION_DEFAULTS = {
    "application_name": "sparelight",
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "target_session_attrs": "read-write",
    "tcp_user_timeout": "15000",
}
_SESSION_SETTINGS = (
    f"SET lock_timeout = '{LOCK_WAIT_SECONDS}s'",
    # A replica that freezes while it holds a topology's lock loses it.
    "SET idle_in_transaction_session_timeout = '90s'",
    "SELECT set_config('synchronous_commit', 'on', false) "
    "WHERE current_setting('synchronous_commit') = 'off'",
)


class PostgresDatabase(Database):
    def __init__(self, url: URL) -> None:
        url = url.set(drivername="postgresql+psycopg", query={**_CONNECTION_DEFAULTS, **url.query})
        try:
            engine = create_engine(
                url,
                isolation_level="READ COMMITTED",
                pool_size=8,
                max_overflow=16,
                pool_timeout=LOCK_WAIT_SECONDS,
                hide_parameters=True,
            )
        except ImportError:
            detail = "PostgreSQL needs an extra. In a clone: pip install -e '.[postgres]'"
            raise InvalidError("missing_extra", detail) from None
        event.listen(engine, "connect", _configure_session)
        super().__init__(engine)

    @contextmanager
    def _transaction(self, purpose: Purpose) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            if purpose == "read":
                connection.execution_options(isolation_level="REPEATABLE READ")
            elif purpose == "migrate":
                _check_encoding(connection)
                connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
                connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            yield connection
            connection.commit()


def _check_encoding(connection: Connection) -> None:
    """In another encoding, one foreign name would fail every request that shares its commit."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    if encoding not in ("UTF8", "SQL_ASCII"):
        detail = f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'."
        raise InvalidError("invalid_database", detail)


def _configure_session(connection: Any, _: object) -> None:
    for statement in _SESSION_SETTINGS:
        connection.execute(statement)
    connection.commit()
