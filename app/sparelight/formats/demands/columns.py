"""Work out which column of a demand sheet holds what."""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from sparelight.errors import quote
from sparelight.formats.demands.fields import KINDS, RESULTS
from sparelight.formats.draft.headings import words
from sparelight.formats.draft.link_columns import end_columns
from sparelight.formats.draft.vocabulary import END_NAMES, folded, is_remark
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import GBPS_PER_UNIT, KM_PER_UNIT, is_number
from sparelight.formats.syntax.table import Row, unescape
from sparelight.models import limits

LABEL = "label"

_SYNONYMS = {
    "id": "demand demandid requestid routeid",
    "count": "quantity qty lightpaths circuits wavelengths lambdas channels",
    "rate_gbps": "rate bandwidth bitrate datarate linerate pathbandwidth capacity speed",
    "mode": "trxmode",
    "bidirectional": "bidir duplex",
    "loose": "routingisloose",
    "constraints.include_nodes": "via routingpath",
    "constraints.diverse_from": "disjointfrom routingdisjointfrom",
    "constraints.max_length_km": "maxlength maxdistance maxreach",
    "constraints.max_hops": "maxhopcount hoplimit",
}
# Each field by the shortest heading that is its own.
_OWN = {name.removeprefix("constraints.").replace(".", "_"): name for name in KINDS}
_BY_HEADING = (
    {synonym: name for name, synonyms in _SYNONYMS.items() for synonym in synonyms.split()}
    | {folded(heading): name for heading, name in _OWN.items()}
    | {folded(name): name for name in KINDS}
)
_UNITS = {"rate": GBPS_PER_UNIT, "length": KM_PER_UNIT}
_COUNTED = "(?:demand|service|lightpath|circuit|wavelength|lambda|channel)"
_COUNT = re.compile(
    f"(?:total|required|requested|capacity(?:in)?)?"
    f"(?:(?:numberof|noof|nbof|num)?{_COUNTED}s|{_COUNTED}?(?:count|quantity|qty))"
    "(?:required|requested|ordered|needed)?"
)
# Such as '100G' and 'Qty (x100 Gb/s)', whose cells count circuits of that rate.
_LINE_RATE = re.compile(r"(?<!\d)(?:10|25|40|[12468]00)g(?:b?e|b(?:ps|its?|s))?(?:count|qty)?$")
_ANY_RATE = re.compile("[mgt]b(?:ps|its?)$|gbs$")
_OWN_LABEL = re.compile(r"labels?\s*[:.]\s*(\S.*)", re.IGNORECASE | re.DOTALL)
# Of a placed demand. In a sheet without paths, they are the planner's own words.
_OF_A_REPLY = ("state", "cost")
# With one of these words, a longer heading means to set something too.
_TELLING = {
    **{word: word for word in ("mcfp", "scheme", "bidirectional")},
    **dict.fromkeys(("diverse", "disjoint"), "diverse_from"),
}
_SET_NOTHING = {*_OF_A_REPLY, "changes", "exposed", "loose"}
_SET_NOTHING |= {f"{path}_{name}" for path in ("working", "protection") for name in "nm"}
_GUARDED = [name for name in (*_OWN, "bandwidth", "quantity") if name not in _SET_NOTHING]
_OTHER_WORDS = ("label", "model", "county")


class Column(NamedTuple):
    field: str
    """Empty for a column that is not read."""
    heading: str = ""
    unit: str = ""


def is_demand_header(cells: list[str]) -> bool:
    """Even one whose ends are mistyped or missing, so that the error can say so."""
    known = sum(folded(x) in _BY_HEADING or folded(x) in END_NAMES for x in cells[:20])
    return known >= (1 if len(cells) == 2 else 2) and not any(map(is_number, cells[:20]))


def is_unit(cell: str) -> bool:
    key = folded(cell)
    is_measure = key in GBPS_PER_UNIT or key in KM_PER_UNIT
    return is_measure or cell.strip("()[] ") == "%" or bool(_COUNT.fullmatch(key))


def demand_columns(header: Row, units: Row | None, modes: bool, warnings: Warnings) -> list[Column]:
    """Without `modes` in the topology, a bandwidth can only be a label."""
    bounds.at_most(bounds.MAX_ATTRIBUTE_NAMES, len(header.cells), "columns")
    ends = dict(zip(end_columns(header.cells) or (), ("source", "destination"), strict=False))
    columns = [
        Column(ends[index]) if index in ends else _column(unescape(heading))
        for index, heading in enumerate(header.cells)
    ]
    fields = {column.field for column in columns}
    is_export = "working.links" in fields
    for index, column in enumerate(columns):
        is_optical = column.field in ("rate_gbps", "mode") and column.heading != "rate_gbps"
        if is_optical and not modes and not is_export:
            kind = "Columns kept as labels, since a rate or a mode needs a topology with modes"
            warnings.count(kind, quote(column.heading))
            columns[index] = column._replace(field=LABEL)
        elif column.field in _OF_A_REPLY and not is_export:
            columns[index] = _as_label(column.heading, warnings)
        elif column.field == LABEL and not _OWN_LABEL.fullmatch(header.cells[index]):
            _refuse_near_miss(column.heading, fields, header.where)
            columns[index] = _as_label(column.heading, warnings)
        elif units and is_unit(units.cell(index)):
            columns[index] = _with_unit(column, units.cell(index), units.where)
    _check(columns, header.where)
    return columns


