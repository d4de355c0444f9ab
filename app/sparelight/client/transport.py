"""Send a request, retry it where that is safe, and turn a failure into an exception."""

import threading
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx2
from pydantic import BaseModel, ValidationError

from sparelight.client.errors import ApiError, Unreachable, error_for
from sparelight.errors import InvalidError, SparelightError
from sparelight.models import Problem
from sparelight.models.demand import TO_SERVICE

Model = TypeVar("Model", bound=BaseModel)

_MAY_STILL_BE_COMMITTED = (
    "The change may still be committed. To find out, read the topology's demands or its events. "
    "A demand that has an id can safely be sent again."
)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 2.0
_LONGEST_RETRY_AFTER = 120.0


class _RetryAfter(threading.local):
    """When this thread may try again, by the last reply that it had."""

    moment = 0.0

    def left(self) -> float:
        return max(self.moment - time.monotonic(), 0)


class Transport:
    def __init__(
        self,
        url: str,
        token: str | None,
        timeout: float | None,
        retries: int,
        carrier: httpx2.BaseTransport | None = None,
    ) -> None:
        """`carrier` takes the requests in place of the network."""
        try:
            address = httpx2.URL(url)
        except httpx2.InvalidURL:
            address = httpx2.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise InvalidError("invalid_url", "The URL must look like http://127.0.0.1:8000.")
        if token and not (token.isascii() and token.isprintable() and token == token.strip()):
            raise InvalidError("invalid_token", "A token is printable ASCII, with no spaces.")
        self.retries = retries
        self._retry_after = _RetryAfter()
        self._where = f"{address.scheme}://{address.netloc.decode()}"
        self._http = httpx2.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {token}"} if token else None,
            timeout=timeout,
            transport=carrier,
            limits=httpx2.Limits(max_connections=None, max_keepalive_connections=None),
            trust_env=address.host not in _LOOPBACK,  # a proxy's loopback is not ours
        )

    def send(
        self,
        method: str,
        path: str,
        *,
        retry: bool,
        stream: bool = False,
        document: BaseModel | None = None,
        content: bytes | None = None,
        params: dict[str, Any] | None = None,
        headers: dict[str, str | None] | None = None,
    ) -> httpx2.Response:
        """Parameters and headers that are None are left out."""
        if document is not None:
            content = document.model_dump_json(exclude_none=True, context=TO_SERVICE).encode()
            headers = {"Content-Type": "application/json", **(headers or {})}
        request = self._http.build_request(
            method, path, content=content, params=_given(params), headers=_given(headers)
        )
        retries = self.retries if retry else 0
        for attempt in range(retries):
            if early := self._retry_after.left():  # an earlier call was told to wait
                time.sleep(early)
            try:
                return self._send(request, stream)
            except (ApiError, Unreachable) as error:
                if not is_passing(error):
                    raise
                time.sleep(self.pause(attempt))
        return self._send(request, stream)

    def pause(self, attempt: int) -> float:
        """The seconds to wait before another try."""
        growing = min(_FIRST_PAUSE_SECONDS * 3.0 ** min(attempt, 8), _LONGEST_PAUSE_SECONDS)
        return max(growing, self._retry_after.left())

    def close(self) -> None:
        self._http.close()

    def _send(self, request: httpx2.Request, stream: bool) -> httpx2.Response:
        try:
            response = self._http.send(request, stream=stream)
            if not response.is_success:
                self._retry_after.moment = time.monotonic() + _seconds_asked(response)
                response.read()
                raise error_for(_problem_in(response))
        except httpx2.TransportError as error:
            cause = str(error) or type(error).__name__
            detail = f"No answer from {self._where}: {cause}"
            if _may_have_changed_something(request, error):
                detail = f"{detail.rstrip('.')}. {_MAY_STILL_BE_COMMITTED}"
            raise Unreachable("unreachable", detail) from error
        return response


def _may_have_changed_something(request: httpx2.Request, error: httpx2.TransportError) -> bool:
    was_sent = not isinstance(error, httpx2.ConnectError | httpx2.ConnectTimeout)
    return was_sent and request.method != "GET" and request.url.params.get("dry_run") != "true"


def parse(model: type[Model], text: str | bytes) -> Model:
    """Fields that a later release has added are ignored."""
    try:
        return model.model_validate_json(text, extra="ignore")
    except ValidationError as error:
        detail = "The reply is not Sparelight's. Check the URL."
        raise SparelightError("unexpected_reply", detail) from error


def is_passing(error: SparelightError) -> bool:
    return isinstance(error, Unreachable) or error.status in (429, 502, 503, 504)


def _seconds_asked(response: httpx2.Response) -> float:
    """`Retry-After` is a number of seconds, or a date."""
    given = response.headers.get("Retry-After", "")
    with suppress(ValueError, OverflowError):
        if given.isdecimal():
            return min(int(given), _LONGEST_RETRY_AFTER)
        return min(parsedate_to_datetime(given).timestamp() - time.time(), _LONGEST_RETRY_AFTER)
    return 0


def _problem_in(response: httpx2.Response) -> Problem:
    try:
        return parse(Problem, response.content)
    except SparelightError as error:  # from a proxy, or from some other server
        detail = f"HTTP {response.status_code}. {error.detail}"
        status, title = response.status_code, response.reason_phrase
        return Problem(title=title, status=status, code=error.code, detail=detail)


def _given(values: dict[str, Any] | None) -> dict[str, Any] | None:
    return {key: value for key, value in (values or {}).items() if value is not None} or None
