"""Gather the cells of one row of a demand sheet into what the row asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sparelight.errors import InvalidError, quote
from sparelight.formats.columns import jargon
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.measuring import units_of_row
from sparelight.formats.columns.reading import LABEL, UNIT, Column
from sparelight.formats.demands.cells import CellReader
from sparelight.formats.demands.columns import label_name, rate_counted_by
from sparelight.formats.demands.fields import CLASS, ENDS, KINDS, PATHS
from sparelight.formats.demands.lit_paths import LitPaths, PathCell
from sparelight.formats.draft.statements import text_of
from sparelight.formats.syntax.findings import Warnings, broken, validated
from sparelight.formats.syntax.table import Row, unescape
from sparelight.formats.syntax.units import Unit
from sparelight.models import DemandRequest, Topology, limits


class Order(NamedTuple):
    """A number of like demands that a row asks for."""

    demands: int
    rate_gbps: float | None = None
    """The rate that a heading such as '100G' gives them."""


@dataclass
class Asked:
    """What one row asks for."""

    fields: dict[str, Any] = field(default_factory=dict)
    """As in a request's JSON."""
    protection: jargon.Protection | None = None
    orders: list[Order] = field(default_factory=list)
    service_class: str = ""
    earlier_ids: list[str] = field(default_factory=list)
    """The ids that an earlier run wrote beside the row."""


@dataclass
class RowReader:
    """Its refusals name the column, and leave the row to the caller."""

    columns: list[Column]
    cells: CellReader
    topology: Topology | None
    warnings: Warnings

    def __post_init__(self) -> None:
        self._nodes = self.cells.nodes
        self._by_field = {column.read_as: column for column in self.columns}
        self._paths = LitPaths(self.topology, self._nodes, self.cells.numbers, self.warnings)

    def demand(self, row: Row) -> Asked:
        """Read a row of a demand sheet, with its ends and any paths that are lit already."""
        asked, path_cells = self._read(row)
        self._resolve_ends(asked.fields)
        self._paths.add_to(asked.fields, path_cells, row.where)
        return asked

    def settings(self, row: Row) -> Asked:
        """Read a row that has settings only, as that of a class does."""
        asked, path_cells = self._read(row)
        self._paths.add_to(asked.fields, path_cells, row.where)
        return asked

    def _read(self, row: Row) -> tuple[Asked, dict[str, PathCell]]:
        row = row._replace(where="")
        row.check_width(len(self.columns))
        units: dict[Column, Unit] = {}
        if UNIT in self._by_field:
            units = units_of_row([(x, row.name(i)) for i, x in enumerate(self.columns)], "")
        values: dict[Column, Any] = {}
        path_cells: dict[str, PathCell] = {}
        circuits = 1
        for index, column in enumerate(self.columns):
            try:
                if column.read_as in ("", UNIT) or not (cell := row.value(index)):
                    continue
                if column.read_as == "rate_gbps":
                    circuits, cell = jargon.split_times(cell)
                if column.read_as == LABEL:
                    values[column] = unescape(cell)
                elif KINDS[column.read_as] == "path":
                    path_cells[column.read_as] = PathCell(column, cell, units.get(column))
                elif (value := self.cells.value(column, cell, units.get(column))) is not None:
                    values[column] = value
            except InvalidError as error:
                raise column.named_in(error) from None
        asked = _gathered(values)
        asked.orders = self._orders(values, circuits)
        _resolve_protection(asked)
        self._resolve_constraints(asked.fields)
        return asked, path_cells

    def _orders(self, values: dict[Column, Any], circuits: int) -> list[Order]:
        """`circuits` is the 2 of a rate such as '2x100G'."""
        counting = [column for column in self.columns if column.read_as == "count"]
        has_modes = not self.topology or bool(self.topology.modes)
        rate = values.get(self._by_field["rate_gbps"]) if "rate_gbps" in self._by_field else None
        orders = []
        for column in counting:
            # Among the columns of several rates, an empty cell means none of that rate.
            count = values.get(column, 1 if len(counting) == 1 else 0)
            own_rate = rate_counted_by(column) if has_modes and column in values else None
            if not 0 <= circuits * count <= limits.MAX_BATCH:
                cause = f"The count must be from 0 to {limits.MAX_BATCH:,}."
                raise column.named_in(broken("", cause))
            if own_rate and count and rate not in (None, own_rate):
                cause = f"This row counts circuits of {own_rate:g} Gb/s, but its rate is {rate:g}."
                raise column.named_in(broken("", cause))
            if count == circuits > 1 and not column.is_settled:
                raise broken(
                    "",
                    f"The rate and the column {quote(column.heading)} both count {count} circuits. "
                    f"For {count} in all, set {column.option(LABEL)}. For {count * count}, set "
                    f"{column.option('count')}.",
                )
            orders.append(Order(circuits * count, own_rate))
        return orders or [Order(circuits)]

    def _resolve_ends(self, fields: dict[str, Any]) -> None:
        unknown: list[str] = []
        for end in ENDS:
            if end in fields:
                try:
                    fields[end] = self._node(fields[end])
                except InvalidError as error:
                    unknown.append(error.detail)
            elif not unknown:
                raise self._by_field[end].named_in(broken("", f"This demand has no {end}."))
        if unknown:
            raise InvalidError("unknown_node", " ".join(unknown))

    def _resolve_constraints(self, fields: dict[str, Any]) -> None:
        is_loose = fields.pop("loose", False)
        constraints = fields.get("constraints")
        # An exported demand may name a node that its topology has since lost.
        if not self._nodes or not isinstance(constraints, dict) or "state" in fields:
            return
        for name in ("include_nodes", "exclude_nodes"):
            if isinstance(listed := constraints.get(name), list):
                names = [text_of(each, "", "node") for each in listed]
                if is_loose and name == "include_nodes":
                    names = self._among_nodes(names, self._nodes)
                try:
                    constraints[name] = list(dict.fromkeys(map(self._node, names)))
                except InvalidError as error:
                    column = self._by_field.get(name) or self._by_field["constraints"]
                    raise column.named_in(error) from None

    def _among_nodes(self, hops: list[str], nodes: KnownNodes) -> list[str]:
        self.warnings.say("Loose hops were made mandatory, like strict hops.")
        for hop in hops:
            if not nodes.find(hop):
                self.warnings.count("Loose hops that are not nodes, and were left out", quote(hop))
        return list(filter(nodes.find, hops))

    def _node(self, name: str) -> str:
        return self._nodes.matched(name, self.warnings) if self._nodes else name


