"""The ways to call the service, which all of the client's methods share."""

from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import quote

from pydantic import BaseModel, RootModel

from sparelight.client.errors import ApiError, Unreachable
from sparelight.client.transport import Model, Transport, is_passing, parse
from sparelight.errors import InvalidError
from sparelight.models.replies import Page

PAGE_SIZE = 1000


class Calls:
    """The base of each group of methods."""

    _transport: Transport

    def _act(
        self,
        model: type[Model],
        method: str,
        path: str,
        dry_run: bool,
        document: BaseModel | None = None,
        *,
        is_safe: bool = False,
        if_match: str | None = None,
    ) -> Model:
        """Make a change, which is tried again only if a repeat `is_safe`.

        With `if_match` it never is, since a repeat could not tell its own change from another's.
        """
        response = self._transport.send(
            method,
            path,
            retry=dry_run or (is_safe and if_match is None),
            document=document,
            params={"dry_run": dry_run or None},
            headers={"If-Match": if_match},
        )
        return parse(model, response.content)

    def _get(self, model: type[Model], path: str, **params: Any) -> Model:
        return parse(model, self._transport.send("GET", path, retry=True, params=params).content)

    def _all(
        self, model: type[Page[Model]], path: str, cursor: str | None = None, /, **params: Any
    ) -> Iterator[Model]:
        while True:
            page = self._get(model, path, limit=PAGE_SIZE, cursor=cursor, **params)
            yield from page.items
            if (cursor := page.next) is None:
                return

    def _delete(
        self, path: str, gone: str, if_match: str | None, params: dict[str, Any] | None = None
    ) -> None:
        """Remove something. `gone` is the code with which a repeat shows that it is removed."""
        headers = {"If-Match": if_match}
        try:
            self._transport.send("DELETE", path, retry=False, params=params, headers=headers)
        except (ApiError, Unreachable) as error:
            if if_match is not None or not is_passing(error) or not self._transport.retries:
                raise
            try:
                self._transport.send("DELETE", path, retry=True, params=params)
            except ApiError as second:
                if second.code != gone:  # if it is gone, the first try went through
                    raise


def with_nulls(settings: BaseModel | None, cleared: Iterable[str]) -> BaseModel:
    """Return a body with the settings that are not None, and a null for each cleared one.

    It is a plain mapping, since the transport leaves out a model's fields that are None.
    """
    given = settings.model_dump(mode="json", exclude_none=True) if settings else {}
    return RootModel[dict[str, Any]](dict.fromkeys(cleared) | given)


def path_of(*parts: str) -> str:
    """Return the path of a topology, or of something under it."""
    # A URL drops "." and goes up at "..": releasing such an id would delete the topology.
    if {"", ".", ".."}.intersection(parts):
        raise InvalidError("invalid_request", "A name or an id cannot be empty, '.' or '..'.")
    return "/".join(["/v1/topologies", *(quote(part, safe="") for part in parts)])
