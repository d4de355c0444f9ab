"""Every error as an RFC 9457 problem document, or under `/restconf` in that protocol's form."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import Scope

from sparelight.api.error_examples import BY_CODE
from sparelight.api.methods import allowed_methods
from sparelight.api.restconf import error_reply, is_restconf
from sparelight.errors import SparelightError, invalid_fields, quote, title_of

MEDIA_TYPE = "application/problem+json"
CODE_KEY = "sparelight.code"
"""Where in the ASGI scope the error code is left, for the log and the metrics."""

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


def documented(*codes: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` for a route's typical errors, by their codes in `error_examples`."""
    return {BY_CODE[code].status: _described(code) for code in codes}


def other_refusals() -> dict[int | str, dict[str, Any]]:
    """The `responses` for the refusals that any route may give, which are described only once."""
    return {"4XX": _described("unknown_topology")}


def _described(code: str) -> dict[str, Any]:
    status, meaning, detail, extra = BY_CODE[code]
    example = json.loads(problem_json(status, code, detail, **extra))
    content = {"schema": {"$ref": "#/components/schemas/Problem"}, "example": example}
    return {"description": meaning, "content": {MEDIA_TYPE: content}}


def problem_json(status: int, code: str, detail: str, **extra: Any) -> str:
    standard = {"type": "about:blank", "title": title_of(status), "status": status}
    return json.dumps({**standard, "code": code, "detail": detail, **extra})


def problem(
    scope: Scope,
    status: int,
    code: str,
    detail: str,
    *,
    extra: Mapping[str, Any] | None = None,
    headers: Mapping[str, str] | None = None,
    kind: type[SparelightError] = SparelightError,
) -> Response:
    scope[CODE_KEY] = code
    extra, headers = extra or {}, headers or _HEADERS.get(status)
    if is_restconf(scope):
        return error_reply(scope, status, code, detail, extra, headers, kind)
    return Response(problem_json(status, code, detail, **extra), status, headers, MEDIA_TYPE)


def answer_errors_as_problems(app: FastAPI) -> None:
    @app.exception_handler(SparelightError)
    async def refused(request: Request, error: SparelightError) -> Response:
        scope, kind = request.scope, type(error)
        return problem(scope, error.status, error.code, error.detail, extra=error.extra, kind=kind)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        findings = [finding | {"loc": finding["loc"][1:]} for finding in error.errors()]
        return await refused(request, invalid_fields(findings))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        code = HTTPStatus(error.status_code).name.lower()
        asked = f"{request.method} {quote(request.scope['path'])}"
        manual = "docs/tapi.md" if is_restconf(request.scope) else f"{app.root_path}/docs"
        detail = f"No operation matches {asked}. See {manual}."
        headers = {"Allow": allowed_methods(request)} if error.status_code == 405 else error.headers
        return problem(request.scope, error.status_code, code, detail, headers=headers)

    @app.exception_handler(ClientDisconnect)
    async def abandoned(request: Request, _: ClientDisconnect) -> Response:
        return problem(request.scope, 400, "incomplete_body", "The body ended early.")
