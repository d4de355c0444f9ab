"""Read Sparelight's own JSON: as strictly as a PUT, except that self-loops are dropped."""

from typing import Any

from sparelight.errors import quote
from sparelight.formats import bounds
from sparelight.formats.assembly import SELF_LOOPS
from sparelight.formats.findings import Warnings, validated
from sparelight.models import ImportedTopology, limits
from sparelight.models.imports import ImportOptions


def read_own_json(
    document: dict[str, Any], options: ImportOptions, warnings: Warnings
) -> ImportedTopology:
    fields: dict[str, Any] = {**document, "name": None, "warnings": []}
    if options.wavelengths:
        fields["wavelengths"] = options.wavelengths
    if isinstance(links := fields.get("links"), list):
        bounds.at_most(limits.MAX_LINKS, len(links), "links")
        fields["links"] = [link for link in links if not _is_self_loop(link)]
        for index, link in enumerate(links):
            if _is_self_loop(link):
                warnings.count(SELF_LOOPS, f"{quote(link['source'])} at links.{index}")
    return validated(ImportedTopology, fields)


def _is_self_loop(link: Any) -> bool:
    source = link.get("source") if isinstance(link, dict) else None
    return isinstance(source, str) and source == link.get("target")
