"""Work out which column of a link list holds what."""

import re
from collections import Counter

from sparelight.errors import quote
from sparelight.formats.columns.ends import WIDEST_HEADER, ends_holding_nodes
from sparelight.formats.columns.headings import usual_form
from sparelight.formats.columns.measuring import give_field
from sparelight.formats.columns.reading import LABEL, UNIT, Column, Reading
from sparelight.formats.columns.vocabulary import (
    END_NAMES,
    FAILURE_TIMES,
    NODE_NAMES,
    NUMERIC,
    folded,
    length_unit_in,
    link_field,
)
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import is_number, own_unit
from sparelight.formats.syntax.table import Row, values_in
from sparelight.formats.syntax.units import DECIBELS, KM, LENGTH, SHARE

ENDS = ("source", "target")
SHARED = ("risk_groups", "cable")
# A second column with the heading of the lengths, as GNPy has for the other direction.
WAY_BACK = "reverse_length_km"
POSITIONS = {f"{end}_{axis}": (end, axis) for end in ENDS for axis in NODE_NAMES.values()}
CHOICES = (*ENDS, "id", *NUMERIC, *SHARED, UNIT, "direction", *POSITIONS, LABEL)

_MEASURES = {"length_km": LENGTH, "shared_km": LENGTH, "gsnr_db": DECIBELS, **FAILURE_TIMES}
_OF_DEMANDS = re.compile(
    "(demand|traffic|offered|erlang|trx|customer).*|(service|request)s?(id|name)?|scheme|rategbps"
    "|count|quantity|qty|diversefrom|(numberof)?(lightpaths|circuits)"
)
_OF_RISKS = re.compile("srlg|shared.?risk|risk.?group|(?<![a-z])duct|conduit|trench", re.IGNORECASE)
_OF_FAILURE_TIMES = {
    "mttr_hours": re.compile("mttr|repair(?:time|dur)|(?:to|mean)repair"),
    "mttf_hours": re.compile("mt[tb]f|(?:to|between)failure|failurerate"),
}


def is_partial_header(cells: list[str]) -> bool:
    """Headings that describe links, with names for the two ends that are not the usual ones."""
    head = cells[:WIDEST_HEADER]
    return any(link_field(cell) in NUMERIC for cell in head[2:]) and not any(map(is_number, head))


def is_of_demands(heading: str) -> bool:
    """Say whether a heading speaks of traffic."""
    return _OF_DEMANDS.fullmatch(folded(heading)) is not None


def names_demands(headings: list[str]) -> bool:
    """Words of traffic, and none that only a fibre would have."""
    keys = [folded(heading) for heading in headings[:WIDEST_HEADER]]
    fields = {link_field(usual_form(each) or each) for each in headings[:WIDEST_HEADER]}
    of_fibres = fields & {"length_km", "fibers", "failure_weight", "risk_groups", "cable"}
    of_traffic = any(map(is_of_demands, keys)) and "capacity" not in "".join(keys)
    # A list of links may count its demands, but a sheet of that name lists them.
    is_certain = {"mcfp", "demandid"}.intersection(keys) or keys[:1] == ["demands"]
    return bool(is_certain) or (of_traffic and not of_fibres)


def link_columns(
    header: Row, rows: list[Row], reading: Reading, warnings: Warnings
) -> list[Column]:
    """Give each column of a list of links its field.

    Numbers and risks may have several columns. Of any other field, the first is read.
    """
    columns = reading.start(header.cells)
    ends = ends_holding_nodes(header.cells, rows, reading, None)
    ends = ends or _unnamed_ends(header, reading, warnings)
    names = _usual_names([reading.chosen(column.heading) or column.heading for column in columns])
    has_id = any(link_field(name) == "id" for name in names)
    taken = {end: columns[index] for end, index in zip(ENDS, ends, strict=True)}
    for column in columns:
        if reading.chosen(column.heading) == "id":
            taken.setdefault("id", column)
    for index, (column, name) in enumerate(zip(columns, names, strict=True)):
        is_id = not has_id and link_field(name) == "label" and not reading.chosen(column.heading)
        read_column(column, "id" if is_id else name, reading, header.where)
        if index in ends:
            column.read_as = ENDS[ends.index(index)]
        role = column.read_as or END_NAMES.get(folded(name), "")
        if (first := taken.setdefault(role, column)) is column or role in (
            *SHARED,
            UNIT,
            LABEL,
            "",
        ):
            continue
        is_repeated = folded(first.heading) == folded(column.heading)
        if is_repeated and role not in NUMERIC:
            raise broken(header.where, f"Two columns are headed {quote(name)}. Remove one.")
        if is_repeated and role == "length_km" and taken.setdefault(WAY_BACK, column) is column:
            column.read_as = WAY_BACK
        elif role not in NUMERIC:
            column.read_as = ""
    return columns


