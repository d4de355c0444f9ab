"""Risks: what a failure would do, the report of a real one, healing and maintenance."""

from typing import Annotated, Literal

from fastapi import Header, Path, Query, Request, Response

from sparelight.api import examples
from sparelight.api.bodies import read_document, reply
from sparelight.api.hanging_up import stopped_by_hang_up
from sparelight.api.problems import documented
from sparelight.api.routing import DryRun, Paging, TopologyName, etag_header, new_router, service
from sparelight.api.schema import json_body
from sparelight.models import Drain, Healing, Impact, Risk, RiskChange
from sparelight.models.failures import Reports, ReportsResult, RiskReport, Switching
from sparelight.models.replies import Page
from sparelight.service.use_cases.conditions import matches, revision_etag
from sparelight.service.use_cases.failures import forecasts, healing, risks

router = new_router("Failures")

_NO_SUCH_RISK = documented("unknown_risk")
_SOME_RISKS = examples.of([examples.LINK_ID, "Paris-Milan"])
RiskId = Annotated[
    str,
    Path(
        alias="id",
        description="The id of a link or of a risk group, or `node:NAME`.",
        openapi_examples=examples.of(examples.LINK_ID),
    ),
]


@router.get("/{name}/risks", summary="List what can fail", response_model=Page[Risk])
async def list_risks(
    request: Request,
    name: TopologyName,
    window: Paging,
    sort: Annotated[
        Literal["harm"] | None,
        Query(
            description="`harm` lists the worst risks first: by the number of demands that their "
            "failure would take down, then switch, then expose."
        ),
    ] = None,
) -> Response:
    run = service(request).study if sort else service(request).read
    return reply(await run(name, forecasts.risks, window, by_harm=sort == "harm"))


@router.get(
    "/{name}/switching",
    summary="List who switches for each risk",
    response_model=Page[Switching],
    responses={304: {"description": "The table has not changed since it had this `ETag`."}},
)
async def switching_table(
    request: Request,
    name: TopologyName,
    window: Paging,
    node: Annotated[
        str | None, Query(description="Only demands with a path that touches this node.")
    ] = None,
    if_none_match: Annotated[
        str | None, Header(description="The `ETag` of the table that you have already.")
    ] = None,
) -> Response:
    """For each risk, lists the demands that would switch and those that would be lost.

    A controller loads this in advance, so that it can act on a cut without asking. The `ETag`
    changes whenever the table may have changed. Pages with the same `ETag` belong together.
    """
    if if_none_match is not None:
        etag = await service(request).read(name, revision_etag)
        if matches(if_none_match, etag):
            return Response(status_code=304, headers=etag_header(etag))
    page, tag = await service(request).study(name, forecasts.switching, window, node)
    return reply(page, headers=etag_header(tag))


@router.get("/{name}/impact", summary="Ask what several failures would do", response_model=Impact)
async def joint_impact(
    request: Request,
    name: TopologyName,
    risk: Annotated[
        list[str],
        Query(description="The ids of the risks that fail.", openapi_examples=_SOME_RISKS),
    ] = [],  # noqa: B006
    node: Annotated[list[str], Query(description="The names of the nodes that fail.")] = [],  # noqa: B006
) -> Response:
    """Lists the demands that would be hurt if all these risks and nodes failed together.

    Risks that are already down stay down. Nothing changes.
    """
    return reply(await service(request).read(name, forecasts.joint_impact, risk, node))


@router.get(
    "/{name}/risks/{id:path}/impact",
    summary="Ask what a failure would do",
    response_model=Impact,
    responses=_NO_SUCH_RISK,
)
async def impact(request: Request, name: TopologyName, risk_id: RiskId) -> Response:
    """Lists the demands that would be hurt if this risk failed. Nothing changes.

    For a risk that is already down, the reply says what has happened to its demands.
    """
    return reply(await service(request).read(name, forecasts.impact, risk_id))


@router.put(
    "/{name}/risks/{id:path}/state",
    summary="Report a cut, a repair or maintenance",
    response_model=RiskChange,
    responses=_NO_SUCH_RISK,
    openapi_extra=json_body(RiskReport, examples.RISK_REPORTS),
)
async def report_risk(
    request: Request, name: TopologyName, risk_id: RiskId, dry_run: DryRun = False
) -> Response:
    """On a cut, the demands that are protected against it switch to their protection paths.

    The other demands that it hits go down. On repair, they all return to their working paths.
    Repeating a report changes nothing. A report with a `time` may come late or out of order.
    """
    report = await read_document(request, RiskReport)
    run = service(request).read if dry_run else service(request).report
    return reply(
        await run(
            name,
            risks.report,
            risk_id,
            report.state,
            report.maintenance,
            report.time,
            dry_run=dry_run,
        )
    )


@router.post(
    "/{name}/reports",
    summary="Report several cuts and repairs",
    response_model=ReportsResult,
    responses=documented("unknown_node"),
    openapi_extra=json_body(Reports, examples.REPORTS),
)
async def report_risks(request: Request, name: TopologyName, dry_run: DryRun = False) -> Response:
    """Applies all the reports in one commit, and with `auto_heal` then heals once.

    Links that together make up a risk group count as the failure of that group.
    """
    reports = await read_document(request, Reports)
    run = service(request).read if dry_run else service(request).report
    return reply(await run(name, risks.report_all, reports, dry_run=dry_run))


@router.post(
    "/{name}/heal", summary="Restore demands and protect them again", response_model=Healing
)
async def heal(request: Request, name: TopologyName, dry_run: DryRun = False) -> Response:
    """Restores the demands that are down on new paths, and protects exposed demands again.

    A demand is *exposed* when failures have left it with more risk than its MCFP allows. Healing
    never moves a signal that is up.
    """
    run = service(request).read if dry_run else service(request).write
    async with stopped_by_hang_up(request, dry_run):
        return reply(await run(name, healing.heal, dry_run=dry_run))


@router.post(
    "/{name}/risks/{id:path}/drain",
    summary="Move demands off a risk",
    response_model=Drain,
    responses=_NO_SUCH_RISK,
)
async def drain(
    request: Request, name: TopologyName, risk_id: RiskId, dry_run: DryRun = False
) -> Response:
    """Prepares for planned work: puts the risk in maintenance, and moves paths off it.

    A demand that would be worse off elsewhere stays where it is, and is listed in `failed`.
    """
    run = service(request).read if dry_run else service(request).write
    async with stopped_by_hang_up(request, dry_run):
        return reply(await run(name, risks.drain, risk_id, dry_run=dry_run))
