"""The OpenAPI document: FastAPI's, with what the routes read or check for themselves."""

import json
import re
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.models import Example
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from sparelight.models import DemandChange, DemandRequest, Event, Problem, Reroute, Topology
from sparelight.models.edits import LinkChange
from sparelight.models.failures import Reports, RiskReport
from sparelight.models.operations import Operations
from sparelight.models.planning import CopyRequest, OptimizationRequest
from sparelight.models.replies import DemandBatch

_REFERENCE = "#/components/schemas/{model}"
FILE = {"schema": {"type": "string", "format": "binary"}}
_NOT_SEEN_BY_FASTAPI = (
    DemandBatch,
    CopyRequest,
    OptimizationRequest,
    DemandChange,
    DemandRequest,
    Event,
    LinkChange,
    Operations,
    Problem,
    Reports,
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


def file_reply(model: type[BaseModel], *other_types: str) -> dict[int | str, dict[str, Any]]:
    """The `responses` of an export, whose route must set `response_class=Response`.

    A generated client reads every reply as the first type listed, so JSON has to come last.
    """
    content = dict.fromkeys(other_types, FILE)
    return {200: {"description": "The file.", "model": model, "content": content}}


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
            _open_replies(document)
            _prefer_examples(document)
            components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
            document["security"] = [{"token": []}, {}]
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _operations(document: dict[str, Any]) -> list[dict[str, Any]]:
    return [operation for methods in document["paths"].values() for operation in methods.values()]


def _open_replies(document: dict[str, Any]) -> None:
    """Let every object in a reply have more fields, since a later release may add some.

    It takes an explicit `true`: without one, generated Go and Java refuse a field that is new.
    """
    schemas = document["components"]["schemas"]
    waiting = [schemas["Event"], *(operation["responses"] for operation in _operations(document))]
    while waiting:
        part = waiting.pop()
        if part.get("additionalProperties") is False:
            part["additionalProperties"] = True
        names = re.findall(_REFERENCE.format(model=r"(\w+)"), json.dumps(part))
        waiting += [schemas[x] for x in names if not schemas[x].get("additionalProperties")]


def _prefer_examples(document: dict[str, Any]) -> None:
    """Swagger UI sends a parameter's default in place of its example, so such a default goes."""
    for operation in _operations(document):
        for parameter in operation.get("parameters", []):
            if "examples" in parameter:
                parameter["schema"].pop("default", None)
