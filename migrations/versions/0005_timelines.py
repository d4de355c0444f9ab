"""Keep each risk's cuts and repairs, and count every declared duct in availability.

A history gains the time of the demand's present paths. A demand that falls below its target, now
that a risk group with no figures has a downtime, becomes `degraded`, so that healing mends it.
"""

import json
import math
from collections import defaultdict
from datetime import datetime
from itertools import pairwise
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

Json = dict[str, Any]
_MOST_REPORTS = 200


def upgrade() -> None:
    op.create_table(
        "timelines",
        sa.Column("topology", sa.Integer, sa.ForeignKey("topologies.key"), primary_key=True),
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("document", sa.Text, nullable=False),
    )
    connection = op.get_bind()
    for key in connection.scalars(sa.text("SELECT key FROM topologies")).all():
        where = {"key": key}
        stored = sa.text("SELECT document FROM documents WHERE topology = :key")
        topology = json.loads(connection.execute(stored, where).scalar_one())
        _write_timelines(connection, where, topology)
        _rewrite_demands(connection, where, topology)
    op.drop_table("risk_reports")


def _write_timelines(connection: sa.Connection, where: dict[str, int], topology: Json) -> None:
    """From the events that are still stored, or else from the time of the risk's last report."""
    timelines: defaultdict[str, list[tuple[float, bool]]] = defaultdict(list)
    events = "SELECT document FROM events WHERE topology = :key AND type LIKE 'risk%' ORDER BY id"
    for event in map(json.loads, connection.scalars(sa.text(events), where)):
        if event.get("maintenance") is None:
            time = datetime.fromisoformat(event.get("happened_at") or event["time"]).timestamp()
            timelines[event["risk"]].append((time, event["type"] == "risk_down"))
    down = set(
        connection.scalars(sa.text("SELECT id FROM down_risks WHERE topology = :key"), where)
    )
    reports = sa.text("SELECT id, time FROM risk_reports WHERE topology = :key")
    last_reported = {row.id: row.time for row in connection.execute(reports, where)}
    insert = sa.text("INSERT INTO timelines VALUES (:key, :id, :document)")
    for risk in (down | timelines.keys() | last_reported.keys()) & _risks_of(topology).keys():
        timeline = timelines[risk] or [(last_reported.get(risk, 0.0), risk in down)]
        if timeline[-1][1] != (risk in down):
            timeline.append((timeline[-1][0], risk in down))
        if not timeline[0][1]:  # a repair whose cut is forgotten must not be taken to await it
            timeline.insert(0, (timeline[0][0], True))
        document = json.dumps(timeline[-_MOST_REPORTS:])
        connection.execute(insert, where | {"id": risk, "document": document})


def _rewrite_demands(connection: sa.Connection, where: dict[str, int], topology: Json) -> None:
    held = sa.text("SELECT id, document, history FROM demands WHERE topology = :key")
    rows = connection.execute(held, where).all()
    demands = {row.id: json.loads(row.document) for row in rows}
    for key, bound in _bounds(topology, demands).items():
        if bound < demands[key]["availability"] - 1e-14:
            demands[key] |= {"availability_bound": bound, "degraded": True, "exposed": True}
    update = sa.text(
        "UPDATE demands SET document = :document, history = :history "
        "WHERE topology = :key AND id = :id"
    )
    for row in rows:
        values = {"document": json.dumps(demands[row.id]), "history": _history(row.history)}
        connection.execute(update, where | {"id": row.id} | values)


def _history(text: str) -> str:
    """The old form has a running total of the time down, and the new one only that of the start."""
    since, until, is_down, down_seconds, omitted, steps = json.loads(text)
    times, states = [step[1] for step in steps], [step[3] for step in steps]
    listed = zip(pairwise(times), states, strict=False)
    down_seconds -= math.fsum(end - start for (start, end), state in listed if state == "down")
    state = "down" if is_down and not steps else "working"
    start = [omitted, times[0] if steps else until, state, max(0.0, down_seconds)]
    paths_since, is_displaced, state_before = start[1], False, None
    for _, time, kind, state, reason, _ in steps:
        if kind == "provisioned":  # these events do not say whether the paths changed
            paths_since = time
        keeps_detour = reason == "reprotected" and state_before == "switched"
        if keeps_detour or reason in ("restored", "promoted", "drained", "rerouted"):
            is_displaced = reason != "rerouted"
        state_before = state
    return json.dumps([since, paths_since, is_displaced, start, [[*step, []] for step in steps]])


