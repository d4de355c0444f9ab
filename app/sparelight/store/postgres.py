"""PostgreSQL, shared by any number of replicas."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, cast

from sqlalchemy import URL, Connection, create_engine, event, func, select
from sqlalchemy.exc import DBAPIError

from sparelight.errors import InvalidError
from sparelight.store.database import LOCK_WAIT_SECONDS, Database, Purpose
from sparelight.store.waiting import waiting

if TYPE_CHECKING:
    from sparelight.store.postgres_connection import ImpatientConnection

_MIGRATION_LOCK = int.from_bytes(b"sparelit")
_GREETING_SECONDS = 3.0
_ANSWER_SECONDS = 10.0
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
_BEGIN: dict[Purpose, str] = {
    "read": "BEGIN ISOLATION LEVEL REPEATABLE READ",
    "write": "BEGIN ISOLATION LEVEL READ COMMITTED",
    "migrate": "BEGIN ISOLATION LEVEL READ COMMITTED",
    "probe": "",  # with no transaction, a replica that freezes holds no lock
}
# Locking a row is logged, so its commit waits for a synchronous standby as any change does. No
# request needs this row, and while one probe is stuck on it the others time out and leave.
_HARMLESS_WRITE = "SELECT 1 FROM alembic_version FOR UPDATE"


class PostgresDatabase(Database):
    def __init__(self, url: URL) -> None:
        url = url.set(drivername="postgresql+psycopg", query={**_CONNECTION_DEFAULTS, **url.query})
        try:
            engine = create_engine(
                url,
                isolation_level="AUTOCOMMIT",  # `_begin` opens each transaction itself
                pool_size=8,
                max_overflow=16,
                pool_use_lifo=True,  # past a dead host, each new connection takes seconds
                pool_timeout=LOCK_WAIT_SECONDS,
                hide_parameters=True,
            )
        except ImportError:
            detail = (
                "The PostgreSQL driver is not installed. In a clone of Sparelight, run: "
                "pip install -e '.[postgres]'"
            )
            raise InvalidError("missing_extra", detail) from None
        event.listen(engine, "do_connect", self._connect)
        super().__init__(engine)
        self._server: object = None

    def __str__(self) -> str:
        _, given = self.engine.dialect.create_connect_args(self.engine.url)
        hosts, ports = (str(given.get(part, "")).split(",") for part in ("host", "port"))
        places = (f"[{host}]" if ":" in host else host for host in hosts if host[:1] != "/")
        shown = (":".join(filter(None, each)) for each in zip_longest(places, ports))
        return f"postgresql://{','.join(shown)}/{self.engine.url.database or ''}"

    @contextmanager
    def _transaction(self, purpose: Purpose) -> Iterator[Connection]:
        with waiting():
            connection = self._begin(purpose)
        with connection:
            if purpose == "migrate":
                _driver(connection).patience = None
                _check_encoding(connection)
                connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
                connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            elif purpose == "probe":
                connection.exec_driver_sql(_HARMLESS_WRITE)
            yield connection
            # Another thread may have followed a switchover meanwhile, and raised `generation`.
            # The old server's rows must not be cached or acknowledged as the new server's.
            if _driver(connection).server != self._server:
                raise ConnectionError("the primary changed during the transaction")
            connection.commit()

    def _begin(self, purpose: Purpose) -> Connection:
        """A connection from the pool may be to a server that has since restarted or stepped down.

        Nothing has been done on it yet, so a new one can take its place unnoticed.
        """
        connection = self.engine.connect()
        try:
            return self._begin_on_primary(connection, purpose)
        except (DBAPIError, ConnectionError):
            self.generation += 1
            self.engine.dispose()
        return self._begin_on_primary(self.engine.connect(), purpose)

    def _begin_on_primary(self, connection: Connection, purpose: Purpose) -> Connection:
        driver = _driver(connection)
        try:
            driver.patience = _GREETING_SECONDS
            # In one message with BEGIN, the question costs no round trip.
            answer = connection.exec_driver_sql(f"SHOW transaction_read_only; {_BEGIN[purpose]}")
            if answer.scalar_one() == "on" or driver.server != self._server:
                raise ConnectionError("the server is not the primary")
        except BaseException:
            connection.invalidate()
            connection.close()
            raise
        driver.patience = _ANSWER_SECONDS
        return connection

    def _connect(self, _: object, __: object, args: Any, options: Any) -> "ImpatientConnection":
        from sparelight.store.postgres_connection import ImpatientConnection

        driver = ImpatientConnection.connect(*args, **options, autocommit=True)
        try:
            driver.patience = _ANSWER_SECONDS
            for statement in _SESSION_SETTINGS:
                driver.execute(statement)
            driver.server = driver.execute("SELECT pg_postmaster_start_time()").fetchone()
        except BaseException:
            driver.close()
            raise
        if driver.server != self._server:  # the other connections may not have failed yet
            self._server = driver.server
            self.generation += 1
        return driver


def _driver(connection: Connection) -> "ImpatientConnection":
    return cast("ImpatientConnection", connection.connection.dbapi_connection)


def _check_encoding(connection: Connection) -> None:
    """In another encoding, one foreign name would fail every request that shares its commit."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    if encoding not in ("UTF8", "SQL_ASCII"):
        detail = f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'."
        raise InvalidError("invalid_database", detail)
