"""The load generator: it measures points against a service, and reaches it only over HTTP."""

import hashlib
import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager
from threading import Event
from typing import Self

from sparelight.client import ApiError, Client, Unreachable
from sparelight.client.transport import Transport
from sparelight.errors import UnavailableError
from sparelight.models import Topology
from sparelight.traffic.experiment import Point
from sparelight.traffic.measuring.measure import Watcher, ignore, measure
from sparelight.traffic.over_http.real_time import Pace, RealTime
from sparelight.traffic.over_http.virtual_clock import VirtualClock
from sparelight.traffic.statistics.results import Result


class LoadGenerator:
    """Without a pace it uses a virtual clock, and decides every arrival as the simulator does."""

    def __init__(
        self,
        url: str,
        token: str | None = None,
        pace: Pace | None = None,
        *,
        one_by_one: bool = False,
    ) -> None:
        self.client = Client(url, token)
        self.stop = Event()
        """Wakes a real-time run that is waiting for its next request."""
        self._url, self._token, self._pace, self._one_by_one = url, token, pace, one_by_one

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.client.close()

    def identity(self) -> str:
        """Changes with the service's address and release, and with the pace."""
        with closing(Transport(self._url, self._token, timeout=30, retries=1)) as transport:
            contract = transport.send("GET", "/openapi.json", retry=True).content
        return repr((self._url, hashlib.sha256(contract).hexdigest(), self._pace))

    def run(self, point: Point, watcher: Watcher = ignore) -> Result:
        with scratch_copy(self.client, point.topology) as name:
            if self._pace is None:
                clock = VirtualClock(point, self.client, name, one_by_one=self._one_by_one)
                return measure(clock, watcher)
            with closing(RealTime(point, self.client, name, self._pace, self.stop)) as driver:
                return measure(driver, watcher)


@contextmanager
def scratch_copy(client: Client, topology: Topology) -> Iterator[str]:
    """Store the topology under a name of its own, so that live demands are never touched."""
    name = f"load-{secrets.token_hex(8)}"
    client.put_topology(name, topology)
    try:
        yield name
    finally:
        try:
            client.delete_topology(name, force=True)
        except (ApiError, Unreachable) as error:
            if not (isinstance(error, ApiError) and error.status == 404):
                detail = f"The test topology {name!r} is left on the service; delete it. {error}"
                raise UnavailableError("left_behind", detail) from None
