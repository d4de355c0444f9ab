"""Field types and settings that the documents share."""

import re
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    Strict,
)

# Neither SQL text columns nor XML can hold these.
_NOT_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

TOPOLOGY_NAME = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$"


def _plain_text(text: str) -> str:
    if found := _NOT_TEXT.search(text):
        raise ValueError(f"must not contain the control character U+{ord(found[0]):04X}")
    return text


def _addressable(text: str) -> str:
    if any(mark in text for mark in "\r\n") or {".", ".."} & set(text.split("/")):
        raise ValueError("an id goes in a URL, so it cannot hold a line break or be '.' or '..'")
    return text


def _not_a_number(given: object) -> object:
    """Pydantic would read a number, or a date such as "20261224", as seconds since 1970."""
    is_digits = isinstance(given, str) and re.fullmatch(r"\s*[-+]?[\d._]+([eE][-+]?\d+)?\s*", given)
    if is_digits or isinstance(given, int | float):
        raise ValueError("write a date and a time with its offset, such as 2026-12-21T09:30:00Z")
    return given


Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_plain_text)]
Id = Annotated[
    str,
    Field(min_length=1, max_length=500),
    AfterValidator(_plain_text),
    AfterValidator(_addressable),
]
Text = Annotated[str, Field(max_length=1000), AfterValidator(_plain_text)]
Integer = Annotated[int, Strict()]
Number = Annotated[float, Strict()]
Flag = Annotated[bool, Strict()]
Time = Annotated[AwareDatetime, BeforeValidator(_not_a_number)]


def optional(**limits: Any) -> Any:
    """A field that a reply leaves out when it has no value."""
    return Field(default=None, exclude_if=lambda value: value is None, **limits)


def unless_empty(default: Any) -> Any:
    """A list or a mapping that a reply leaves out when it is empty."""
    return Field(default=default, exclude_if=lambda value: not value)


def hide_default(schema: dict[str, Any]) -> None:
    """For a field whose absence means more than its default, which generated clients would send."""
    schema.pop("default", None)


class Document(BaseModel):
    """A JSON body. An unknown field is refused, since it is usually a typing mistake."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        hide_input_in_errors=True,
    )
