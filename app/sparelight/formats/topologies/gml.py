"""Read GML. NetworkX's reader refuses the repeated labels and parallel links of real files."""

import html
import re
from dataclasses import dataclass

from sparelight.errors import quote
from sparelight.formats.columns.vocabulary import is_yes
from sparelight.formats.draft.statements import Draft, Listing
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken, line_at, too_deep

_STATEMENT = re.compile(
    r"""\s*+(?: (?P<close>\]) | \#[^\n]*+
      | (?P<key>[^\W\d][\w.-]*+) \s*+
        (?: (?P<open>\[) | "(?P<text>[^"]*+)" | (?P<bare>[^\s\[\]"]++) )
      | (?P<stray>\S{1,40}) | \Z )""",
    re.VERBOSE,
)
_CHARACTER_REFERENCE = re.compile(r"&#?\w{1,10};")
# NetworkX writes this ahead of the only item of a list.
_LIST_START = "_networkx_list_start"


@dataclass(slots=True)
class _Block:
    key: str
    line: int
    values: list[tuple[str, str]]
    blocks: list["_Block"]

    @property
    def where(self) -> str:
        return f"line {self.line}"

    def all(self, key: str) -> list["_Block"]:
        return [block for block in self.blocks if block.key == key]

    def take(self, key: str) -> str:
        """Remove a value that may be given once."""
        found = [value for name, value in self.values if name.lower() == key]
        if len(found) > 1:
            raise broken(self.where, f"This {self.key} has more than one {key}.")
        self.values = [pair for pair in self.values if pair[0].lower() != key]
        return found[0] if found else ""


def read_gml(text: str, draft: Draft) -> None:
    """Add the graph in a GML file to a draft."""
    graphs = _parse(text.replace("\r\n", "\n").replace("\r", "\n")).all("graph")
    if len(graphs) != 1:
        raise broken("", f"A GML file must have one 'graph [ ... ]'; this has {len(graphs)}.")
    [graph] = graphs
    draft.listing = Listing.of(is_yes(graph.take("directed")), is_yes(graph.take("multigraph")))
    for node in graph.all("node"):
        key = node.take("id")
        drawn = [v for block in node.all("graphics") for v in block.values if v[0] in ("x", "y")]
        draft.add_node(node.where, key, node.values + drawn)
    for edge in graph.all("edge"):
        source, target = edge.take("source"), edge.take("target")
        draft.add_link(edge.where, source, target, draft.in_columns(edge.values))


def _parse(text: str) -> _Block:
    bounds.at_most(bounds.MAX_ELEMENTS, text.count("["), "GML lists")
    open_blocks = [_Block("", 1, [], [])]
    keys: dict[str, str] = {}
    line, counted_to = 1, 0
    for count, found in enumerate(_STATEMENT.finditer(text)):
        bounds.at_most(bounds.MAX_ATTRIBUTES, count, "GML statements")
        match found.lastgroup:
            case "text" | "bare" as kind if found[kind] != _LIST_START:
                key = keys.setdefault(found["key"], found["key"])
                open_blocks[-1].values.append((key, _unescaped(found[kind])))
            case "open":
                line += text.count("\n", counted_to, found.start("key"))
                counted_to = found.start("key")
                block = _Block(found["key"].lower(), line, [], [])
                if len(open_blocks) > bounds.MAX_DEPTH:
                    raise too_deep(block.where)
                open_blocks[-1].blocks.append(block)
                open_blocks.append(block)
            case "close" if len(open_blocks) > 1:
                open_blocks.pop()
            case "close" | "stray" as kind:
                cause = f"GML needs a key and its value here, not {quote(found[kind])}."
                raise broken(line_at(text, found.start(kind)), cause)
    if len(open_blocks) > 1:
        unclosed = open_blocks[-1]
        raise broken(unclosed.where, f"The file ends before this {quote(unclosed.key)} is closed.")
    return open_blocks[0]


def _unescaped(value: str) -> str:
    if "&" not in value:
        return value
    return _CHARACTER_REFERENCE.sub(lambda found: html.unescape(found[0]), value)
