"""Keep the risks that are in maintenance."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "maintained_risks",
        sa.Column("topology", sa.Integer, sa.ForeignKey("topologies.key"), primary_key=True),
        sa.Column("id", sa.Text, primary_key=True),
    )
