"""The client's methods that inspect a network."""

from sparelight import models
from sparelight.client.calls import Calls, path_of
from sparelight.client.events import EventStream
from sparelight.models.replies import Page
from sparelight.models.topology import Metric


class ViewCalls(Calls):
    """Read what a network holds, and follow its changes."""

    def summary(self, name: str) -> models.Summary:
        """Read the network's totals."""
        return self._get(models.Summary, path_of(name, "summary"))

    def candidates(
        self,
        name: str,
        source: str,
        destination: str,
        *,
        rate_gbps: float | None = None,
        metric: Metric | None = None,
        allow_overlap: bool = False,
    ) -> models.Candidates:
        """List the pairs of paths from which an algorithm would choose."""
        path = path_of(name, "candidates")
        limits = {"rate_gbps": rate_gbps, "metric": metric, "allow_overlap": allow_overlap or None}
        return self._get(models.Candidates, path, source=source, destination=destination, **limits)

    def links(self, name: str) -> list[models.LinkUsage]:
        """List each link's state and its channels in use."""
        return list(self._all(Page[models.LinkUsage], path_of(name, "links")))

    def regenerators(self, name: str) -> list[models.Pool]:
        """List each node's pool of regenerators."""
        return list(self._all(Page[models.Pool], path_of(name, "regenerators")))

    def spectrum(self, name: str, *, link: str | None = None) -> list[models.LinkSpectrum]:
        """List who holds each channel, on every link or on one."""
        return list(self._all(Page[models.LinkSpectrum], path_of(name, "spectrum"), link=link))

    def audit(self, name: str) -> models.Audit:
        """Check every demand's guarantee, independently of the solver."""
        return self._get(models.Audit, path_of(name, "audit"))

    def events(
        self, name: str, *, after: int | None = None, follow: bool = True, patience: float = 300
    ) -> EventStream:
        """Stream the events after the id `after`, or from now. Without `follow`, the stored ones.

        A followed stream outlasts an outage of `patience` seconds, unless `retries` is 0.
        """
        patience = patience if follow and self._transport.retries else 0
        return EventStream(self._transport, path_of(name, "events"), after, follow, patience)
