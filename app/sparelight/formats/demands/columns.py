"""Work out which column of a demand sheet holds what."""

import re

from sparelight.errors import quote
from sparelight.formats.columns import jargon
from sparelight.formats.columns.demand_names import field_in_a_phrase
from sparelight.formats.columns.ends import ends_holding_nodes
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.measuring import give_field, holds_units
from sparelight.formats.columns.reading import LABEL, UNIT, Column, Reading
from sparelight.formats.columns.records import two_columns
from sparelight.formats.columns.vocabulary import folded, is_remark
from sparelight.formats.demands.fields import ENDS, FIELDS, RESULTS, measure_of
from sparelight.formats.demands.lit_paths import keep_only_lit_columns
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import is_number
from sparelight.formats.syntax.table import Row, unescape, values_in
from sparelight.formats.syntax.units import RATE
from sparelight.models import limits

_OWN_LABEL = re.compile(r"labels?\s*[:.]\s*(\S.*)", re.IGNORECASE | re.DOTALL)
_ENDS_IN_A_RATE = re.compile("[kmgt]b(?:ps|its?)$|gbs$")
# Of a placed demand. In a sheet without paths, they are the planner's own words.
_OF_A_REPLY = ("state", "cost", "created_at")
# Several demands may belong to one of these, so it is the id only where it can be.
_OF_AN_INVENTORY = re.compile("(circuit|service|wave|lightpath|connection)id")


def is_demand_header(cells: list[str]) -> bool:
    """Recognise a header even if its ends are mistyped or missing, so that the error can say so."""
    known = sum(bool(FIELDS.named(cell)) for cell in cells[:20])
    return known >= (1 if len(cells) == 2 else 2) and not any(map(is_number, cells[:20]))


def label_name(column: Column) -> str:
    """Return the name of the label that a column gives."""
    return own[1] if (own := _OWN_LABEL.fullmatch(column.heading)) else column.heading


def read_headings(
    header: Row, rows: list[Row], reading: Reading, nodes: KnownNodes | None
) -> list[Column]:
    """Give each column the field that its heading names, or that the option `column` does."""
    columns = reading.start([unescape(cell) for cell in header.cells])
    ends = ends_holding_nodes(header.cells, rows, reading, nodes) or ()
    for index, column in enumerate(columns):
        chosen = reading.chosen(column.heading)
        if not chosen and _OWN_LABEL.fullmatch(column.heading):
            chosen = LABEL
        if index in ends:
            name = ENDS[ends.index(index)]
        else:
            name = FIELDS.chosen(chosen) if chosen else _usual_field(header.cells[index])
            if ends and name in ENDS:
                name = LABEL
        column.is_settled = bool(chosen) or column.heading in RESULTS
        give_field(column, name, measure_of(name, column.heading), reading, header.where)
    return columns


def _usual_field(heading: str) -> str:
    if name := FIELDS.named(heading) or field_in_a_phrase(heading):
        return name
    if not heading or is_remark(heading) or heading in RESULTS:
        return ""
    if _ENDS_IN_A_RATE.search(folded(heading)) and not jargon.LINE_RATE.search(heading):
        return "rate_gbps"
    return LABEL


def read_cells(
    columns: list[Column],
    rows: list[Row],
    nodes: KnownNodes | None,
    has_modes: bool,
    warnings: Warnings,
) -> None:
    """Settle by the cells what the headings leave open. Without modes, a rate is a label."""
    keep_only_lit_columns(columns, rows, nodes)
    held = {column.read_as for column in columns}
    for index, column in enumerate(columns):
        is_exported = "working_links" in held and column.heading == column.read_as
        if column.is_settled or is_exported:
            continue
        if column.read_as in (UNIT, LABEL):
            column.read_as = UNIT if holds_units(columns, index, rows) else LABEL
        elif not _fits_its_cells(columns, index, rows):
            column.keep_as_label()
    if not has_modes and "working_links" not in held:
        _keep_rates_as_labels(columns, rows, warnings)
    _keep_repeats_as_labels(columns, rows)


def _fits_its_cells(columns: list[Column], index: int, rows: list[Row]) -> bool:
    """Some headings have an everyday sense too, such as 'Direction' above 'east'."""
    name, key, cells = (
        columns[index].read_as,
        folded(columns[index].heading),
        values_in(rows, index),
    )
    if name in _OF_A_REPLY:
        return False
    if name == "id" and _OF_AN_INVENTORY.fullmatch(key):
        return _can_be_ids(columns, index, rows)
    if not cells or key == name:
        return True
    if name == "scheme":
        return any(jargon.protection_named(cell) for cell in cells if not cell.isdecimal())
    if name == "bidirectional":
        return any(isinstance(jargon.is_two_way(cell), bool) for cell in cells)
    if key == "nombre":  # a count in French, and a name in Spanish
        is_spanish = any(folded(column.heading) == "origen" for column in columns)
        return any(map(is_number, cells)) and not is_spanish
    return True


