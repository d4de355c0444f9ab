"""Ask for lightpaths, read them, and release them."""

import asyncio
import functools
from collections.abc import Callable
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import Header, Path, Query, Request, Response

from sparelight.api import bodies, examples, preferences
from sparelight.api.batch_body import (
    FILE_TYPES,
    BatchOptions,
    explained,
    read_batch,
    shown_if_refused,
)
from sparelight.api.bodies import reply
from sparelight.api.hanging_up import stopped_by_hang_up
from sparelight.api.problems import documented
from sparelight.api.routing import DryRun, Paging, TopologyName, etag_header, new_router, service
from sparelight.api.schema import file_reply, json_body
from sparelight.api.tally import Tally
from sparelight.engine.live.state.documents import Standing
from sparelight.errors import InvalidError
from sparelight.formats import write_demands
from sparelight.models import Demand, DemandChange, DemandRequest, History, Reroute
from sparelight.models.base import TOPOLOGY_NAME
from sparelight.models.batches import BatchEntry, BatchResult
from sparelight.models.demand import DemandState
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.models.operations import Operations, OperationsResult, Released
from sparelight.models.planning import Goal
from sparelight.models.replies import DemandBatch, Page
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases import batches, changes, conditions, demands, operations, views
from sparelight.service.use_cases.batches import Batched
from sparelight.service.use_cases.conditions import Tagged, on_demand
from sparelight.service.use_cases.history import history
from sparelight.service.use_cases.paging import EVERYTHING
from sparelight.service.use_cases.planning import whole_batches

_ANY = views.DemandFilter()
_WRITTEN_ON_THE_LOOP = 10

router = new_router("Demands")

DemandId = Annotated[str, Path(alias="id", openapi_examples=examples.of(examples.DEMAND_ID))]
IfMatch = Annotated[
    str | None, Header(description="Refuse with a 412 unless the demand still has this `ETag`.")
]
_NOT_CHANGED = documented("unknown_demand", "no_working_wavelength")
_NOT_PLACED = documented("no_working_wavelength", "unknown_node")
_NO_SUCH_DEMAND = documented("unknown_demand")
_NOTHING_NEW = "A dry run, or a repeat of a request that was accepted before."
_PARTIAL = "With `partial`, the status is always 200."


@router.post(
    "/{name}/demands",
    summary="Compute and reserve a lightpath",
    status_code=201,
    response_model=Demand,
    response_description="The demand is reserved and stored.",
    responses={200: {"model": Demand, "description": _NOTHING_NEW}, **_NOT_PLACED},
    openapi_extra=json_body(DemandRequest, examples.DEMANDS),
)
async def provision(request: Request, name: TopologyName, dry_run: DryRun = False) -> Response:
    """Finds a working path, and a protection path if the demand needs one, and reserves both.

    On a topology with transponder modes, such as `nsfnet`, ask for a bit rate: `{"source": "IL",
    "destination": "NY", "rate_gbps": 400}`. To adopt a lightpath that exists, give its `working`
    path. To reserve exactly what a dry run found, send its reply back.

    A demand that does not fit is *blocked*, and gets a 409. The error's `bottlenecks` says where
    room is lacking, and its `lowest_feasible_mcfp` is the smallest MCFP that would fit.
    """
    with Tally(request, dry_run=dry_run) as tally:
        wanted = await bodies.read_document(request, DemandRequest)
        provisioned, etag = await tally.run(name, conditions.provision, wanted, dry_run=dry_run)
        tally.placed(1)
    demand = provisioned.demand
    if not provisioned.is_new:
        return reply(demand, headers=etag_header(etag))
    location = f"{request.app.root_path}/v1/topologies/{name}/demands/{quote(demand.id, '')}"
    return reply(demand, 201, etag_header(etag) | {"Location": location})


