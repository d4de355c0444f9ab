"""The forms that a keyword's value may take, and the refusals that name a keyword."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, SupportsFloat, TypeAlias, TypeVar

from sparelight.errors import InvalidError, unknown
from sparelight.tasks.naming import KEYWORDS

Number: TypeAlias = SupportsFloat | str
"""Any number, such as one of NumPy's, or the text that the command takes, such as "5%"."""
Numbers: TypeAlias = Number | Iterable[Number]
Texts: TypeAlias = str | Iterable[str]
Weights: TypeAlias = Number | Mapping[Any, Number]
"""Values with their weights, as {100: 3, 400: 1} or as "100:3,400:1"."""
File: TypeAlias = str | os.PathLike[str]

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


def naming_keywords(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Make a function refuse an unknown keyword with a hint, and name keywords in its refusals."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def call(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        for name in keywords:
            if name not in known:
                raise InvalidError("invalid_option", unknown("keyword", name, known))
        with KEYWORDS.advising():
            return function(*arguments, **keywords)

    return call
