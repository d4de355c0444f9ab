import json
import re
from pathlib import Path

import pytest

from sparelight.api.app import routed_app
from sparelight.api.error_examples import BY_CODE
from sparelight.store.database import DatabaseError
from tests.api.shorthand import LISBON_MOSCOW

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


def test_replies_may_gain_fields_and_requests_may_not():
    schemas = DOCUMENT["components"]["schemas"]
    closed = {name for name, each in schemas.items() if each.get("additionalProperties") is False}
    assert {"DemandRequest", "ExistingPath", "RiskReport"} <= closed
    assert not closed & {"Demand", "Lightpath", "Constraints", "Signal", "Event", "Problem"}


def examples_of(path, operation):
    """The requests that Swagger UI sends when nothing is edited but the choice of example."""
    given = {"path": {}, "query": {}}
    for parameter in operation.get("parameters", []):
        examples = [each["value"] for each in parameter.get("examples", {}).values()]
        if "default" in parameter["schema"] or examples:
            value = parameter["schema"].get("default", next(iter(examples), None))
            given[parameter["in"]][parameter["name"]] = value
    request = {"url": path.format(**given["path"]), "params": given["query"]}
    if "requestBody" not in operation:
        return [request]
    media_type, content = next(iter(operation["requestBody"]["content"].items()))
    key = "json" if media_type == "application/json" else "content"
    return [request | {key: example["value"]} for example in content["examples"].values()]


@pytest.mark.parametrize("tried", [1, None], ids=["the first of each operation", "all"])
def test_the_examples_succeed_in_the_order_of_the_page(start_server, tried):
    tags = list(dict.fromkeys(operation["tags"][0] for *_, operation in OPERATIONS))
    page = sorted(OPERATIONS, key=lambda each: tags.index(each[2]["tags"][0]))
    with start_server().http() as http:
        for method, path, operation in page:
            for request in examples_of(path, operation)[:tried]:
                # Such a stream would never end, and so would hang this test.
                assert not request["params"].get("follow")
                response = http.request(method, **request)
                assert response.is_success, (method, request, response.text)
                assert str(response.status_code) in operation["responses"]


def test_the_examples_of_errors_are_what_the_service_sends(http, base):
    http.post(f"{base}/demands", json=LISBON_MOSCOW | {"id": "lisbon-moscow"})
    responses = [
        http.get("/v1/topologies/eon18"),
        http.get(f"{base}/demands/nobody"),
        http.get(f"{base}/risks/London-Paris/impact"),
        http.post(f"{base}/demands", json=LISBON_MOSCOW | {"slots": 32}),
        http.put(base, json={"links": [{"source": "A", "target": "B"}]}),
        http.delete(base),
        http.post(f"{base}/optimize", json={"steps": [], "revision": -1}),
        http.post(f"{base}/copy", json={"name": "eon19"}),
        http.get(f"{base}/events?after=99&follow=false"),
        http.delete(base, headers={"If-Match": '"old"'}),
        http.post(f"{base}/demands", json=LISBON_MOSCOW | {"source": "Lisboa"}),
        http.post(f"{base}/import", content="source,target,length_km\nTurin,Milan,far\n"),
    ]
    sent = {response.json()["code"]: response.json() for response in responses}
    outage = DatabaseError("a test")
    sent[outage.code] = {"status": outage.status, "detail": outage.detail}
    for code, (status, _, detail, extra) in BY_CODE.items():
        shown = {"status": status, "detail": detail, **extra}
        assert {field: sent[code][field] for field in shown} == shown


def test_swagger_ui_loads_only_from_the_service(http):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert len(addresses) >= 2
    assert all(each.startswith("/") and http.get(each).is_success for each in addresses)
