"""Walk data that follows a YANG model, whether it came as JSON or as XML."""

from collections.abc import Collection, Iterator
from typing import Any

from sparelight.formats.draft.statements import text_of
from sparelight.formats.syntax.xml_tree import Element

Item = dict[str, Any] | Element

_ENVELOPES = ("rpc-reply", "data", "config", "output")


def unwrap(item: Item, containers: Collection[str], mark: str) -> list[Item]:
    """The items with a member `mark`, inside the containers and what RESTCONF or NETCONF adds."""
    if any(name == mark for name, _ in members(item)):
        return [item]
    inner = (each for name in (*_ENVELOPES, *containers) for each in items(item, name))
    return [found for each in inner for found in unwrap(each, containers, mark)]


def members(item: Any) -> Iterator[tuple[str, Any]]:
    """Names without their modules. A list gives each of its items, and an XML leaf its text."""
    if isinstance(item, Element):
        yield from ((child.tag, child if child.children else child.text) for child in item.children)
    elif isinstance(item, dict):
        for key, value in item.items():
            name = key.rpartition(":")[2]
            yield from ((name, each) for each in (value if isinstance(value, list) else [value]))


def is_leaf(value: object) -> bool:
    """Say whether a value has no members."""
    return not isinstance(value, dict | Element)


def items(item: Item, name: str) -> list[Item]:
    """Return the members of that name which have members of their own."""
    return [value for key, value in members(item) if key == name and not is_leaf(value)]


def leaf(item: Item, name: str) -> str:
    """Return the text of the first leaf of that name, or an empty string."""
    found = (value for key, value in members(item) if key == name)
    return text_of(next(filter(is_leaf, found), None), "", name)


def leaves(item: Item, name: str, inside: bool = False) -> Iterator[Any]:
    """The values of that name or within a member of that name, at any depth."""
    for key, value in members(item):
        if not is_leaf(value):
            yield from leaves(value, name, inside or key == name)
        elif inside or key == name:
            yield value


def place_of(item: Item, place: str) -> str:
    """Return an item's line in XML, or else the given place in JSON."""
    return item.where if isinstance(item, Element) else place
