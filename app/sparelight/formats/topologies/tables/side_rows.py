"""Read the rows of the tables of nodes, risk groups and settings, and write them for an export."""

import re
from collections.abc import Iterator
from typing import Any

from sparelight.errors import quote, unknown
from sparelight.formats.columns.reading import Column, Reading
from sparelight.formats.columns.records import Records, read_records, without_totals
from sparelight.formats.columns.vocabulary import FAILURE_TIMES, flag, folded
from sparelight.formats.draft.link_columns import drop_times_without_unit, ignore
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.json_text import json_value
from sparelight.formats.syntax.table import Headed, Row, without_comments
from sparelight.formats.syntax.units import CENTRE, DECIBELS, TIME_TO_REPAIR, WIDTH
from sparelight.formats.topologies.optional_columns import cell_of, used_columns
from sparelight.formats.topologies.tables.side_tables import AXES, FIELDS, SideTable
from sparelight.models import Topology

_OF_A_NODE = (*AXES, "failure_weight", *FAILURE_TIMES)
_OF_A_GROUP = ("failure_weight", "length_km", *FAILURE_TIMES)
_IN_LINE = ("ila", "ola", "edfa", "amp", "amplifier", "fused", "splice")
_REGENERATING = re.compile("regen|3r|oeo")
_WHOLE_SETTINGS = ("wavelengths", "guard_slots", "candidates.k1", "candidates.k2", "candidates.k")
_REAL_SETTINGS = {
    "grid.start_thz": CENTRE,
    "grid.spacing_ghz": WIDTH,
    "system_margin_db": DECIBELS,
    "failure_rates.cuts_per_1000km_year": None,
    "failure_rates.repair_hours": TIME_TO_REPAIR,
}
_WORD_SETTINGS = ("candidates.method", "candidates.metric", "default_algorithm")
# Each of these rows adds one item, in JSON, to a list.
_LIST_SETTINGS = {"mode": "modes", "reserved": "reserved"}
_SETTINGS: tuple[str, ...] = (*_WHOLE_SETTINGS, *_REAL_SETTINGS, *_WORD_SETTINGS, *_LIST_SETTINGS)
_SETTINGS += ("auto_heal", "exported_by")

Sides = list[tuple[str, Records]]
"""Each side table with its kind, in the order in which they are to be read."""


def open_side_tables(sides: list[SideTable], draft: Draft) -> Sides:
    """Give the columns of each side table their fields, once the links' columns have theirs."""
    opened: Sides = []
    for kind, fields in FIELDS.items():
        for side in sides:
            if side.kind != kind:
                continue
            if kind == "settings":  # its two columns are always the same, so they are not shown
                reading = Reading(draft.options.model_copy(update={"column": []}), [])
            else:
                reading = draft.reading.beside(kind, fields.choices)
            parts = Headed([], side.header, without_comments(side.rows, draft.warnings))
            records = read_records(parts, fields, reading, draft.warnings, side.usual)
            drop_times_without_unit(records.columns, records.rows)
            opened.append((kind, records))
    return opened


def numeric_cells(sides: Sides) -> list[str]:
    """Return the cells that help to show the file's decimal mark."""
    fields = {"value", *_OF_A_NODE, *_OF_A_GROUP}
    return [cell for _, records in sides for cell in records.numeric_cells(fields, records.rows)]


def read_side_tables(sides: Sides, ends: set[str], draft: Draft) -> None:
    """Add what the side tables say to a draft. `ends` has the names that the links use."""
    for kind, records in sides:
        records.numbers = draft.numbers
        for _, column in records.unread():
            ignore(draft.warnings, "Columns", column)
        records.require(*FIELDS[kind].naming)
        if kind == "settings":
            _read_settings(records, draft)
        elif kind == "nodes":
            _read_nodes(records, ends, draft)
        else:
            _read_groups(records, draft)


def _read_settings(records: Records, draft: Draft) -> None:
    for row in records.rows:
        name, cell = records.text(row, "setting").lower(), row.cell(records.place("value"))
        if name not in _SETTINGS:
            raise broken(row.where, unknown("setting", name, _SETTINGS))
        if name == "exported_by":
            draft.mark_exported()
        elif name in _LIST_SETTINGS:
            listed = draft.settings.setdefault(_LIST_SETTINGS[name], [])
            listed.append(json_value(cell, row.where, name))
        else:
            group, _, key = name.rpartition(".")
            owner = draft.settings.setdefault(group, {}) if group else draft.settings
            owner[key] = _setting(name, cell, row, draft)


