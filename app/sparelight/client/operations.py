"""One method for each operation of the API."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, Literal, Self
from urllib.parse import quote

from pydantic import BaseModel, RootModel
from pydantic_core import to_json

from sparelight import models
from sparelight.client.errors import ApiError, Unreachable
from sparelight.client.events import EventStream
from sparelight.client.transport import Model, Transport, is_passing, parse
from sparelight.errors import InvalidError
from sparelight.models import Demand, DemandRequest, ImportOptions, SheetOptions, Topology
from sparelight.models.batches import BatchResult
from sparelight.models.demand import TO_SERVICE, DemandState
from sparelight.models.failures import Reports, RiskReport, RiskState
from sparelight.models.imports import ExportFormat
from sparelight.models.planning import Goal
from sparelight.models.replies import DemandBatch, Page
from sparelight.models.topology import Metric

_PAGE_SIZE = 1000


class Client:
    """Several threads may share one.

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
        self._transport.close()

    def topologies(self) -> list[models.TopologySummary]:
        return list(self._all(Page[models.TopologySummary], _path()))

    def topology(self, name: str) -> Topology:
        return self._get(Topology, _path(name))

    def topology_with_etag(self, name: str) -> tuple[Topology, str]:
        """The tag is for `put_topology`, so that an edit cannot overwrite someone else's."""
        return self._tagged(name, None)

    def topology_if_changed(self, name: str, etag: str) -> tuple[Topology, str] | None:
        """As `topology_with_etag`, or None if the topology still has this tag."""
        try:
            return self._tagged(name, etag)
        except ApiError as error:
            if error.status != 304:
                raise
        return None

    def put_topology(
        self, name: str, topology: Topology, *, if_match: str | None = None, replace: bool = True
    ) -> Topology:
        response = self._transport.send(
            "PUT",
            _path(name),
            retry=replace and not if_match,
            document=topology,
            headers=_conditions(if_match, replace),
        )
        return parse(Topology, response.content)

    def import_topology(
        self,
        name: str,
        data: bytes,
        options: ImportOptions | None = None,
        *,
        if_match: str | None = None,
        replace: bool = True,
    ) -> models.ImportedTopology:
        response = self._transport.send(
            "POST",
            _path(name, "import"),
            retry=replace and not if_match,
            content=data,
            params=options.model_dump() if options else None,
            headers=_conditions(if_match, replace),
        )
        return parse(models.ImportedTopology, response.content)

    def export_topology(self, name: str, format: ExportFormat = "json") -> bytes:
        params = {"format": format}
        return self._transport.send("GET", _path(name, "export"), retry=True, params=params).content

    def delete_topology(
        self, name: str, *, force: bool = False, if_match: str | None = None
    ) -> None:
        if if_match:  # a repeat could not tell its own success from another's change
            headers = _conditions(if_match, replace=True)
            params = {"force": force}
            self._transport.send("DELETE", _path(name), retry=False, params=params, headers=headers)
        else:
            self._delete(_path(name), "unknown_topology", {"force": force})

    def provision(
        self, name: str, request: DemandRequest | Demand, *, dry_run: bool = False
    ) -> Demand:
        """Reserve a lightpath, or raise `Blocked`. A `Demand` is adopted on its own channels."""
        response = self._transport.send(
            "POST",
            _path(name, "demands"),
            retry=dry_run or request.id is not None,
            document=request,
            params={"dry_run": dry_run or None},
        )
        return parse(Demand, response.content)

    def provision_all(
        self, name: str, requests: Iterable[DemandRequest | Demand], *, dry_run: bool = False
    ) -> list[Demand]:
        """Reserve all, in order, or none."""
        return self.provision_batch(name, requests, dry_run=dry_run).items

    def provision_batch(
        self,
        name: str,
        demands: bytes | Iterable[DemandRequest | Demand],
        options: ImportOptions | None = None,
        *,
        partial: bool = False,
        dry_run: bool = False,
        optimize: bool = False,
        minimize: Goal | None = None,
        seconds: float | None = None,
        accept_degraded: bool = False,
    ) -> BatchResult:
        """Reserve requests or a demand sheet: all or none, or with `partial` those that fit.

        A sheet takes the options `sheet`, `encoding`, `decimal` and `column`, and is never sent
        twice. `SheetOptions` adds `mcfp`, `availability` and `scheme`, for demands that give none.
        With `optimize`, the demands are placed as a whole, within `seconds`. With
        `accept_degraded`, given paths that miss their promise are adopted as `degraded`.
        """
        content, batch = demands if isinstance(demands, bytes) else None, None
        if not isinstance(demands, bytes):
            # A request is sent with all its fields, so the service cannot tell which were left out.
            given = options if isinstance(options, SheetOptions) else SheetOptions()
            items = [given.fill_in(each).model_dump(context=TO_SERVICE) for each in demands]
            batch = DemandBatch.model_validate({"items": items})
        params = options.model_dump(exclude_defaults=True) if options else {}
        params |= {"optimize": optimize or None, "minimize": minimize, "seconds": seconds}
        params |= {"accept_degraded": accept_degraded or None}
        response = self._transport.send(
            "POST",
            _path(name, "demands", "batch"),
            retry=dry_run or (batch is not None and all(each.id for each in batch.items)),
            document=batch,
            content=content,
            params=params | {"dry_run": dry_run or None, "partial": partial or None},
        )
        return parse(BatchResult, response.content)

    def operate(
        self,
        name: str,
        operations: Iterable[models.Operation | dict[str, Any]],
        *,
        dry_run: bool = False,
        brief: bool = False,
    ) -> models.OperationsResult:
        """Provision and release in order, in one commit, up to the first refusal.

        An operation may be given as its JSON, which only the service then checks. `brief` asks for
        a `Placed` in place of each `Demand`, and for no explanation of a blocked demand. An older
        service answers in full.
        """
        prefer = "return=minimal" if brief else None
        response = self._transport.send(
            "POST",
            _path(name, "operations"),
            retry=dry_run,
            content=to_json(list(operations), exclude_none=True, context=TO_SERVICE),
            params={"dry_run": dry_run or None},
            headers={"Content-Type": "application/json", "Prefer": prefer},
        )
        return parse(models.OperationsResult, response.content)

    def demand(self, name: str, demand_id: str) -> Demand:
        return self._get(Demand, _path(name, "demands", demand_id))

    def demands(
        self,
        name: str,
        *,
        node: str | None = None,
        link: str | None = None,
        source: str | None = None,
        destination: str | None = None,
        state: DemandState | None = None,
        exposed: bool | None = None,
        search: str | None = None,
    ) -> list[Demand]:
        """Oldest first."""
        path = _path(name, "demands")
        filters = {"node": node, "link": link, "state": state, "exposed": exposed, "search": search}
        return list(
            self._all(Page[Demand], path, source=source, destination=destination, **filters)
        )

    def export_demands(self, name: str, format: Literal["csv", "json"] = "csv") -> bytes:
        """A file with which `provision_batch` reserves the same channels."""
        path, params = _path(name, "export", "demands"), {"format": format}
        return self._transport.send("GET", path, retry=True, params=params).content

    def history(self, name: str, demand_id: str) -> models.History:
        return self._get(models.History, _path(name, "demands", demand_id, "history"))

    def change(
        self,
        name: str,
        demand_id: str,
        change: models.DemandChange,
        *,
        dry_run: bool = False,
        clear: Iterable[str] = (),
    ) -> Demand:
        """The working path stays. `clear` is as for `reroute`."""
        path = _path(name, "demands", demand_id)
        return self._act(Demand, "PATCH", path, dry_run, _with_nulls(change, clear), is_safe=True)

    def reroute(
        self,
        name: str,
        demand_id: str,
        how: models.Reroute | None = None,
        *,
        dry_run: bool = False,
        clear: Iterable[str] = (),
    ) -> Demand:
        """A setting that is None in `how` stays. To clear one, name it, as in `clear=["mode"]`."""
        path = _path(name, "demands", demand_id, "reroute")
        return self._act(Demand, "POST", path, dry_run, _with_nulls(how, clear))

    def optimize(
        self,
        name: str,
        how: models.OptimizationRequest | models.Optimization | None = None,
        *,
        dry_run: bool = False,
    ) -> models.Optimization:
        """Move live demands to better places. Given a dry run's result, apply exactly that."""
        return self._act(models.Optimization, "POST", _path(name, "optimize"), dry_run, how)

    def summary(self, name: str) -> models.Summary:
        return self._get(models.Summary, _path(name, "summary"))

    def copy_topology(self, name: str, new_name: str) -> Topology:
        """The copy has the same demands on the same channels."""
        body = RootModel[dict[str, str]]({"name": new_name})
        return self._act(Topology, "POST", _path(name, "copy"), False, body)

    def heal(self, name: str, *, dry_run: bool = False) -> models.Healing:
        return self._act(models.Healing, "POST", _path(name, "heal"), dry_run)

    def drain(self, name: str, risk_id: str, *, dry_run: bool = False) -> models.Drain:
        return self._act(models.Drain, "POST", _path(name, "risks", risk_id, "drain"), dry_run)

    def release(self, name: str, demand_id: str) -> None:
        self._delete(_path(name, "demands", demand_id), "unknown_demand")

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
        path = _path(name, "candidates")
        limits = {"rate_gbps": rate_gbps, "metric": metric, "allow_overlap": allow_overlap or None}
        return self._get(models.Candidates, path, source=source, destination=destination, **limits)

    def links(self, name: str) -> list[models.LinkUsage]:
        return list(self._all(Page[models.LinkUsage], _path(name, "links")))

    def regenerators(self, name: str) -> list[models.Pool]:
        return list(self._all(Page[models.Pool], _path(name, "regenerators")))

    def spectrum(self, name: str, *, link: str | None = None) -> list[models.LinkSpectrum]:
        return list(self._all(Page[models.LinkSpectrum], _path(name, "spectrum"), link=link))

    def audit(self, name: str) -> models.Audit:
        return self._get(models.Audit, _path(name, "audit"))

    def risks(self, name: str, *, by_harm: bool = False) -> list[models.Risk]:
        sort = "harm" if by_harm else None
        return list(self._all(Page[models.Risk], _path(name, "risks"), sort=sort))

    def joint_impact(
        self, name: str, *, risks: Iterable[str] = (), nodes: Iterable[str] = ()
    ) -> models.Impact:
        return self._get(models.Impact, _path(name, "impact"), risk=list(risks), node=list(nodes))

    def set_maintenance(
        self, name: str, risk_id: str, maintenance: bool, *, dry_run: bool = False
    ) -> models.RiskChange:
        path, report = _path(name, "risks", risk_id, "state"), RiskReport(maintenance=maintenance)
        return self._act(models.RiskChange, "PUT", path, dry_run, report, is_safe=True)

    def impact(self, name: str, risk_id: str) -> models.Impact:
        return self._get(models.Impact, _path(name, "risks", risk_id, "impact"))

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
        path, report = _path(name, "risks", risk_id, "state"), RiskReport(state=state, time=time)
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
        return self._act(models.ReportsResult, "POST", _path(name, "reports"), dry_run, reports)

    def events(
        self, name: str, *, after: int | None = None, follow: bool = True, patience: float = 300
    ) -> EventStream:
        """Events after the id `after`, or else from now. Without `follow`, the stored ones only.

        A followed stream outlasts an outage of `patience` seconds, unless `retries` is 0.
        """
        patience = patience if follow and self._transport.retries else 0
        return EventStream(self._transport, _path(name, "events"), after, follow, patience)

    def _act(
        self,
        model: type[Model],
        method: str,
        path: str,
        dry_run: bool,
        document: BaseModel | None = None,
        *,
        is_safe: bool = False,
    ) -> Model:
        """A change, which is tried again only if a repeat `is_safe`."""
        params, retry = {"dry_run": dry_run or None}, dry_run or is_safe
        response = self._transport.send(method, path, retry=retry, document=document, params=params)
        return parse(model, response.content)

    def _tagged(self, name: str, unless: str | None) -> tuple[Topology, str]:
        headers = {"If-None-Match": unless}
        response = self._transport.send("GET", _path(name), retry=True, headers=headers)
        return parse(Topology, response.content), response.headers["ETag"]

    def _get(self, model: type[Model], path: str, **params: Any) -> Model:
        return parse(model, self._transport.send("GET", path, retry=True, params=params).content)

    def _all(self, model: type[Page[Model]], path: str, **params: Any) -> Iterator[Model]:
        cursor = None
        while True:
            page = self._get(model, path, limit=_PAGE_SIZE, cursor=cursor, **params)
            yield from page.items
            if (cursor := page.next) is None:
                return

    def _delete(self, path: str, gone: str, params: dict[str, Any] | None = None) -> None:
        try:
            self._transport.send("DELETE", path, retry=False, params=params)
        except (ApiError, Unreachable) as error:
            if not is_passing(error) or not self._transport.retries:
                raise
            try:
                self._transport.send("DELETE", path, retry=True, params=params)
            except ApiError as second:
                if second.code != gone:  # if it is gone, the first try went through
                    raise


def _conditions(if_match: str | None, replace: bool) -> dict[str, str | None]:
    return {"If-Match": if_match, "If-None-Match": None if replace else "*"}


def _with_nulls(settings: BaseModel | None, cleared: Iterable[str]) -> BaseModel:
    """The transport leaves out fields that are None, but not the nulls in a plain mapping."""
    given = settings.model_dump(mode="json", exclude_none=True) if settings else {}
    return RootModel[dict[str, Any]](dict.fromkeys(cleared) | given)


def _path(*parts: str) -> str:
    # A URL drops "." and goes up at "..": releasing such an id would delete the topology.
    if {"", ".", ".."}.intersection(parts):
        raise InvalidError("invalid_request", "A name or an id cannot be empty, '.' or '..'.")
    return "/".join(["/v1/topologies", *(quote(part, safe="") for part in parts)])
