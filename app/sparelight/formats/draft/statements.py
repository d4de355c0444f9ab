"""A network as a file states it, before it is named, merged and checked."""

import math
import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from sparelight.errors import InvalidError, quote
from sparelight.formats.columns.measuring import give_field, units_of_row
from sparelight.formats.columns.reading import Column, Reading
from sparelight.formats.columns.vocabulary import (
    FAILURE_TIMES,
    NODE_NAMES,
    POOL_NAMES,
    folded,
    link_field,
)
from sparelight.formats.draft.link_columns import CHOICES, POSITIONS, ignore, read_column
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import as_typed
from sparelight.formats.syntax.findings import Warnings, broken
from sparelight.formats.syntax.json_text import json_value
from sparelight.formats.syntax.numbers import MARKS, Numbers, is_blank
from sparelight.formats.syntax.units import KM, Unit
from sparelight.models import limits
from sparelight.models.imports import ImportOptions

Attributes = Iterable[tuple[str, Any]]
LinkAttributes = Iterable[tuple[Column | str, Any]]
"""Each value with its column in the file, or with a usual name such as 'km'."""

_OF_NODES = NODE_NAMES | {
    "label": "label",
    "name": "name",
    "roadmjson": "roadm",
    **POOL_NAMES,
}
# Captions and bookkeeping of the Topology Zoo and NetworkX, which say nothing about routing.
_DESCRIPTIVE = re.compile(
    "country|internal|type|hyperedge|geocode.*|key|link(label|type|note|status|speed.*)"
    "|name|label|link(name)?|edge"
)


class Listing(Enum):
    """What the file says about a link from A to B beside one from B to A."""

    DIRECTED = auto()
    UNDIRECTED = auto()
    MULTIGRAPH = auto()
    UNSTATED = auto()

    @classmethod
    def of(cls, directed: bool, multigraph: bool = False) -> "Listing":
        """Return the listing that a graph's own flags state."""
        if directed:
            return cls.DIRECTED
        return cls.MULTIGRAPH if multigraph else cls.UNDIRECTED


@dataclass(slots=True)
class DraftNode:
    where: str
    label: str
    position: dict[str, float] = field(default_factory=dict)
    roadm: Any = None
    failure_weight: float | None = None
    values: dict[str, float | None] = field(default_factory=dict)
    """Those that it has of regenerators, mttf_hours and mttr_hours."""
    in_line: bool = False
    """An amplifier or a splice, which switches nothing."""


@dataclass(slots=True)
class DraftLink:
    where: str
    source: str
    target: str
    id: str = ""
    values: dict[str, float] = field(default_factory=dict)
    groups: list[str] = field(default_factory=list)
    signals: dict[str, Any] = field(default_factory=dict)
    """`signal` and `reverse_signal`, as in the topology's JSON."""
    cables: list[str] = field(default_factory=list)
    twin: Hashable = None
    """What only its other direction has too, in a format that says so."""
    one_way: bool = False
    """Marked as directed, in a file where other links are not."""
    least_km: float = 0.0
    """For a link without a length: the sum of those of its spans that have one."""


