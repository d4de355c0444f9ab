"""The OpenAPI document: FastAPI's, with what the routes read or check for themselves."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.models import Example
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from sparelight.models import DemandChange, DemandRequest, Event, Problem, Reroute, Topology
from sparelight.models.operations import Operations
from sparelight.models.replies import DemandBatch, RiskReport

_REFERENCE = "#/components/schemas/{model}"
_NOT_SEEN_BY_FASTAPI = (
    DemandBatch,
    DemandChange,
    DemandRequest,
    Event,
    Operations,
    Problem,
    Reroute,
    RiskReport,
    Topology,
)


def json_body(
    model: type[BaseModel],
    examples: dict[str, Example],
    *,
    required: bool = True,
    **other_types: Any,
) -> dict[str, Any]:
    """The `openapi_extra` of a route that calls `read_document`."""
    schema = {"$ref": _REFERENCE.format(model=model.__name__)}
    return body(
        {"application/json": {"schema": schema, "examples": examples}, **other_types}, required
    )


def body(content: dict[str, Any], required: bool = True) -> dict[str, Any]:
    return {"requestBody": {"required": required, "content": content}}


def complete_schema(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        if "security" not in document:
            _, models = models_json_schema(
                [(model, "validation") for model in _NOT_SEEN_BY_FASTAPI], ref_template=_REFERENCE
            )
            components = document["components"]
            components["schemas"] = dict(sorted((models["$defs"] | components["schemas"]).items()))
            components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
            document["security"] = [{"token": []}, {}]
        return document

    app.openapi = openapi  # type: ignore[method-assign]
