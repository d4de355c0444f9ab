"""Say in words what an edit of a topology adds, alters and loses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pydantic import BaseModel

from sparelight.errors import quote
from sparelight.models import FailureRates, Grid, ReservedRange, Topology
from sparelight.models.batches import some_of
from sparelight.models.imports import counted

_ADDED, _ALTERED, _LOST = "Added", "Altered", "Lost"
_LISTS = {"nodes", "links", "risk_groups", "modes", "reserved"}
_NOT_COMPARED = {"name", "id", "failure_probability"}
_WORDS = {
    "auto_heal": "auto-heal",
    "candidates": "candidate settings",
    "fibers": "fibres",
    "length_km": "length in km",
    "mttf_hours": "hours to failure",
    "mttr_hours": "hours to repair",
    "rate_gbps": "rate in Gb/s",
    "reach_km": "reach in km",
    "required_gsnr_db": "required GSNR in dB",
    "roadm": "ROADM figures",
    "system_margin_db": "system margin in dB",
}

_Parts = Mapping[str, BaseModel]
"""The parts of one kind, by their names as a sentence gives them."""


class _Difference(NamedTuple):
    verb: str
    subject: str


def differences(old: Topology | None, new: Topology) -> list[str]:
    """List the differences, each as a sentence that starts with `Added:`, `Altered:` or `Lost:`.

    >>> old = Topology(links=[{"source": "A", "target": "B"}], auto_heal=True)
    >>> differences(old, Topology(links=[{"source": "A", "target": "B", "fibers": 2}]))
    ['Altered: auto-heal, from on to off.', "Altered: fibres of 1 link: 'A-B' from 1 to 2."]
    """
    found = list(_of_settings(old, new)) if old else []
    old_parts = _parts(old) if old else {}
    for noun, parts in _parts(new).items():
        found += _of_parts(noun, old_parts.get(noun, {}), parts)
    found.sort(key=lambda each: (_ADDED, _ALTERED, _LOST).index(each.verb))
    return [f"{verb}: {subject}." for verb, subject in found]


def _parts(topology: Topology) -> dict[str, _Parts]:
    return {
        "node": {repr(node.name): node for node in topology.nodes},
        "link": {repr(link.id): link for link in topology.links},
        "risk group": {repr(group.id): group for group in topology.risk_groups},
        "mode": {repr(mode.name): mode for mode in topology.modes},
        "reserved range": {_range_name(kept): kept for kept in topology.reserved},
    }


def _range_name(kept: ReservedRange) -> str:
    links = "every link" if kept.links is None else " and ".join(map(repr, kept.links))
    return f"slots {kept.first} to {kept.last} on {links}"


def _of_settings(old: Topology, new: Topology) -> Iterator[_Difference]:
    for name, before, after in _unequal_fields(old, new, _LISTS):
        verb, values = _compare(before, after)
        yield _Difference(verb, f"{_in_words(name)}, {values}" if values else _in_words(name))


def _of_parts(noun: str, old: _Parts, new: _Parts) -> Iterator[_Difference]:
    for verb, these, others in ((_ADDED, new, old), (_LOST, old, new)):
        if names := [name for name in these if name not in others]:
            yield _Difference(verb, f"{counted(len(names), noun)}: {some_of(names)}")
    by_field = defaultdict[tuple[str, str], list[str]](list)
    for name, part in new.items():
        if name in old:
            for field, before, after in _unequal_fields(old[name], part, set()):
                verb, values = _compare(before, after)
                by_field[verb, field].append(f"{name} {values}".strip())
    for (verb, field), items in by_field.items():
        subject = f"{_in_words(field)} of {counted(len(items), noun)}"
        yield _Difference(verb, f"{subject}: {some_of(items)}")


def _unequal_fields(
    old: BaseModel, new: BaseModel, skipped: set[str]
) -> Iterator[tuple[str, object, object]]:
    for name, before in old:
        after = getattr(new, name)
        if before != after and name not in skipped | _NOT_COMPARED:
            yield name, before, after


def _compare(before: object, after: object) -> tuple[str, str]:
    """The verb for a field's change, and its values, unless they are too long to give."""
    if isinstance(before, list) and isinstance(after, list):
        return _ALTERED, _members_compared(before, after)
    old, new = _value(before), _value(after)
    if before is None:
        return _ADDED, new and f"now {new}"
    if after is None:
        return _LOST, old and f"until now {old}"
    return _ALTERED, old and f"from {old} to {new}"


def _members_compared(before: list[str], after: list[str]) -> str:
    clauses = []
    for word, members in (("gains", {*after} - {*before}), ("loses", {*before} - {*after})):
        if members:
            clauses.append(f"{word} {some_of([quote(member) for member in sorted(members)])}")
    return " and ".join(clauses) or "in another order"


def _value(value: object) -> str:
    match value:
        case bool():
            return "on" if value else "off"
        case int() | float():
            return f"{value:,.12g}"
        case str():
            return quote(value)
        case Grid():
            return f"{value.spacing_ghz:g} GHz starting at {value.start_thz:.12g} THz"
        case FailureRates():
            return _rates(value)
    return ""


def _rates(rates: FailureRates) -> str:
    figures = []
    if rates.cuts_per_1000km_year is not None:
        figures.append(f"{_value(rates.cuts_per_1000km_year)} cuts a year per 1,000 km")
    if rates.repair_hours is not None:
        figures.append(f"{_value(rates.repair_hours)} hours to repair")
    return " and ".join(figures) or "no figures"


def _in_words(field: str) -> str:
    return _WORDS.get(field, field.replace("_", " "))