def read_column(column: Column, name: str, reading: Reading, where: str = "") -> None:
    """Give a column the field that the user chose or that its usual `name` has, and its unit."""
    chosen = reading.chosen(column.heading)
    column.is_settled = bool(chosen)
    field = link_field(chosen or name) or _other_field(chosen or name)
    if field == LABEL and chosen != LABEL:
        field = ""  # a link has no labels, so a caption such as 'name' is not read
    measure = _MEASURES.get(field)
    if field == "failure_weight" and "%" in column.heading:
        measure = SHARE  # in any other unit, weights keep their proportions
    give_field(column, field, measure, reading, where)
    if field == "length_km":
        named = (unit for unit in map(length_unit_in, (chosen, name)) if unit and unit is not KM)
        column.unit = next(named, column.unit)


def drop_times_without_unit(columns: list[Column], rows: list[Row]) -> None:
    """Leave a column such as 'MTBF' unread if nothing gives its unit: hours are only a guess."""
    has_units = any(column.read_as == UNIT for column in columns)
    for index, column in enumerate(columns):
        is_time = column.read_as in FAILURE_TIMES
        if not (is_time and column.measure) or column.unit or column.is_settled:
            continue
        cells = values_in(rows, index)
        beside = values_in(rows, index + 1) if has_units else set()
        is_in_cells = any(own_unit(cell, column.measure) or ":" in cell for cell in cells)
        if not is_in_cells and not any(map(column.measure.unit_named, beside)):
            column.read_as, column.measure = "", None


def _usual_names(headings: list[str]) -> list[str]:
    """Shorten the longer form of a name, unless another column could hold the same."""
    usual = {each: each if link_field(each) else usual_form(each) or each for each in headings}
    uses = Counter(link_field(usual[each]) for each in headings)
    clear = {name for name, count in uses.items() if count == 1 or name in SHARED}
    return [usual[each] if link_field(usual[each]) in clear else each for each in headings]


def _unnamed_ends(header: Row, reading: Reading, warnings: Warnings) -> tuple[int, int]:
    free = [i for i, x in enumerate(header.cells) if x and not (link_field(x) or reading.chosen(x))]
    if len(free) != 2:
        cause = "Head the columns of the links' two ends source and target"
        raise broken(header.where, f"{cause}, or name them as in 'column=HEADING=source'.")
    source, target = (quote(header.cells[index]) for index in free)
    warnings.say(f"The columns {source} and {target} were read as source and target.")
    return free[0], free[1]


def ignore(warnings: Warnings, kind: str, column: Column, can_be_chosen: bool = True) -> None:
    """Warn of a column or an attribute that is not read, with advice if it may matter."""
    name = column.heading

    def cure(field: str) -> str:
        return f"set {column.option(field)}" if can_be_chosen else f"rename it to {quote(field)}"

    warnings.count(f"{kind} that were ignored", quote(name))
    if _OF_RISKS.search(name[:200]) and not column.table:
        choice = f" or set {column.option('risk_groups')}" if can_be_chosen else ""
        warnings.say(
            f"If {quote(name)} names shared risks, head it srlg{choice}. "
            "Until then, those links may protect each other."
        )
    if field := suspected_failure_time(name):
        warnings.say(
            f"{quote(name)} was not read, since its unit is not known. If it is in hours, "
            f"{cure(f'{field} (h)' if can_be_chosen else field)} to use it for availability."
        )
    if folded(name) == "weight" and not column.table:
        warnings.say(
            f"{quote(name)} could be a length, a cost or a failure weight. To use it, rename it to "
            f"length_km or failure_weight, or {cure('length_km')}."
        )


def suspected_failure_time(heading: str) -> str | None:
    """Return `mttf_hours` or `mttr_hours` if an unread column seems to hold it."""
    for field, words in _OF_FAILURE_TIMES.items():
        if words.search(folded(heading)):
            return field
    return None


def _other_field(heading: str) -> str:
    """Read headings such as 'Dir', source_latitude and 'Lon B'."""
    key = folded(heading)
    for name, axis in NODE_NAMES.items():
        for rest in {key.removesuffix(name), key.removeprefix(name)} - {key}:
            if side := END_NAMES.get(rest) or END_NAMES.get(f"node{rest}"):
                return f"{side}_{axis}"
    return "direction" if key in ("direction", "dir") else ""
