"""Risks: what a failure would do, the report of a real one, healing and maintenance."""

from typing import Annotated, Literal

from fastapi import Path, Query, Request, Response

from sparelight.api import examples
from sparelight.api.bodies import read_document, reply
from sparelight.api.problems import documented
from sparelight.api.routing import DryRun, Paging, TopologyName, new_router, service
from sparelight.api.schema import json_body
from sparelight.models import Drain, Healing, Impact, Risk, RiskChange
from sparelight.models.replies import Page, RiskReport
from sparelight.service.use_cases import healing, risks, views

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
        Query(description="Worst first: by the demands lost, then switched, then exposed."),
    ] = None,
) -> Response:
    return reply(await service(request).read(name, views.risks, window, by_harm=sort == "harm"))


@router.get("/{name}/impact", summary="Ask what several failures would do", response_model=Impact)
async def joint_impact(
    request: Request,
    name: TopologyName,
    risk: Annotated[list[str], Query(openapi_examples=_SOME_RISKS)] = [],  # noqa: B006
    node: Annotated[list[str], Query()] = [],  # noqa: B006
) -> Response:
    """Give `risk` and `node` as often as needed. They fail together, on top of what is down."""
    return reply(await service(request).read(name, risks.joint_impact, risk, node))


@router.get(
    "/{name}/risks/{id:path}/impact",
    summary="Ask what a failure would do",
    response_model=Impact,
    responses=_NO_SUCH_RISK,
)
async def impact(request: Request, name: TopologyName, risk_id: RiskId) -> Response:
    """Changes nothing. For a risk that is down already, it lists what its demands are doing."""
    return reply(await service(request).read(name, risks.impact, risk_id))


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
    """Protected demands switch, the others go down, and on repair all revert. Safe to repeat."""
    report = await read_document(request, RiskReport)
    run = service(request).read if dry_run else service(request).write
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


@router.post("/{name}/heal", summary="Restore and protect again", response_model=Healing)
async def heal(request: Request, name: TopologyName, dry_run: DryRun = False) -> Response:
    """Down demands get new paths, and exposed ones new protection. No live signal moves."""
    run = service(request).read if dry_run else service(request).write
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
    """It also puts the risk in maintenance. A demand that would be worse off stays where it is."""
    run = service(request).read if dry_run else service(request).write
    return reply(await run(name, risks.drain, risk_id, dry_run=dry_run))
