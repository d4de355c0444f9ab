"""Find the two ends of the rows of a table, whether it has a header or not."""

from collections.abc import Callable, Sequence
from itertools import combinations

from sparelight.formats.columns.dates import is_date
from sparelight.formats.columns.headings import longer_end
from sparelight.formats.columns.known_nodes import KnownNodes
from sparelight.formats.columns.reading import Column, Reading
from sparelight.formats.columns.vocabulary import (
    END_NAMES,
    NUMERIC,
    SHORT_END_NAMES,
    folded,
    link_field,
)
from sparelight.formats.syntax.numbers import is_blank, is_number
from sparelight.formats.syntax.table import (
    HEADER_WITHIN,
    Headed,
    HeaderTest,
    Row,
    Table,
    unescape,
    values_in,
)

WIDEST_HEADER = 200

_ROWS_SAMPLED = 200
_FIRST_COLUMNS = 20


def end_columns(cells: Sequence[str]) -> tuple[int, int] | None:
    """Return the source and target columns, if the cells are headings that name both."""
    cells = cells[:WIDEST_HEADER]
    keys = [folded(cell) for cell in cells]
    roles = [END_NAMES.get(key) for key in keys]
    if not _has_both(roles):
        if any(map(is_number, cells)):
            return None
        longer = [None if end in roles else end for end in map(longer_end, cells)]
        roles = [role or end for role, end in zip(roles, longer, strict=True)]
    if not _has_both(roles):
        if not any(link_field(key) in NUMERIC or key == "weight" for key in keys[2:]):
            return None
        roles = [role or SHORT_END_NAMES.get(key) for role, key in zip(roles, keys, strict=True)]
    if not _has_both(roles):
        return None
    source, target = roles.index("source"), roles.index("target")
    # "Node 1, Node 2, 126" is a link.
    is_numbered = keys[source].endswith("1") or keys[target].endswith("2")
    if is_numbered and any(map(is_number, cells)):
        return None
    return source, target


def _has_both(roles: Sequence[str | None]) -> bool:
    return "source" in roles and "target" in roles


def is_link_header(cells: list[str]) -> bool:
    """Say whether the cells are headings that name two ends."""
    return end_columns(cells) is not None


def chosen_ends(cells: Sequence[str], reading: Reading) -> tuple[int, int] | None:
    """As `end_columns`, but a column that the user has chosen takes the place of any other."""
    chosen = [reading.chosen(cell) for cell in cells[:WIDEST_HEADER]]
    roles = {END_NAMES.get(folded(name)) for name in chosen if name} - {None}
    kept = ["" if roles and END_NAMES.get(folded(cell)) in roles else cell for cell in cells]
    return end_columns([name or cell for name, cell in zip(chosen, kept, strict=False)])


def header_test(reading: Reading) -> HeaderTest:
    """Return the test for a header that names two ends, or whose ends the user has chosen."""
    return lambda cells: chosen_ends(cells, reading) is not None


def ends_holding_nodes(
    headings: Sequence[str], rows: list[Row], reading: Reading, nodes: KnownNodes | None
) -> tuple[int, int] | None:
    """As `chosen_ends`, but pass over columns such as 'Start' and 'End' if they hold no nodes."""
    is_node: Callable[[str], object] = nodes.find if nodes else _could_be_a_node
    kept = list(headings[:WIDEST_HEADER])
    for index, heading in enumerate(kept):
        if folded(heading) in END_NAMES and not reading.chosen(heading):
            names = (unescape(row.cell(index)) for row in rows[:_ROWS_SAMPLED])
            kept[index] = heading if any(map(is_node, names)) else ""
    return chosen_ends(kept, reading) or chosen_ends(headings, reading)


def _could_be_a_node(cell: str) -> bool:
    return bool(cell) and not is_date(cell)


def find_header(table: Table, reading: Reading, nodes: KnownNodes | None) -> Headed | None:
    """Split a table at the header that names its ends. A row of data is never taken for one.

    If the user has chosen the ends by the cells of such a row, the choices go to their columns.
    """
    headed = table.headed(header_test(reading))
    if headed is None or is_link_header(headed.header.cells):
        return headed
    ends = chosen_ends(headed.header.cells, reading)
    if ends and is_data(headed.header, ends, headed.rows, nodes):
        reading.choose_by_position(headed.header.cells)
        return None
    return headed


def is_data(row: Row, ends: Sequence[int], below: list[Row], nodes: KnownNodes | None) -> bool:
    """Say whether a first row is like the rows below it, and so is no header.

    It is if one of its ends is a node, and no other cell is a word above a column of numbers.
    """
    below = [other for other in below if other.cells != row.cells]
    named_below = {other.cell(index) for other in below for index in ends}
    is_node: Callable[[str], object] = nodes.find if nodes else named_below.__contains__
    places = [index for index in ends if is_node(row.cell(index))]
    for index, cell in enumerate(row.cells[:WIDEST_HEADER]):
        cells = values_in(below[:_ROWS_SAMPLED], index)
        is_word = not is_blank(cell) and not is_number(cell) and index not in places
        if is_word and cells and all(map(is_number, cells)):
            return False
    return bool(places) or (nodes is None and not below)


def offered_headings(table: Table, nodes: KnownNodes | None) -> list[str]:
    """Return the headings to offer the user where no header was recognised.

    They are the first of the widest rows near the top. If that row is data, they are empty, and so
    each column is named by its position.
    """
    head = table.rows[:HEADER_WITHIN]
    if not head:
        return []
    widest = max(head, key=lambda row: len(row.cells))
    below = table.rows[head.index(widest) + 1 :]
    names = [
        i for i, cell in enumerate(widest.cells[:WIDEST_HEADER]) if cell and not is_number(cell)
    ]
    if len(names) < 2 or is_data(widest, names[:4], below, nodes):
        return [""] * len(widest.cells)
    return widest.cells


def how_to_name_ends(
    columns: Sequence[Column], rows: list[Row], nodes: KnownNodes | None, fields: Sequence[str]
) -> str:
    """Advise the choices for the two columns that are likeliest to hold the ends.

    They have the most nodes or, where no node is known yet, the most names in common.
    """
    sample = rows[:_ROWS_SAMPLED]
    names = [
        {row.cell(i) for row in sample} - {""} for i in range(min(len(columns), _FIRST_COLUMNS))
    ]

    def likelihood(pair: tuple[int, int]) -> tuple[int, int]:
        one, other = (names[index] for index in pair)
        if nodes:
            return min(sum(bool(nodes.find(x)) for x in each) for each in (one, other)), 0
        return sum(not all(map(is_number, each)) for each in (one, other)), len(one & other)

    ends = max(combinations(range(len(names)), 2), key=likelihood)
    choices = " and ".join(columns[i].option(name) for i, name in zip(ends, fields, strict=True))
    return f"Or name the columns, starting with the two ends, as in {choices}."


def ends_by_position(reading: Reading, width: int) -> tuple[int, int]:
    """Return the ends of a table with no header: those that the user chose, or the first two."""
    roles = [END_NAMES.get(folded(reading.chosen(f"column {n}"))) for n in range(1, width + 1)]
    if _has_both(roles):
        return roles.index("source"), roles.index("target")
    return 0, 1
