"""Create the tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "topologies",
        sa.Column("key", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        *(_required(name, sa.BigInteger()) for name in ("first_revision", "revision", "version")),
        sqlite_autoincrement=True,
    )
    _create_child(
        "documents",
        _required("nodes", sa.Integer()),
        _required("links", sa.Integer()),
        _required("document", sa.Text()),
    )
    _create_child(
        "demands",
        sa.Column("id", sa.Text, primary_key=True),
        _required("rank", sa.BigInteger()),
        _required("document", sa.Text()),
    )
    _create_child("down_risks", sa.Column("id", sa.Text, primary_key=True))
    _create_child(
        "events",
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        _required("type", sa.Text()),
        _required("document", sa.Text()),
    )
    numbering = op.create_table("numbering", _required("first_revision", sa.BigInteger()))
    op.bulk_insert(numbering, [{"first_revision": 0}])


def _required(name: str, kind: sa.Integer | sa.Text) -> sa.schema.SchemaItem:
    return sa.Column(name, kind, nullable=False)


def _create_child(name: str, *columns: sa.schema.SchemaItem) -> None:
    owner = sa.Column("topology", sa.Integer, sa.ForeignKey("topologies.key"), primary_key=True)
    op.create_table(name, owner, *columns)
