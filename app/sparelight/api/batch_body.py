"""Read the body of a batch: requests in JSON, or a planner's file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import Depends, Query, Request
from pydantic import ValidationError

from sparelight.api import bodies
from sparelight.api.routing import service
from sparelight.api.schema import FILE
from sparelight.errors import InvalidError, SparelightError, invalid_fields
from sparelight.formats.demands.reader import read_and_explain
from sparelight.formats.syntax.decoding import starts_as_json
from sparelight.formats.syntax.signatures import path_requests, refuse_known_items
from sparelight.models import SheetOptions
from sparelight.models.batch_summary import sum_up, unprotected_rows
from sparelight.models.batches import BatchEntry, BatchResult, failures_by_cause
from sparelight.models.demand import Scheme
from sparelight.models.imports import FileReading
from sparelight.models.replies import DemandBatch
from sparelight.service.use_cases import topologies

FILE_TYPES: dict[str, Any] = {
    "text/csv": {"schema": {"type": "string"}},
    "application/octet-stream": FILE,
}
_ADDED_TO_A_PAGE = BatchResult.model_fields.keys() - DemandBatch.model_fields.keys()


async def _options(
    sheet: Annotated[
        str | None, Query(description="The sheet to read, if the file is a workbook.")
    ] = None,
    encoding: Annotated[
        str | None, Query(description="The file's text encoding, such as `cp1250`.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        Query(description="The decimal mark of the file's numbers."),
    ] = None,
    column: Annotated[
        list[str] | None,
        Query(description="What a column holds, as `HEADING=FIELD`, such as `Owner=label`."),
    ] = None,
    mcfp: Annotated[float | None, Query(description="The MCFP for demands that give none.")] = None,
    scheme: Annotated[
        Scheme | None, Query(description="The scheme for demands that give none.")
    ] = None,
    availability: Annotated[
        float | None, Query(description="The availability for demands that give none.")
    ] = None,
) -> SheetOptions:
    try:
        return SheetOptions(
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            column=column or [],
            mcfp=mcfp,
            scheme=scheme,
            availability=availability,
        )
    except ValidationError as error:
        raise invalid_fields(error.errors()) from None


BatchOptions = Annotated[SheetOptions, Depends(_options)]


class Batch(NamedTuple):
    entries: list[BatchEntry]
    warnings: list[str]
    reading: FileReading
    is_file: bool

    @contextmanager
    def shown_if_refused(self) -> Iterator[None]:
        """A refusal of a file says how the file was read too, since that may be its cause."""
        try:
            yield
        except SparelightError as error:
            error.extra |= self.reading.model_dump() if self.is_file else {}
            raise

    def explained(self, result: BatchResult) -> BatchResult:
        """The result, with how the batch was read and what is suspicious in it."""
        warnings = self.warnings + unprotected_rows(self.entries, result)
        added = {"warnings": warnings, "causes": failures_by_cause(result.failed)}
        return result.model_copy(update=dict(self.reading) | added)


async def read_batch(request: Request, name: str, options: SheetOptions) -> Batch:
    data = await bodies.read_upload(request)
    is_json = bodies.is_json(request) or starts_as_json(data)
    if is_json and (batch := await bodies.parse_document(request, data, _own_batch)):
        if options.column:
            raise InvalidError("invalid_request", "column: a list of requests has no columns.")
        entries = [BatchEntry(options.fill_in(each)) for each in batch.items]
        return Batch(entries, [], FileReading(understood=sum_up(entries)), is_file=False)
    topology = (await service(request).read(name, topologies.get)).topology
    sheet, reading = await bodies.parse_aside(
        request, lambda: read_and_explain(data, topology, options)
    )
    return Batch(sheet.entries, sheet.warnings, reading, is_file=True)


def _own_batch(value: Any) -> DemandBatch | None:
    """A bare list is one, and so is the reply to a batch. GNPy's requests are not."""
    if path_requests(value):
        return None
    refuse_known_items(value)
    if isinstance(value, dict):
        value = {key: each for key, each in value.items() if key not in _ADDED_TO_A_PAGE}
    return DemandBatch.model_validate({"items": value} if isinstance(value, list) else value)
