"""Read a heading by its words, where it is a longer form of a usual name."""

import re
import unicodedata

from sparelight.formats.draft.vocabulary import END_NAMES, NODE_NAMES, Meaning, link_meaning
from sparelight.formats.syntax.numbers import KM_PER_UNIT

_LONGEST = 60
_WORD = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|/")
_PLACES = {"node", "site", "city", "location", "roadm", "pop", "end", "endpoint"}
_TAGS = {"id", "ids", "name", "names", "label", "code", "clli", "ref", "list"}
_MEMBERSHIP = {"/", "or", "member", "members", "membership", "group", "groups", "numbers", "values"}
# With one of these, a heading holds a ratio, a count or a bound, and not the thing itself.
_OTHER = re.compile("/|per|max(imum)?|min(imum)?|avg|average|mean|cumulative|wave|hop|of|num|n[ob]")
# 'Used channels' and 'dark fibres' are not capacities, so those two take no other words.
_QUALIFIED = ("length_km", "failure_weight", "risk_groups", "cable")


def words(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", heading[:_LONGEST]).encode("ascii", "ignore").decode()
    return [word.lower() for word in _WORD.findall(plain)]


def longer_end(heading: str) -> str | None:
    """Such as 'Site code (A)' and 'Source node name'."""
    said = words(heading)
    sides = [word for word in said if word not in _PLACES | _TAGS]
    return END_NAMES.get(f"node{sides[0]}") if len(sides) == 1 < len(said) else None


def node_column(heading: str) -> str | None:
    """'key' for such as 'Location name', or the axis of such as 'Site latitude'."""
    said = words(heading)
    rest = [word for word in said if word not in _PLACES | _TAGS]
    return NODE_NAMES.get("".join(rest)) if rest or not said else "key"


def usual_form(heading: str) -> str | None:
    """The usual name that a heading ends in: 'length km' for 'Computed length (km)'."""
    said = [word for word in words(heading) if word not in _TAGS and not word.isdecimal()]
    if _field(said[:1]) == "risk_groups" and all(map(_is_about_groups, _rest(heading))):
        return said[0]
    unit = [said.pop()] if said and said[-1] in KM_PER_UNIT else []
    if unit and said[-1:] == ["in"]:
        said.pop()
    if "of" in said and _field(said[: said.index("of")]) == "length_km":
        said = said[: said.index("of")]
    if unit and said in (["link"], ["span"], ["cable"], ["total"]):
        said = ["length"]
    # Such as 'Metres' in 'Length in metres of route', which would be lost.
    if any(_OTHER.fullmatch(word) or word in KM_PER_UNIT for word in said):
        return None
    endings = (said[start:] + unit for start in range(len(said)))
    return next((" ".join(each) for each in endings if _field(each) in _QUALIFIED), None)


def _rest(heading: str) -> list[str]:
    """The words after the first, up to any remark in brackets."""
    return words(heading.partition("(")[0])[1:]


def _is_about_groups(word: str) -> bool:
    return word in _TAGS or word in _MEMBERSHIP or _field([word]) == "risk_groups"


def _field(said: list[str]) -> str:
    return (link_meaning(" ".join(said)) or Meaning("")).field
