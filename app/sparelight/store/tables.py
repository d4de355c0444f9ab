"""The current schema. A change here needs a migration, and a test holds the two together."""

from sqlalchemy import BigInteger, Column, ForeignKey, Integer, MetaData, Table, Text, text

metadata = MetaData()


def _topology_key() -> Column[int]:
    return Column("topology", Integer, ForeignKey("topologies.key"), primary_key=True)


topologies = Table(
    "topologies",
    metadata,
    # Never reused, so that a cache cannot mistake a new topology for a deleted one of its name.
    Column("key", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("first_revision", BigInteger, nullable=False),
    # The id of the latest event.
    Column("revision", BigInteger, nullable=False),
    # The revision at which the document last changed: the ETag.
    Column("version", BigInteger, nullable=False),
    sqlite_autoincrement=True,
)

# Apart from `topologies`, whose row is rewritten by every commit.
documents = Table(
    "documents",
    metadata,
    _topology_key(),
    Column("nodes", Integer, nullable=False),
    Column("links", Integer, nullable=False),
    Column("document", Text, nullable=False),
)

demands = Table(
    "demands",
    metadata,
    _topology_key(),
    Column("id", Text, primary_key=True),
    # The id of the event that provisioned it.
    Column("rank", BigInteger, nullable=False),
    Column("document", Text, nullable=False),
    # JSON. It is kept here, and not only as events, so that it outlives their pruning.
    Column("history", Text, nullable=False, server_default=text("''")),
)

down_risks = Table("down_risks", metadata, _topology_key(), Column("id", Text, primary_key=True))

maintained_risks = Table(
    "maintained_risks", metadata, _topology_key(), Column("id", Text, primary_key=True)
)

# Each risk's latest cuts and repairs, as JSON. A late report is fitted in among them.
timelines = Table(
    "timelines",
    metadata,
    _topology_key(),
    Column("id", Text, primary_key=True),
    Column("document", Text, nullable=False),
)

events = Table(
    "events",
    metadata,
    _topology_key(),
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("type", Text, nullable=False),
    Column("document", Text, nullable=False),
)

# One row. New topologies count from here, above every event id and ETag of a deleted one.
numbering = Table("numbering", metadata, Column("first_revision", BigInteger, nullable=False))
