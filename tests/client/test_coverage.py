"""The client can send every parameter of every route in the API's description."""

import inspect
import json
import re
from contextlib import suppress
from pathlib import Path

import httpx2

from sparelight import models
from sparelight.client import ApiError, Client
from sparelight.client.transport import Transport
from sparelight.networks import eon19

DESCRIPTION = json.loads((Path(__file__).parents[2] / "openapi" / "openapi.json").read_text())
NOT_NEEDED = {
    ("events", "last-event-id"),  # the same as `after`
    ("delete_topology", "if-none-match"),  # to remove a topology only if there is none
}


def with_every_field(model):
    return model.model_construct(**dict.fromkeys(model.model_fields, "x") | {"column": ["x"]})


# By the argument's name. Any other is True if it is a flag that is off, and else "x".
ARGUMENTS = {
    "topology": eon19(),
    "request": models.DemandRequest(source="A", destination="B"),
    "requests": [],
    "operations": [models.Operation(release="x")],
    "data": b"x",
    "demands": b"x",
    "options": with_every_field(models.SheetOptions),
    "change": None,
    "clear": [],
    "how": None,
    "state": "down",
    "maintenance": True,
    "time": None,
    "up": [],
}


def requests_of_every_method():
    sent = []

    def refuse(request):
        sent.append(request)
        return httpx2.Response(400)

    client = Client("http://localhost")
    client._transport = Transport("http://localhost", None, 1, 0, httpx2.MockTransport(refuse))
    for name, method in inspect.getmembers(client, inspect.ismethod):
        if not name.startswith("_") and name != "close":
            given = {
                key: ARGUMENTS.get(key, not each.default if type(each.default) is bool else "x")
                for key, each in inspect.signature(method).parameters.items()
            }
            with suppress(ApiError):
                method(**given)
    return sent


def test_the_client_has_every_route_and_parameter(recwarn):
    sent, missing = requests_of_every_method(), set()
    for path, operations in DESCRIPTION["paths"].items():
        for method, operation in operations.items() if path.startswith("/v1") else ():
            wanted = (method.upper(), re.sub(r"\{\w+\}", "x", path))
            own = [each for each in sent if (each.method, each.url.path) == wanted]
            names = {name for each in own for name in (*each.url.params, *each.headers, "route")}
            names |= {"cursor"} if "limit" in names else set()  # it follows the first page
            needed = {x["name"] for x in operation.get("parameters", []) if x["in"] != "path"}
            missing |= {(operation["operationId"], x) for x in {"route", *needed} - names}
    assert missing == NOT_NEEDED