@router.post(
    "/{name}/demands/batch",
    summary="Reserve a list or a sheet of demands",
    status_code=201,
    response_model=BatchResult,
    response_description="All the demands are reserved and stored.",
    responses={200: {"model": BatchResult, "description": f"{_NOTHING_NEW} {_PARTIAL}"}}
    | _NOT_PLACED,
    openapi_extra=json_body(DemandBatch, examples.BATCH, required=True, **FILE_TYPES),
)
async def provision_all(
    request: Request,
    name: TopologyName,
    options: BatchOptions,
    dry_run: DryRun = False,
    partial: Annotated[
        bool, Query(description="Place the demands that fit, and list the rest in `failed`.")
    ] = False,
    optimize: Annotated[
        bool, Query(description="Place the demands as a whole, which fits more than in order.")
    ] = False,
    minimize: Annotated[
        Goal | None, Query(description="With `optimize`: what to minimise. By default, spectrum.")
    ] = None,
    seconds: Annotated[
        float | None,
        Query(gt=0, le=MAX_BATCH_SECONDS, description="With `optimize`: its time. By default, 5."),
    ] = None,
    accept_degraded: Annotated[
        bool,
        Query(description="Adopt given paths that miss their MCFP or availability, as `degraded`."),
    ] = False,
    id_prefix: Annotated[
        str | None,
        Query(
            pattern=TOPOLOGY_NAME,
            description="Name the demands that have no id `PREFIX-1`, `PREFIX-2` and so on, by "
            "their places in the batch. That makes the batch safe to repeat.",
        ),
    ] = None,
) -> Response:
    """Places demands in order. If one fails, none is reserved, unless `partial` is set.

    The body is a list of requests, an export of demands, a CSV file, a workbook or GNPy's path
    requests. In an error, `index` names the demand that failed and, for a file, `failed` lists
    every bad row.
    """
    with Tally(request, dry_run=dry_run) as tally:
        if (minimize or seconds) and not optimize:
            raise InvalidError("invalid_request", "minimize and seconds need optimize=true.")
        batch = await read_batch(request, name, options)
        if id_prefix:
            batch = batch._replace(entries=_with_ids(batch.entries, id_prefix))
        place: Callable[..., Batched] = functools.partial(
            batches.provision_all, accept_degraded=accept_degraded
        )
        if optimize:
            async with stopped_by_hang_up(request, dry_run):
                place = await whole_batches.prepare(
                    service(request),
                    name,
                    batch.entries,
                    minimize,
                    seconds,
                    accept_degraded=accept_degraded,
                )
        with shown_if_refused(batch):
            result, is_new = await tally.run(
                name, place, batch.entries, partial=partial, dry_run=dry_run
            )
        tally.placed(len(result.items))
        for failure in result.failed:
            tally.not_placed(failure.code)
    shown = (
        explained(batch, result)
        if batch.is_file or partial or optimize
        else _whole_list(result.items)
    )
    return reply(shown, 201 if is_new and not partial else 200)


def _with_ids(entries: list[BatchEntry], prefix: str) -> list[BatchEntry]:
    named = []
    for place, entry in enumerate(entries, start=1):
        if isinstance(entry.request, DemandRequest) and entry.request.id is None:
            request = entry.request.model_copy(update={"id": f"{prefix}-{place}"})
            entry = entry._replace(request=request)
        named.append(entry)
    return named


@router.post(
    "/{name}/operations",
    summary="Provision and release in order, in one commit",
    response_model=OperationsResult,
    responses={200: {"headers": preferences.DESCRIBED}},
    openapi_extra=json_body(Operations, examples.OPERATIONS),
)
async def apply_operations(
    request: Request, name: TopologyName, dry_run: DryRun = False, prefer: preferences.Prefer = None
) -> Response:
    """Applies the operations in order, and stops at the first that is refused.

    The operations before the refusal stay applied. The reply is still a 200, with the error in
    `refused`.

    With `Prefer: return=minimal`, `done` gives each demand in brief. A blocked demand is then not
    explained: its code is usually `does_not_fit`, and `fits_when_empty` is false if no release
    could help. The same demands and events are stored.
    """
    brief = preferences.is_minimal(prefer)
    with Tally(request, dry_run=dry_run) as tally:
        wanted = (await bodies.read_document(request, Operations)).root
        result = await tally.run(name, operations.apply_all, wanted, dry_run=dry_run, brief=brief)
        tally.placed(sum(not isinstance(each, Released) for each in result.done))
        if result.refused and wanted[len(result.done)].provision:
            tally.not_placed(result.refused.code)
    return reply(result, headers=preferences.APPLIED if brief else None)


@router.get("/{name}/demands", summary="List demands, oldest first", response_model=Page[Demand])
async def list_demands(
    request: Request,
    name: TopologyName,
    window: Paging,
    node: Annotated[
        str | None, Query(description="Only demands with a path that touches this node.")
    ] = None,
    link: Annotated[
        str | None, Query(description="Only demands with a path over this link.")
    ] = None,
    source: str | None = None,
    destination: str | None = None,
    state: DemandState | None = None,
    exposed: Annotated[
        bool | None, Query(description="Only demands that are `exposed`, or only the others.")
    ] = None,
    search: Annotated[
        str | None,
        Query(
            max_length=200,
            description="Words to find in a demand's id, end nodes, state or labels. "
            "`A -> B` finds the demands from A to B.",
        ),
    ] = None,
) -> Response:
    wanted = views.DemandFilter(node, link, source, destination, state, search, exposed)
    return reply(await _written(await service(request).read(name, views.demands, wanted, window)))