def _can_be_ids(columns: list[Column], index: int, rows: list[Row]) -> bool:
    """No two rows share one, and no row has another id, such as from an earlier run."""
    ids = [row.cell(index) for row in rows if row.cell(index)]
    if len(set(ids)) < len(ids):
        return False
    for place, other in enumerate(columns):
        is_plain_id = not _OF_AN_INVENTORY.fullmatch(folded(other.heading))
        if other.read_as == "id" and (place < index or is_plain_id):
            return False
        if other.read_as == "result_id":
            placed = [row for row in rows if row.cell(place)]
            if not all(row.cell(place).startswith(row.cell(index)) for row in placed):
                return False
    return True


def _keep_rates_as_labels(columns: list[Column], rows: list[Row], warnings: Warnings) -> None:
    has_rates = any(column.read_as == "rate_gbps" for column in columns)
    for index, column in enumerate(columns):
        cells = values_in(rows, index)
        is_optical = column.read_as in ("rate_gbps", "mode") and column.heading != "rate_gbps"
        is_its_unit = has_rates and column.read_as == UNIT and any(map(RATE.unit_named, cells))
        if (is_optical or is_its_unit) and not column.is_settled:
            kind = "Columns kept as labels, since a rate or a mode needs a topology with modes"
            warnings.count(kind, quote(column.heading))
            column.keep_as_label()
            # A cell like '2x100G' is a count too, which a label would drop.
            column.is_settled = all(jargon.split_times(cell)[0] == 1 for cell in cells)


def _keep_repeats_as_labels(columns: list[Column], rows: list[Row]) -> None:
    """A column that only repeats another, as 'Waves' may repeat 'Qty', sets nothing more."""
    first: dict[str, int] = {}
    for index, column in enumerate(columns):
        if column.read_as in ("", LABEL, UNIT) or rate_counted_by(column):
            continue
        place = first.setdefault(column.read_as, index)
        other = columns[place]
        is_alike = other.unit is column.unit and have_the_same_cells(rows, place, index)
        if is_alike and other.heading != column.heading and not column.is_settled:
            column.keep_as_label()


def have_the_same_cells(rows: list[Row], one: int, other: int) -> bool:
    """Say whether two columns agree in every row."""
    return all(row.cell(one) == row.cell(other) for row in rows)


def rate_counted_by(column: Column) -> float | None:
    """Return the rate of the circuits that a column such as '100G' counts."""
    found = jargon.LINE_RATE.search(column.heading) if column.read_as == "count" else None
    return float(found[1]) if found else None


def check_columns(columns: list[Column], rows: list[Row], where: str) -> None:
    """Refuse two columns for one field or label, and a column that could hold several fields."""
    bounds.at_most(limits.MAX_LABELS, sum(x.read_as == LABEL for x in columns), "columns of labels")
    holders: dict[tuple[str, object], Column] = {}
    for index, column in enumerate(columns):
        if column.read_as in ("", UNIT):
            continue
        part = label_name(column) if column.read_as == LABEL else rate_counted_by(column)
        first = holders.setdefault((column.read_as, part), column)
        if first is not column and column.read_as == LABEL:
            cause = f"Two columns hold the label {quote(label_name(column))}."
            raise broken(where, f"{cause} Remove or rename one.")
        if first is not column:
            kept, spare = (column, first) if column.is_settled else (first, column)
            raise two_columns(kept, spare, where)
        # Before the two ends, 'Demand' numbers the rows. After them it may size them.
        follows_ends = all((end, None) in holders for end in ENDS)
        is_open = folded(column.heading) == "demand" and follows_ends and not column.is_settled
        if is_open and {*map(is_number, values_in(rows, index))} == {True}:
            column.read_as = ""
            cause = f"{quote(column.heading)} could be an id, a count or a rate."
            raise broken(where, f"{cause} Say which, as in {column.option('count')}.")
    if ("count", None) in holders:
        for column in filter(rate_counted_by, columns):
            raise two_columns(column, holders["count", None], where)


def require_ends(columns: list[Column], where: str) -> None:
    """Refuse a sheet that lacks a column for either end."""
    for end in ENDS:
        if not any(column.read_as == end for column in columns):
            cause = f"The header has no column for the {end}."
            raise broken(where, f"{cause} Set 'column=HEADING={end}'.")