def refuse_amounts_as_ids(columns: list[Column], rows: list[Row], where: str) -> None:
    """Before the two ends, a column 'Demand' numbers the rows. After them it may size them."""
    last_end = max(i for i, each in enumerate(columns) if each.field in ("source", "destination"))
    for index, column in enumerate(columns):
        if index > last_end and column.field == "id" and folded(column.heading) == "demand":
            cells = [cell.removesuffix("/s") for row in rows if (cell := row.cell(index))]
            if cells and all(map(is_number, cells)):
                cause = f"{quote(column.heading)} could be an id, a count or a rate."
                raise broken(where, f"{cause} Head it id, count or rate_gbps.")


def _column(heading: str) -> Column:
    key = folded(heading)
    if own := _OWN_LABEL.fullmatch(heading):
        return Column(LABEL, own[1])
    if key in _BY_HEADING:
        unit = "%" if "%" in heading else _suffix(key, _BY_HEADING[key])
        return Column(_BY_HEADING[key], heading, unit)
    if not heading or is_remark(heading) or heading in RESULTS:
        return Column("", heading)
    if _COUNT.fullmatch(key):
        return Column("count", heading)
    if _LINE_RATE.search(key):
        return Column(LABEL, heading)
    if rate := _ANY_RATE.search(key):
        return Column("rate_gbps", heading, rate[0])
    for name in ("rate_gbps", "constraints.max_length_km"):
        unit = _suffix(key, name)
        if unit and _BY_HEADING.get(key.removesuffix(unit).removesuffix("in")) == name:
            return Column(name, heading, unit)
    return Column(LABEL, heading)


def _suffix(key: str, field: str) -> str:
    return max(filter(key.endswith, _UNITS.get(KINDS[field], ())), key=len, default="")


def _with_unit(column: Column, cell: str, where: str) -> Column:
    unit, factors = folded(cell) or "%", _UNITS.get(KINDS.get(column.field, ""), {"%": 1.0})
    if KINDS.get(column.field) not in ("number", *_UNITS):
        return column
    if unit not in factors or factors.get(column.unit, factors[unit]) != factors[unit]:
        raise broken(where, f"The unit {quote(cell)} does not fit {quote(column.heading)}.")
    return column._replace(unit=unit)


def _as_label(heading: str, warnings: Warnings) -> Column:
    warnings.count("Columns that were kept as labels, and set nothing", quote(heading))
    return Column(LABEL, heading)


def _refuse_near_miss(heading: str, fields: set[str], where: str) -> None:
    """As a label, a mistyped mcfp would change the guarantee."""
    key, said = folded(heading), words(heading)
    meant = [_TELLING[word] for word in said if word in _TELLING]
    meant += ["scheme"] * (key == "protection") + ["count"] * bool(_LINE_RATE.search(key))
    meant += (x for x in _GUARDED if _is_slip(key, folded(x)))
    for name in meant:
        if _BY_HEADING[folded(name)] not in fields and key not in _OTHER_WORDS:
            raise broken(
                where,
                f"There is no demand column {quote(heading)}. Did you mean {quote(name)}? "
                f"To keep it as a label, head it {quote('label:' + heading)}.",
            )


def _is_slip(typed: str, known: str) -> bool:
    """One letter wrong, missing or out of place, or two in a long name."""
    if len(known) < 4 or typed[:1] != known[:1] or abs(len(typed) - len(known)) > 2:
        return False
    alike = sum(block.size for block in SequenceMatcher(None, typed, known).get_matching_blocks())
    return max(len(typed), len(known)) - alike <= 1 + (len(known) > 8)


def _check(columns: list[Column], where: str) -> None:
    held = [
        f"label {quote(column.heading)}" if column.field == LABEL else column.field
        for column in columns
        if column.field
    ]
    bounds.at_most(limits.MAX_LABELS, sum(x.field == LABEL for x in columns), "columns of labels")
    for index, name in enumerate(held):
        if name in held[:index]:
            raise broken(where, f"Two columns hold the {name}. Remove or rename one.")
    for end in ("source", "destination"):
        if end not in held:
            raise broken(where, f"The header has no column for the {end}.")
