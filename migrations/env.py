"""Alembic's entry point, for the service and for the `alembic` command.

The service gives it a connection that holds the migration lock. The command opens the database
that `SPARELIGHT_DATABASE_URL` names, as `sparelight serve` would.
"""

import os
from contextlib import closing

from alembic import context
from sqlalchemy import Connection

from sparelight.store.location import database_at
from sparelight.store.tables import metadata


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=metadata, transactional_ddl=True)
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    address = os.environ.get("SPARELIGHT_DATABASE_URL") or "sqlite:///sparelight.db"
    with closing(database_at(address)) as database, database.migrating() as connection:
        run(connection)
