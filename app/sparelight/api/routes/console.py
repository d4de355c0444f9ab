"""The console's static files."""

import mimetypes
import re
from pathlib import Path

from fastapi import FastAPI, Request
from starlette.responses import HTMLResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

_FOLDER = Path(__file__).parents[2] / "console"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-cache",
}
_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_RELATIVE_LINK = re.compile(r'(?<==")(?=console/|docs")')


class _ConsoleFiles(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def serve_console(app: FastAPI) -> None:
    async def page(request: Request) -> Response:
        if not app.root_path:
            return await files.get_response("index.html", request.scope)
        # Opened as /prefix, with no final slash, a relative link would miss the prefix.
        text = (_FOLDER / "index.html").read_text("utf-8")
        return HTMLResponse(_RELATIVE_LINK.sub(f"{app.root_path}/", text), headers=_HEADERS)

    # Windows's registry may call a script plain text, which no browser runs. Swagger UI's too.
    for suffix, media_type in _TYPES.items():
        mimetypes.add_type(media_type, f".{suffix}")
    files = _ConsoleFiles(directory=_FOLDER)
    app.mount("/console", files)
    app.add_route("/", page, name="console", include_in_schema=False)
