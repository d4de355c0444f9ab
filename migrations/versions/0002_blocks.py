"""Give each stored path its width, its place on the ITU grid and its length.

No table changes. The new revision also keeps earlier releases away from demands of several slots,
which they cannot read. Stored events stay as they were sent. The arithmetic is written out here,
so that later changes to the package cannot change what this does.
"""

import json
import math
from contextlib import suppress
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_DOCUMENTS = sa.table("documents", sa.column("topology"), sa.column("document"))
_DEMANDS = sa.table("demands", sa.column("topology"), sa.column("id"), sa.column("document"))
# A damaged row is left as it is, for the audit to report.
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError)


def upgrade() -> None:
    for key, document in op.get_bind().execute(sa.select(_DOCUMENTS)).all():
        with suppress(*_DAMAGE):
            _upgrade_topology(key, json.loads(document))


def _upgrade_topology(key: int, topology: dict[str, Any]) -> None:
    nodes = {node["name"]: node for node in topology["nodes"]}
    lengths = {link["id"]: _length_km(link, nodes) for link in topology["links"]}
    connection, held = op.get_bind(), _DEMANDS.c.topology == key
    changes = []
    for _, demand_id, document in connection.execute(sa.select(_DEMANDS).where(held)).all():
        with suppress(*_DAMAGE):
            demand = json.loads(document) | {"slots": 1}
            for path in filter(None, (demand["working"], demand["protection"])):
                _complete(path, topology["grid"]["spacing_ghz"], lengths)
            changes.append({"demand": demand_id, "text": json.dumps(demand)})
    if changes:
        one = sa.update(_DEMANDS).where(held, _DEMANDS.c.id == sa.bindparam("demand"))
        connection.execute(one.values(document=sa.bindparam("text")), changes)


def _complete(path: dict[str, Any], spacing_ghz: float, lengths: dict[str, Any]) -> None:
    n, m = (1000 * path["frequency_thz"] - 193_100) / 6.25, spacing_ghz / 12.5
    if round(m) and abs(n - round(n)) < 1e-4 and abs(m - round(m)) < 1e-4:
        path |= {"n": round(n), "m": round(m)}
    path |= {"slots": 1, "width_ghz": round(spacing_ghz, 6)}
    kilometres = [lengths[link] for link in path["links"]]
    if None not in kilometres:
        path["length_km"] = round(math.fsum(kilometres), 6)


def _length_km(link: dict[str, Any], nodes: dict[str, Any]) -> Any:
    """As given, else along the great circle, else None."""
    ends = nodes[link["source"]], nodes[link["target"]]
    degrees = [end[axis] for end in ends for axis in ("latitude", "longitude")]
    if link["length_km"] is not None or None in degrees:
        return link["length_km"]
    north, east, other_north, other_east = map(math.radians, degrees)
    across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    haversine = math.sin((other_north - north) / 2) ** 2 + across
    return round(2 * 6371 * math.asin(min(1.0, math.sqrt(haversine))), 1)
