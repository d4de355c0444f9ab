"""Queries on topologies. Each runs in the caller's transaction."""

import re
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, case, delete, func, insert, select, update

from sparelight.errors import NotFoundError, unknown
from sparelight.models import Topology, TopologySummary
from sparelight.models.base import TOPOLOGY_NAME
from sparelight.store.tables import (
    demands,
    documents,
    down_risks,
    events,
    maintained_risks,
    numbering,
    timelines,
    topologies,
)


class Head(NamedTuple):
    """A topology's row: how far its history has come."""

    key: int
    first_revision: int
    revision: int
    version: int


_HEAD = select(*topologies.c[Head._fields]).where(topologies.c.name == bindparam("name"))
_LOCKED_HEAD = _HEAD.with_for_update()
_ADVANCE = update(topologies).where(
    topologies.c.key == bindparam("old_key"), topologies.c.revision == bindparam("old_revision")
)
_NAMES_COMPARED = 1000
_LARGEST_KEY = 2**31 - 1  # PostgreSQL refuses to compare a key with more


def find(connection: Connection, name: str, *, lock: bool = False) -> Head | None:
    if not re.fullmatch(TOPOLOGY_NAME, name):  # PostgreSQL would fail on a NUL in it
        return None
    row = connection.execute(_LOCKED_HEAD if lock else _HEAD, {"name": name}).first()
    return None if row is None else Head(*row)


def head(connection: Connection, name: str, *, lock: bool = False) -> Head:
    if found := find(connection, name, lock=lock):
        return found
    known = connection.scalars(select(topologies.c.name).limit(_NAMES_COMPARED))
    raise NotFoundError("unknown_topology", unknown("topology", name, known))


def advance(connection: Connection, old: Head, new: Head) -> bool:
    """Move the row on, which locks it. False if it is no longer as `old` has it."""
    values = {"revision": new.revision, "version": new.version}
    expected = {"old_key": old.key, "old_revision": old.revision}
    return connection.execute(_ADVANCE, values | expected).rowcount == 1


def next_first_revision(connection: Connection, *, lock: bool = False) -> int:
    """Where a new topology's events would start. The lock orders all creations and deletions."""
    query = select(numbering).with_for_update() if lock else select(numbering)
    return int(connection.execute(query).scalar_one())


def create(connection: Connection, name: str, topology: Topology) -> Head | None:
    """Store a new topology. None if the name is taken."""
    first = next_first_revision(connection, lock=True)
    if find(connection, name):
        return None
    row = {"name": name, "first_revision": first, "revision": first, "version": first}
    connection.execute(insert(topologies), row)
    created = head(connection, name)
    write_document(connection, created.key, topology)
    return created


def remove(connection: Connection, locked: Head) -> None:
    first, after = numbering.c.first_revision, locked.revision + 1
    connection.execute(
        update(numbering).values(first_revision=case((first < after, after), else_=first))
    )
    for table in (events, down_risks, maintained_risks, timelines, demands, documents):
        connection.execute(delete(table).where(table.c.topology == locked.key))
    connection.execute(delete(topologies).where(topologies.c.key == locked.key))


def read_document(connection: Connection, key: int) -> str:
    found = connection.execute(select(documents.c.document).where(documents.c.topology == key))
    return str(found.scalar_one())


def write_document(connection: Connection, key: int, topology: Topology) -> None:
    connection.execute(delete(documents).where(documents.c.topology == key))
    counts = {"nodes": len(topology.nodes), "links": len(topology.links)}
    row = {"topology": key, "document": topology.model_dump_json(), **counts}
    connection.execute(insert(documents), row)


def count(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(topologies)).scalar_one()


def summaries(connection: Connection, after: int, limit: int) -> list[tuple[int, TopologySummary]]:
    """Topologies with their keys, oldest first."""
    live = select(func.count()).where(demands.c.topology == topologies.c.key).scalar_subquery()
    query = (
        select(topologies.c.key, topologies.c.name, documents.c.nodes, documents.c.links, live)
        .join_from(topologies, documents)
        .where(topologies.c.key > min(after, _LARGEST_KEY))
        .order_by(topologies.c.key)
        .limit(limit)
    )
    return [
        (key, TopologySummary(name=name, nodes=nodes, links=links, demands=held))
        for key, name, nodes, links, held in connection.execute(query)
    ]
