from tests.postgres import new_database, postgres  # noqa: F401
