"""Read a heading by its words: as a usual name with a unit, or as a longer form of one."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from sparelight.formats.columns.reading import LABEL, UNIT
from sparelight.formats.columns.vocabulary import END_NAMES, NODE_NAMES, PLACES, folded, link_field
from sparelight.formats.syntax.units import LENGTH, Measure, split_unit

_LONGEST = 60
_WORD = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|/")
_PLACES = set(PLACES)
_TAGS = {"id", "ids", "name", "names", "label", "code", "clli", "ref", "list"}
_MEMBERSHIP = {"/", "or", "member", "members", "membership", "group", "groups", "numbers", "values"}
# With one of these, a heading holds a ratio, a count or a bound, and not the thing itself.
_OTHER = re.compile("/|per|max(imum)?|min(imum)?|avg|average|mean|cumulative|wave|hop|of|num|n[ob]")
# 'Used channels' and 'dark fibres' are not capacities, so those two take no other words.
_QUALIFIED = ("length_km", "failure_weight", "risk_groups", "cable")


@dataclass(frozen=True)
class Fields:
    """The fields that one kind of table can hold."""

    measures: Mapping[str, Measure | None]
    """Every field, with its measure if its numbers have a unit."""
    usual_names: Mapping[str, str]
    """The field of each `folded` heading, other than the fields' own names."""
    naming: Sequence[str] = ()
    """The fields in which every row of data has a name."""

    @cached_property
    def choices(self) -> list[str]:
        """What the option `column` offers."""
        return [*self.measures, UNIT, LABEL]

    @cached_property
    def _by_heading(self) -> dict[str, str]:
        return {**self.usual_names, **{folded(name): name for name in self.measures}}

    def named(self, heading: str) -> str:
        """Return the field that a heading names, with or without a unit, or an empty string."""
        if name := self._by_heading.get(folded(heading)):
            return name
        for measure in dict.fromkeys(filter(None, self.measures.values())):
            rest, unit = split_unit(heading, measure)
            name = self._by_heading.get(folded(rest), "")
            if unit and self.measures.get(name) is measure:
                return name
        return ""

    def chosen(self, choice: str) -> str:
        """Return the field that the option `column` names, or an empty string."""
        return choice if choice in (LABEL, UNIT) else self.named(choice)


def words(heading: str) -> list[str]:
    """Split a heading into its words, in lower case and without accents."""
    plain = unicodedata.normalize("NFKD", heading[:_LONGEST]).encode("ascii", "ignore").decode()
    return [word.lower() for word in _WORD.findall(plain)]


def longer_end(heading: str) -> str | None:
    """Such as 'Site code (A)' and 'Source node name'."""
    said = words(heading)
    sides = [word for word in said if word not in _PLACES | _TAGS]
    return END_NAMES.get(f"node{sides[0]}") if len(sides) == 1 < len(said) else None


def node_column(heading: str) -> str | None:
    """Return 'node' for such as 'Location name', or the axis of such as 'Site latitude'."""
    said = words(heading)
    rest = [word for word in said if word not in _PLACES | _TAGS]
    return NODE_NAMES.get("".join(rest)) if rest or not said else "node"


def usual_form(heading: str) -> str | None:
    """The usual name that a heading ends in: 'length km' for 'Computed length (km)'."""
    said = [word for word in words(heading) if word not in _TAGS and not word.isdecimal()]
    if _field(said[:1]) == "risk_groups" and all(map(_is_about_groups, _rest(heading))):
        return said[0]
    unit = [said.pop()] if said and said[-1] in LENGTH.by_spelling else []
    if unit and said[-1:] == ["in"]:
        said.pop()
    if "of" in said and _field(said[: said.index("of")]) == "length_km":
        said = said[: said.index("of")]
    if unit and said in (["link"], ["span"], ["cable"], ["total"]):
        said = ["length"]
    # Such as 'Metres' in 'Length in metres of route', which would be lost.
    if any(_OTHER.fullmatch(word) or word in LENGTH.by_spelling for word in said):
        return None
    endings = (said[start:] + unit for start in range(len(said)))
    return next((" ".join(each) for each in endings if _field(each) in _QUALIFIED), None)


def _rest(heading: str) -> list[str]:
    """The words after the first, up to any remark in brackets."""
    return words(heading.partition("(")[0])[1:]


def _is_about_groups(word: str) -> bool:
    return word in _TAGS or word in _MEMBERSHIP or _field([word]) == "risk_groups"


def _field(said: list[str]) -> str:
    return link_field(" ".join(said))
