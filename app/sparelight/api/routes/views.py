"""Look at a network without changing it."""

from typing import Annotated

from fastapi import Query, Request, Response

from sparelight.api import examples
from sparelight.api.bodies import reply
from sparelight.api.routing import Paging, TopologyName, new_router, service
from sparelight.models import Audit, Candidates, LinkSpectrum, LinkUsage, Pool
from sparelight.models.base import Name
from sparelight.models.demand import DemandSettings
from sparelight.models.replies import Page
from sparelight.models.topology import Metric
from sparelight.service.use_cases import views
from sparelight.service.use_cases.auditing import audit_topology

router = new_router("Network state")


@router.get(
    "/{name}/candidates",
    summary="List the candidate paths between two nodes",
    response_model=Candidates,
)
async def candidates(
    request: Request,
    name: TopologyName,
    source: Annotated[Name, Query(openapi_examples=examples.of("Lisbon"))],
    destination: Annotated[Name, Query(openapi_examples=examples.of("Moscow"))],
    allow_overlap: bool = False,
    metric: Metric | None = None,
    rate_gbps: Annotated[
        float | None,
        Query(ge=0.001, le=1e6, description="Only paths that can carry this bit rate."),
    ] = None,
) -> Response:
    """Lists the working and protection paths from which a demand with no constraints chooses."""
    wanted = DemandSettings(
        source=source,
        destination=destination,
        allow_overlap=allow_overlap,
        metric=metric,
        rate_gbps=rate_gbps,
    )
    return reply(await service(request).read(name, views.candidates, wanted))


@router.get("/{name}/links", summary="Count each link's channels", response_model=Page[LinkUsage])
async def links(request: Request, name: TopologyName, window: Paging) -> Response:
    return reply(await service(request).read(name, views.links, window))


@router.get(
    "/{name}/spectrum", summary="List who holds each channel", response_model=Page[LinkSpectrum]
)
async def spectrum(
    request: Request,
    name: TopologyName,
    window: Paging,
    link: Annotated[str | None, Query(description="Only this link.")] = None,
) -> Response:
    return reply(await service(request).read(name, views.spectrum, window, link))


@router.get(
    "/{name}/regenerators", summary="List each pool of regenerators", response_model=Page[Pool]
)
async def regenerators(request: Request, name: TopologyName, window: Paging) -> Response:
    """Lists, for each node with regenerators, how many are free and which demands hold the rest."""
    return reply(await service(request).read(name, views.pools, window))


@router.get("/{name}/audit", summary="Check every demand's guarantee", response_model=Audit)
async def audit(request: Request, name: TopologyName) -> Response:
    """Checks that each stored demand survives every failure that it is protected against.

    The check replays each failure, and shares no code with the algorithms that chose the paths.
    """
    return reply(await audit_topology(service(request), name))