def check_settings(fields: dict[str, Any], headings: Mapping[str, str] | None = None) -> None:
    """Refuse settings that no demand could have, whatever its ends and its partners."""
    rest: dict[str, Any] = {"source": "a", "destination": "z"}
    if isinstance(constraints := fields.get("constraints"), dict):
        rest["constraints"] = {"diverse_from": ["another"]} | constraints
    validated(DemandRequest, fields | rest, "", headings)


def _gathered(values: dict[Column, Any]) -> Asked:
    """Put each value where a request's JSON has it. Whole objects come before their parts."""
    asked = Asked()
    parts: list[tuple[str, str, Any]] = []
    for column, value in values.items():
        name = column.read_as
        if name == CLASS:
            asked.service_class = value
        if name in (LABEL, CLASS):
            parts.append(("labels", label_name(column), value))
        elif name == "result_id":
            asked.earlier_ids = value
        elif name == "scheme":
            # Under the field's own name, its own two values mean what they do in a request.
            is_plain = column.heading.casefold() == name and value.promise == "usual"
            asked.protection = value._replace(promise="nothing") if is_plain else value
        elif name in ("availability", "unavailability"):
            if asked.fields.setdefault("availability", value) != value:
                raise column.named_in(broken("", "This row has two different availabilities."))
        elif name != "count":
            owner, _, key = PATHS[name].rpartition(".")
            if owner:
                parts.append((owner, key, value))
            else:
                asked.fields[key] = value
    for owner, key, value in parts:
        held = asked.fields.setdefault(owner, {})
        if not isinstance(held, dict):
            raise broken("", f"The {owner} must be a JSON object.")
        if held.get(key) and held[key] != value:
            raise broken("", f"{quote(key)} has its own column, and another value in {owner}.")
        held[key] = value
    return asked


def _resolve_protection(asked: Asked) -> None:
    """Turn the words for protection into a scheme and an MCFP, unless the row gives its MCFP."""
    fields, protection = asked.fields, asked.protection
    if protection and protection.scheme:
        fields["scheme"] = protection.scheme
    if protection and protection.promise in ("protected", "path", "unprotected"):
        is_unprotected = protection.promise == "unprotected"
        mcfp = fields.setdefault("mcfp", float(is_unprotected))
        if (mcfp == 1) != is_unprotected:
            word = "unprotected" if is_unprotected else "protected"
            raise broken("", f"This demand is {word}, but its MCFP is {mcfp:g}. Change either.")
    if fields.get("availability") == jargon.BEST_EFFORT:
        fields["availability"] = None
        if protection is None or protection.promise == "nothing":
            fields.setdefault("mcfp", 1.0)
