"""Read the routes and the spectrum of waves that are in service, as an inventory lists them."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from sparelight.errors import InvalidError, quote
from sparelight.formats.columns import spectrum
from sparelight.formats.columns.known_nodes import KnownNodes, split_list
from sparelight.formats.columns.reading import LABEL, Column
from sparelight.formats.demands.fields import ENDS, FIELDS, KINDS
from sparelight.formats.draft.statements import text_of
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.json_text import json_value
from sparelight.formats.syntax.numbers import Numbers, is_blank
from sparelight.formats.syntax.table import Row, unescape, values_in
from sparelight.formats.syntax.units import CENTRE, Unit
from sparelight.models import Grid, Topology, limits

_ROLES = ("working", "protection")
_PLACES = ("frequency_thz", "wavelength")
_REGENERATED = re.compile(r"\s*[(\[](?:regenerated|regen|3r)[)\]]", re.IGNORECASE)
_ROWS_SAMPLED = 50


class PathCell(NamedTuple):
    column: Column
    cell: str
    unit: Unit | None
    """The unit that the row names for it."""


def keep_only_lit_columns(columns: list[Column], rows: list[Row], nodes: KnownNodes | None) -> None:
    """Keep a column such as 'Route' or 'Channel' as a label, unless the sheet has both kinds.

    A width needs neither, if its heading names its unit.
    """
    for index, column in enumerate(columns):
        is_of_slots = column.read_as in ("working_wavelength", "protection_wavelength")
        if is_of_slots and not column.is_settled and spectrum.are_centres(values_in(rows, index)):
            column.read_as = column.read_as.replace("wavelength", "frequency_thz")
            column.measure = CENTRE
    held = {column.read_as for column in columns}
    labels = [index for index, column in enumerate(columns) if column.read_as == LABEL]
    has_route = not held.isdisjoint({"working_nodes", "working_links"}) or any(
        _lists_routes(columns, index, rows, nodes) for index in labels
    )
    has_spectrum = not held.isdisjoint(f"working_{x}" for x in (*_PLACES, "n", "segments")) or any(
        spectrum.are_centres(values_in(rows, index)) for index in labels
    )
    if has_route and has_spectrum:
        return
    for column in columns:
        is_width = column.read_as == "working_width_ghz" and column.unit is not None
        is_exact = column.is_settled or column.heading == column.read_as
        if KINDS.get(column.read_as) == "path" and not is_width and not is_exact:
            column.keep_as_label()


def suspected_path_field(
    columns: list[Column],
    index: int,
    rows: list[Row],
    nodes: KnownNodes | None,
    held: Container[str],
) -> str | None:
    """Return the field of a path that an unread column seems to hold, given those that are held."""
    heading, cells = columns[index].heading, values_in(rows, index)
    others = [i for i in range(len(columns)) if i != index and columns[i].read_as in ("", LABEL)]
    if _lists_routes(columns, index, rows, nodes):
        is_lit = any(f"working_{name}" in held for name in _PLACES) or any(
            spectrum.are_centres(values_in(rows, other)) for other in others
        )
        if not is_lit:
            return "include_nodes"
        return "protection_nodes" if "working_nodes" in held else "working_nodes"
    if not spectrum.are_centres(cells):
        return None
    has_route = "working_nodes" in held or any(
        _lists_routes(columns, i, rows, nodes) for i in others
    )
    is_headed_so = FIELDS.named(heading).endswith(_PLACES) or spectrum.names_a_unit(
        [heading, *cells]
    )
    if "working_frequency_thz" not in held and (has_route or is_headed_so):
        return "working_frequency_thz"
    is_needed = "protection_nodes" in held and "protection_frequency_thz" not in held
    return "protection_frequency_thz" if is_needed or is_headed_so else None


def _lists_routes(
    columns: list[Column], index: int, rows: list[Row], nodes: KnownNodes | None
) -> bool:
    """Say whether a column lists nodes from each row's one end to its other, and some between."""
    ends = [place for place, column in enumerate(columns) if column.read_as in ENDS]
    filled = [row for row in rows if not is_blank(row.cell(index))][:_ROWS_SAMPLED]
    if nodes is None or len(ends) < 2 or not filled:
        return False
    longest = 0
    for row in filled:
        route = [nodes.find(x) for x in nodes.listed_in(_REGENERATED.sub("", row.cell(index)))]
        if len(route) < 2 or {route[0], route[-1]} != {nodes.find(row.cell(x)) for x in ends}:
            return False
        longest = max(longest, len(route))
    # A circuit is often named after its two ends, as in 'Turin-Milan'.
    return longest > 2 or FIELDS.named(columns[index].heading).endswith("_nodes")


