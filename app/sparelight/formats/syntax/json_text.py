"""Parse JSON in bounded memory."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from sparelight.errors import InvalidError, quote
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.decoding import decode
from sparelight.formats.syntax.findings import broken, line_at, too_deep

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_STRING = re.compile(rb'"[^"]*"?')
_STEP = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}


class _Whole(int):
    """A number such as 2.0, which is an integer to JSON Schema. As a name it keeps its point."""

    __slots__ = ()

    def __str__(self) -> str:
        return str(float(self))


def parse_json(data: bytes) -> Any:
    """The value of a JSON document in UTF-8, UTF-16 or UTF-32."""
    bounds.check_size(data)
    return parse_json_text(decode(data, None, None))


def parse_json_text(text: str) -> Any:
    """Parse JSON within the limits, or refuse it with its line and column."""
    _check_shape(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        line_start = max(text.rfind("\n", 0, error.pos), text.rfind("\r", 0, error.pos))
        where = f"{line_at(text, error.pos)}, column {error.pos - line_start}"
        raise broken(where, f"This is not valid JSON: {error.msg.removesuffix(' at')}.") from None
    except ValueError:
        raise broken("", "The JSON holds a number with too many digits.") from None


def _number(text: str) -> float:
    number = float(text)
    return _Whole(number) if number.is_integer() and abs(number) < 2**53 else number


def _check_shape(text: str) -> None:
    """Measure the document from its punctuation, before any of it is built."""
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    bounds.at_most(bounds.MAX_JSON_CONTAINERS, marks.count(b'"') // 2, "JSON texts with commas")
    marks = _STRING.sub(b"", marks)
    bounds.at_most(bounds.MAX_JSON_VALUES, marks.count(b","), "JSON values")
    brackets = marks.replace(b",", b"")
    depths = accumulate(map(_STEP.__getitem__, brackets[: 2 * bounds.MAX_JSON_CONTAINERS]))
    if max(depths, default=0) > bounds.MAX_DEPTH:
        raise too_deep("")
    bounds.at_most(bounds.MAX_JSON_CONTAINERS, (len(brackets) + 1) // 2, "JSON lists and objects")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise broken("", f"A JSON object has the key {quote(key)} twice; one value would be lost.")
    return members


def objects(
    document: dict[str, Any], name: str, bare_key: str | None = None
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The objects of a list, each with its place. A bare value stands for its `bare_key`."""
    items = document.get(name, [])
    if not isinstance(items, list):
        raise broken(name, "This must be a list.")
    for index, item in enumerate(items):
        if isinstance(item, dict):
            yield f"{name}.{index}", item
        elif bare_key:
            yield f"{name}.{index}", {bare_key: item}
        else:
            raise broken(f"{name}.{index}", "This must be an object.")


def member(fields: dict[str, Any], name: str) -> dict[str, Any]:
    """The object of that name, or an empty one."""
    found = fields.get(name)
    return found if isinstance(found, dict) else {}


def json_value(cell: Any, where: str, name: str) -> Any:
    """The JSON in a cell or an attribute; None if it is empty."""
    try:
        return parse_json_text(str(cell)) if cell else None
    except InvalidError:
        cause = f'The {name} must be JSON, such as ["a","b"], not {quote(str(cell))}.'
        raise broken(where, cause) from None
