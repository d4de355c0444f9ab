"""Refusals that name the option at fault."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError

from sparelight.cli.traffic.options import TrafficOptions
from sparelight.errors import InvalidError, SparelightError, invalid_fields, quote


def refusal(option: str, cause: str) -> InvalidError:
    """Return the refusal of an option's value."""
    return InvalidError("invalid_option", f"{option}: {cause}")


def refuse_with(option: str, why: str, options: TrafficOptions, *names: str) -> None:
    """Refuse any of the named options that was given, since `option` leaves it no meaning."""
    for name in names:
        if getattr(options, name) not in (getattr(TrafficOptions, name), []):
            raise refusal(f"--{name.replace('_', '-')}", f"it cannot go with {option}, {why}.")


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
def writing(path: Path, option: str = "--out") -> Iterator[None]:
    """Turn a failure to write a file into the refusal of its option."""
    try:
        yield
    except OSError as error:
        raise refusal(option, f"cannot write {quote(str(path))}: {error.strerror}.") from None
