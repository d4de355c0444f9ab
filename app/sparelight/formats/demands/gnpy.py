"""Lay GNPy's path requests out as a table, one request a row."""

import json
from collections import defaultdict
from typing import Any

from sparelight.errors import unknown
from sparelight.formats.draft.statements import text_of
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.json_text import member, objects
from sparelight.formats.syntax.numbers import Numbers, Stored
from sparelight.formats.syntax.table import Row, Table, escape
from sparelight.models import limits

_HEADINGS = (
    *("id", "source", "destination", "bidirectional", "bandwidth", "mode"),
    *("include_nodes", "loose", "exclude_nodes", "diverse_from", "diverse_nodes"),
)
_UNUSED = "GNPy's transceiver types, spacings, powers, channel counts and slots are not used."


def read_path_requests(document: dict[str, Any], warnings: Warnings) -> Table:
    """Return the requests as the rows of a demand sheet."""
    requests = [fields for _, fields in objects(document, "path-request")]
    bounds.at_most(limits.MAX_BATCH, len(requests), "demands")
    places = [f"request {number}" for number in range(1, len(requests) + 1)]
    ids = [text_of(x.get("request-id"), at, "id") for x, at in zip(requests, places, strict=True)]
    apart, by_node = _synchronized(document, ids)
    rows = []
    for key, fields, where in zip(ids, requests, places, strict=True):
        diversity = [_listed(sorted(apart[key])), "yes" if key in by_node else ""]
        rows.append([escape(key), *_cells(fields, where, warnings), *diversity])
    used = [i for i in range(len(_HEADINGS)) if i < 3 or any(row[i] for row in rows)]
    body = (Row(at, [row[i] for i in used]) for at, row in zip(places, rows, strict=True))
    header = Row("request 0", [_HEADINGS[i] for i in used])
    return Table([header, *(row for row in body if _is_filled(row))])


def _is_filled(row: Row) -> bool:
    if not any(row.cells):
        raise broken(row.where, "This request is empty.")
    return True


def _cells(request: dict[str, Any], where: str, warnings: Warnings) -> list[str]:
    def text(fields: dict[str, Any], name: str) -> str:
        # YANG writes a leaf that has no value as [null].
        return "" if fields.get(name) == [None] else escape(text_of(fields.get(name), where, name))

    wanted = member(member(request, "path-constraints"), "te-bandwidth")
    if wanted:
        warnings.say(_UNUSED)
    bits = Numbers().number(wanted.get("path_bandwidth"), where, "path_bandwidth")
    return [
        *(text(request, name) for name in ("source", "destination", "bidirectional")),
        Stored(f"{bits / 1e9:.12g}" if bits else ""),
        text(wanted, "trx_mode"),
        *_route(member(request, "explicit-route-objects"), where),
    ]


def _route(route: dict[str, Any], where: str) -> list[str]:
    """The nodes to pass, whether all of those are loose, and the nodes to avoid."""
    steps = [step for _, step in objects(route, "route-object-include-exclude")]
    included, excluded, is_loose = list[str](), list[str](), True
    for step in sorted(steps, key=lambda x: Numbers().number(x.get("index"), where, "index") or 0):
        hop = member(step, "num-unnum-hop")
        is_excluded = "exclude" in str(step.get("explicit-route-usage"))
        (excluded if is_excluded else included).append(text_of(hop.get("node-id"), where, "node"))
        is_loose &= is_excluded or str(hop.get("hop-type")).upper() == "LOOSE"
    return [_listed(included), "yes" if included and is_loose else "", _listed(excluded)]


def _synchronized(
    document: dict[str, Any], ids: list[str]
) -> tuple[defaultdict[str, set[str]], set[str]]:
    """Return the earlier requests that each must be disjoint from, and those that avoid nodes."""
    by_node: set[str] = set()
    order = {key: index for index, key in enumerate(ids)}
    apart: defaultdict[str, set[str]] = defaultdict(set)
    pairs = 0
    for where, fields in objects(document, "synchronization"):
        vector = member(fields, "svec")
        listed = objects(vector, "request-id-number", bare_key="id")
        keys = {text_of(each.get("id"), where, "request id") for _, each in listed}
        for key in sorted(keys - order.keys()):
            raise broken(where, unknown("request", key, ids))
        pairs += len(keys) * (len(keys) - 1) // 2
        bounds.at_most(limits.MAX_GROUP_MEMBERSHIPS, pairs, "pairs of disjoint requests")
        members = sorted(keys, key=order.__getitem__)
        for index, key in enumerate(members):
            apart[key].update(members[:index])
        if "node" in str(vector.get("disjointness")):
            by_node.update(members[1:])
    return apart, by_node


def _listed(names: list[str]) -> str:
    return json.dumps(names, ensure_ascii=False) if names else ""
