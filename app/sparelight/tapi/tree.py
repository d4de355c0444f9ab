"""YANG data as JSON (RFC 7951), whose long lists are built only as far as they are read."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar
from urllib.parse import unquote

from pydantic_core import from_json, to_json

from sparelight.errors import NotFoundError, quote, unknown
from sparelight.tapi.uuids import Spellings, canonical

T = TypeVar("T")
Json = dict[str, Any]
"""In an entry of a list, the keys come first, in the order of the YANG."""

BLANK = "*"
_CHUNK_BYTES = 2**18


class Branch(Json):
    """An object that has `Entries` somewhere below it, or bytes, which are JSON already."""


@dataclass(frozen=True)
class Entries(Generic[T]):
    """A list with one key."""

    items: Iterable[T]
    key: Callable[[T], str]
    describe: Callable[[T], Json]

    def __iter__(self) -> Iterator[Json]:
        return map(self.describe, self.items)


class PathStep(NamedTuple):
    """One segment of a RESTCONF path: `module:name=key,key`."""

    name: str
    keys: list[str]


def name_list(pairs: Mapping[str, object]) -> list[Json]:
    """TAPI's `name`, without the pairs that have no value."""
    given = ((name, value) for name, value in pairs.items() if value is not None)
    return [{"value-name": name, "value": str(value)} for name, value in given]


def filled(templates: Iterable[bytes], text: str) -> bytes:
    """A list of entries that were each encoded once, with `text` where they have a `BLANK`."""
    return b"[%b]" % b",".join(templates).replace(BLANK.encode(), text.encode())


def without_empty(members: Json) -> Json:
    return {name: value for name, value in members.items() if value}


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def parse_path(encoded: str) -> list[PathStep]:
    """A key may hold an encoded `/` or `,`, so the path is split before it is decoded."""
    segments = (segment.partition("=") for segment in encoded.split("/") if segment)
    return [
        PathStep(local_name(unquote(name)), [unquote(key) for key in keys.split(",") if has_keys])
        for name, has_keys, keys in segments
    ]


def select(root: Branch, path: Sequence[PathStep]) -> Branch:
    """The resource at a path, under its name and its module's, as a reply has it."""
    module, found = "ietf-restconf", Branch({"ietf-restconf:data": root})
    parent: Any = root
    for name, keys in path:
        members = {local_name(each): each for each in parent} if isinstance(parent, dict) else {}
        if name not in members:
            raise NotFoundError("not_found", unknown("resource", name, members))
        module = members[name].rpartition(":")[0] or module
        value = parent[members[name]]
        value = parent = from_json(value) if isinstance(value, bytes) else value
        if keys:
            value = _with_keys(value, keys)
            if (parent := next(iter(value), None)) is None:
                raise NotFoundError("not_found", f"There is no {name} {quote(','.join(keys))}.")
        found = Branch({f"{module}:{name}": value})
    return found


def _with_keys(entries: Any, keys: list[str]) -> Iterable[Any]:
    if isinstance(entries, Entries):
        by_key = {entries.key(each): each for each in entries.items}
        key = Spellings(by_key).of(",".join(keys))
        return replace(entries, items=[by_key[key]] if key in by_key else [])

    def matches(entry: Any) -> bool:
        own = list(entry.values())[: len(keys)] if isinstance(entry, dict) else [entry]
        return [canonical(str(each)) for each in own] == [canonical(key) for key in keys]

    return list(filter(matches, entries)) if isinstance(entries, list) else []


def encode(document: Branch) -> Iterator[bytes]:
    """In chunks that each take a millisecond or two, so that other threads get their turn."""
    chunk = bytearray()
    for piece in _pieces(document):
        chunk += piece
        if len(chunk) >= _CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, Branch):
        yield b"{"
        for place, (name, member) in enumerate(value.items()):
            yield (b',"%b":' if place else b'"%b":') % name.encode()
            yield from _pieces(member)
        yield b"}"
    elif isinstance(value, Entries):
        yield b"["
        for place, entry in enumerate(value):
            yield b"," if place else b""
            yield from _pieces(entry)
        yield b"]"
    else:
        yield value if isinstance(value, bytes) else to_json(value)
