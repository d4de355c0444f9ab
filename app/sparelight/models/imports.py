"""How to read a topology file."""

import codecs
from typing import Literal

from pydantic import Field, field_validator

from sparelight.models import limits
from sparelight.models.base import Document, Name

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

# Python lists these among its text encodings, but no file is saved in them.
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined"}


class ImportOptions(Document):
    """Every option may be left out. A warning or an error names the one that a file needs."""

    format: FileFormat | None = None
    """By default, recognised. `csv` is any table in text; `xlsx`, any workbook."""
    wavelengths: int | None = Field(default=None, ge=1, le=limits.MAX_WAVELENGTHS)
    """Wavelengths on each fibre, for links with no count of their own; else the file's, or 32."""
    weight_by_length: bool = False
    """Make each link's failure weight its length."""
    encoding: str | None = Field(default=None, max_length=40)
    """The text encoding, such as `cp1250`, of a file that has no byte-order mark."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, for a file that does not show what `1,234` or `1.234` means."""
    reverse_links: Literal["merge", "keep"] | None = None
    """Whether A-B and B-A are one link (`merge`) or two parallel links (`keep`)."""
    coordinates: Literal["geographic", "drawing"] | None = None
    """Take x and y as longitude and latitude (`geographic`), or the reverse (`drawing`)."""
    sheet: Name | None = None
    """The sheet, or the layer or network of several, to read; by default that of the fibres."""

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
