import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler

import pytest

from sparelight.client import Client, Unreachable, transport
from tests.proxy import serving


@pytest.mark.parametrize(
    ("status", "asked", "seconds"),
    [
        (503, lambda: "7", 7),
        (429, lambda: formatdate(time.time() + 60, usegmt=True), 60),
        (503, lambda: "86400", 120),
        (503, lambda: "soon", 0),
    ],
)
def test_the_client_waits_as_long_as_it_is_asked_to(monkeypatch, status, asked, seconds):
    class Clock:
        now, time = 0, time.time

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    class Busy(BaseHTTPRequestHandler):
        def do_DELETE(self):
            arrivals.append(clock.now)
            self.send_response_only(status if len(arrivals) < 3 else 204)
            self.send_header("Retry-After", asked())
            self.end_headers()

    arrivals, clock = [], Clock()
    monkeypatch.setattr(transport, "time", clock)
    with serving(Busy) as url, Client(url) as client:
        client.release("eon19", "d")
    assert arrivals == pytest.approx([0, seconds, 2 * seconds], rel=0.1, abs=0.2)


def test_a_followed_stream_outlasts_a_restart_until_its_patience_ends(start_server):
    server = start_server()

    def restart():
        with server.start().client() as other:
            other.set_risk_state("eon19", "Lisbon-London", "down")

    with (
        server.client(retries=1) as client,  # which alone would give up in 0.4 s
        client.events("eon19") as patient,
        client.events("eon19", patience=0.2) as impatient,
        client.events("eon19") as closed,
    ):
        server.stop()
        with pytest.raises(Unreachable):
            next(impatient)
        threading.Timer(0.2, closed.close).start()
        assert list(closed) == []
        threading.Thread(target=restart).start()
        event = next(patient)
    assert (event.id, event.type) == (1, "risk_down")
