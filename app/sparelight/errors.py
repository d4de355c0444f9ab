"""Refusals that reach the user: each has a stable code and says what to change."""

from collections.abc import Iterable
from difflib import get_close_matches
from http import HTTPStatus
from typing import Any, ClassVar

from pydantic_core import ErrorDetails

_LONGEST_QUOTE = 80
_FIELD_ERRORS_SHOWN = 10
# Python 3.13 renamed these two, and a reply must not depend on the version of Python.
_TITLES = {413: "Request Entity Too Large", 422: "Unprocessable Entity"}


class SparelightError(Exception):
    """A refusal. `extra` holds the facts that a program needs in order to react."""

    status: ClassVar[int] = 500

    def __init__(self, code: str, detail: str, **extra: Any) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail
        self.extra = extra

    def __str__(self) -> str:
        return self.detail


class NotFoundError(SparelightError):
    status = 404


class ConflictError(SparelightError):
    """The request is well formed, but the network as it stands cannot take it."""

    status = 409


class BlockedError(ConflictError):
    """No plan was found for a demand. Such a refusal always has these facts, if only null."""

    def __init__(self, code: str, detail: str, **extra: Any) -> None:
        facts: dict[str, Any] = {
            "lowest_feasible_mcfp": None,
            "highest_feasible_availability": None,
            "bottlenecks": [],
            "constraint": None,
            "suggestions": [],
        }
        super().__init__(code, detail, **facts | extra)


class GoneError(SparelightError):
    status = 410


class PreconditionError(SparelightError):
    status = 412


class TooLargeError(SparelightError):
    status = 413


class MediaTypeError(SparelightError):
    status = 415


class InvalidError(SparelightError):
    status = 422


class MalformedError(InvalidError):
    """A body cannot be parsed at all."""


class UnknownMemberError(InvalidError):
    """A TAPI request has a member that Sparelight does not support."""


class UnavailableError(SparelightError):
    """The database failed. The same request may succeed later."""

    status = 503


def title_of(status: int) -> str:
    """The name of an HTTP status, such as "Not Found"."""
    return _TITLES.get(status) or HTTPStatus(status).phrase


def quote(text: str) -> str:
    """Show a user's text inside a message: on one line, and of bounded length."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` does not exist, and suggest the nearest name that does."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    folded = name[:_LONGEST_QUOTE].casefold().strip()
    # A link named from its other end is nearer, letter by letter, to some other link.
    parts = sorted(folded.split("-"))
    reordered = [candidate for candidate in by_folded if sorted(candidate.split("-")) == parts]
    nearest = reordered or get_close_matches(folded, by_folded, n=1)
    hint = f" Did you mean {quote(by_folded[nearest[0]])}?" if nearest else ""
    return f"There is no {kind} {quote(name)}.{hint}"


def invalid_fields(errors: Iterable[ErrorDetails]) -> SparelightError:
    """Turn Pydantic's findings into one refusal that names the fields."""
    found = list(errors)
    shown = [
        {"field": _field_name(error), "message": _field_message(error)}
        for error in found[:_FIELD_ERRORS_SHOWN]
    ]
    detail = "; ".join(": ".join(filter(None, entry.values())) for entry in shown)
    if len(found) > len(shown):
        detail += f"; and {len(found) - len(shown)} more"
    if any(error["type"] in ("too_long", "too_large") for error in found):
        return TooLargeError("too_large", detail, errors=shown)
    if any(error["type"] == "unknown_member" for error in found):
        return UnknownMemberError("invalid_request", detail, errors=shown)
    return InvalidError("invalid_request", detail, errors=shown)


def _field_name(error: ErrorDetails) -> str:
    name = ".".join(str(part)[:_LONGEST_QUOTE] for part in error["loc"])
    return name.encode(errors="replace").decode()


def _field_message(error: ErrorDetails) -> str:
    if error["type"] == "extra_forbidden":
        return "unknown field"
    return error["msg"].removeprefix("Value error, ")
