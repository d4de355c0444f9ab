"""What all settings have in common: how their values are read, and how they are refused.

A value is read from its text, whether a command gave it or a Python caller. So `0.03`, `"3%"` and
`numpy.float32(0.03)` are the same MCFP, and `True` is no number.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeGuard, get_args

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from sparelight.errors import InvalidError
from sparelight.tasks.naming import KEYWORDS, Naming
from sparelight.tasks.parsing import bad_value, one_of
from sparelight.tasks.refusals import blaming, refusal


def is_list(value: object) -> TypeGuard[Iterable[object]]:
    """Say whether a value holds several values, as a list, a range or a NumPy array does."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _text_of(value: object) -> str:
    """Return a value as a command would be given it. The mix {100: 3, 400: 1} is '100:3,400:1'."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}:{weight}" for key, weight in value.items())
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def one(parse: Callable[..., object], *arguments: object) -> BeforeValidator:
    """Declare a setting that takes one value, which `parse(text, *arguments)` reads."""

    def read(value: object) -> object:
        if is_list(value):
            raise bad_value("it takes one value, not a list.")
        return parse(_text_of(value), *arguments)

    return BeforeValidator(read)


def several(parse: Callable[[list[str]], object]) -> BeforeValidator:
    """Declare a setting that takes one value or a list, whose texts `parse` reads together."""

    def read(value: object) -> object:
        values = list(value) if is_list(value) else [value]
        if not values:
            raise bad_value("the list is empty.")
        return parse([_text_of(each) for each in values])

    return BeforeValidator(read)


def choice(literal: object) -> BeforeValidator:
    """Declare a setting that takes one of the words of a `Literal`."""
    return one(one_of, get_args(literal))


def _true_or_false(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise bad_value("it is True or False.")
    return bool(value)


Switch = Annotated[bool, BeforeValidator(_true_or_false)]
OptionalText = Annotated[str | None, one(str)]
OptionalPath = Annotated[Path | None, one(Path)]
Texts = Annotated[tuple[str, ...], several(tuple)]


class Settings(BaseModel):
    """Checked settings. None keeps a default, and a bad value raises an `InvalidError`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    naming: Naming = KEYWORDS
    """It is the first field, so that the refusal of any other can use it."""

    @model_validator(mode="before")
    @classmethod
    def _leave_out_none(cls, given: dict[str, Any]) -> dict[str, Any]:
        return {setting: value for setting, value in given.items() if value is not None}

    @field_validator("*", mode="wrap")
    @classmethod
    def _name_what_is_refused(
        cls, value: object, read: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> object:
        naming: Naming = info.data.get("naming", KEYWORDS)
        with blaming(naming.of(str(info.field_name))):
            return read(value)

    def refusal(self, setting: str, cause: str) -> InvalidError:
        """Return the refusal of one of these settings."""
        return refusal(self.naming.of(setting), cause)

    @contextmanager
    def blaming(self, setting: str) -> Iterator[None]:
        """Name one of these settings in whatever refusal it leads to."""
        with blaming(self.naming.of(setting)), self.naming.advising():
            yield

    def refuse_with(self, setting: str, why: str, *others: str) -> None:
        """Refuse any of the others that is not at its default, since `setting` overrules it."""
        for other in others:
            if getattr(self, other) != type(self).model_fields[other].default:
                raise self.refusal(other, f"it cannot go with {self.naming.of(setting)}, {why}.")
