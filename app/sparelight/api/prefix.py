"""Serve under a proxy's path prefix, whether the proxy strips it or passes it on."""

import re

from starlette.types import ASGIApp, Receive, Scope, Send

from sparelight.errors import InvalidError, quote

_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
# With one of these, a path that has the prefix could not be told from one that has lost it.
_OWN = re.compile(r"/v1|/(v1/topologies|console|docs|openapi\.json|metrics|healthz|readyz)(/.*)?")


def checked_prefix(given: str) -> str:
    prefix = given.removesuffix("/")
    if not _PREFIX.fullmatch(prefix):
        cause = "must look like /optical/pce, in letters, digits and . _ ~ -"
    elif _OWN.fullmatch(prefix):
        cause = "is one of the service's own paths. Choose another."
    else:
        return prefix
    raise InvalidError("invalid_option", f"--root-path {quote(given)} {cause}")


def own_path(scope: Scope) -> str:
    path: str = scope["path"]
    return path.removeprefix(scope["root_path"])


class UnderPrefix:
    """Makes every `path` start with `root_path`, as the routes and mounts expect."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        prefix, path = scope["root_path"], scope["path"]
        if path == prefix:
            scope["path"] = f"{prefix}/"
        elif not path.startswith(f"{prefix}/"):
            scope["path"] = prefix + path
        await self.app(scope, receive, send)
