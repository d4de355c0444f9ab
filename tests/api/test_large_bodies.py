import socket
from contextlib import closing

from tests.api.shorthand import LISBON_MOSCOW, network, problem
from tests.production.crowd import connect, receive
from tests.servers import wait_for

SHORT_LIMITS = """
from sparelight.api import bodies, intake
intake._WAIT_SECONDS, bodies._SILENCE_SECONDS = 0.1, 1.5
"""
LARGE = network("AB").model_dump_json().encode() + b" " * 3 * 2**20


def test_large_bodies_take_turns_and_one_that_stalls_loses_its_turn(start_server):
    server = start_server(setup=SHORT_LIMITS)
    with server.http() as http, closing(connect(server)) as stalled:

        def send_large():
            return http.post("/v1/topologies/large/import", content=LARGE)

        stalled.connect()
        stalled.sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        headers = {"Content-Length": len(LARGE) + 1}
        stalled.request("POST", "/v1/topologies/stalled/import", LARGE, headers)
        refused = wait_for(lambda: (reply := send_large()).is_error and reply, timeout=10)
        problem(refused, 503, "busy")
        assert refused.headers["Retry-After"] == "1"
        assert http.post("/v1/topologies/small/import", content=b"A B\n").status_code == 201
        assert http.post("/v1/topologies/eon19/demands", json=LISBON_MOSCOW).status_code == 201

        status, reply = receive(stalled)
        assert (status, reply["code"]) == (400, "incomplete_body")
        problem(http.post("/v1/topologies/bad/import", content=LARGE + b"}"), 422, "invalid_file")
        assert [send_large().status_code for _ in range(2)] == [201, 201]
