"""Read a function's keywords with the parser of a command's options, so both check alike."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
import typer

from sparelight.errors import InvalidError, SparelightError, unknown

Group = TypeVar("Group")

_FLAG = re.compile(r"""(?<![\w'"/-])--([a-z][a-z0-9-]*)""")


def options_from(group: type[Group], keywords: Mapping[str, Any], hidden: Iterable[str]) -> Group:
    """Fill a dataclass of options. None keeps a default, and `hidden` fields are not keywords."""
    command = _command_for(group)
    known = {each.name: each for each in command.params if each.name not in hidden}
    arguments: list[str] = []
    for name, value in keywords.items():
        if name not in known:
            raise InvalidError("invalid_option", unknown("keyword", name, known))
        if value is not None:
            arguments += _arguments(known[name], value)
    try:
        with command.make_context("sparelight", arguments) as context:
            options: Group = command.invoke(context)
    except typer.BadParameter as error:
        raise _refusal(error.param, error.message.removeprefix("Value error, ")) from None
    return options


def is_list(value: object) -> bool:
    """Say whether a keyword's value holds several values."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


@contextmanager
def refusals_with_keywords() -> Iterator[None]:
    """A refusal's '--time-limit' becomes 'time_limit'."""
    try:
        yield
    except SparelightError as error:
        error.detail = _FLAG.sub(lambda found: found[1].replace("-", "_"), error.detail)
        raise


def _command_for(group: type) -> Any:
    app = typer.Typer(add_completion=False)
    app.command()(group)
    return typer.main.get_command(app)


def _arguments(option: Any, value: Any) -> list[str]:
    if option.is_flag:
        if not isinstance(value, bool | np.bool_):
            raise _refusal(option, "it is True or False.")
        return option.opts[:1] if value else []
    if is_list(value) and not option.multiple:
        raise _refusal(option, "it takes one value, not a list.")
    if not (values := list(value) if is_list(value) else [value]):
        raise _refusal(option, "the list is empty.")
    return [f"{option.opts[0]}={_text(each)}" for each in values]


def _text(value: object) -> str:
    """A mapping is a mix: {100: 3, 400: 1} is '100:3,400:1'."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}:{weight}" for key, weight in value.items())
    return str(value)


def _refusal(option: Any, cause: str) -> InvalidError:
    return InvalidError("invalid_option", f"{option.name}: {cause}")