@dataclass
class Draft:
    options: ImportOptions
    warnings: Warnings
    listing: Listing = Listing.UNSTATED
    verbatim: bool = False
    """Names are exactly as they are meant."""
    lengths_final: bool = False
    """A link without a length is meant to have none."""
    nodes_implied: bool = False
    nodes: dict[str, DraftNode] = field(default_factory=dict)
    """By the key with which links refer to them."""
    links: list[DraftLink] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    """Other fields of the topology, as in its JSON."""
    successors: dict[str, str] = field(default_factory=dict)
    """For the id of a link that was merged, the id that remains; empty for a dropped link."""
    group_lengths: dict[str, float] = field(default_factory=dict)
    """The km that the links of a risk group share, where the links themselves say."""
    numbers: Numbers = field(init=False)
    reading: Reading = field(init=False)
    _columns: dict[tuple[str, str], Column] = field(default_factory=dict)
    _memberships: int = 0

    def __post_init__(self) -> None:
        self.numbers = Numbers(MARKS.get(self.options.decimal or ""))
        self.reading = Reading(self.options, CHOICES)

    def mark_exported(self) -> None:
        """Sparelight wrote the file, so there is nothing to tidy, merge or measure."""
        self.verbatim = self.lengths_final = True
        self.listing = Listing.MULTIGRAPH

    def name(self, text: str) -> str:
        """Return a name as a keyboard gives it, unless names are meant exactly."""
        return text if self.verbatim else as_typed(text)

    def add_ends(self, link: DraftLink) -> None:
        """For a file that names its nodes only in its links."""
        for end in (link.source, link.target):
            if end not in self.nodes:
                self.nodes_implied = True
                self.add_node(link.where, end)

    def add_node(self, where: str, key: str, attributes: Attributes = ()) -> DraftNode:
        """Add a node, with those of its attributes that have usual names."""
        if not key:
            raise broken(where, "This node has no id.")
        if key in self.nodes:
            first = self.nodes[key].where
            raise broken(where, f"The node {quote(key)} is already defined at {first}.")
        bounds.at_most(limits.MAX_NODES, len(self.nodes) + 1, "nodes")
        node = self.nodes[key] = DraftNode(where, key)
        labels = {}
        for name, value in attributes:
            column = self._column("Node", name)
            match column.read_as:
                case "label" | "name" as kind:
                    labels[kind] = text_of(value, where, kind).strip()
                case "roadm":
                    node.roadm = json_value(value, where, name)
                case "regenerators":
                    node.values["regenerators"] = self.numbers.whole(value, where, "pool") or 0
                case "mttf_hours" | "mttr_hours" as kind:
                    node.values[kind] = column.number(self.numbers, value, where, kind)
                case "failure_weight":
                    node.failure_weight = self.numbers.number(value, where, "failure weight")
                case axis if axis:
                    self.place(node, axis, value, where)
        node.label = self.name(labels.get("label") or labels.get("name") or key)
        return node

    def place(self, node: DraftNode, axis: str, value: object, where: str) -> None:
        """Give a node one coordinate, or refuse a second value for it."""
        number = self.numbers.number(value, where, axis)
        if number is not None and node.position.setdefault(axis, number) != number:
            raise broken(where, f"The node {quote(node.label)} already has another {axis}.")

    def add_link(
        self, where: str, source: str, target: str, attributes: LinkAttributes = ()
    ) -> DraftLink:
        """Add a link between the nodes with these keys, with its attributes."""
        if not source or not target:
            raise broken(where, f"This link has no {'target' if source else 'source'}.")
        if len(self.links) >= 2 * limits.MAX_LINKS:
            raise bounds.too_many("links", limits.MAX_LINKS)
        link = DraftLink(where, source, target)
        self.links.append(link)
        known = [(self._column("Link", x) if isinstance(x, str) else x, v) for x, v in attributes]
        units = units_of_row(known, where)
        for column, value in known:
            try:
                self._describe(link, column, value, units.get(column))
            except InvalidError as error:
                raise column.named_in(error) if column in self.reading.columns else error from None
        if (shared_km := link.values.pop("shared_km", None)) is not None:
            for group in (*link.groups, *link.cables):
                self.share_length(group, shared_km)
        return link

    def in_columns(self, attributes: Attributes) -> Iterator[tuple[Column, Any]]:
        """For links whose attributes the file names freely. Each name is treated as a column."""
        return ((self._column("Link", name, self.reading), value) for name, value in attributes)

    def share_length(self, group: str, km: float) -> None:
        """Note the stretch that a link shares with a risk group. The longest counts."""
        self.group_lengths[group] = max(km, self.group_lengths.get(group, km))

    def _describe(self, link: DraftLink, column: Column, value: Any, unit: Unit | None) -> None:
        number: float | None = None
        match name := column.read_as:
            case "id":
                link.id = text_of(value, link.where, "link id")
            case "risk_groups":
                link.groups += self._names(value, link.where, "risk group")
            case "cable":
                link.cables += self._names(value, link.where, "cable id")
            case "signal" | "reverse_signal":
                link.signals[name] = json_value(value, link.where, f"{name}_json")
            case "gsnr_db":
                if (gsnr := column.number(self.numbers, value, link.where, "GSNR")) is not None:
                    link.signals.setdefault("signal", {"gsnr_db": gsnr})
            case "length_km" | "shared_km":
                number = column.number(self.numbers, value, link.where, "length", unit)
            case "mttf_hours" | "mttr_hours":
                number = column.number(self.numbers, value, link.where, name, unit)
            case "fibers" | "wavelengths":
                number = self.numbers.whole(value, link.where, f"number of {name}")
            case "failure_weight":
                number = column.number(self.numbers, value, link.where, "failure weight")
        if number is None or link.values.setdefault(name, number) == number:
            return
        # One length in miles and in km differs by its rounding. The one in km is kept.
        known = link.values[name]
        if name != "length_km" or not math.isclose(number, known, rel_tol=0.01, abs_tol=0.9):
            raise broken(link.where, f"This link has two different values for {name}.")
        link.values[name] = number if column.unit in (KM, None) else known

    def _names(self, value: Any, where: str, what: str) -> list[str]:
        most = limits.MAX_GROUP_MEMBERSHIPS
        if not isinstance(value, list):
            text = "" if is_blank(value) else text_of(value, where, what)
            value = _split_names(text.strip(), most)
        self._memberships += len(value) if value != [""] else 0
        bounds.at_most(most, self._memberships, "links in risk groups")
        names = (text_of(item, where, what).strip() for item in value)
        return [self.name(name) for name in names if name]

    def _column(self, owner: str, name: str, reading: Reading | None = None) -> Column:
        """Look an attribute up, and warn the first time that an unknown one is seen.

        With a `reading`, the attribute is shown to the user, who may choose its field.
        """
        if (owner, name) in self._columns:
            return self._columns[owner, name]
        bounds.at_most(bounds.MAX_ATTRIBUTE_NAMES, len(self._columns), "attribute names")
        column = self._columns[owner, name] = Column(name)
        choices = reading or Reading(ImportOptions(), CHOICES)
        if owner == "Node":
            field = _node_field(name)
            give_field(column, field, FAILURE_TIMES.get(field), choices, "")
        else:
            read_column(column, name, choices)
        lacks_unit = column.read_as in FAILURE_TIMES and not (column.unit or column.is_settled)
        # Only a table can place the ends of a link, or turn it round.
        if lacks_unit or column.read_as in (*POSITIONS, "direction"):
            column.read_as, column.measure = "", None
        if reading:
            reading.columns.append(column)
        if not column.read_as and not _DESCRIPTIVE.fullmatch(folded(name)):
            ignore(self.warnings, f"{owner} attributes", column, can_be_chosen=bool(reading))
        return column


def _split_names(text: str, most: int) -> list[str]:
    """A space parts numbers, as routers list them, but not the words of a name like 'duct 7'."""
    if text.startswith("[") and text.endswith("]"):
        # A list as pandas or JSON writes it.
        return [item.strip(" '\"") for item in text[1:-1].split(",", most)]
    separator = " +" if text.replace(" ", "").isdecimal() else r"[;,|\r\n]"
    return re.split(separator, text, maxsplit=most)


def _node_field(name: str) -> str:
    if (field := link_field(name)) in ("failure_weight", *FAILURE_TIMES):
        return field
    return _OF_NODES.get(folded(name), "")


def text_of(value: object, where: str, what: str) -> str:
    """A name, which a file may give as a number."""
    if isinstance(value, dict | list):
        raise broken(where, f"The {what} must be text or a number.")
    return "" if value is None else str(value)
