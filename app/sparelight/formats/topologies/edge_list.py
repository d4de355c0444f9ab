"""Read the edge lists of NetworkX, whose lines are like: Turin Milan {'length': 126}"""

import ast
import re
from typing import Any

from sparelight.errors import quote
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax.decoding import numbered_lines
from sparelight.formats.syntax.findings import broken

_EDGE = re.compile(r"([^\s,;{]++)[ \t]++([^\s,;{]++)[ \t]++(\{[^\r\n]{0,1000}\})")
# Only what needs no escapes, so that Python's parser has nothing to warn about.
_PAIR = r"""\s*+'[^'\\]*+':\s*+(?:'[^'\\]*+'|-?\d[\d.]*+(?:e[-+]?\d++)?|True|False|None)\s*+"""
_ATTRIBUTES = re.compile(rf"\{{(?:{_PAIR}(?:,{_PAIR})*+)?\}}")


def is_edge_list(head: str) -> bool:
    """Say whether a text begins with a line of a NetworkX edge list."""
    first = next((line for _, line in numbered_lines(head) if not line.startswith("#")), "")
    return _EDGE.fullmatch(first) is not None


def read_edge_list(text: str, draft: Draft) -> None:
    """Add the links of an edge list to a draft."""
    for where, line in numbered_lines(text):
        if line.startswith("#"):
            continue
        found = _EDGE.fullmatch(line)
        attributes = _attributes(found[3]) if found else None
        if found is None or attributes is None:
            raise broken(where, f"Expected two nodes and {{'name': value}}, not {quote(line)}.")
        draft.add_ends(draft.add_link(where, found[1], found[2], draft.in_columns(attributes)))


def _attributes(text: str) -> Any:
    try:
        return ast.literal_eval(text).items() if _ATTRIBUTES.fullmatch(text) else None
    except (SyntaxError, ValueError):
        return None
