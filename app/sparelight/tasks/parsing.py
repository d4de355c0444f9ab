"""Read numbers and words from text. A refusal gives the cause, and its caller names the setting."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from pydantic import TypeAdapter, ValidationError

from sparelight.errors import InvalidError, quote

_INTEGER = TypeAdapter(int)


def bad_value(cause: str) -> InvalidError:
    """Return the refusal of a value, without the name of its setting."""
    return InvalidError("invalid_option", cause)


def number(text: str, least: float, most: float) -> float:
    """Read a number within bounds. `5%` is 0.05."""
    text = text.strip()
    try:
        value = float(text[:-1] + "e-2" if text.endswith("%") else text)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        hint = f" For a percentage, write {text}%." if most <= 1 < value < 100 else ""
        if re.fullmatch(r"\d+,\d+%?", text):
            hint = f" The decimal mark is a point: write {text.replace(',', '.')}."
        raise bad_value(f"{quote(text)} is not a number from {least:g} to {most:g}.{hint}")
    return value + 0.0  # not -0.0


def any_number(text: str) -> float:
    """Read a number whose bounds are checked where it is used."""
    try:
        return float(text)
    except ValueError:
        raise bad_value(f"{quote(text)} is not a number.") from None


def amount(text: str, least: float, most: float) -> float:
    """Read a number within bounds that cannot be a percentage, such as a time in seconds."""
    value = any_number(text)
    if not least <= value <= most:
        raise bad_value(f"'{value:g}' is not a number from {least:g} to {most:g}.")
    return value + 0.0  # not -0.0


def count(text: str, least: int, most: int) -> int:
    """Read a whole number within bounds, which may be written like 1e6."""
    try:
        value = Decimal(text)
        if least <= value <= most and value == int(value):
            return int(value)
    except ArithmeticError:
        pass
    raise bad_value(f"{quote(text)} is not a whole number from {least:,} to {most:g}.")


def integer(text: str, least: int) -> int:
    """Read a whole number of any size, as a command does: 2 or 2.0, but not 2e3."""
    try:
        if (value := _INTEGER.validate_python(text)) >= least:
            return value
    except ValidationError:
        pass
    raise bad_value(f"{quote(text)} is not an integer of {least} or more.")


def one_of(text: str, known: Sequence[str]) -> str:
    """Return a word that is among the known ones."""
    if text not in known:
        raise bad_value(f"{quote(text)} is not one of {', '.join(map(repr, known))}.")
    return text
