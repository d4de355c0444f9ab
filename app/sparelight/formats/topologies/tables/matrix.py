"""Read the cells of a matrix as links."""

import re
from collections import Counter

from sparelight.errors import quote
from sparelight.formats.columns.vocabulary import is_remark, is_total
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.table import Table
from sparelight.formats.syntax.units import LENGTH
from sparelight.formats.topologies.tables.matrix_shapes import Matrix, is_nothing
from sparelight.models import limits

# What programs write for 'no link', when it is the largest number of all.
_ENDLESS = re.compile("9{3,}|10{5,}")


def read_matrix(matrix: Matrix, table: Table, draft: Draft) -> None:
    """Add a link to a draft for each cell of a matrix that has one."""
    entries = _entries(matrix, draft)
    draft.numbers = table.numbers({cell for *_, cell in entries}, draft.options.decimal)
    places = {cell: where for where, *_, cell in reversed(entries)}
    bounds.at_most(2 * limits.MAX_LINKS, len(places), "different lengths")
    amounts = {cell: draft.numbers.length_km(cell, at, "km") or 0 for cell, at in places.items()}
    largest = max(amounts.values(), default=0)
    if _ENDLESS.fullmatch(f"{largest:.15g}") and len(set(amounts.values())) > 1:
        draft.warnings.say(f"The largest number, {largest:.0f}, was read as no link.")
        entries = [entry for entry in entries if amounts[entry[3]] != largest]
    adjacency = all(amounts[cell] == 1 for *_, cell in entries)
    unit = next((word for word in matrix.caption if word in LENGTH.by_spelling), "km")
    for where, source, target, cell in entries:
        draft.add_link(where, source, target, [] if adjacency else [(f"length {unit}", cell)])
    pairs = {frozenset(entry[1:3]) for entry in entries}
    draft.listing = Listing.of(directed=len(pairs) < len(entries))
    held = "adjacencies" if adjacency else f"lengths in {unit}"
    numbered = "" if matrix.named else " It has no names, so its nodes are numbered from 1."
    draft.warnings.say(f"The table was read as a matrix of {held}.{numbered}")
    if (nodes := len(draft.nodes)) > 3 and 2 * len(pairs) == nodes * (nodes - 1):
        draft.warnings.say(
            "Every pair of nodes became a link. If the numbers are distances over routes or "
            "through the air, these fibres do not exist and protect nothing."
        )


def _entries(matrix: Matrix, draft: Draft) -> list[tuple[str, str, str, str]]:
    """The place, the two nodes and the cell of each link."""
    sources = [draft.name(row.name(0)) for row in matrix.rows]
    columns = [
        "" if is_total(name) or is_remark(name) else draft.name(name) for name in matrix.columns
    ]
    where = matrix.rows[0].where
    for kind, names in {"rows": sources, "columns": list(filter(None, columns))}.items():
        for name, count in Counter(names).items():
            if count > 1:
                raise broken(where, f"Two {kind} of the matrix are headed {quote(name)}.")
            if name not in draft.nodes:
                draft.add_node(where, name)
    for name in sorted(set(sources) ^ set(filter(None, columns))):
        draft.warnings.count("Nodes with only a row or only a column", quote(name))
    entries = []
    for source, row in zip(sources, matrix.rows, strict=True):
        row.check_width(1 + len(columns))
        for target, cell in zip(columns, row.cells[1:], strict=False):
            cell = "1" if cell.casefold() == "true" else cell
            if not target or is_nothing(cell) or (target == source and cell == "1"):
                continue
            if target == source and not _ENDLESS.fullmatch(cell):
                cause = f"The diagonal holds {quote(cell)}. Are the cells under the right names?"
                raise broken(row.where, cause)
            if target != source:
                entries.append((row.where, source, target, cell))
    return entries
