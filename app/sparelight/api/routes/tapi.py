"""The Transport API's resources and operations. Its YANG describes them, and OpenAPI does not."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar
from urllib.parse import quote

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import StreamingResponse

from sparelight.api import bodies
from sparelight.api.restconf import PLAIN_JSON, ROOT, YANG_JSON, accepted_type
from sparelight.api.routing import StrictRoute, service
from sparelight.api.tally import Tally
from sparelight.errors import MediaTypeError, NotFoundError
from sparelight.service.use_cases.snapshots import Snapshot
from sparelight.tapi import provisioning
from sparelight.tapi.context import Context
from sparelight.tapi.provisioning import Offer
from sparelight.tapi.requests import NewServices, NoInput, ServiceReference, ServiceRequest
from sparelight.tapi.tree import Branch, PathStep, encode, parse_path, select

T = TypeVar("T")

_CONNECTIVITY = "/data/tapi-common:context/tapi-connectivity:connectivity-context"
_SERVICES = f"{_CONNECTIVITY}/connectivity-service"
_OPERATION = "/operations/tapi-connectivity:"
_NOT_CACHED = {"Cache-Control": "no-cache"}
# Readers take turns on it, a chunk at a time. More threads would crowd out the topologies' own.
_BUILDER = ThreadPoolExecutor(1, thread_name_prefix="tapi")


class NotAcceptableError(MediaTypeError):
    status = 406


async def _check_accept(request: Request) -> None:
    if accepted_type(request.scope) is None:
        detail = f"Replies are JSON. Accept {YANG_JSON} or {PLAIN_JSON}."
        raise NotAcceptableError("not_acceptable", detail)


router = APIRouter(
    prefix=ROOT,
    route_class=StrictRoute,
    dependencies=[Depends(_check_accept)],
    include_in_schema=False,
)


@router.get("/data")
@router.get("/data/{path:path}")
async def tapi_read(request: Request) -> Response:
    path, context = _path(request), _context(request, await _read(request))
    found = await _aside(lambda: select(context.tree(), path))
    match path:
        case [_, PathStep("service-interface-point", [_])] if (
            request.headers.get("accept") == PLAIN_JSON
        ):
            [[point]] = found.values()
            found |= point  # ONOS looks for the members outside their list
    return await _reply(request, found)


@router.post(_CONNECTIVITY)
@router.post(f"{_CONNECTIVITY}/")
async def tapi_create(request: Request) -> Response:
    with Tally(request) as tally:
        wanted = (await bodies.read_document(request, NewServices)).connectivity_service
        offer = _offer(request)
        await tally.run(offer.topology, provisioning.create, offer, wanted)
        tally.placed(len(wanted))
    key = f"={quote(wanted[0].uuid, '')}" if len(wanted) == 1 else ""
    return Response(None, 201, {"Location": f"{request.app.root_path}{ROOT}{_SERVICES}{key}"})


@router.delete(_SERVICES + "={uuid:path}")
async def tapi_delete(request: Request) -> Response:
    match _path(request):
        case [_, _, PathStep(keys=keys)]:
            name = _offer(request).topology
            await service(request).write(name, provisioning.delete, ",".join(keys))
            return Response(status_code=204)
    raise NotFoundError("not_found", "Only a whole connectivity-service can be deleted.")


@router.post(f"{_OPERATION}create-connectivity-service")
async def tapi_create_service(request: Request) -> Response:
    with Tally(request) as tally:
        wanted, offer = await bodies.read_document(request, ServiceRequest), _offer(request)
        now = await tally.run(offer.topology, provisioning.create_and_read, offer, wanted)
        tally.placed(1)
    demand = await _aside(lambda: provisioning.find(now.demands, wanted.uuid))
    return await _output(request, _context(request, now).connectivity.service(demand))


@router.post(f"{_OPERATION}get-connectivity-service-list")
async def tapi_list_services(request: Request) -> Response:
    if bodies.is_sent(request):
        await bodies.read_document(request, NoInput)
    return await _output(request, _context(request, await _read(request)).connectivity.services())


@router.post(f"{_OPERATION}get-connectivity-service-details")
async def tapi_get_service(request: Request) -> Response:
    wanted = (await bodies.read_document(request, ServiceReference)).wanted
    now = await _read(request)
    demand = await _aside(lambda: provisioning.find(now.demands, wanted))
    return await _output(request, _context(request, now).connectivity.service(demand))


@router.post(f"{_OPERATION}delete-connectivity-service")
async def tapi_delete_service(request: Request) -> Response:
    wanted = (await bodies.read_document(request, ServiceReference)).wanted
    name = _offer(request).topology
    await service(request).write(name, provisioning.delete, wanted, or_name=True)
    return Response(status_code=204)


def _offer(request: Request) -> Offer:
    found: Offer = request.app.state.tapi
    return found


async def _read(request: Request) -> Snapshot:
    return await service(request).read(_offer(request).topology, provisioning.read)


def _context(request: Request, snapshot: Snapshot) -> Context:
    return Context(snapshot, _offer(request).topology)


def _path(request: Request) -> list[PathStep]:
    return parse_path(request.scope["raw_path"].decode("latin-1").partition(f"{ROOT}/data")[2])


async def _output(request: Request, services: object) -> Response:
    return await _reply(request, Branch({"tapi-connectivity:output": Branch(service=services)}))


async def _reply(request: Request, document: Branch) -> Response:
    """A long one is sent as it is built, and so is never whole in memory."""
    chunks, kind = encode(document), accepted_type(request.scope)
    first = await _aside(lambda: list(islice(chunks, 2)))
    if len(first) == 1:
        return Response(first[0], 200, _NOT_CACHED, kind)

    async def stream() -> AsyncIterator[bytes]:
        yield b"".join(first)
        while chunk := await _aside(lambda: next(chunks, None)):
            yield chunk

    return StreamingResponse(stream(), 200, _NOT_CACHED, kind)


def _aside(build: Callable[[], T]) -> Awaitable[T]:
    return asyncio.get_running_loop().run_in_executor(_BUILDER, build)
