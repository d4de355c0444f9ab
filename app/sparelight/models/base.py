"""Field types and settings that the documents share."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, Strict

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


def optional(**limits: Any) -> Any:
    """A field that a reply leaves out when it has no value."""
    return Field(default=None, exclude_if=lambda value: value is None, **limits)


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
