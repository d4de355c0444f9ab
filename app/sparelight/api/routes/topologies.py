"""Store, read, import, export and remove topologies."""

import asyncio
from functools import partial
from typing import Annotated, Any

from fastapi import Depends, Header, Path, Query, Request, Response

from sparelight.api import bodies, examples, schema
from sparelight.api.bodies import reply
from sparelight.api.problems import documented
from sparelight.api.routing import DryRun, Paging, TopologyName, etag_header, new_router, service
from sparelight.formats import ImportOptions, read_topology, write_topology
from sparelight.models import ImportedTopology, LinkChange, Topology, TopologySummary
from sparelight.models.base import TOPOLOGY_NAME
from sparelight.models.imports import ADDED_BY_AN_IMPORT, ExportFormat, FileReading
from sparelight.models.planning import CopyRequest
from sparelight.models.replies import Page
from sparelight.service.use_cases import copying, topologies
from sparelight.service.use_cases.conditions import Condition, matches
from sparelight.service.use_cases.editing.links import with_link_changed
from sparelight.service.use_cases.topologies import Stored

router = new_router("Topologies")

_EXPORT_TYPES = {"json": "application/json", "graphml": "application/xml", "csv": "text/csv"}
# A multipart form is accepted too. Listing it here makes openapi-generator write invalid Java.
_UPLOADS = {
    "text/plain": {"schema": {"type": "string"}, "examples": examples.LINK_LIST},
    "application/octet-stream": schema.FILE,
}


class ImportQuery(ImportOptions):
    """How to read a file, and how to store it."""

    keep: bool = False
    """If true, keep whatever the stored topology has and the file does not speak of, such as risk
    groups, failure rates and a link's fibres."""
    dry_run: bool = False
    """If true, compute the reply but change nothing."""


IfMatch = Annotated[
    str | None, Header(description="Go ahead only if the topology still has this `ETag`.")
]


async def _condition(
    if_match: IfMatch = None,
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
    headers = etag_header(stored.etag)
    if if_none_match is not None and matches(if_none_match, stored.etag):
        return Response(status_code=304, headers=headers)
    return reply(stored.topology, headers=headers)


@router.put(
    "/{name}",
    summary="Store or change a topology",
    status_code=201,
    response_model=ImportedTopology,
    response_description="Created.",
    responses={200: {"model": ImportedTopology, "description": "Changed, or a dry run."}}
    | documented("demands_in_the_way", "topology_changed"),
    openapi_extra=schema.json_body(Topology, examples.TOPOLOGY),
)
async def put_topology(
    request: Request, name: NewName, condition: Conditional, dry_run: DryRun = False
) -> Response:
    """Creates the topology, or replaces it while it carries demands.

    No demand moves. If a demand would lose its channels, or miss its MCFP or its availability, the
    change is refused with a 409 that lists those demands. A change that only breaks a demand's
    constraint is accepted, and the reply names it in `broken_constraints` and `warnings`.

    The reply's `changes` says what is added, altered and lost. A dry run has the `ETag` of the
    stored topology: send that as `If-Match`, to make exactly those changes.
    """
    topology = await bodies.read_document(request, Topology, _topology_alone)
    stored = await topologies.put(service(request), name, topology, condition, dry_run=dry_run)
    shown = _with_account(stored)
    has_account = dry_run or shown.changes or shown.warnings
    status = 201 if stored.is_new else 200
    return reply(shown if has_account else stored.topology, status, etag_header(stored.etag))


@router.patch(
    "/{name}/links/{id:path}",
    summary="Change one link",
    response_model=ImportedTopology,
    responses=documented("demands_in_the_way", "topology_changed"),
    openapi_extra=schema.json_body(LinkChange, examples.LINK_CHANGES),
)
async def change_link(
    request: Request,
    name: TopologyName,
    link_id: Annotated[str, Path(alias="id", openapi_examples=examples.of(examples.LINK_ID))],
    if_match: IfMatch = None,
    dry_run: DryRun = False,
) -> Response:
    """Changes the fields that the body names, and leaves the rest of the topology as it is.

    The rules and the reply are those of a `PUT` of the whole topology.
    """
    wanted = await bodies.read_document(request, LinkChange)
    change = partial(with_link_changed, link_id=link_id, change=wanted)
    stored = await topologies.edit(
        service(request), name, change, Condition(if_match), dry_run=dry_run
    )
    return reply(_with_account(stored), headers=etag_header(stored.etag))


@router.post(
    "/{name}/import",
    summary="Store or change a topology from a file",
    status_code=201,
    response_model=ImportedTopology,
    response_description="Stored. `columns` and `warnings` say how the file was read.",
    responses={200: {"model": ImportedTopology, "description": "A dry run."}}
    | documented("demands_in_the_way", "topology_changed", "invalid_file"),
    openapi_extra=schema.body(_UPLOADS),
)
async def import_topology(
    request: Request,
    name: NewName,
    options: Annotated[ImportQuery, Query()],
    condition: Conditional,
) -> Response:
    """Reads JSON, node-link JSON, GNPy, GML, GraphML, SNDlib, RFC 8345, TAPI, Net2Plan and tables.

    Send the file as the whole body, or as the only field of a multipart form. To choose a file in
    Swagger UI, set the body's type to `application/octet-stream`. Every option may be left out: a
    warning or an error names any option that the file needs.
    """
    data = await bodies.read_upload(request)
    imported = await bodies.parse_aside(request, lambda: read_topology(data, options))
    stated = imported.model_fields_set - ADDED_BY_AN_IMPORT
    topology = Topology.model_construct(stated, **_topology_alone(dict(imported)))
    stored = await topologies.put(
        service(request), name, topology, condition, keep=options.keep, dry_run=options.dry_run
    )
    reading = {field: getattr(imported, field) for field in FileReading.model_fields}
    shown = _with_account(stored).model_copy(update=reading)
    shown.warnings = list(dict.fromkeys(imported.warnings + shown.warnings))
    return reply(shown, 200 if options.dry_run else 201, etag_header(stored.etag))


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
    return reply(stored.topology, 201, etag_header(stored.etag) | {"Location": location})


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


def _with_account(stored: Stored) -> ImportedTopology:
    """The topology, with what its change did and what is odd in it."""
    return ImportedTopology.model_construct(
        **dict(stored.topology),
        warnings=stored.topology.remarks() + stored.warnings,
        broken_constraints=stored.broken_constraints,
        changes=stored.changes,
    )


def _topology_alone(document: Any) -> Any:
    """The reply to an import can be `PUT` back too."""
    if isinstance(document, dict):
        return {key: value for key, value in document.items() if key not in ADDED_BY_AN_IMPORT}
    return document