def _setting(name: str, cell: str, row: Row, draft: Draft) -> object:
    if name == "auto_heal":
        return flag(cell)
    if name in _WHOLE_SETTINGS:
        return draft.numbers.whole(cell, row.where, name)
    if name in _REAL_SETTINGS:
        return Column(name, name, _REAL_SETTINGS[name]).number(draft.numbers, cell, row.where, name)
    return cell.lower()


def _read_nodes(records: Records, ends: set[str], draft: Draft) -> None:
    rows = records.rows
    if not draft.verbatim:
        rows = without_totals(rows, ends.__contains__, draft.warnings)
    _choose_key(records, rows, ends)
    types = [folded(records.text(row, "type")) for row in rows]
    # In GNPy's table of cities, a site that is given no type is an amplifier.
    of_gnpy = "roadm" in types and folded(records.column("node").heading) == "city"
    for row, kind in zip(rows, types, strict=True):
        attributes: dict[str, object] = {name: records.number(row, name) for name in _OF_A_NODE}
        attributes["regenerators"] = pool = records.whole(row, "regenerators")
        attributes["label"] = records.text(row, "name")
        attributes["roadm_json"] = row.cell(records.place("roadm_json"))
        node = draft.add_node(row.where, draft.name(records.text(row, "node")), attributes.items())
        node.in_line = kind in _IN_LINE or (of_gnpy and not kind)
        if pool is None and draft.options.regenerators is None and _regenerates(records, row, kind):
            draft.warnings.count(
                "Sites that regenerate but have no pool, so no path is regenerated there; give the "
                "size of each pool in a column headed regenerators",
                quote(node.label),
            )


def _regenerates(records: Records, row: Row, kind: str) -> bool:
    """Say whether a node's type, or a yes under a heading such as 'Regen site', says so."""
    return bool(_REGENERATING.search(kind)) or any(
        _REGENERATING.search(folded(column.heading)) and flag(row.cell(index)) in (True, "x", "X")
        for index, column in enumerate(records.columns)
        if not column.read_as
    )


def _choose_key(records: Records, rows: list[Row], ends: set[str]) -> None:
    """Of two columns of names, the key is the one that links use. Only numbers need a name."""
    if not records.has("name") or records.column("name").is_settled:
        return
    key, other = records.column("node"), records.column("name")
    keys, names = ({row.cell(records.place(x)) for row in rows} for x in ("node", "name"))
    if len(names & ends) > len(keys & ends) and len(names) == len(rows) and not key.is_settled:
        key.read_as, other.read_as = "name", "node"
        other, keys = key, names
    if not all(map(str.isdecimal, keys)):
        other.read_as = ""


def _read_groups(records: Records, draft: Draft) -> None:
    records.require("link")
    groups: dict[str, dict[str, Any]] = {}
    for row in records.rows:
        name, link = records.text(row, "risk_group"), records.text(row, "link")
        if not name or not link:
            raise broken(row.where, "This row needs a risk group and the id of a link.")
        group = groups.setdefault(name, {"id": name, "links": []})
        group["links"] += [link] if draft.verbatim else re.split(" *; *", link)
        for field in _OF_A_GROUP:
            value = records.number(row, field)
            if value is not None and group.setdefault(field, value) != value:
                cause = f"The risk group {quote(name)} already has another {field}."
                raise records.refusal(row, field, cause)
    draft.settings.setdefault("risk_groups", []).extend(groups.values())


def side_table_rows(topology: Topology) -> Iterator[list[Any]]:
    """Yield the rows for all that the rows of links leave out."""
    columns = [*AXES, *used_columns(topology.nodes)]
    columns += ["failure_weight"] if topology.risky_nodes else []
    yield from ([], ["node", *columns])
    for node in topology.nodes:
        yield [node.name, *(cell_of(node, name) for name in columns)]
    columns = ["failure_weight", *used_columns(topology.risk_groups)]
    if any(group.length_km for group in topology.risk_groups):
        columns.append("length_km")
    if topology.risk_groups:
        yield from ([], ["risk_group", "link", *columns])
    for group in topology.risk_groups:
        yield from ([group.id, link, *(cell_of(group, x) for x in columns)] for link in group.links)
    yield from ([], ["setting", "value"], ["exported_by", "sparelight"])
    yield ["wavelengths", topology.wavelengths]
    for name in ("candidates", "grid", "failure_rates"):
        for key, value in (
            topology.model_dump(include={name}, exclude_none=True).get(name, {}).items()
        ):
            yield [f"{name}.{key}", value]
    for name in ("guard_slots", "system_margin_db", "auto_heal", "default_algorithm"):
        if (value := getattr(topology, name)) != Topology.model_fields[name].default:
            yield [name, value]
    for name, field in _LIST_SETTINGS.items():
        yield from ([name, x.model_dump_json(exclude_none=True)] for x in getattr(topology, field))
