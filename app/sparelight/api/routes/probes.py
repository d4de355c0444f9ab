"""Probes and metrics."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from sparelight.api.problems import documented, other_refusals
from sparelight.api.routing import service
from sparelight.engine.compiling import compiler
from sparelight.models.base import Document
from sparelight.service.use_cases.gauges import exposition

router = APIRouter(tags=["Operations"])

_NO_TOKEN: dict[str, list[object]] = {"security": []}


class Health(Document):
    status: Literal["ok"]


class Readiness(Health):
    kernels: compiler.State
    """How the engine's inner loops run. While they are `compiling`, requests get the same answers
    more slowly. `interpreted` means that the compiler has failed, or is turned off."""


@router.get("/healthz", summary="Is the process alive?", openapi_extra=_NO_TOKEN)
async def health() -> Health:
    return Health(status="ok")


@router.get(
    "/readyz",
    summary="Can it serve requests?",
    responses=documented("database_unavailable"),
    openapi_extra=_NO_TOKEN,
)
async def readiness(request: Request) -> Readiness:
    """Succeeds if the database answers. PostgreSQL must also accept a commit."""
    await service(request).probe()
    return Readiness(status="ok", kernels=compiler.state())


@router.get(
    "/metrics",
    summary="Read the Prometheus metrics",
    response_class=Response,
    responses={200: {"content": {"text/plain": {}}}, **other_refusals()},
)
async def metrics(request: Request) -> Response:
    return Response(await exposition(service(request)), media_type=CONTENT_TYPE_LATEST)
