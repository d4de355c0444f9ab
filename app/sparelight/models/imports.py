"""How to read a file of links or of demands, and the account of how it was read."""

import codecs
from typing import Annotated, Literal, TypeVar

from pydantic import Field, field_validator

from sparelight.errors import quote
from sparelight.models import limits
from sparelight.models.base import Document, Name, Text
from sparelight.models.demand import DemandSettings, Scheme
from sparelight.models.rates import Availability

FileFormat = Literal[
    "json",
    "node-link",
    "gnpy",
    "gml",
    "graphml",
    "sndlib",
    "csv",
    "xlsx",
    "ietf",
    "net2plan",
    "tapi",
]
ExportFormat = Literal["json", "graphml", "csv"]
Settings = TypeVar("Settings", bound=DemandSettings)

MAX_FILE_IN_AN_OPTION = 40_000
"""The characters of a file that is the value of an option, and so travels in a URL."""

# Python lists these among its text encodings, but no file is saved in them.
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined"}


def caseless(heading: str) -> str:
    """A heading as the option `column` matches it: case and extra spaces do not count."""
    return " ".join(heading.casefold().split())


def _fields_by_heading(choices: list[str]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for choice in choices:
        # A heading may itself hold an equals sign.
        heading, _, field = (part.strip() for part in choice.rpartition("="))
        if not heading or not field:
            raise ValueError(f"{quote(choice)} is not HEADING=FIELD, such as Owner=label")
        if fields.setdefault(caseless(heading), field) != field:
            raise ValueError(f"{quote(heading)} is given two different fields")
    return fields


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as '1 row' or '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class ImportOptions(Document):
    """Every option may be left out. A warning or an error names the one that a file needs."""

    format: FileFormat | None = None
    """The file's format, which by default is recognised from its content. `csv` means any table in
    text, and `xlsx` any workbook."""
    wavelengths: int | None = Field(default=None, ge=1, le=limits.MAX_WAVELENGTHS)
    """The number of slots on each fibre, for links that have no count of their own. The default is
    the file's count, or else 32."""
    weight_by_length: bool = False
    """If true, each link's `failure_weight` is its length, so longer links fail more often."""
    encoding: str | None = Field(default=None, max_length=40)
    """The text encoding, such as `cp1250`, of a file that has no byte-order mark."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, for a file that does not show what `1,234` or `1.234` means."""
    reverse_links: Literal["merge", "keep"] | None = None
    """Whether A-B and B-A are one link (`merge`) or two parallel links (`keep`)."""
    coordinates: Literal["geographic", "drawing"] | None = None
    """Whether the file's positions are longitude and latitude (`geographic`), or only places in a
    drawing (`drawing`)."""
    sheet: Name | None = None
    """The sheet, layer or network to read, if the file has several. The default is the one that
    holds the fibres."""
    column: list[Text] = []
    """What a column holds, as `HEADING=FIELD`, such as `Distance=length_km`. The field `label`
    marks a column that sets nothing. A unit may follow the field, as in `Far=length_km (mi)`. A
    column of another table is named as in `modes:Far=reach_km`."""
    modes: str | None = Field(default=None, min_length=1, max_length=MAX_FILE_IN_AN_OPTION)
    """The transponder modes: `coherent` for typical modes from 100G to 800G, or a file of your own
    modes. Give JSON or CSV as its text, or any file, such as a workbook, as a `data:` URL in
    base64."""
    regenerators: int | None = Field(default=None, ge=0, le=limits.MAX_POOL)
    """The number of regenerators at every node, in place of what the file says."""
    cuts_per_1000km_year: float | None = Field(default=None, ge=0, le=1e6)
    """The cuts in a year on 1,000 km of link, for links that have no failure rate of their own."""
    repair_hours: float | None = Field(default=None, ge=1e-6, le=1e15)
    """The mean time to repair, for whatever has no such time of its own."""

    def column_choices(self) -> dict[str, str]:
        """The field that `column` gives to each `caseless` heading."""
        return _fields_by_heading(self.column)

    @field_validator("column")
    @classmethod
    def _check_choices(cls, choices: list[str]) -> list[str]:
        _fields_by_heading(choices)
        return choices

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            codec = codecs.lookup(name).name
            if codec not in _NOT_FOR_FILES and "a".encode(codec):
                return codec
        except (LookupError, ValueError):
            pass
        raise ValueError("not a known text encoding; examples are utf-8, cp1252 and shift_jis")


class SheetOptions(ImportOptions):
    """The options for a batch of demands: how to read it, and values for rows that give none."""

    mcfp: Annotated[float, Field(ge=0, le=1)] | None = None
    scheme: Scheme | None = None
    availability: Availability | None = None
    classes: str | None = Field(default=None, min_length=1, max_length=MAX_FILE_IN_AN_OPTION)
    """A table that gives each service class its settings, in the columns of a demand sheet. Give
    its text, or any file, such as a workbook, as a `data:` URL in base64."""

    def fill_in(self, request: Settings) -> Settings:
        """Return the request, with these values in the fields that it leaves out."""
        left_out = {"mcfp", "scheme", "availability"} - request.model_fields_set
        values = self.model_dump(include=left_out, exclude_none=True)
        if "availability" in values and "mcfp" not in request.model_fields_set:
            values.setdefault("mcfp", 1.0)
        return request.model_copy(update=values) if values else request


class ColumnReading(Document):
    heading: str
    """The column's heading in the file. A column with no heading is named by its place, counted
    from 1, such as `column 3`."""
    read_as: str | None
    """The field that the column was read as, or `label`. Null if the column was not read."""
    unit: str | None
    """The unit of the column's numbers, such as `Gb/s`. Several units are joined by commas."""


class FileReading(Document):
    """How a file was read. These fields are ignored when a reply is sent back."""

    understood: str = ""
    """One sentence with the totals of what the file holds."""
    columns: list[ColumnReading] = []
    """Each column of the table, or each attribute of a graph's links."""
    column_choices: list[str] = []
    """The fields that the option `column` offers for this kind of file."""


ADDED_BY_AN_IMPORT = {"warnings", "broken_constraints", "changes", *FileReading.model_fields}
"""The fields of an import's reply that are not part of the topology."""
