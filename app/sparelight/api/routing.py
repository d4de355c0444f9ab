"""What the routes share: their router, and the parameters that several take."""

import re
from collections.abc import Callable, Coroutine, Iterator
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute

from sparelight.api import bodies, examples
from sparelight.api.problems import documented, other_refusals
from sparelight.errors import InvalidError, unknown
from sparelight.service.ledger.service import Service
from sparelight.service.use_cases.paging import Window

LARGEST_PAGE = 5000


class StrictRoute(APIRoute):
    """Refuses an unknown query parameter, and a body that it would not read.

    To ignore `?dryrun=true`, or `{"dry_run": true}`, would change a live network.
    """

    @property
    def header_names(self) -> set[str]:
        """The headers that the route declares, in lower case."""
        return set(_header_names(self.dependant))

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, known = super().get_route_handler(), set(_query_names(self.dependant))
        endpoint, plain = self.endpoint, _plain_arguments(self.dependant)
        headers = self.header_names
        # TAPI's routes are not described in OpenAPI, and each of its POSTs reads the body.
        is_tapi_post = not self.include_in_schema and "POST" in (self.methods or ())
        reads_body = is_tapi_post or "requestBody" in (self.openapi_extra or {})

        async def handle_known(request: Request) -> Response:
            if not reads_body and bodies.is_sent(request):
                await _refuse_fields(request, known)
            if request.scope["query_string"]:
                for name in request.query_params.keys() - known:
                    raise InvalidError("invalid_request", unknown("query parameter", name, known))
            elif plain is not None and not any(name in request.headers for name in headers):
                # With nothing to validate, this is a tenth faster.
                arguments = {name: request.path_params[alias] for name, alias in plain.items()}
                return await endpoint(request, **arguments)  # type: ignore[no-any-return]
            return await handle(request)

        return handle_known


async def _refuse_fields(request: Request, in_query: set[str]) -> None:
    """Some clients send `{}` or `null` where they have nothing to say, and that may pass."""
    data = await bodies.read_bytes(request)
    if re.fullmatch(rb"\s*+(\{\s*+\}|\[\s*+\]|null)?\s*+", data):
        return
    detail = "This route takes no body, so nothing was done."
    for name in sorted(name for name in in_query if name.encode() in data[:10_000]):
        detail += f" {name} is a query parameter: put it in the URL, as in ?{name}="
        detail += "true." if name in ("dry_run", "force") else "VALUE."
    raise InvalidError("invalid_request", detail)


def _plain_arguments(dependant: Dependant) -> dict[str, str] | None:
    """The names and aliases of a route's path parameters, if FastAPI need not check its arguments.

    That is so if they are unconstrained text, and every other parameter is optional.
    """
    path, others = dependant.path_params, [*dependant.query_params, *dependant.header_params]
    if dependant.dependencies or dependant.body_params:
        return None
    is_text = all(x.field_info.annotation is str and not x.field_info.metadata for x in path)
    if not is_text or any(each.field_info.is_required() for each in others):
        return None
    return {each.name: each.alias for each in path} if dependant.request_param_name else None


def _query_names(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.query_params:
        yield from getattr(parameter.field_info.annotation, "model_fields", [parameter.alias])
    for inner in dependant.dependencies:
        yield from _query_names(inner)


def _header_names(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.header_params:
        yield parameter.alias.lower()
    for inner in dependant.dependencies:
        yield from _header_names(inner)


def etag_header(etag: str | None) -> dict[str, str]:
    """Return the header that gives a tag, or no header if there is nothing to tag."""
    return {"ETag": etag} if etag else {}


def new_router(tag: str) -> APIRouter:
    return APIRouter(
        prefix="/v1/topologies",
        tags=[tag],
        route_class=StrictRoute,
        generate_unique_id_function=lambda route: route.name,
        responses=documented("database_unavailable") | other_refusals(),
    )


def service(request: Request) -> Service:
    found: Service = request.app.state.service
    return found


async def _window(
    limit: Annotated[
        int, Query(ge=1, le=LARGEST_PAGE, description="The most items on a page.")
    ] = 100,
    cursor: Annotated[
        str | None, Query(pattern="^[0-9]{1,18}$", description="The previous page's `next` value.")
    ] = None,
) -> Window:
    return Window(int(cursor or 0), limit)


Paging = Annotated[Window, Depends(_window)]
TopologyName = Annotated[
    str, Path(description="The topology's name.", openapi_examples=examples.of("eon19", "nsfnet"))
]


DryRun = Annotated[bool, Query(description="If true, compute the reply but change nothing.")]
