"""Bring a database to the current schema."""

from collections.abc import Mapping
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from sparelight.errors import ConflictError, quote
from sparelight.models import Topology
from sparelight.store import topologies
from sparelight.store.database import Database


def migrate(database: Database, first_topologies: Mapping[str, Topology]) -> None:
    """Upgrade in one transaction, one process at a time. A new database gets the topologies."""
    known = schemas()
    with database.migrating() as connection:
        found = MigrationContext.configure(connection).get_current_revision()
        if found is not None and found not in known:
            raise ConflictError(
                "database_too_new",
                f"The database has schema {quote(found)}, and this release knows up to "
                f"{known[-1]!r}. A newer Sparelight wrote it: upgrade, or restore a backup.",
            )
        upgrade(connection, known[-1])
        if found is None:
            for name, topology in first_topologies.items():
                topologies.create(connection, name, topology.model_copy(update={"name": name}))


def schemas() -> list[str]:
    """Every schema that has been released, oldest first."""
    scripts = ScriptDirectory.from_config(_config()).walk_revisions()
    return [script.revision for script in scripts][::-1]


def upgrade(connection: Connection, schema: str) -> None:
    config = _config()
    config.attributes["connection"] = connection
    command.upgrade(config, schema)


def _config() -> Config:
    config = Config()
    package = Path(__file__).parents[1]
    # A wheel carries the folder inside the package. In a checkout it is at the top level.
    scripts = package / "migrations"
    if not (scripts / "env.py").exists():
        scripts = package.parents[1] / "migrations"
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config
