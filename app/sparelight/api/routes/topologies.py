"""Store, read, import, export and remove topologies."""

import asyncio
from typing import Annotated, Any

from fastapi import Depends, Header, Path, Query, Request, Response

from sparelight.api import bodies, examples, schema
from sparelight.api.bodies import reply
from sparelight.api.problems import documented
from sparelight.api.routing import Paging, TopologyName, new_router, service
from sparelight.errors import PreconditionError
from sparelight.formats import ImportOptions, read_topology, write_topology
from sparelight.models import ImportedTopology, Topology, TopologySummary
from sparelight.models.base import TOPOLOGY_NAME
from sparelight.models.imports import ADDED_BY_AN_IMPORT, ExportFormat
from sparelight.models.planning import CopyRequest
from sparelight.models.replies import Page
from sparelight.service.use_cases import copying, topologies
from sparelight.service.use_cases.topologies import Condition

router = new_router("Topologies")

_EXPORT_TYPES = {"json": "application/json", "graphml": "application/xml", "csv": "text/csv"}
# A multipart form is accepted too. Listing it here makes openapi-generator write invalid Java.
_UPLOADS = {
    "text/plain": {"schema": {"type": "string"}, "examples": examples.LINK_LIST},
    "application/octet-stream": schema.FILE,
}


async def _condition(
    if_match: Annotated[
        str | None, Header(description="Go ahead only if the topology still has this `ETag`.")
    ] = None,
    if_none_match: Annotated[
        str | None, Header(description="With `*`, go ahead only if the name is not in use.")
    ] = None,
) -> Condition:
    return Condition(if_match, if_none_match)


Conditional = Annotated[Condition, Depends(_condition)]
_EXAMPLE_NAME = examples.of(examples.NEW_TOPOLOGY)
NewName = Annotated[
    str,
    Path(
        pattern=TOPOLOGY_NAME,
        description="The topology's name, in letters, digits, `.`, `_` and `-`.",
        openapi_examples=_EXAMPLE_NAME,
    ),
]


@router.get("", summary="List topologies", response_model=Page[TopologySummary])
async def list_topologies(request: Request, window: Paging) -> Response:
    return reply(await service(request).query(topologies.listing, window))


@router.get(
    "/{name}",
    summary="Read a topology",
    response_model=Topology,
    responses={304: {"description": "The topology still has the `ETag` in `If-None-Match`."}},
)
async def get_topology(
    request: Request,
    name: TopologyName,
    if_none_match: Annotated[
        str | None, Header(description="Send no body if the topology still has this `ETag`.")
    ] = None,
) -> Response:
    """To edit the topology, change this reply and `PUT` it back with its `ETag` as `If-Match`."""
    stored = await service(request).read(name, topologies.get)
    headers = {"ETag": stored.etag}
    try:
        Condition(if_none_match=if_none_match).check(stored.etag)
    except PreconditionError:
        return Response(status_code=304, headers=headers)
    return reply(stored.topology, headers=headers)


@router.put(
    "/{name}",
    summary="Store or change a topology",
    status_code=201,
    response_model=ImportedTopology,
    response_description="Created.",
    responses={200: {"model": ImportedTopology, "description": "Changed."}}
    | documented("demands_in_the_way", "topology_changed"),
    openapi_extra=schema.json_body(Topology, examples.TOPOLOGY),
)
async def put_topology(request: Request, name: NewName, condition: Conditional) -> Response:
    """Creates the topology, or replaces it while it carries demands.

    No demand moves. If a demand would lose its channels, or miss its MCFP or its availability, the
    change is refused with a 409 that lists those demands. A change that only breaks a demand's
    constraint is accepted, and the reply names it in `broken_constraints` and `warnings`.
    """
    topology = await bodies.read_document(request, Topology, _topology_alone)
    stored = await topologies.put(service(request), name, topology, condition)
    topology = stored.topology
    if warnings := topology.remarks() + stored.warnings:
        topology = ImportedTopology.model_construct(
            **dict(topology), warnings=warnings, broken_constraints=stored.broken_constraints
        )
    return reply(topology, 201 if stored.is_new else 200, {"ETag": stored.etag})


@router.post(
    "/{name}/import",
    summary="Store or change a topology from a file",
    status_code=201,
    response_model=ImportedTopology,
    response_description="Stored. `columns` and `warnings` say how the file was read.",
    responses=documented("demands_in_the_way", "topology_changed", "invalid_file"),
    openapi_extra=schema.body(_UPLOADS),
)
async def import_topology(
    request: Request,
    name: NewName,
    options: Annotated[ImportOptions, Query()],
    condition: Conditional,
) -> Response:
    """Reads JSON, node-link JSON, GNPy, GML, GraphML, SNDlib, RFC 8345, TAPI, Net2Plan and tables.

    Send the file as the whole body, or as the only field of a multipart form. To choose a file in
    Swagger UI, set the body's type to `application/octet-stream`. Every option may be left out: a
    warning or an error names any option that the file needs.
    """
    data = await bodies.read_upload(request)
    imported = await bodies.parse_aside(request, lambda: read_topology(data, options))
    topology = Topology.model_construct(**_topology_alone(dict(imported)))
    stored = await topologies.put(service(request), name, topology, condition)
    added = {
        "name": name,
        "warnings": imported.warnings + stored.warnings,
        "broken_constraints": stored.broken_constraints,
    }
    return reply(imported.model_copy(update=added), 201, {"ETag": stored.etag})


@router.post(
    "/{name}/copy",
    summary="Copy a topology with its demands",
    status_code=201,
    response_model=Topology,
    response_description="The copy is stored.",
    responses=documented("topology_exists"),
    openapi_extra=schema.json_body(CopyRequest, examples.COPIES),
)
async def copy_topology(request: Request, name: TopologyName) -> Response:
    """The copy has the same demands on the same channels, and the same cuts and maintenance.

    Its events and the demands' histories start afresh. Changes to it never affect the original.
    """
    new_name = (await bodies.read_document(request, CopyRequest)).name
    stored = await copying.copy(service(request), name, new_name)
    location = f"{request.app.root_path}/v1/topologies/{new_name}"
    return reply(stored.topology, 201, {"ETag": stored.etag, "Location": location})


@router.get(
    "/{name}/export",
    summary="Export a topology as a file",
    response_class=Response,
    responses=schema.file_reply(Topology, "application/xml", "text/csv"),
)
async def export_topology(
    request: Request, name: TopologyName, format: ExportFormat = "json"
) -> Response:
    stored = await service(request).read(name, topologies.get)
    data = await asyncio.to_thread(write_topology, stored.topology, format)
    return bodies.download(data, f"{name}.{format}", _EXPORT_TYPES[format])


@router.delete(
    "/{name}",
    summary="Remove a topology",
    status_code=204,
    response_description="Removed.",
    responses=documented("topology_in_use", "topology_changed"),
)
async def delete_topology(
    request: Request,
    name: Annotated[str, Path(openapi_examples=_EXAMPLE_NAME)],
    condition: Conditional,
    force: Annotated[
        bool, Query(description="Remove the topology even if it has demands.")
    ] = False,
) -> Response:
    await topologies.delete(service(request), name, condition, force=force)
    return Response(status_code=204)


def _topology_alone(document: Any) -> Any:
    """The reply to an import can be `PUT` back too."""
    if isinstance(document, dict):
        return {key: value for key, value in document.items() if key not in ADDED_BY_AN_IMPORT}
    return document
