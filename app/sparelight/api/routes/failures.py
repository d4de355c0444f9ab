"""Risks: what a failure would do, and the report of a real one."""

from typing import Annotated

from fastapi import Path, Request, Response

from sparelight.api import examples
from sparelight.api.bodies import read_document, reply
from sparelight.api.problems import documented
from sparelight.api.routing import Paging, TopologyName, new_router, service
from sparelight.api.schema import json_body
from sparelight.models import Impact, Risk, RiskChange
from sparelight.models.replies import Page, RiskReport
from sparelight.service import risks, views

router = new_router("Failures")

RiskId = Annotated[
    str,
    Path(
        alias="id",
        description="The id of a link or of a risk group.",
        openapi_examples=examples.of(examples.LINK_ID),
    ),
]


@router.get("/{name}/risks", summary="List what can fail", response_model=Page[Risk])
async def list_risks(request: Request, name: TopologyName, window: Paging) -> Response:
    return reply(await service(request).read(name, views.risks, window))


@router.get(
    "/{name}/risks/{id:path}/impact", summary="Ask what a failure would do", response_model=Impact
)
async def impact(request: Request, name: TopologyName, risk_id: RiskId) -> Response:
    """Changes nothing. For a risk that is down already, it lists what its demands are doing."""
    return reply(await service(request).read(name, risks.impact, risk_id))


@router.put(
    "/{name}/risks/{id:path}/state",
    summary="Report a cut or a repair",
    response_model=RiskChange,
    responses=documented(413, 415),
    openapi_extra=json_body(RiskReport, examples.RISK_REPORTS),
)
async def report_risk(request: Request, name: TopologyName, risk_id: RiskId) -> Response:
    """Protected demands switch, the others go down, and on repair all revert. Safe to repeat."""
    report = await read_document(request, RiskReport)
    return reply(await service(request).write(name, risks.report, risk_id, report.state))
