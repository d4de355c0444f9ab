"""Refusals that name the option at fault. An option is a command's flag or a function's keyword."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError

from sparelight.errors import InvalidError, SparelightError, invalid_fields, quote


def refusal(option: str, cause: str) -> InvalidError:
    """Return the refusal of an option's value."""
    return InvalidError("invalid_option", f"{option}: {cause}")


@contextmanager
def blaming(option: str) -> Iterator[None]:
    """Name the option in whatever refusal its value leads to."""
    try:
        yield
    except ValidationError as error:
        raise refusal(option, invalid_fields(error.errors()).detail) from None
    except SparelightError as error:
        raise refusal(option, error.detail) from None


@contextmanager
def writing(path: Path, option: str) -> Iterator[None]:
    """Turn a failure to write a file into the refusal of its option."""
    try:
        yield
    except OSError as error:
        raise refusal(option, f"cannot write {quote(str(path))}: {error.strerror}.") from None


def check_writable(path: Path, option: str) -> None:
    """Refuse a file that cannot be written, and leave it as it was."""
    with writing(path, option):
        path.parent.mkdir(parents=True, exist_ok=True)
        existed = os.path.lexists(path)
        path.open("ab").close()
        if not existed:
            path.unlink()
