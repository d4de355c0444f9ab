import json
import re
from pathlib import Path

from sparelight.api.app import routed_app

COMMITTED = Path(__file__).parents[2] / "openapi" / "openapi.json"
DOCUMENT = routed_app().openapi()
OPERATIONS = [
    (method, path, operation)
    for path, methods in DOCUMENT["paths"].items()
    for method, operation in methods.items()
]


def test_committed_document_is_current():
    assert json.loads(COMMITTED.read_text()) == DOCUMENT, "run `make openapi`"


def test_every_operation_has_a_summary_and_typed_errors():
    for _, path, operation in OPERATIONS:
        errors = [reply for status, reply in operation["responses"].items() if status >= "400"]
        made_up_by_fastapi = operation["operationId"].replace("_", " ").title()
        assert operation["summary"] != made_up_by_fastapi
        assert errors or path == "/healthz"
        assert all(list(reply["content"]) == ["application/problem+json"] for reply in errors)


def test_every_reference_resolves():
    referenced = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(DOCUMENT)))
    assert referenced <= DOCUMENT["components"]["schemas"].keys()


def examples_of(path, operation):
    """The requests that Swagger UI sends when nothing is edited but the choice of example."""
    given = {"path": {}, "query": {}}
    for parameter in operation.get("parameters", []):
        if examples := parameter.get("examples"):
            given[parameter["in"]][parameter["name"]] = next(iter(examples.values()))["value"]
    request = {"url": path.format(**given["path"]), "params": given["query"]}
    if "requestBody" not in operation:
        return [request]
    media_type, content = next(iter(operation["requestBody"]["content"].items()))
    key = "json" if media_type == "application/json" else "content"
    on_nsfnet = {"url": path.format(**given["path"] | {"name": "nsfnet"})}
    return [
        request | {key: example["value"]} | (on_nsfnet if "the name nsfnet" in title else {})
        for title, example in content["examples"].items()
    ]


def test_every_example_succeeds_in_the_order_of_the_page(start_server):
    tags = list(dict.fromkeys(operation["tags"][0] for *_, operation in OPERATIONS))
    with start_server().http() as http:
        for method, path, operation in sorted(
            OPERATIONS, key=lambda o: tags.index(o[2]["tags"][0])
        ):
            for request in examples_of(path, operation):
                response = http.request(method, **request)
                assert response.is_success, (method, request, response.text)
                assert str(response.status_code) in operation["responses"]


def test_swagger_ui_loads_only_from_the_service(http):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert len(addresses) >= 2
    assert all(each.startswith("/") and http.get(each).is_success for each in addresses)
