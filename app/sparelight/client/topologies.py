"""The client's methods for topologies."""

from collections.abc import Iterable
from typing import Literal, overload

from pydantic import RootModel

from sparelight import models
from sparelight.client.calls import Calls, path_of, with_nulls
from sparelight.client.errors import ApiError
from sparelight.client.transport import parse
from sparelight.models import ImportOptions, Topology
from sparelight.models.imports import ExportFormat
from sparelight.models.replies import Page


class TopologyCalls(Calls):
    """Read, store, change and remove topologies."""

    def topologies(self) -> list[models.TopologySummary]:
        """List the stored topologies, oldest first."""
        return list(self._all(Page[models.TopologySummary], path_of()))

    def topology(self, name: str) -> Topology:
        """Read a topology."""
        return self._get(Topology, path_of(name))

    def topology_with_etag(self, name: str) -> tuple[Topology, str]:
        """Read a topology with its tag, which as `if_match` keeps an edit from undoing another."""
        return self._tagged(name, None)

    def topology_if_changed(self, name: str, etag: str) -> tuple[Topology, str] | None:
        """As `topology_with_etag`, or None if the topology still has this tag."""
        try:
            return self._tagged(name, etag)
        except ApiError as error:
            if error.status != 304:
                raise
        return None

    @overload
    def put_topology(
        self,
        name: str,
        topology: Topology,
        *,
        if_match: str | None = None,
        replace: bool = True,
        dry_run: Literal[True],
    ) -> models.ImportedTopology: ...

    @overload
    def put_topology(
        self,
        name: str,
        topology: Topology,
        *,
        if_match: str | None = None,
        replace: bool = True,
        dry_run: bool = False,
    ) -> Topology: ...

    def put_topology(
        self,
        name: str,
        topology: Topology,
        *,
        if_match: str | None = None,
        replace: bool = True,
        dry_run: bool = False,
    ) -> Topology:
        """Store a topology. A dry run returns an `ImportedTopology`, which lists the `changes`."""
        response = self._transport.send(
            "PUT",
            path_of(name),
            retry=dry_run or (replace and not if_match),
            document=topology,
            params={"dry_run": dry_run or None},
            headers=_conditions(if_match, replace),
        )
        return parse(models.ImportedTopology if dry_run else Topology, response.content)

    def import_topology(
        self,
        name: str,
        data: bytes,
        options: ImportOptions | None = None,
        *,
        if_match: str | None = None,
        replace: bool = True,
        keep: bool = False,
        dry_run: bool = False,
    ) -> models.ImportedTopology:
        """Store a topology file. `keep` keeps what is stored, where the file says nothing."""
        params = options.model_dump() if options else {}
        response = self._transport.send(
            "POST",
            path_of(name, "import"),
            retry=dry_run or (replace and not if_match),
            content=data,
            params=params | {"keep": keep or None, "dry_run": dry_run or None},
            headers=_conditions(if_match, replace),
        )
        return parse(models.ImportedTopology, response.content)

    def change_link(
        self,
        name: str,
        link_id: str,
        change: models.LinkChange,
        *,
        dry_run: bool = False,
        clear: Iterable[str] = (),
        if_match: str | None = None,
    ) -> models.ImportedTopology:
        """Change one link, and return the whole topology. `clear` names the fields to clear."""
        path, body = path_of(name, "links", link_id), with_nulls(change, clear)
        return self._act(
            models.ImportedTopology, "PATCH", path, dry_run, body, is_safe=True, if_match=if_match
        )

    def copy_topology(self, name: str, new_name: str) -> Topology:
        """Copy a topology, with the same demands on the same channels."""
        body = RootModel[dict[str, str]]({"name": new_name})
        return self._act(Topology, "POST", path_of(name, "copy"), False, body)

    def export_topology(self, name: str, format: ExportFormat = "json") -> bytes:
        """Return a topology as a file that imports back."""
        params = {"format": format}
        return self._transport.send(
            "GET", path_of(name, "export"), retry=True, params=params
        ).content

    def delete_topology(
        self, name: str, *, force: bool = False, if_match: str | None = None
    ) -> None:
        """Remove a topology. Without `force`, one that has demands is refused."""
        self._delete(path_of(name), "unknown_topology", if_match, {"force": force})

    def _tagged(self, name: str, unless: str | None) -> tuple[Topology, str]:
        headers = {"If-None-Match": unless}
        response = self._transport.send("GET", path_of(name), retry=True, headers=headers)
        return parse(Topology, response.content), response.headers["ETag"]


def _conditions(if_match: str | None, replace: bool) -> dict[str, str | None]:
    return {"If-Match": if_match, "If-None-Match": None if replace else "*"}