@dataclass
class LitPaths:
    """Turns the cells about a row's paths into the paths of a request to adopt them."""

    topology: Topology | None
    nodes: KnownNodes | None
    numbers: Numbers
    warnings: Warnings

    def add_to(self, fields: dict[str, Any], cells: dict[str, PathCell], where: str) -> None:
        """Complete `working` and `protection` in a request's fields."""
        of_working: dict[str, PathCell] = {}
        for role in _ROLES:
            own = {
                name.removeprefix(f"{role}_"): each
                for name, each in cells.items()
                if name.startswith(role) and not is_blank(each.cell)
            }
            if role not in fields and "nodes" not in own:
                self._without_route(fields, own, role, where)
                continue
            path = fields.setdefault(role, {})
            if "links" not in path and own.keys().isdisjoint(_PLACES) and of_working:
                kind = "Protection routes with no spectrum of their own, given the working path's"
                self.warnings.count(kind, where)
                own = of_working | own
            elif "links" not in path and "width_ghz" in of_working:
                own.setdefault("width_ghz", of_working["width_ghz"])
            self._complete(path, own, fields, where)
            of_working = {name: each for name, each in own.items() if name != "nodes"}

    def _without_route(
        self, fields: dict[str, Any], cells: dict[str, PathCell], role: str, where: str
    ) -> None:
        """A width alone sizes a new demand. A place in the spectrum needs its route."""
        for name, each in cells.items():
            if name != "width_ghz":
                cause = f"This row gives the spectrum of its {role} path, but no route. Give both"
                raise each.column.named_in(broken("", f"{cause}, or neither for a new path."))
        if "width_ghz" not in cells or role != "working":
            return
        if fields.keys() & {"slots", "rate_gbps", "mode"}:
            kind = "Widths that were not used, since the row has a rate, a mode or slots"
            self.warnings.count(kind, where)
        elif (ghz := self._values(cells["width_ghz"], where)[0]) is not None:
            slots = min(ghz / self._grid.spacing_ghz, limits.MAX_WAVELENGTHS + 1)
            fields["slots"] = math.ceil(slots - 1e-9)

    def _complete(
        self, path: dict[str, Any], cells: dict[str, PathCell], fields: dict[str, Any], where: str
    ) -> None:
        parts = [path]
        if route := cells.get("nodes"):
            try:
                parts = self._add_route(path, unescape(route.cell), fields)
            except InvalidError as error:
                raise route.column.named_in(error) from None
            if cells.keys().isdisjoint(_PLACES) and path.keys().isdisjoint({"n", "links"}):
                cause = (
                    "This route has no frequency. Give its centre, its wavelength or its channel."
                )
                raise route.column.named_in(broken("", cause))
        for name, each in cells.items():
            if name == "nodes":
                continue
            values = self._values(each, where)
            if len(values) not in (1, len(parts)):
                cause = f"This route has {len(parts)} transparent parts, and {len(values)} values."
                raise each.column.named_in(broken("", cause))
            for number, part in enumerate(parts):
                part[name] = values[number % len(values)]

    def _values(self, given: PathCell, where: str) -> list[Any]:
        """Read one value for the whole path, or one for each segment as in '3 > 7'."""
        column, cell, unit = given
        texts = [text.strip() for text in cell.split(">")] if ">" in cell else [cell]
        try:
            if column.read_as.endswith("wavelength"):
                return [self.numbers.whole(text, "", "first slot") for text in texts]
            if column.read_as.endswith("width_ghz"):
                return [column.number(self.numbers, text, "", "width", unit) for text in texts]
            reader = spectrum.CentreReader(column, self.numbers, self._grid, self.warnings)
            return [reader.centre_thz(text, unit) for text in texts]
        except InvalidError as error:
            raise column.named_in(error) from None

    def _add_route(
        self, path: dict[str, Any], text: str, fields: dict[str, Any]
    ) -> list[dict[str, Any]]:
        """Give a path its route, and return its transparent parts."""
        if text.startswith("["):
            names = [text_of(each, "", "node") for each in json_value(text, "", "route")]
            if "links" in path:  # as in an export
                path["nodes"] = names
                return [path]
        else:
            plain = _REGENERATED.sub("", text)
            names = (self.nodes and self.nodes.listed_in(plain)) or split_list(plain)
        ends = [fields["source"], fields["destination"]]
        if self._are_links(names, ends):
            path["links"] = names
            return [path]
        if self.nodes:
            names = [self.nodes.matched(name, self.warnings) for name in names]
        if len(names) < 2 or {names[0], names[-1]} != set(ends):
            cause = (
                f"The route {quote(text)} does not run from {quote(ends[0])} to {quote(ends[1])}."
            )
            raise broken("", f"{cause} List all its nodes in order, as in A > B > C.")
        if "links" not in path:
            self._refuse_parallel_links(names)
        sites = self._regenerating(text, names)
        cuts = [0, *(place for place, name in enumerate(names) if name in sites), len(names) - 1]
        parts = [{"nodes": names[first : last + 1]} for first, last in pairwise(cuts)]
        if names[0] != ends[0]:
            if not fields.get("bidirectional"):
                cause = f"The route {quote(text)} runs against this one-way demand."
                raise broken("", f"{cause} Turn it round, or make the demand two-way.")
            for part in parts:
                part["nodes"].reverse()
        if len(parts) == 1:
            path["nodes"] = parts[0]["nodes"]
            return [path]
        path["segments"] = parts if names[0] == ends[0] else parts[::-1]
        return parts

    def _regenerating(self, text: str, names: list[str]) -> set[str]:
        """Return the inner nodes that are marked, as in 'A > B (regenerated) > C'."""
        before_marks = _REGENERATED.split(text)[:-1]
        sites = set()
        for count in range(1, len(before_marks) + 1):
            start = "".join(before_marks[:count])
            so_far = (self.nodes and self.nodes.listed_in(start)) or split_list(start)
            if 1 < len(so_far) < len(names):
                sites.add(names[len(so_far) - 1])
        return sites

    def _are_links(self, names: list[str], ends: list[str]) -> bool:
        """A route may list link ids. Where links and nodes are both numbered, nodes come first."""
        if not self.nodes or not names or not self._link_ids.issuperset(names):
            return False
        return {self.nodes.find(names[0]), self.nodes.find(names[-1])} != set(ends)

    def _refuse_parallel_links(self, names: list[str]) -> None:
        hops = [self._links_between.get(frozenset(hop), []) for hop in pairwise(names)]
        for (one, other), links in zip(pairwise(names), hops, strict=True):
            if len(links) > 1 and all(hops):
                example = json.dumps([each[0] for each in hops], ensure_ascii=False)
                listed = " and ".join(map(quote, links[:5]))
                raise broken(
                    "",
                    f"The links {listed} each join {quote(one)} to {quote(other)}. Which does the "
                    f"wave take? Write its route as link ids, such as {example}.",
                )

    @cached_property
    def _grid(self) -> Grid:
        return self.topology.grid if self.topology else Grid()

    @cached_property
    def _link_ids(self) -> set[str]:
        return {link for links in self._links_between.values() for link in links}

    @cached_property
    def _links_between(self) -> dict[frozenset[str], list[str]]:
        between = defaultdict(list)
        if self.topology:
            for link in self.topology.links:
                between[frozenset((link.source, link.target))].append(link.id)
        return between
