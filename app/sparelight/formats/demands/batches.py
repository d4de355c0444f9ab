"""Read a batch of demands: Sparelight's own JSON, or a planner's file."""

from typing import Any, NamedTuple

from pydantic import ValidationError

from sparelight.errors import InvalidError, invalid_fields
from sparelight.formats.demands.reader import read_and_explain
from sparelight.formats.syntax.decoding import starts_as_json
from sparelight.formats.syntax.json_text import parse_json
from sparelight.formats.syntax.signatures import path_requests, refuse_known_items
from sparelight.models import SheetOptions, Topology
from sparelight.models.batch_summary import sum_up
from sparelight.models.batches import BatchEntry, BatchResult, Plan
from sparelight.models.imports import FileReading
from sparelight.models.replies import DemandBatch

_ADDED_TO_A_PAGE = BatchResult.model_fields.keys() - DemandBatch.model_fields.keys()


class Batch(NamedTuple):
    entries: list[BatchEntry]
    warnings: list[str]
    reading: FileReading
    is_file: bool


def read_batch(data: bytes, topology: Topology, options: SheetOptions) -> Batch:
    """Read a batch in any of its forms."""
    try:
        batch = own_batch(parse_json(data), options) if starts_as_json(data) else None
    except ValidationError as error:
        raise invalid_fields(error.errors(include_input=False)) from None
    return batch or file_batch(data, topology, options)


def file_batch(data: bytes, topology: Topology, options: SheetOptions) -> Batch:
    """Read a batch that is a planner's file."""
    sheet, reading = read_and_explain(data, topology, options)
    return Batch(sheet.entries, sheet.warnings, reading, is_file=True)


def own_batch(value: Any, options: SheetOptions) -> Batch | None:
    """Read a list of requests, the reply to a batch, or a plan. GNPy's requests give None."""
    if path_requests(value):
        return None
    refuse_known_items(value)
    if (
        isinstance(value, dict)
        and {"demands", "lower_bound"} <= value.keys() <= Plan.model_fields.keys()
    ):
        value = value["demands"]
    elif isinstance(value, dict):
        value = {key: each for key, each in value.items() if key not in _ADDED_TO_A_PAGE}
    batch = DemandBatch.model_validate({"items": value} if isinstance(value, list) else value)
    if options.column:
        raise InvalidError("invalid_request", "column: a list of requests has no columns.")
    if options.classes:
        detail = "classes: a list of requests has no column of classes. Send a demand sheet."
        raise InvalidError("invalid_request", detail)
    entries = [BatchEntry(options.fill_in(each)) for each in batch.items]
    return Batch(entries, [], FileReading(understood=sum_up(entries)), is_file=False)
