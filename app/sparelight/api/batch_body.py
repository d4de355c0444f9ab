"""Read the body of a batch: requests in JSON, or a planner's file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Request
from pydantic import ValidationError

from sparelight.api import bodies
from sparelight.api.routing import service
from sparelight.api.schema import FILE
from sparelight.errors import SparelightError, invalid_fields
from sparelight.formats.demands.batches import Batch, file_batch, own_batch
from sparelight.formats.syntax.decoding import starts_as_json
from sparelight.models import SheetOptions
from sparelight.models.batch_summary import unprotected_rows
from sparelight.models.batches import BatchResult, failures_by_cause
from sparelight.models.demand import Scheme
from sparelight.service.use_cases import topologies

FILE_TYPES: dict[str, Any] = {
    "text/csv": {"schema": {"type": "string"}},
    "application/octet-stream": FILE,
}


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
    classes: Annotated[
        str | None,
        Query(
            description="A table that gives each service class its settings, in the columns of a "
            "demand sheet: its text, or any file as a `data:` URL in base64."
        ),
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
            classes=classes,
        )
    except ValidationError as error:
        raise invalid_fields(error.errors()) from None


BatchOptions = Annotated[SheetOptions, Depends(_options)]


@contextmanager
def shown_if_refused(batch: Batch) -> Iterator[None]:
    """A refusal of a file says how the file was read too, since that may be its cause."""
    try:
        yield
    except SparelightError as error:
        error.extra |= batch.reading.model_dump() if batch.is_file else {}
        raise


def explained(batch: Batch, result: BatchResult) -> BatchResult:
    """The result, with how the batch was read and what is suspicious in it."""
    warnings = batch.warnings + unprotected_rows(batch.entries, result)
    added = {"warnings": warnings, "causes": failures_by_cause(result.failed)}
    return result.model_copy(update=dict(batch.reading) | added)


async def read_batch(request: Request, name: str, options: SheetOptions) -> Batch:
    """Read a request's body as a list of requests, or else as a file for this topology."""
    data = await bodies.read_upload(request)
    if bodies.is_json(request) or starts_as_json(data):
        batch = await bodies.parse_document(request, data, lambda value: own_batch(value, options))
        if batch:
            return batch
    topology = (await service(request).read(name, topologies.get)).topology
    return await bodies.parse_aside(request, lambda: file_batch(data, topology, options))
