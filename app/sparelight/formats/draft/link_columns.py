"""Work out which column of a link list holds what."""

import re
from collections import Counter
from dataclasses import dataclass, field

from sparelight.errors import quote
from sparelight.formats.draft.headings import longer_end, usual_form
from sparelight.formats.draft.statements import ignore
from sparelight.formats.draft.vocabulary import (
    END_NAMES,
    NODE_NAMES,
    SHORT_END_NAMES,
    folded,
    link_meaning,
)
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.numbers import is_number
from sparelight.formats.syntax.table import Row

_NUMERIC = ("length_km", "fibers", "wavelengths", "failure_weight", "gsnr_db")
_REPEATABLE = ("risk_groups", "cable")
_WIDEST_HEADER = 200
_OF_DEMANDS = re.compile(
    "(demand|traffic|offered|erlang|trx|customer).*|(service|request)s?(id|name)?|scheme|rategbps"
    "|count|quantity|qty|diversefrom|(numberof)?(lightpaths|circuits)"
)


@dataclass
class LinkColumns:
    width: int
    source: int = 0
    target: int = 1
    attributes: dict[int, str] = field(default_factory=dict)
    """The heading of each column that describes the link."""
    positions: dict[int, tuple[str, str]] = field(default_factory=dict)
    """The end and the axis of each column that places a node."""
    way_back: int | None = None
    """A second column with the heading of the lengths, as GNPy has for the other direction."""
    way_back_unit: str = "km"
    direction: int | None = None

    def numeric(self) -> list[int]:
        described = [i for i, name in self.attributes.items() if _field(name) in _NUMERIC]
        return described + list(self.positions) + ([self.way_back] if self.way_back else [])


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    """The source and target columns, if the cells are headings that name both."""
    keys = [folded(cell) for cell in cells[:_WIDEST_HEADER]]
    roles = [END_NAMES.get(key) for key in keys]
    if not {"source", "target"} <= set(roles) and not any(map(is_number, cells[:_WIDEST_HEADER])):
        longer = map(longer_end, cells[:_WIDEST_HEADER])
        roles = [
            role or (x if x not in roles else None) for role, x in zip(roles, longer, strict=True)
        ]
    if not {"source", "target"} <= set(roles):
        described = any(_field(key) in _NUMERIC or key == "weight" for key in keys[2:])
        if not described or any(map(is_number, cells[:_WIDEST_HEADER])):
            return None
        roles = [role or SHORT_END_NAMES.get(key) for role, key in zip(roles, keys, strict=True)]
    if not {"source", "target"} <= set(roles):
        return None
    source, target = roles.index("source"), roles.index("target")
    # "Node 1, Node 2, 126" is a link.
    numbered = keys[source][-1:] == "1" or keys[target][-1:] == "2"
    return None if numbered and any(map(is_number, cells[:_WIDEST_HEADER])) else (source, target)


def is_link_header(cells: list[str]) -> bool:
    return end_columns(cells) is not None


def is_partial_header(cells: list[str]) -> bool:
    """Headings that describe links, with names for the two ends that are not the usual ones."""
    head = cells[:_WIDEST_HEADER]
    return any(_field(cell) in _NUMERIC for cell in head[2:]) and not any(map(is_number, head))


def names_demands(headings: list[str]) -> bool:
    """Words of traffic, and none that only a fibre would have."""
    keys = [folded(heading) for heading in headings[:_WIDEST_HEADER]]
    fields = {_field(usual_form(each) or each) for each in headings[:_WIDEST_HEADER]}
    of_fibres = fields & {"length_km", "fibers", "failure_weight", "risk_groups", "cable"}
    of_traffic = any(map(_OF_DEMANDS.fullmatch, keys)) and "capacity" not in "".join(keys)
    # A list of links may count its demands, but a sheet of that name lists them.
    is_certain = {"mcfp", "demandid"}.intersection(keys) or keys[:1] == ["demands"]
    return bool(is_certain) or (of_traffic and not of_fibres)


def with_usual_names(header: Row, warnings: Warnings) -> Row:
    """Shorten the longer form of a name, unless another column could hold the same."""
    bounds.at_most(bounds.MAX_ATTRIBUTE_NAMES, len(header.cells), "columns")
    usual = [each if _field(each) else usual_form(each) or each for each in header.cells]
    uses = Counter(map(_field, usual))
    headings = list(header.cells)
    for index, (heading, name) in enumerate(zip(header.cells, usual, strict=True)):
        if name != heading and (uses[_field(name)] == 1 or _field(name) in _REPEATABLE):
            headings[index] = name
            warnings.count("Columns read by a shorter name", f"{quote(heading)} as {quote(name)}")
    return Row(header.where, headings)


def link_columns(header: Row, warnings: Warnings) -> LinkColumns:
    ends = end_columns(header.cells) or _unnamed_ends(header, warnings)
    columns = LinkColumns(len(header.cells), *ends)
    taken = {"source": header.cells[columns.source], "target": header.cells[columns.target]}
    has_id = any(_field(heading) == "id" for heading in header.cells)
    for index, heading in enumerate(header.cells):
        if index in ends:
            continue
        meaning = link_meaning(heading)
        role = meaning.field if meaning else END_NAMES.get(folded(heading))
        if role == "label" and not has_id:
            role, heading = "id", "id" if "id" not in taken else heading
        repeated = role in taken and folded(taken[role]) == folded(heading)
        if repeated and role not in _NUMERIC:
            raise broken(header.where, f"Two columns are headed {quote(heading)}. Remove one.")
        if repeated and role == "length_km" and not columns.way_back and meaning:
            columns.way_back, columns.way_back_unit = index, meaning.unit
        elif folded(heading) in ("direction", "dir"):
            columns.direction = index
        elif position := _position(heading):
            columns.positions[index] = position
        elif role and role != "label" and (role not in taken or role in _NUMERIC):
            columns.attributes[index] = heading
            if role not in _REPEATABLE:
                taken[role] = heading
        elif heading:
            ignore(warnings, "Columns", heading)
    return columns


def _unnamed_ends(header: Row, warnings: Warnings) -> tuple[int, int]:
    free = [i for i, heading in enumerate(header.cells) if heading and not _field(heading)]
    if len(free) != 2:
        raise broken(header.where, "Head the columns of the links' two ends source and target.")
    source, target = (quote(header.cells[index]) for index in free)
    warnings.say(f"The columns {source} and {target} were read as source and target.")
    return free[0], free[1]


def _field(heading: str) -> str | None:
    meaning = link_meaning(heading)
    return meaning.field if meaning else None


def _position(heading: str) -> tuple[str, str] | None:
    """Read headings such as source_latitude and 'Lon B'."""
    key = folded(heading)
    for name, axis in NODE_NAMES.items():
        for rest in {key.removesuffix(name), key.removeprefix(name)} - {key}:
            side = END_NAMES.get(rest) or END_NAMES.get(f"node{rest}")
            if side:
                return side, axis
    return None
