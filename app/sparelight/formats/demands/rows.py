"""Read the cells of one row of a demand sheet."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sparelight.errors import InvalidError, quote
from sparelight.formats.demands import jargon
from sparelight.formats.demands.columns import label_name
from sparelight.formats.demands.fields import ENDS, KINDS, PATHS
from sparelight.formats.draft.known_nodes import KnownNodes
from sparelight.formats.draft.statements import text_of
from sparelight.formats.draft.vocabulary import flag
from sparelight.formats.syntax.findings import LABEL, Column, Warnings, broken
from sparelight.formats.syntax.json_text import json_value
from sparelight.formats.syntax.numbers import Numbers, is_blank, own_unit
from sparelight.formats.syntax.table import DASHES, Row, unescape, values_in
from sparelight.formats.syntax.units import FRACTION, Unit, unit_named
from sparelight.models import limits

_BETWEEN = re.compile(r"[;,|\r\n]")
# An MCFP this high, but below 1, is what an availability looks like.
_LOWEST_AVAILABILITY = 0.99
# Among percentages, a bare number from this size up is likelier to lack its sign than to be meant.
_DOUBTFUL_FRACTION = 0.1


@dataclass
class RowReader:
    """Its refusals name no place: the caller knows the row."""

    columns: list[Column]
    rows: list[Row]
    numbers: Numbers
    nodes: KnownNodes | None
    has_modes: bool
    warnings: Warnings

    def fields(self, row: Row) -> dict[str, Any]:
        """As in a request's JSON, with those that say how to make requests of the row."""
        row = row._replace(where="")
        row.check_width(len(self.columns))
        fields: dict[str, Any] = {}
        inner: list[tuple[str, str, Any]] = []
        units, circuits = self._units(row), 1
        for index, column in enumerate(self.columns):
            if column.read_as in ("", "unit") or not (cell := row.value(index)):
                continue
            if column.read_as == "rate_gbps":
                circuits, cell = jargon.split_times(cell)
            if column.read_as == LABEL:
                inner.append(("labels", label_name(column), unescape(cell)))
            elif (value := self._value(column, cell, units)) is not None:
                owner, _, key = PATHS[column.read_as].rpartition(".")
                if owner:
                    inner.append((owner, key, value))
                else:
                    fields[key] = value
                rate = key == "count" and self.has_modes and jargon.LINE_RATE.search(column.heading)
                if rate:
                    fields.setdefault("rate_gbps", float(rate[1]))
        for owner, key, value in inner:
            held = fields.setdefault(owner, {})
            if not isinstance(held, dict):
                raise broken("", f"The {owner} must be a JSON object.")
            if held.get(key) and held[key] != value:
                raise broken("", f"{quote(key)} has its own column, and another value in {owner}.")
            held[key] = value
        fields["count"] = circuits * fields.get("count", 1)
        _resolve_protection(fields)
        self._resolve_ends(fields)
        self._resolve_constraints(fields)
        return fields

    def _units(self, row: Row) -> dict[str, Unit]:
        """What the row's columns of units name, by the measure to which each applies."""
        units, measures = {}, [KINDS.get(column.read_as) for column in self.columns]
        for cell in (row.name(i) for i, kind in enumerate(measures) if kind == "unit"):
            if (unit := unit_named(cell, "rate")) and unit.measure in measures:
                units[unit.measure] = unit
            elif not is_blank(cell):
                raise broken("", f"The unit {quote(cell)} fits no column that was read.")
        return units

    def _value(self, column: Column, cell: str, units: dict[str, Unit]) -> Any:
        name, kind, text = column.read_as, KINDS[column.read_as], unescape(cell)
        if kind in ("text", "node"):
            return text
        if not text.strip(DASHES):
            return None
        # A number keeps its cell, which may know that it came from a workbook.
        number = text if cell.startswith("'") else cell
        match kind:
            case "number":
                return self.numbers.number(number, "", name)
            case "whole":
                return self.numbers.whole(number, "", name)
            case "share" if name == "mcfp":
                return self._mcfp(column, number, units.get(kind))
            case "rate" if rate := jargon.rate_named(text):
                return rate
            case _ if column.unit:
                return self.numbers.measure(number, "", kind, column, units.get(kind))
            case "flag":
                return jargon.is_two_way(text) if name == "bidirectional" else flag(text)
            case "word":
                return (name == "scheme" and jargon.protection_named(text)) or text.casefold()
            case "ids" | "nodes":
                return self._names(text, name)
        return json_value(text, "", name)

    def _mcfp(self, column: Column, cell: str, of_row: Unit | None) -> float | None:
        """Refuses the two slips that would leave a demand with no protection."""
        mcfp = self.numbers.measure(cell, "", "mcfp", column, of_row)
        is_bare = column.unit == FRACTION and not of_row and not own_unit(cell)
        if mcfp and mcfp >= _DOUBTFUL_FRACTION and is_bare and self._has_percentages:
            cause = f"The MCFP {quote(cell)} has no unit, but other rows give percentages."
            raise broken("", f"{cause} Write {mcfp:g}% or {100 * mcfp:g}%.")
        is_export = any(each.read_as == "working_links" for each in self.columns)
        if mcfp and _LOWEST_AVAILABILITY <= mcfp < 1 and not is_export:
            raise broken(
                "",
                f"The MCFP {quote(cell)} looks like an availability, but an MCFP is a probability "
                "of failing. Rename the column to availability, or write 0 for full protection.",
            )
        return mcfp

    @cached_property
    def _has_percentages(self) -> bool:
        places = (i for i, column in enumerate(self.columns) if column.read_as in ("mcfp", "unit"))
        units = (own_unit(x) or unit_named(x) for i in places for x in values_in(self.rows, i))
        return any(unit and unit.measure == "share" for unit in units)

    def _names(self, text: str, name: str) -> list[str]:
        if text.startswith("["):
            return [text_of(each, "", name) for each in json_value(text, "", name)]
        if self.nodes and self.nodes.find(text):
            return [text]
        return list(filter(None, map(str.strip, _BETWEEN.split(text, limits.MAX_LINKS))))

    def _resolve_ends(self, fields: dict[str, Any]) -> None:
        unknown: list[str] = []
        for end in ENDS:
            if end in fields:
                try:
                    fields[end] = self._node(fields[end])
                except InvalidError as error:
                    unknown.append(error.detail)
            elif not unknown:
                raise broken("", f"This demand has no {end}.")
        if unknown:
            raise InvalidError("unknown_node", " ".join(unknown))

    def _resolve_constraints(self, fields: dict[str, Any]) -> None:
        is_loose = fields.pop("loose", False) is True
        constraints = fields.get("constraints")
        # An exported demand may name a node that its topology has since lost.
        if not self.nodes or not isinstance(constraints, dict) or "state" in fields:
            return
        for name in ("include_nodes", "exclude_nodes"):
            if isinstance(listed := constraints.get(name), list):
                names = [text_of(each, "", "node") for each in listed]
                if is_loose and name == "include_nodes":
                    names = self._among_nodes(names, self.nodes)
                constraints[name] = list(dict.fromkeys(map(self._node, names)))

    def _among_nodes(self, hops: list[str], nodes: KnownNodes) -> list[str]:
        self.warnings.say("Loose hops were made mandatory, like strict hops.")
        for hop in hops:
            if not nodes.find(hop):
                self.warnings.count("Loose hops that are not nodes, and were left out", quote(hop))
        return list(filter(nodes.find, hops))

    def _node(self, name: str) -> str:
        found = self.nodes.named(name) if self.nodes else name
        if found != name:
            self.warnings.once(
                "Names matched to a node by ignoring case and spacing",
                f"{quote(name)} as {quote(found)}",
            )
        return found


def _resolve_protection(fields: dict[str, Any]) -> None:
    """'Protected' and 'unprotected' stand among the schemes, but speak of the MCFP."""
    if (word := fields.get("scheme")) in (jargon.PROTECTED, jargon.UNPROTECTED):
        del fields["scheme"]
        mcfp = fields.setdefault("mcfp", float(word == jargon.UNPROTECTED))
        if (mcfp == 1) != (word == jargon.UNPROTECTED):
            raise broken("", f"This demand is {word}, but its MCFP is {mcfp:g}. Change either.")
