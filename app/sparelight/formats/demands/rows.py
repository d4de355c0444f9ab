"""Read the cells of one row of a demand sheet."""

import re
from dataclasses import dataclass
from typing import Any

from sparelight.errors import InvalidError, quote
from sparelight.formats.demands.columns import LABEL, Column
from sparelight.formats.demands.fields import KINDS
from sparelight.formats.draft.known_nodes import KnownNodes
from sparelight.formats.draft.statements import text_of
from sparelight.formats.draft.vocabulary import flag
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.json_text import json_value
from sparelight.formats.syntax.numbers import Numbers
from sparelight.formats.syntax.table import DASHES, Row, unescape
from sparelight.models import limits

_BETWEEN = re.compile(r"[;,|\r\n]")


@dataclass
class RowReader:
    """Its refusals name no place: the caller knows the row."""

    columns: list[Column]
    numbers: Numbers
    nodes: KnownNodes | None
    warnings: Warnings

    def fields(self, row: Row) -> dict[str, Any]:
        """As in a request's JSON, with those that say how to make requests of the row."""
        row = row._replace(where="")
        row.check_width(len(self.columns))
        fields: dict[str, Any] = {}
        inner: list[tuple[str, str, Any]] = []
        for index, column in enumerate(self.columns):
            if not column.field or not (cell := row.value(index)):
                continue
            if column.field == LABEL:
                inner.append(("labels", column.heading, unescape(cell)))
            elif (value := self._value(column, cell)) is not None:
                owner, _, key = column.field.rpartition(".")
                if owner:
                    inner.append((owner, key, value))
                else:
                    fields[key] = value
        for owner, key, value in inner:
            held = fields.setdefault(owner, {})
            if not isinstance(held, dict):
                raise broken("", f"The {owner} must be a JSON object.")
            if held.get(key) and held[key] != value:
                raise broken("", f"{quote(key)} has its own column, and another value in {owner}.")
            held[key] = value
        self._resolve_ends(fields)
        self._resolve_constraints(fields)
        return fields

    def _value(self, column: Column, cell: str) -> Any:
        name, kind, text = column.field, KINDS[column.field], unescape(cell)
        if kind in ("text", "node"):
            return text
        if not text.strip(DASHES):
            return None
        # A number keeps its cell, which may know that it came from a workbook.
        number = text if cell.startswith("'") else cell
        match kind:
            case "number":
                return self.numbers.number(number, "", name, column.unit)
            case "whole":
                return self.numbers.whole(number, "", name)
            case "rate":
                return self.numbers.rate_gbps(number, "", column.unit or "gbps")
            case "length":
                return self.numbers.length_km(number, "", column.unit or "km")
            case "flag":
                return flag(text)
            case "word":
                return text.casefold()
            case "ids" | "nodes":
                return self._names(text, name)
        return json_value(text, "", name)

    def _names(self, text: str, name: str) -> list[str]:
        if text.startswith("["):
            return [text_of(each, "", name) for each in json_value(text, "", name)]
        if self.nodes and self.nodes.find(text):
            return [text]
        return list(filter(None, map(str.strip, _BETWEEN.split(text, limits.MAX_LINKS))))

    def _resolve_ends(self, fields: dict[str, Any]) -> None:
        unknown: list[str] = []
        for end in ("source", "destination"):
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
        self.warnings.say("Loose hops are kept to as strictly as the others.")
        for hop in hops:
            if not nodes.find(hop):
                self.warnings.count("Loose hops that are not nodes, and were left out", quote(hop))
        return list(filter(nodes.find, hops))

    def _node(self, name: str) -> str:
        found = self.nodes.named(name) if self.nodes else name
        if found != name:
            self.warnings.once(
                "Names read as the one node that fits", f"{quote(name)} as {quote(found)}"
            )
        return found
