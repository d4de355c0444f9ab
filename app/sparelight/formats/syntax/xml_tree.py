"""Parse XML in bounded memory, with no entities, into elements that know their line."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.parsers import expat

from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken, too_deep

_CHUNK = 2**20
_MOST_ATTRIBUTES = bounds.MAX_ATTRIBUTE_NAMES
# Expat builds all the attributes of a tag before any handler can count them.
_CROWDED_TAG = re.compile(rf"""<\w(?:[^<>"']*+(?:"[^"<]*+"|'[^'<]*+')){{{_MOST_ATTRIBUTES + 1}}}""")


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace prefix."""
    pairs: tuple[str, ...]
    """Each attribute's name and value in turn. A million dicts would double the memory."""
    line: int
    children: Sequence["Element"] = ()
    text: str = ""

    @property
    def attributes(self) -> dict[str, str]:
        """The element's attributes, by name."""
        return dict(zip(self.pairs[::2], self.pairs[1::2], strict=True))

    @property
    def where(self) -> str:
        """The element's place, as a message gives it."""
        return f"line {self.line}"

    def all(self, tag: str) -> list["Element"]:
        """Return the children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def descendants(self, tag: str) -> Iterator["Element"]:
        """Yield the elements with this tag, at any depth."""
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.descendants(tag)

    def text_of(self, tag: str) -> str:
        """Return the text of the first descendant with this tag, or an empty string."""
        return next((found.text for found in self.descendants(tag)), "")


class _Builder:
    def __init__(self, parser: expat.XMLParserType) -> None:
        self.roots: list[Element] = []
        self.parser = parser
        self._open: list[tuple[list[Element], list[str]]] = [(self.roots, [])]
        self._tags: dict[str, str] = {}

    def start(self, name: str, attributes: list[str]) -> None:
        tag = self._tags.get(name) or self._tags.setdefault(name, name.rpartition(":")[2])
        element = Element(tag, tuple(attributes), self.parser.CurrentLineNumber)
        if len(self._open) > bounds.MAX_DEPTH:
            raise too_deep(element.where)
        self._open[-1][0].append(element)
        self._open.append(([], []))

    def text(self, text: str) -> None:
        self._open[-1][1].append(text)

    def end(self, _name: str) -> None:
        children, pieces = self._open.pop()
        element = self._open[-1][0][-1]
        element.children, element.text = tuple(children), "".join(pieces).strip()

    def doctype(self, _name: str, _system: str | None, _public: str | None, inline: int) -> None:
        if inline:
            self.entity()

    def entity(self, *_details: object) -> None:
        raise broken(
            f"line {self.parser.CurrentLineNumber}",
            "XML entities and DOCTYPE definitions are not accepted. Remove them.",
        )


def parse_xml(text: str) -> Element:
    """The root element."""
    bounds.at_most(bounds.MAX_ELEMENTS, text.count("<") - text.count("</"), "XML elements")
    bounds.at_most(bounds.MAX_ATTRIBUTES, text.count("="), "XML attributes")
    if _CROWDED_TAG.search(text):
        raise bounds.too_many("attributes on one XML element", _MOST_ATTRIBUTES)
    parser = expat.ParserCreate("utf-8")
    builder = _Builder(parser)
    parser.buffer_text = parser.ordered_attributes = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.text
    parser.StartDoctypeDeclHandler = builder.doctype
    parser.SkippedEntityHandler = builder.entity
    text = _declaration_first(text)
    try:
        for start in range(0, len(text), _CHUNK):
            parser.Parse(text[start : start + _CHUNK].encode(errors="replace"))
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        where = f"line {error.lineno}, column {error.offset + 1}"
        raise broken(where, f"This is not valid XML: {expat.ErrorString(error.code)}.") from None
    finally:
        # The two refer to each other, which would keep the tree until a garbage collection.
        del builder.parser
    return builder.roots[0]


def _declaration_first(text: str) -> str:
    """Move blank lines behind the declaration, where XML allows them and they still count."""
    found = re.match(r"(\s++)(<\?xml[^>]*+>)", text)
    return found[2] + found[1] + text[found.end() :] if found else text
