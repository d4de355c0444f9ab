"""The header `Prefer` of RFC 7240. That standard has a server ignore what it does not know."""

import re
from typing import Annotated

from fastapi import Header

Prefer = Annotated[list[str] | None, Header(description="`return=minimal` asks for brief results.")]
APPLIED = {"Preference-Applied": "return=minimal"}
DESCRIBED = {
    "Preference-Applied": {
        "description": "`return=minimal`, if the results are brief.",
        "schema": {"type": "string"},
    }
}

_PREFERENCE = re.compile(r'(?:[^,"]|"(?:[^"\\]|\\.)*+"?)++')


def is_minimal(headers: list[str] | None) -> bool:
    """Only the first `return` counts.

    >>> is_minimal(["wait=5", 'Return = "minimal"; x=1, return=representation'])
    True
    >>> is_minimal(['x="a,return=minimal,b", return=representation, return=minimal'])
    False
    """
    for preference in _PREFERENCE.findall(",".join(headers or ())):
        name, _, value = preference.partition(";")[0].partition("=")
        if name.strip().lower() == "return":
            return value.strip() in ("minimal", '"minimal"')
    return False
