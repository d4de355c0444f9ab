"""`HEAD` wherever there is a `GET`, and the methods that a path takes."""

from fastapi import Request
from starlette.routing import Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")


class HeadAsGet:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            await self.app(scope, receive, send)
            return

        async def send_head(message: Message) -> None:
            if message["type"] == "http.response.start":
                await send(message)
                await send({"type": "http.response.body"})  # this also ends an event stream

        as_get = {**scope, "method": "GET"}  # a copy: the server reads the method again
        try:
            await self.app(as_get, receive, send_head)
        finally:
            scope.update(as_get, method="HEAD")  # the route and the error code, for the metrics


def allowed_methods(request: Request) -> str:
    """The `Allow` header. The router's own names only the first route that has the path."""

    def is_routed(method: str) -> bool:
        asked = {**request.scope, "method": "GET" if method == "HEAD" else method}
        return any(route.matches(asked)[0] is Match.FULL for route in request.app.routes)

    is_file = "app_root_path" in request.scope  # which a mount sets
    return ", ".join(("GET", "HEAD") if is_file else filter(is_routed, _METHODS))
