"""See to it that no route passes over `If-Match`, or a change over `If-None-Match`."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.routing import BaseRoute, Match
from starlette.types import ASGIApp, Receive, Scope, Send

from sparelight.api.problems import problem
from sparelight.api.routing import StrictRoute

_CONDITIONS = {b"if-match", b"if-none-match"}


class ConditionGuard:
    """Refuses a condition that the route does not declare, and joins its lines for one that does.

    A read may pass over `If-None-Match`, since that only costs a body that was not needed.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self.app
        if any(name in _CONDITIONS for name, _ in scope.get("headers", ())):
            _join_lines(scope)
            if header := _unread_condition(scope):
                detail = (
                    f"This route cannot honour {header}, so nothing was done. "
                    "Leave that header out."
                )
                app = problem(scope, 422, "invalid_request", detail)
        await app(scope, receive, send)


def _join_lines(scope: Scope) -> None:
    """Several lines of one header are one list, of which a route would see only the first."""
    headers = MutableHeaders(scope=scope)
    for name in map(bytes.decode, _CONDITIONS):
        if lines := headers.getlist(name):
            headers[name] = ", ".join(lines)


def _unread_condition(scope: Scope) -> str | None:
    is_read = scope["method"] in ("GET", "HEAD")
    route = _route_of({**scope, "method": "GET"} if is_read else scope)
    if route is None:  # the router will say so
        return None
    declared = route.header_names if isinstance(route, StrictRoute) else set()
    binding = ["If-Match"] if is_read else ["If-Match", "If-None-Match"]
    for header in binding:
        if header in Headers(scope=scope) and header.lower() not in declared:
            return header
    return None


def _route_of(scope: Scope) -> BaseRoute | None:
    routes: list[BaseRoute] = scope["app"].routes
    return next((route for route in routes if route.matches(dict(scope))[0] is Match.FULL), None)
