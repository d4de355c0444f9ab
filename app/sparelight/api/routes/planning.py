"""Total a network up, and move its demands to better places."""

from fastapi import Request, Response

from sparelight.api import bodies, examples
from sparelight.api.bodies import reply
from sparelight.api.hanging_up import stopped_by_hang_up
from sparelight.api.problems import documented
from sparelight.api.routing import DryRun, TopologyName, new_router, service
from sparelight.api.schema import json_body
from sparelight.models import Optimization, OptimizationRequest, Summary
from sparelight.service.use_cases import views
from sparelight.service.use_cases.planning import optimizing

router = new_router("Planning")


@router.get("/{name}/summary", summary="Read the network's totals", response_model=Summary)
async def summary(request: Request, name: TopologyName) -> Response:
    return reply(await service(request).read(name, views.summary))


@router.post(
    "/{name}/optimize",
    summary="Move live demands to better places",
    response_model=Optimization,
    responses=documented("stale"),
    openapi_extra=json_body(OptimizationRequest, examples.OPTIMIZATIONS, required=False),
)
async def optimize(request: Request, name: TopologyName, dry_run: DryRun = False) -> Response:
    """Searches for a few moves that free as many slot-hops as possible, and makes them.

    Other requests go on during the search, and a demand that changes meanwhile is left alone. To
    see the moves first, set `dry_run`. Then send that whole reply back as the body: it is applied
    exactly, or refused as `stale` if the network has changed.
    """
    asked = OptimizationRequest()
    if bodies.is_sent(request):
        asked = await bodies.read_document(request, OptimizationRequest)
    async with stopped_by_hang_up(request, dry_run):
        return reply(await optimizing.optimize(service(request), name, asked, dry_run=dry_run))
