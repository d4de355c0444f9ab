"""Bring a database to the current schema."""

from collections.abc import Mapping
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from sparelight.errors import ConflictError, quote
from sparelight.models import Topology
from sparelight.store import topologies
from sparelight.store.database import Database


def migrate(database: Database, first_topologies: Mapping[str, Topology]) -> None:
    """Upgrade in one transaction, one process at a time. A new database gets the topologies."""
    config = Config()
    scripts = Path(__file__).with_name("migrations")
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    with database.migrating() as connection:
        found = MigrationContext.configure(connection).get_current_revision()
        if found is not None and found not in known:
            raise ConflictError(
                "database_too_new",
                f"The database has schema {quote(found)}, and this release knows up to "
                f"{max(known)!r}. A newer Sparelight wrote it: upgrade, or restore a backup.",
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        if found is None:
            for name, topology in first_topologies.items():
                topologies.create(connection, name, topology.model_copy(update={"name": name}))
