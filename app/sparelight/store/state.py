"""Queries on what a topology holds: its demands, its failures and its events."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, func, insert, select

from sparelight.store.tables import demands, down_risks, events, maintained_risks, timelines
from sparelight.store.topologies import Head, read_document


class StoredDemand(NamedTuple):
    id: str
    rank: int
    document: str
    history: str


class StoredEvent(NamedTuple):
    id: int
    type: str
    document: str


class Snapshot(NamedTuple):
    """All that is stored of one topology, not yet parsed."""

    head: Head
    topology: str
    demands: list[StoredDemand]
    down_risks: list[str]
    maintained_risks: list[str]
    timelines: dict[str, str]
    """By risk."""


_INSERT_DEMAND = insert(demands).inline()  # which spares SQLAlchemy working out the new keys
_DELETE_DEMAND = delete(demands).where(
    demands.c.topology == bindparam("topology"), demands.c.id == bindparam("id")
)
_INSERT_EVENT = insert(events).inline()
_EVENTS_AFTER = (
    select(*events.c[StoredEvent._fields])
    .where(events.c.topology == bindparam("topology"), events.c.id > bindparam("after"))
    .order_by(events.c.id)
    .limit(bindparam("most"))
)


def snapshot(connection: Connection, head: Head) -> Snapshot:
    held = select(*demands.c[StoredDemand._fields]).where(demands.c.topology == head.key)
    down, maintained = (
        list(connection.scalars(select(table.c.id).where(table.c.topology == head.key)))
        for table in (down_risks, maintained_risks)
    )
    reports = select(timelines.c.id, timelines.c.document).where(timelines.c.topology == head.key)
    return Snapshot(
        head,
        read_document(connection, head.key),
        [StoredDemand(*row) for row in connection.execute(held.order_by(demands.c.rank))],
        down,
        maintained,
        {row.id: row.document for row in connection.execute(reports)},
    )


def count_demands(connection: Connection, key: int) -> int:
    return connection.execute(select(func.count()).where(demands.c.topology == key)).scalar_one()


def insert_demands(connection: Connection, key: int, new: Iterable[StoredDemand]) -> None:
    if rows := [{"topology": key, **each._asdict()} for each in new]:
        connection.execute(_INSERT_DEMAND, rows)


def delete_demands(connection: Connection, key: int, ids: Collection[str]) -> None:
    if ids:
        connection.execute(_DELETE_DEMAND, [{"topology": key, "id": each} for each in ids])


def write_risks(
    connection: Connection, key: int, *, down: Collection[str], maintained: Collection[str]
) -> None:
    for table, ids in ((down_risks, down), (maintained_risks, maintained)):
        connection.execute(delete(table).where(table.c.topology == key))
        if ids:
            connection.execute(insert(table), [{"topology": key, "id": each} for each in ids])


def write_timelines(
    connection: Connection, key: int, by_risk: Mapping[str, str], *, are_all: bool
) -> None:
    """If these `are_all` that the topology has, any others are deleted."""
    old = delete(timelines).where(timelines.c.topology == key)
    if are_all:
        connection.execute(old)
    elif by_risk:
        ids = [{"risk": risk} for risk in by_risk]
        connection.execute(old.where(timelines.c.id == bindparam("risk")), ids)
    if rows := [{"topology": key, "id": risk, "document": text} for risk, text in by_risk.items()]:
        connection.execute(insert(timelines), rows)


def insert_events(connection: Connection, key: int, new: Iterable[StoredEvent]) -> None:
    connection.execute(_INSERT_EVENT, [{"topology": key, **each._asdict()} for each in new])


def events_after(connection: Connection, key: int, after: int, limit: int) -> list[StoredEvent]:
    found = connection.execute(_EVENTS_AFTER, {"topology": key, "after": after, "most": limit})
    return [StoredEvent(*row) for row in found]


def prune_events(connection: Connection, key: int, up_to: int) -> None:
    connection.execute(delete(events).where(events.c.topology == key, events.c.id <= up_to))