async def _written(page: "Page[Standing]") -> Page[Demand]:
    def write() -> Page[Demand]:
        return Page(items=[each.demand for each in page.items], next=page.next, total=page.total)

    return write() if len(page.items) <= _WRITTEN_ON_THE_LOOP else await asyncio.to_thread(write)


@router.get(
    "/{name}/export/demands",
    summary="Export every demand",
    response_class=Response,
    responses=file_reply(Page[Demand], "text/csv"),
)
async def export_demands(
    request: Request, name: TopologyName, format: Literal["csv", "json"] = "csv"
) -> Response:
    """Downloads a file of all demands as they are at one moment.

    Post the file to `demands/batch` on a copy of the topology to reserve the same channels there.
    """
    found = await _written(await service(request).read(name, views.demands, _ANY, EVERYTHING))
    if format == "json":
        return reply(found)
    data = await asyncio.to_thread(write_demands, found.items)
    return bodies.download(data, f"{name}-demands.csv", "text/csv")


@router.get(
    "/{name}/demands/{id:path}/history",
    summary="Read a demand's history",
    response_model=History,
    responses=_NO_SUCH_DEMAND,
)
async def demand_history(request: Request, name: TopologyName, demand_id: DemandId) -> Response:
    """Lists the demand's latest changes with their causes, and measures its time down."""
    return _tagged_reply(await service(request).read(name, _history_or_demand, demand_id))


def _history_or_demand(journal: Journal, demand_id: str) -> Tagged[History | Demand]:
    """An id may hold a slash, so this URL may be that of a demand whose id ends in `/history`."""
    if f"{demand_id}/history" in journal.network.bookings:
        return on_demand(journal, demands.get, f"{demand_id}/history")
    return Tagged(history(journal, demand_id), None)


# Swagger UI groups operations by path, and this example must run before the release below.
@router.post(
    "/{name}/demands/{id:path}/reroute",
    summary="Give a demand new paths",
    response_model=Demand,
    responses=_NOT_CHANGED,
    openapi_extra=json_body(Reroute, examples.REROUTES, required=False),
)
async def reroute(
    request: Request,
    name: TopologyName,
    demand_id: DemandId,
    dry_run: DryRun = False,
    if_match: IfMatch = None,
) -> Response:
    """Gives the demand the best paths that there are now, which may be its present paths.

    The body is optional, and changes the demand's settings. The new signal can be lit before the
    old signal goes dark, unless the reply says `interrupted`.
    """
    wanted = await bodies.read_document(request, Reroute) if bodies.is_sent(request) else Reroute()
    run = service(request).read if dry_run else service(request).write
    changed = await run(
        name, on_demand, changes.reroute, demand_id, wanted, if_match=if_match, dry_run=dry_run
    )
    return _tagged_reply(changed)


@router.get(
    "/{name}/demands/{id:path}",
    summary="Read a demand",
    response_model=Demand,
    responses=_NO_SUCH_DEMAND,
)
async def get_demand(request: Request, name: TopologyName, demand_id: DemandId) -> Response:
    """Send the reply's `ETag` as `If-Match` with a change, so as to overwrite nobody's edit."""
    return _tagged_reply(await service(request).read(name, on_demand, demands.get, demand_id))


@router.patch(
    "/{name}/demands/{id:path}",
    summary="Change a demand's protection or labels",
    response_model=Demand,
    responses=_NOT_CHANGED,
    openapi_extra=json_body(DemandChange, examples.CHANGES),
)
async def change_demand(
    request: Request,
    name: TopologyName,
    demand_id: DemandId,
    dry_run: DryRun = False,
    if_match: IfMatch = None,
) -> Response:
    """Never moves the working path.

    A new `mcfp`, `availability` or `scheme` may add, move or remove the protection path.
    """
    wanted = await bodies.read_document(request, DemandChange)
    run = service(request).read if dry_run else service(request).write
    changed = await run(
        name, on_demand, changes.change, demand_id, wanted, if_match=if_match, dry_run=dry_run
    )
    return _tagged_reply(changed)


@router.delete(
    "/{name}/demands/{id:path}",
    summary="Release a demand",
    status_code=204,
    response_description="The demand is released, and the release is stored.",
    responses=_NO_SUCH_DEMAND,
)
async def release(
    request: Request, name: TopologyName, demand_id: DemandId, if_match: IfMatch = None
) -> Response:
    await service(request).write(name, on_demand, demands.release, demand_id, if_match=if_match)
    return Response(status_code=204)


def _tagged_reply(tagged: Tagged[Any]) -> Response:
    return reply(tagged.result, headers=etag_header(tagged.etag))


def _whole_list(found: list[Demand]) -> Page[Demand]:
    return Page(items=found, next=None, total=len(found))
