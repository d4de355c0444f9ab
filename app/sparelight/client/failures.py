"""The client's methods for failures and maintenance."""

from collections.abc import Iterable
from datetime import datetime

from sparelight import models
from sparelight.client.calls import PAGE_SIZE, Calls, path_of
from sparelight.client.errors import ApiError
from sparelight.client.transport import parse
from sparelight.models.failures import Reports, RiskReport, RiskState
from sparelight.models.replies import Page


class FailureCalls(Calls):
    """Forecast and report failures, heal, and drain."""

    def risks(self, name: str, *, by_harm: bool = False) -> list[models.Risk]:
        """List what can fail, with `by_harm` the worst first."""
        sort = "harm" if by_harm else None
        return list(self._all(Page[models.Risk], path_of(name, "risks"), sort=sort))

    def impact(self, name: str, risk_id: str) -> models.Impact:
        """Forecast what would happen if this risk failed."""
        return self._get(models.Impact, path_of(name, "risks", risk_id, "impact"))

    def joint_impact(
        self, name: str, *, risks: Iterable[str] = (), nodes: Iterable[str] = ()
    ) -> models.Impact:
        """Forecast what would happen if these risks and nodes failed together."""
        return self._get(models.Impact, path_of(name, "impact"), risk=list(risks), node=list(nodes))

    def switching(self, name: str, *, node: str | None = None) -> list[models.Switching]:
        """For each risk, list who would switch and who would be lost."""
        return self._switching(name, node, None)[0]

    def switching_if_changed(
        self, name: str, etag: str | None, *, node: str | None = None
    ) -> tuple[list[models.Switching], str] | None:
        """As `switching`, with the table's tag. None if the table still has the tag `etag`."""
        try:
            return self._switching(name, node, etag)
        except ApiError as error:
            if error.status != 304:
                raise
        return None

    def set_risk_state(
        self,
        name: str,
        risk_id: str,
        state: RiskState,
        *,
        time: datetime | None = None,
        dry_run: bool = False,
    ) -> models.RiskChange:
        """Report a cut or a repair. Not retried, since a repeat would list no demand as changed."""
        path, report = path_of(name, "risks", risk_id, "state"), RiskReport(state=state, time=time)
        return self._act(models.RiskChange, "PUT", path, dry_run, report)

    def report(
        self,
        name: str,
        *,
        down: Iterable[str] = (),
        up: Iterable[str] = (),
        time: datetime | None = None,
        dry_run: bool = False,
    ) -> models.ReportsResult:
        """Report several cuts and repairs in one commit. It is not retried."""
        reports = Reports(down=list(down), up=list(up), time=time)
        return self._act(models.ReportsResult, "POST", path_of(name, "reports"), dry_run, reports)

    def set_maintenance(
        self, name: str, risk_id: str, maintenance: bool, *, dry_run: bool = False
    ) -> models.RiskChange:
        """Start or end a risk's maintenance, and move nothing."""
        path, report = path_of(name, "risks", risk_id, "state"), RiskReport(maintenance=maintenance)
        return self._act(models.RiskChange, "PUT", path, dry_run, report, is_safe=True)

    def heal(self, name: str, *, dry_run: bool = False) -> models.Healing:
        """Restore the demands that are down, and protect exposed ones again."""
        return self._act(models.Healing, "POST", path_of(name, "heal"), dry_run)

    def drain(self, name: str, risk_id: str, *, dry_run: bool = False) -> models.Drain:
        """Put a risk in maintenance, and move paths off it."""
        return self._act(models.Drain, "POST", path_of(name, "risks", risk_id, "drain"), dry_run)

    def _switching(
        self, name: str, node: str | None, unless: str | None
    ) -> tuple[list[models.Switching], str]:
        """The tag is the first page's, so a table that changed between pages counts as outdated."""
        model, path = Page[models.Switching], path_of(name, "switching")
        params, headers = {"node": node, "limit": PAGE_SIZE}, {"If-None-Match": unless}
        response = self._transport.send("GET", path, retry=True, params=params, headers=headers)
        first = parse(model, response.content)
        rest = self._all(model, path, first.next, node=node) if first.next else ()
        return [*first.items, *rest], response.headers["ETag"]
