"""Read the table that gives each service class its settings."""

from dataclasses import dataclass

from sparelight.errors import InvalidError, quote, unknown
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.measuring import apply_units, is_row_of_units
from sparelight.formats.columns.opening import (
    as_option,
    file_in_option,
    open_table,
    split_at_header,
)
from sparelight.formats.columns.reading import LABEL, UNIT, Column, Reading
from sparelight.formats.columns.records import data_rows, without_totals
from sparelight.formats.columns.vocabulary import folded, loose
from sparelight.formats.demands.cells import CellReader, numeric_cells
from sparelight.formats.demands.columns import check_columns, label_name, read_cells, read_headings
from sparelight.formats.demands.fields import CLASS, ENDS, FIELDS, OF_A_CLASS
from sparelight.formats.demands.requirements import Inspection
from sparelight.formats.demands.rows import Asked, RowReader, check_settings
from sparelight.formats.syntax.findings import Warnings, broken, in_option
from sparelight.formats.syntax.numbers import is_blank, is_number
from sparelight.formats.syntax.table import Row, values_in
from sparelight.models import Topology

_CHOICES = [CLASS, *OF_A_CLASS, UNIT, LABEL]
_NAMES_SHOWN = 10


@dataclass
class Classes:
    heading: str
    """Of the column that names them."""
    settings: dict[str, Asked]
    """By name, as the file spells it."""
    column: Column | None = None
    """The demand sheet's column of classes."""

    def find(self, name: str) -> str | None:
        """Return the class that a cell names, whatever its case and spacing."""
        if name in self.settings:
            return name
        return next((known for known in self.settings if loose(known) == loose(name)), None)

    def named(self, name: str, where: str, warnings: Warnings) -> Asked:
        """Return the settings of a row's class, or refuse a class that is not in the file."""
        if found := self.find(name):
            return self.settings[found]
        if is_blank(name):
            warnings.count("Rows with no class, which have only their own settings", where)
            return Asked()
        listed = ", ".join(map(quote, list(self.settings)[:_NAMES_SHOWN]))
        error = broken("", f"{unknown(CLASS, name, self.settings)} The classes are {listed}.")
        raise self.column.named_in(error) if self.column else error

    def choose_column(self, columns: list[Column], rows: list[Row], where: str) -> None:
        """Find the demand sheet's column of classes: by the user's choice, or by its heading."""
        cells = {column: values_in(rows, index) for index, column in enumerate(columns)}
        filled = [column for column in columns if any(map(self.find, cells[column]))]
        likely = [
            column
            for column in columns
            if column.read_as == CLASS
            or (folded(column.heading) == folded(self.heading) and not column.is_settled)
        ]
        if not likely:
            example = filled[0] if filled else Column("HEADING")
            cause = "The option classes is given, but no column says which class a demand has."
            raise broken(where, f"{cause} Name it, as in {example.option(CLASS)}.")
        self.column = min(likely, key=lambda column: (not column.is_settled, column not in filled))
        for column in likely:
            column.keep_as_label()
        self.column.read_as, self.column.is_settled = CLASS, True


def classes_as_option(data: bytes) -> str:
    """Return a file of classes as the value of the option."""
    with in_option("classes"):
        return as_option(data, "classes", _is_header)


def read_classes(
    value: str,
    of_demands: Reading,
    topology: Topology | None,
    nodes: KnownNodes | None,
    warnings: Warnings,
) -> Classes:
    """Read the option `classes`. Its columns are read as those of a demand sheet are."""
    reading = of_demands.beside("classes", _CHOICES)

    def is_header(cells: list[str]) -> bool:
        return _is_header([reading.chosen(cell) or cell for cell in cells])

    with in_option("classes"), warnings.about("the classes") as own:
        options = reading.options
        table = open_table(file_in_option(value), "classes", is_header, options.encoding, own)
        parts = split_at_header(table, is_header, own)
        if parts is None:
            where = table.rows[0].where if table.rows else ""
            raise broken(
                where, "A table of classes needs a header such as class,mcfp,availability."
            )
        header, rows = parts.header, data_rows(parts, own)
        columns = read_headings(header, rows, reading, nodes)
        key = _naming_column(columns, header)
        units = rows.pop(0) if rows and is_row_of_units(rows[0], columns, [key]) else None
        rows = without_totals(rows, lambda _: False, own)
        read_cells(columns, rows, nodes, not topology or bool(topology.modes), own)
        if units:
            apply_units(columns, units)
        _refuse_other_fields(columns, header)
        Inspection(table, columns, rows, topology, nodes, reading, own).refuse_unread(header.where)
        check_columns(columns, rows, header.where)
        numbers = table.numbers_beside(numeric_cells(columns, rows), options.decimal)
        reader = RowReader(columns, CellReader.of(columns, rows, numbers, nodes), topology, own)
        return Classes(columns[key].heading, _settings(rows, reader, columns[key], reading))


def _is_header(cells: list[str]) -> bool:
    """It names the class or a setting, and unlike a header of demands no two ends."""
    held = set(map(FIELDS.named, cells[:50]))
    if len(cells) < 2 or set(ENDS) <= held or any(map(is_number, cells)):
        return False
    return CLASS in held or not held.isdisjoint([*OF_A_CLASS, "scheme"])


def _naming_column(columns: list[Column], header: Row) -> int:
    """Return the place of the column that is headed as a class, or else of the first one."""
    named = [column for column in columns if column.read_as == CLASS]
    others = [column for column in columns if column.read_as in (LABEL, "id")]
    if not named and not others:
        raise broken(header.where, "No column names the classes. Add one, headed class.")
    key = min(named, key=lambda column: not column.is_settled) if named else others[0]
    for column in named:
        column.keep_as_label()
    key.read_as, key.is_settled = CLASS, True
    return columns.index(key)


def _refuse_other_fields(columns: list[Column], header: Row) -> None:
    for column in columns:
        if column.read_as and column.read_as not in _CHOICES:
            cause = f"A class cannot set the {column.read_as}, which {quote(column.heading)} holds."
            raise broken(header.where, f"{cause} Remove it, or set {column.option(LABEL)}.")


def _settings(
    rows: list[Row], reader: RowReader, key: Column, reading: Reading
) -> dict[str, Asked]:
    settings: dict[str, Asked] = {}
    places: dict[str, str] = {}
    for row in rows:
        try:
            asked = reader.settings(row)
            name = asked.service_class
            if not name:
                raise key.named_in(broken("", "This class has no name."))
            if (first := places.setdefault(loose(name), row.where)) != row.where:
                raise key.named_in(broken("", f"The class {quote(name)} is already at {first}."))
            if sum(order.demands for order in asked.orders) != 1:
                raise broken("", "A class cannot count circuits. Give the rate of one.")
            del asked.fields["labels"][label_name(key)]  # each demand has its own cell as a label
            check_settings(asked.fields, reading.headings())
        except InvalidError as error:
            raise broken(row.where, error.detail) from None
        settings[name] = asked
    if not settings:
        raise broken("", "The table has no classes.")
    return settings
