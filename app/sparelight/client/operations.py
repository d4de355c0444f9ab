"""The client, with one method for each operation of the API."""

from typing import Self

from sparelight.client.demands import DemandCalls
from sparelight.client.failures import FailureCalls
from sparelight.client.topologies import TopologyCalls
from sparelight.client.transport import Transport
from sparelight.client.views import ViewCalls


class Client(TopologyCalls, DemandCalls, FailureCalls, ViewCalls):
    """A connection to a service. Several threads may share one.

    A call that is safe to repeat is tried again, up to `retries` times, after a 503 or a lost
    connection. Provisioning is safe to repeat only when the request has an `id`.
    """

    def __init__(
        self, url: str, token: str | None = None, *, timeout: float = 90, retries: int = 3
    ) -> None:
        self._transport = Transport(url, token, timeout, retries)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the connections."""
        self._transport.close()
