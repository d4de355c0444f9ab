"""Simulate points on the workers of a Dask cluster."""

# mypy: allow-untyped-calls

import math
import secrets
from time import monotonic
from types import TracebackType
from typing import Self

from sparelight.errors import InvalidError, UnavailableError, quote
from sparelight.traffic.experiment import Point
from sparelight.traffic.measuring.measure import AbandonedError, Watcher
from sparelight.traffic.simulation.simulator import simulate
from sparelight.traffic.statistics.results import Result
from sparelight.traffic.sweeps.checkpoints import code_digest

try:
    import distributed
except ImportError:
    raise InvalidError(
        "missing_extra", "--scheduler needs Dask: install Sparelight with its 'dask' extra."
    ) from None

POINTS_IN_FLIGHT = 512
_CONNECT_SECONDS = 10
_REPORT_SECONDS = 0.5


class Cluster:
    """A connection to a scheduler. Leaving it stops the points that are still running."""

    def __init__(self, address: str) -> None:
        try:
            distributed.comm.addressing.get_address_host_port(address)
        except (ValueError, NotImplementedError):
            detail = f"--scheduler: {quote(address)} is not like tcp://127.0.0.1:8786."
            raise InvalidError("invalid_option", detail) from None
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, TypeError) as error:  # the second is for TLS without certificates
            detail = f"Cannot reach a Dask scheduler at {quote(address)}: {error}"
            raise UnavailableError("no_scheduler", detail) from None
        self._topic = f"sparelight-{secrets.token_hex(8)}"
        self._progress: dict[str, float] = {}
        self._client.subscribe_topic(self._topic, lambda event: self._progress.update(event[1]))
        # Dask cannot interrupt a running task, so each one watches this.
        self._left = distributed.Event(self._topic, self._client)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if self._client.status == "running":
            self._left.set()
        self._client.close()

    @property
    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def simulate(self, point: Point, watcher: Watcher) -> Result:
        key = f"sparelight-{secrets.token_hex(8)}"
        future = self._client.submit(_on_worker, point, code_digest(), self._topic, key, key=key)
        while True:
            try:
                result: Result = future.result(timeout=_REPORT_SECONDS)
                return result
            except TimeoutError:
                watcher(self._progress.get(key, 0.0))
            except (distributed.CancelledError, distributed.KilledWorker, OSError) as error:
                detail = f"The cluster did not finish a point: {error}"
                raise UnavailableError("cluster_failed", detail) from None


def _on_worker(point: Point, digest: str, topic: str, key: str) -> Result:
    if digest != code_digest():
        raise InvalidError(
            "other_release",
            "A Dask worker has another release of Sparelight or NumPy, so its results could "
            "differ. Install the same ones on every machine.",
        )
    worker, left, reported = distributed.get_worker(), distributed.Event(topic), -math.inf

    def watch(share: float) -> None:
        nonlocal reported
        if monotonic() - reported >= _REPORT_SECONDS:
            reported = monotonic()
            worker.log_event(topic, {key: share})
            if left.is_set():
                raise AbandonedError

    return simulate(point, watch)
