"""The client's methods for demands."""

from collections.abc import Iterable
from typing import Any, Literal

from pydantic_core import to_json

from sparelight import models
from sparelight.client.calls import Calls, path_of, with_nulls
from sparelight.client.transport import parse
from sparelight.models import Demand, DemandRequest, ImportOptions, SheetOptions
from sparelight.models.batches import BatchResult
from sparelight.models.demand import TO_SERVICE, DemandState
from sparelight.models.planning import Goal
from sparelight.models.replies import DemandBatch, Page


class DemandCalls(Calls):
    """Reserve, read, change and release demands."""

    def provision(
        self, name: str, request: DemandRequest | Demand, *, dry_run: bool = False
    ) -> Demand:
        """Reserve a lightpath, or raise `Blocked`. A `Demand` is adopted on its own channels."""
        response = self._transport.send(
            "POST",
            path_of(name, "demands"),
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
        id_prefix: str | None = None,
    ) -> BatchResult:
        """Reserve requests or a demand sheet: all or none, or with `partial` those that fit.

        A sheet takes the options `sheet`, `encoding`, `decimal` and `column`.
        `SheetOptions` adds `mcfp`, `availability` and `scheme`, for demands that give none.
        With `optimize`, the demands are placed as a whole, within `seconds`. With
        `accept_degraded`, given paths that miss their promise are adopted as `degraded`.
        `id_prefix` names the demands that have no id, and so makes even a sheet safe to repeat.
        """
        content, batch = demands if isinstance(demands, bytes) else None, None
        if not isinstance(demands, bytes):
            # A request is sent with all its fields, so the service cannot tell which were left out.
            given = options if isinstance(options, SheetOptions) else SheetOptions()
            items = [given.fill_in(each).model_dump(context=TO_SERVICE) for each in demands]
            batch = DemandBatch.model_validate({"items": items})
        params = options.model_dump(exclude_defaults=True) if options else {}
        params |= {"optimize": optimize or None, "minimize": minimize, "seconds": seconds}
        params |= {"accept_degraded": accept_degraded or None, "id_prefix": id_prefix}
        has_ids = bool(id_prefix) or (batch is not None and all(each.id for each in batch.items))
        response = self._transport.send(
            "POST",
            path_of(name, "demands", "batch"),
            retry=dry_run or has_ids,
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
            path_of(name, "operations"),
            retry=dry_run,
            content=to_json(list(operations), exclude_none=True, context=TO_SERVICE),
            params={"dry_run": dry_run or None},
            headers={"Content-Type": "application/json", "Prefer": prefer},
        )
        return parse(models.OperationsResult, response.content)

    def demand(self, name: str, demand_id: str) -> Demand:
        """Read a demand."""
        return self._get(Demand, path_of(name, "demands", demand_id))

    def demand_with_etag(self, name: str, demand_id: str) -> tuple[Demand, str]:
        """Read a demand with its tag, which as `if_match` keeps an edit from undoing another."""
        response = self._transport.send("GET", path_of(name, "demands", demand_id), retry=True)
        return parse(Demand, response.content), response.headers["ETag"]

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
        """List the demands that pass every filter, oldest first."""
        path = path_of(name, "demands")
        filters = {"node": node, "link": link, "state": state, "exposed": exposed, "search": search}
        return list(
            self._all(Page[Demand], path, source=source, destination=destination, **filters)
        )

    def export_demands(self, name: str, format: Literal["csv", "json"] = "csv") -> bytes:
        """Return a file with which `provision_batch` reserves the same channels."""
        path, params = path_of(name, "export", "demands"), {"format": format}
        return self._transport.send("GET", path, retry=True, params=params).content

    def history(self, name: str, demand_id: str) -> models.History:
        """Read a demand's latest changes, and its time down."""
        return self._get(models.History, path_of(name, "demands", demand_id, "history"))

    def change(
        self,
        name: str,
        demand_id: str,
        change: models.DemandChange,
        *,
        dry_run: bool = False,
        clear: Iterable[str] = (),
        if_match: str | None = None,
    ) -> Demand:
        """Change a demand's protection or labels. For `clear`, see `reroute`."""
        path, body = path_of(name, "demands", demand_id), with_nulls(change, clear)
        return self._act(Demand, "PATCH", path, dry_run, body, is_safe=True, if_match=if_match)

    def reroute(
        self,
        name: str,
        demand_id: str,
        how: models.Reroute | None = None,
        *,
        dry_run: bool = False,
        clear: Iterable[str] = (),
        if_match: str | None = None,
    ) -> Demand:
        """Give a demand the best paths that there are now.

        A setting that is None in `how` stays. To clear one, name it, as in `clear=["mode"]`.
        """
        path = path_of(name, "demands", demand_id, "reroute")
        return self._act(Demand, "POST", path, dry_run, with_nulls(how, clear), if_match=if_match)

    def optimize(
        self,
        name: str,
        how: models.OptimizationRequest | models.Optimization | None = None,
        *,
        dry_run: bool = False,
    ) -> models.Optimization:
        """Move live demands to better places. Given a dry run's result, apply exactly that."""
        return self._act(models.Optimization, "POST", path_of(name, "optimize"), dry_run, how)

    def release(self, name: str, demand_id: str, *, if_match: str | None = None) -> None:
        """Release a demand, which frees its channels and its id."""
        self._delete(path_of(name, "demands", demand_id), "unknown_demand", if_match)
