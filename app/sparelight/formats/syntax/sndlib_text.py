"""Split SNDlib's native format into its sections."""

import re
from collections.abc import Iterator

from sparelight.errors import quote
from sparelight.formats.syntax.decoding import numbered_lines
from sparelight.formats.syntax.findings import broken

SNDLIB = re.compile(
    r"(?:^|[\r\n])[ \t]*+(?:\?SNDlib|(?:NODES|DEMANDS)[ \t]*+\([ \t]*+[\r\n])", re.IGNORECASE
)

_SECTION = re.compile(r"([A-Za-z_]++)\s*+\(\s*+(\))?")
_PAIR = re.compile(r"([^\s()]++)\s*+\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\)(.*)")


def section_lines(text: str) -> Iterator[tuple[str, str, str]]:
    """The section, the place and the text of each line inside one."""
    section, opened_at, depth = "", "", 0
    for where, whole_line in numbered_lines(text):
        line = whole_line.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        if depth == 0:
            if not (opening := _SECTION.fullmatch(line)):
                raise broken(where, f"Expected a section such as 'NODES (', not {quote(line)}.")
            section, opened_at = opening[1].upper(), where
        elif line != ")":
            yield section, where, line
        depth += line.count("(") - line.count(")")
    if depth:
        raise broken(opened_at, f"The file ends before the section {quote(section)} is closed.")


def pair_in(line: str, where: str) -> tuple[str, ...]:
    """The id, the source, the target and the rest, of a link or a demand."""
    if not (found := _PAIR.fullmatch(line)) or line.count("(") != line.count(")"):
        raise broken(where, f"Expected 'id ( source target ) ...', not {quote(line)}.")
    return found.groups()
