"""The console's static files."""

from pathlib import Path

from fastapi import FastAPI, Request
from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

_FOLDER = Path(__file__).parents[2] / "console"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-cache",
}


class _ConsoleFiles(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def serve_console(app: FastAPI) -> None:
    async def page(request: Request) -> Response:
        return await files.get_response("index.html", request.scope)

    files = _ConsoleFiles(directory=_FOLDER)
    app.mount("/console", files)
    app.add_route("/", page, name="console", include_in_schema=False)
