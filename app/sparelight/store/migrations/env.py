"""Alembic's entry point. `sparelight.store.migrate` gives it a connection that holds the lock."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
context.run_migrations()
