"""Who may do what: bearer tokens, and with none, a guard against other sites' pages."""

import hmac
import ipaddress
import re
from base64 import b64decode
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from starlette.datastructures import Headers, QueryParams
from starlette.types import ASGIApp, Receive, Scope, Send

from sparelight.api.prefix import own_path
from sparelight.api.problems import problem
from sparelight.api.restconf import is_restconf
from sparelight.errors import quote

_OPEN = re.compile(r"/(healthz|readyz|docs|openapi\.json|(docs|console)/.*)?")
_HAS_DRY_RUN = re.compile(
    r"POST /v1/topologies/[^/]+/(demands(/batch|/.+/reroute)?|risks/.+/drain)"
    r"|POST /v1/topologies/[^/]+/(heal|import|operations|optimize|reports)"
    r"|PATCH /v1/topologies/[^/]+/(demands|links)/.+"
    r"|PUT /v1/topologies/[^/]+(/risks/.+/state)?"
)
_READS_BY_POST = re.compile(r"/restconf/operations/tapi-connectivity:get-[a-z-]+")

_Refusal = tuple[int, str, str]


@dataclass(frozen=True)
class Access:
    token: str | None = field(default=None, repr=False)
    read_token: str | None = field(default=None, repr=False)
    allowed_hosts: frozenset[str] = frozenset()
    """Names, beside `localhost` and addresses, under which browsers may use an open service."""
    any_host: bool = False
    """The service is open to a network, where programs may know it by any name."""


class AccessGuard:
    """Refuses a request that its sender may not make."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app = app
        self.access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app: ASGIApp = self.app
        if scope["type"] == "http" and not _OPEN.fullmatch(own_path(scope)):
            check = self._check_token if self.access.token else self._check_site
            if refusal := check(scope, Headers(scope=scope)):
                app = problem(scope, *refusal)
        await app(scope, receive, send)

    def _check_token(self, scope: Scope, headers: Headers) -> _Refusal | None:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "basic" and is_restconf(scope):
            # A browser remembers such a password, and sends it for any site's page.
            if refusal := _check_origin(scope, headers):
                return refusal
            given = _basic_password(given)
        elif scheme.lower() != "bearer":
            basic = ", or as the Basic password of any user" if is_restconf(scope) else ""
            return 401, "unauthorized", f"Send a token, as 'Authorization: Bearer TOKEN'{basic}."
        if _is_token(given, self.access.token):
            return None
        if not _is_token(given, self.access.read_token):
            return 401, "unauthorized", "The token is not one of this service's."
        if _changes_state(scope):
            return 403, "read_only", "This token may read and make dry runs, but change nothing."
        return None

    def _check_site(self, scope: Scope, headers: Headers) -> _Refusal | None:
        """A site can point its own name at this machine, and so `Host` is checked too."""
        host, origin = headers.get("host", "localhost"), headers.get("origin")
        if (origin or not self.access.any_host) and not self._is_known(host):
            detail = f"With no token set, the name {quote(host)} must be in --allowed-hosts."
            return 403, "unknown_host", detail
        return _check_origin(scope, headers)

    def _is_known(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name not in ("localhost", "127.0.0.1") and name not in self.access.allowed_hosts:
                ipaddress.ip_address(name)
        except ValueError:
            return False
        return True


def _check_origin(scope: Scope, headers: Headers) -> _Refusal | None:
    """A browser names the page behind each request that may change state, in `Origin`."""
    origin = headers.get("origin")
    if scope["method"] not in ("GET", "HEAD") and (
        headers.get("sec-fetch-site") not in (None, "same-origin", "none")
        or (origin is not None and origin.partition("://")[2] != headers.get("host", "localhost"))
    ):
        return 403, "cross_site", "A page from another site may not change this service."
    return None


def _basic_password(credentials: str) -> str:
    try:
        return b64decode(credentials).decode().partition(":")[2]
    except ValueError:
        return ""


def _is_token(given: str, token: str | None) -> bool:
    return token is not None and hmac.compare_digest(given.strip().encode(), token.encode())


def _changes_state(scope: Scope) -> bool:
    if _HAS_DRY_RUN.fullmatch(f"{scope['method']} {own_path(scope)}"):
        given = QueryParams(scope["query_string"]).getlist("dry_run")
        return len(given) != 1 or given[0].lower() not in ("true", "1")
    return scope["method"] not in ("GET", "HEAD") and not _READS_BY_POST.fullmatch(own_path(scope))
