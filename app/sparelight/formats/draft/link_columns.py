"""Work out which column of a link list holds what."""

from dataclasses import dataclass, field

from sparelight.errors import quote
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
_WIDEST_HEADER = 200


@dataclass
class LinkColumns:
    width: int
    source: int = 0
    target: int = 1
    attributes: dict[int, str] = field(default_factory=dict)
    """The heading of each column that describes the link."""
    positions: dict[int, tuple[str, str]] = field(default_factory=dict)
    """The end and the axis of each column that places a node."""

    def numeric(self) -> list[int]:
        described = [i for i, name in self.attributes.items() if _field(name) in _NUMERIC]
        return described + list(self.positions)


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    """The source and target columns, if the cells are headings that name both."""
    keys = [folded(cell) for cell in cells[:_WIDEST_HEADER]]
    roles = [END_NAMES.get(key) for key in keys]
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


def link_columns(header: Row, warnings: Warnings) -> LinkColumns:
    bounds.at_most(bounds.MAX_ATTRIBUTE_NAMES, len(header.cells), "columns")
    ends = end_columns(header.cells) or _unnamed_ends(header, warnings)
    columns = LinkColumns(len(header.cells), *ends)
    taken = {"source": header.cells[columns.source], "target": header.cells[columns.target]}
    has_id = any(_field(heading) == "id" for heading in header.cells)
    for index, heading in enumerate(header.cells):
        if index in ends:
            continue
        role = _field(heading) or END_NAMES.get(folded(heading))
        if role == "label" and not has_id:
            role, heading = "id", "id" if "id" not in taken else heading
        if role in taken and folded(taken[role]) == folded(heading) and role not in _NUMERIC:
            raise broken(header.where, f"Two columns are headed {quote(heading)}. Remove one.")
        if position := _position(heading):
            columns.positions[index] = position
        elif role and role != "label" and (role not in taken or role in _NUMERIC):
            columns.attributes[index] = heading
            if role != "risk_groups":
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