def _risks_of(topology: Json) -> dict[str, Json]:
    nodes = [
        x for x in topology["nodes"] if x.get("failure_weight") is not None or x.get("mttf_hours")
    ]
    risks = {each["id"]: each for each in (*topology["links"], *topology["risk_groups"])}
    return risks | {f"node:{node['name']}": node for node in nodes}


def _downtimes(topology: Json) -> dict[str, float]:
    """By risk. No group has a length yet, so one with no figures is like its most reliable link."""
    rates, nodes = topology.get("failure_rates") or {}, {x["name"]: x for x in topology["nodes"]}
    shares: dict[str, float] = {}
    for key, risk in _risks_of(topology).items():  # the links come first
        if risk.get("mttf_hours"):
            failures = 1 / risk["mttf_hours"]
        elif "source" in risk:
            km = risk.get("length_km")
            km = _distance(nodes[risk["source"]], nodes[risk["target"]]) if km is None else km
            failures = rates["cuts_per_1000km_year"] * km / 1000 / 8760
        else:
            shares[key] = min((shares[link] for link in risk.get("links", ())), default=0.0)
            continue
        ratio = (risk.get("mttr_hours") or rates["repair_hours"]) * failures
        shares[key] = ratio / (1 + ratio)
    return shares


def _distance(a: Json, b: Json) -> float:
    north, east = (math.radians(b[name] - a[name]) for name in ("latitude", "longitude"))
    narrowing = math.cos(math.radians(a["latitude"])) * math.cos(math.radians(b["latitude"]))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return round(2 * 6371.0 * math.asin(min(1.0, math.sqrt(haversine))), 1)


def _bounds(topology: Json, demands: dict[str, Json]) -> dict[str, float]:
    """The bound on availability of each demand that has a target, if any group now counts anew."""
    targeted = [key for key, demand in demands.items() if demand.get("availability")]
    if not targeted or all(group.get("mttf_hours") for group in topology["risk_groups"]):
        return {}
    shares, groups_of = _downtimes(topology), defaultdict(set)
    for group in topology["risk_groups"]:
        for link in group["links"]:
            groups_of[link].add(group["id"])

    def at_nodes(names: list[str]) -> set[str]:
        return {f"node:{name}" for name in names} & shares.keys()

    def risks_on(path: Json | None) -> set[str]:
        if path is None:
            return set()
        groups = (groups_of[link] for link in path["links"])
        return at_nodes(path["nodes"][1:-1]).union(path["links"], *groups)

    def downtime(risks: set[str]) -> float:
        return math.fsum(shares[risk] for risk in risks)

    protected = {
        key: risks_on(x["working"]) - set(x["unprotected_risks"]) for key, x in demands.items()
    }
    spare = {
        key: _channels(x, "protection") - _channels(x, "working") for key, x in demands.items()
    }
    claims: defaultdict[object, set[str]] = defaultdict(set)
    for key, channels in spare.items():
        for channel in channels:
            claims[channel] |= protected[key]
    bounds = {}
    for key in targeted:
        demand = demands[key]
        ends = at_nodes([demand["source"], demand["destination"]])
        rivals = risks_on(demand["protection"]).union(*(claims[x] for x in spare[key]))
        alone = downtime(ends.union(demand["unprotected_risks"]))
        shared = downtime(protected[key]) * downtime(rivals - protected[key] - ends)
        bounds[key] = max(0.0, 1 - alone - shared)
    return bounds


def _channels(demand: Json, role: str) -> set[object]:
    """A channel goes by its link, the node that the light leaves, its fibre and its slot."""
    path, found = demand[role], set[object]()
    if path is None:
        return found
    for part in path.get("segments") or [path]:
        found.update((part["nodes"][-1], unit) for unit in part.get("regenerators", ()))
        slots = range(part["wavelength"], part["wavelength"] + part.get("slots", 1))
        for link, fiber, ends in zip(
            part["links"], part["fibers"], pairwise(part["nodes"]), strict=True
        ):
            starts = ends if demand["bidirectional"] else ends[:1]
            found.update((link, start, fiber, slot) for start in starts for slot in slots)
    return found
