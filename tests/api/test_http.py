"""What clients of any make expect of HTTP itself."""

import json
import re
import socket

import pytest

from tests.api.shorthand import LISBON_MOSCOW, problem
from tests.api.test_openapi import OPERATIONS, examples_of

# As Java 17 sends it.
OFFER = "Connection: Upgrade, HTTP2-Settings\r\nHTTP2-Settings: AAEAAEAA\r\nUpgrade: h2c\r\n"
BODY = json.dumps(LISBON_MOSCOW)
WHOLE = f"Content-Length: {len(BODY)}\r\n\r\n{BODY}"
CHUNKED = f"Transfer-Encoding: chunked\r\n\r\n{len(BODY):x}\r\n{BODY}\r\n0\r\n\r\n"
CLOSE = "Connection: close\r\n"


def statuses(server, text, piece=None):
    """Sends requests on one connection, and reads until the server closes it."""
    data, port = text.encode(), int(server.settings["port"])
    with socket.create_connection(("127.0.0.1", port), timeout=60) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for start in range(0, len(data), piece := piece or len(data)):
            connection.sendall(data[start : start + piece])
        with connection.makefile() as replies:
            return [int(each) for each in re.findall(r"HTTP/1\.1 (\d+)", replies.read())]


@pytest.mark.parametrize("piece", [None, 1], ids=["at once", "byte by byte"])
@pytest.mark.parametrize("body", [WHOLE, CHUNKED], ids=["whole", "chunked"])
def test_an_offer_to_upgrade_is_declined_and_its_body_is_kept(server, http, base, body, piece):
    post = f"POST {base}/demands HTTP/1.1\r\nContent-Type: application/json\r\n"
    get = f"GET /healthz HTTP/1.1\r\n{OFFER}\r\n"
    requests = [post + body, post + OFFER + body, get, post + OFFER + CLOSE + body]
    assert statuses(server, "".join(requests), piece) == [201, 201, 200, 201]
    assert http.get(f"{base}/demands").json()["total"] == 3
    assert "upgrade" not in server.log.lower()


def test_what_is_not_http_is_refused(server):
    assert statuses(server, "Good morning\r\n\r\n") == [400]
    assert statuses(server, f"CONNECT / HTTP/1.1\r\n{OFFER}{CLOSE}\r\n") == [405]


def test_head_answers_as_get_does(http):
    requests = [examples_of(path, each)[0] for method, path, each in OPERATIONS if method == "get"]
    pages = ["/", "/docs", "/openapi.json", "/console/app.js", "/nowhere"]
    for request in requests + [{"url": page} for page in pages]:
        got, head = http.get(**request), http.head(**request)
        assert (head.status_code, head.content) == (got.status_code, b""), request
        same = ["content-type", "etag"] + ["content-length"] * (request["url"] != "/metrics")
        assert [*map(head.headers.get, same)] == [*map(got.headers.get, same)], request


def test_head_of_an_endless_stream_ends(server, base):
    requests = f"HEAD {base}/events HTTP/1.1\r\n\r\nGET /healthz HTTP/1.1\r\n{CLOSE}\r\n"
    assert statuses(server, requests) == [200, 200]


@pytest.mark.parametrize(
    ("path", "allowed"),
    [
        ("/v1/topologies/eon19", "GET, HEAD, PUT, DELETE"),
        ("/v1/topologies/eon19/demands", "GET, HEAD, POST"),
        ("/v1/topologies/eon19/import", "POST"),
        ("/healthz", "GET, HEAD"),
        ("/console/app.js", "GET, HEAD"),
    ],
)
def test_allow_lists_every_method(http, path, allowed):
    reply = http.options(path)
    problem(reply, 405, "method_not_allowed")
    assert reply.headers["Allow"] == allowed


def test_an_unchanged_topology_is_not_sent_again(http, base):
    first = http.get(base)
    etag = first.headers["ETag"]
    for known in (etag, f'"other", W/{etag}', "*"):
        for ask in (http.get, http.head):
            reply = ask(base, headers={"If-None-Match": known})
            assert (reply.status_code, reply.headers["ETag"], reply.content) == (304, etag, b"")
    http.put(base, json=first.json() | {"wavelengths": 40})
    assert http.get(base, headers={"If-None-Match": etag}).json()["wavelengths"] == 40
