"""Refuse a column that is not read but looks like a requirement, which a label would drop."""

import re
from dataclasses import dataclass, replace

from sparelight.errors import InvalidError, SparelightError, quote
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.measuring import give_field
from sparelight.formats.columns.reading import LABEL, Column, Reading
from sparelight.formats.columns.suspicion import mistyped_field, suspected_field
from sparelight.formats.columns.vocabulary import END_NAMES, folded, is_remark
from sparelight.formats.demands.cells import CellReader, numeric_cells
from sparelight.formats.demands.columns import have_the_same_cells, rate_counted_by
from sparelight.formats.demands.fields import CLASS, ENDS, FIELDS, KINDS, OF_A_CLASS, measure_of
from sparelight.formats.demands.lit_paths import suspected_path_field
from sparelight.formats.demands.rows import RowReader, check_settings
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import is_blank
from sparelight.formats.syntax.table import Row, Table, values_in
from sparelight.models import Topology

_SPELLINGS = {name: name for name in (*ENDS, *OF_A_CLASS, "count")}
_SPELLINGS |= {"bandwidth": "rate_gbps", "quantity": "count"}
_METALS = {"platinum", "gold", "silver", "bronze"}
_LONGEST = 100
_CELLS_TRIED = 2_000


@dataclass
class Inspection:
    """A look at the columns of one table that set nothing."""

    table: Table
    columns: list[Column]
    rows: list[Row]
    topology: Topology | None
    nodes: KnownNodes | None
    reading: Reading
    warnings: Warnings

    def refuse_unread(self, where: str) -> None:
        """Refuse the table if unread columns seem to hold fields. The others get a warning."""
        holders = {x.read_as: x for x in self.columns if x.read_as not in ("", LABEL)}
        causes = []
        for index, column in enumerate(self.columns):
            if column.is_settled or column.read_as not in ("", LABEL):
                continue
            name = self._suspected(index, holders)
            if name and not self._only_repeats(index, name, holders):
                column.read_as = ""
                causes.append(self._how_to_settle(index, name, holders))
            else:
                self._warn(index)
        if causes:
            raise broken(where, "\n".join(causes))

    def _suspected(self, index: int, holders: dict[str, Column]) -> str | None:
        column, cells = self.columns[index], values_in(self.rows, index)
        open_fields = {key: name for key, name in _SPELLINGS.items() if name not in holders}
        if name := mistyped_field(column.heading, open_fields):
            return name
        if not cells:
            return None
        of_a_path = suspected_path_field(self.columns, index, self.rows, self.nodes, holders)
        if of_a_path and KINDS[of_a_path] == "path":
            return of_a_path
        heading = f"{column.heading} {column.unit.symbol}" if column.unit else column.heading
        name = suspected_field(heading, cells)
        ends = [values_in(self.rows, self.columns.index(holders[x])) for x in ENDS if x in holders]
        is_an_end = cells in ends or folded(column.heading) in END_NAMES
        if not (name or is_an_end or self._may_be_classes(index)) and self._are_nodes(cells):
            return of_a_path or "exclude_nodes"
        return name

    def _are_nodes(self, cells: set[str]) -> bool:
        """Such a column says where to go, or where not to. Numbers prove nothing."""
        names = (name.strip() for cell in cells for name in re.split("[;,|>]", cell[:_LONGEST]))
        nodes = self.nodes
        return nodes is not None and all(nodes.find(x) and not x.isdecimal() for x in names)

    def _only_repeats(self, index: int, name: str, holders: dict[str, Column]) -> bool:
        """Say whether the column adds nothing to the one that holds its field."""
        if name not in holders or rate_counted_by(replace(self.columns[index], read_as=name)):
            return False
        place = self.columns.index(holders[name])
        if holders[name].read_as != name:
            return False
        if name == "rate_gbps":  # where every row has its rate, a service type is only a caption
            return not any(is_blank(row.cell(place)) for row in self.rows)
        return have_the_same_cells(self.rows, place, index)

    def _warn(self, index: int) -> None:
        column, cells = self.columns[index], values_in(self.rows, index)
        if not column.read_as:
            if cells and not is_remark(column.heading):
                self.warnings.count("Columns without a heading, which were ignored", column.heading)
        elif self._may_be_classes(index):
            warn_of_classes(column, self.warnings)
        else:
            kind = "Columns that were kept as labels, and set nothing"
            self.warnings.count(kind, quote(column.heading))

    def _may_be_classes(self, index: int) -> bool:
        if any(column.read_as == CLASS for column in self.columns):
            return False
        cells = set(map(folded, values_in(self.rows, index)))
        is_headed_so = FIELDS.named(self.columns[index].heading) == CLASS
        return bool(cells) and (is_headed_so or cells <= _METALS)

    def _how_to_settle(self, index: int, name: str, holders: dict[str, Column]) -> str:
        """Say what the column seems to hold, and offer only the choices that will work."""
        column = self.columns[index]
        heading, as_label = quote(column.heading), column.option(LABEL)
        if name == "rate_gbps" and self.topology and not self.topology.modes:
            cause = f"The column {heading} seems to ask for 'rate_gbps', which this topology has"
            return f"{cause} no modes for. To place the demands without it, set {as_label}."
        if name.endswith("frequency_thz") and not self._has_route(holders):
            return (
                f"The column {heading} seems to hold the spectrum of a lit wave, which needs its "
                f"route too. Add a column headed route, or set {as_label} to place the demands on "
                "any route and slots."
            )
        cause = f"There is no demand column {heading}. Did you mean {quote(name)}?"
        if fault := self._first_fault(index, name):
            advice = f"Correct that, or set {as_label} if it is only a label."
            if self._may_be_classes(index):
                advice += (
                    f" If it names classes, set {column.option(CLASS)} and the option classes."
                )
            return f"{cause} It cannot be read as that: {fault} {advice}"
        choices = column.option(name)
        holder = holders.setdefault(name, column)
        counted_rates = [rate_counted_by(replace(x, read_as=name)) for x in (holder, column)]
        if holder is not column and not all(counted_rates):
            return (
                f"{cause} That is taken by {quote(holder.heading)}, so set {as_label}. To read it "
                f"in place of the other, set {choices} and {holder.option(LABEL)}."
            )
        return f"{cause} Set {choices} to read it, or {as_label} if it is only a label."

    def _has_route(self, holders: dict[str, Column]) -> bool:
        suspected = (
            suspected_path_field(self.columns, index, self.rows, self.nodes, {})
            for index in range(len(self.columns))
        )
        return "working_nodes" in (*holders, *suspected)

    def _first_fault(self, index: int, name: str) -> str | None:
        """Try the column as the field, and return the place and the cause of the first refusal."""
        if name in ENDS or KINDS[name] == "path":
            return None
        column = Column(self.columns[index].heading, table=self.columns[index].table)
        try:
            give_field(column, name, measure_of(name, column.heading), self.reading, "")
        except InvalidError:
            return "the unit in its heading does not fit."
        column.unit = column.unit or self.columns[index].unit
        if column.measure and column.unit and column.unit not in column.measure.units:
            return "the unit under its heading does not fit."
        distinct = {row.cell(index): row.where for row in reversed(self.rows) if row.cell(index)}
        rows = [Row(where, [cell]) for cell, where in reversed(distinct.items())][:_CELLS_TRIED]
        numbers = self.table.numbers(numeric_cells([column], rows), self.reading.options.decimal)
        cells = CellReader.of([column], rows, numbers, self.nodes)
        reader = RowReader([column], cells, self.topology, Warnings())
        for row in rows:
            try:
                check_settings(reader.settings(row).fields)
            except SparelightError as error:
                cause = error.detail.partition(" This is in the column")[0].removesuffix(".")
                return f"{row.where} has {quote(row.first)}. {cause}."
        return None


def warn_of_classes(column: Column, warnings: Warnings) -> None:
    """Warn that a column of classes sets nothing, and name the option that would make it count."""
    is_known = column.is_settled or FIELDS.named(column.heading) == CLASS
    choice = "" if is_known else f", and set {column.option(CLASS)}"
    warnings.say(
        f"The column {quote(column.heading)} names service classes, but it is only a label, so all "
        f"classes get the same protection. Give their settings with the option classes{choice}."
    )
