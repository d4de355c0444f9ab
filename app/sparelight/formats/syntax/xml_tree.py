"""Parse XML in bounded memory, with no entities, into elements that know their line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.parsers import expat

from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken, too_deep

_MOST_ATTRIBUTES = bounds.MAX_ATTRIBUTE_NAMES
# Expat builds all the attributes of a tag before any handler can count them.
_CROWDED_TAG = re.compile(rf"""<\w(?:[^<>"']*+(?:"[^"<]*+"|'[^'<]*+')){{{_MOST_ATTRIBUTES + 1}}}""")


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace prefix."""
    attributes: dict[str, str]
    line: int
    children: list["Element"]
    text: str = ""

    @property
    def where(self) -> str:
        return f"line {self.line}"

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.descendants(tag)

    def text_of(self, tag: str) -> str:
        return next((found.text for found in self.descendants(tag)), "")


class _Builder:
    def __init__(self, parser: expat.XMLParserType) -> None:
        self.document = Element("", {}, 0, [])
        self._parser = parser
        self._open: list[tuple[Element, list[str]]] = [(self.document, [])]
        self._tags: dict[str, str] = {}

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = self._tags.get(name) or self._tags.setdefault(name, name.rpartition(":")[2])
        element = Element(tag, attributes, self._parser.CurrentLineNumber, [])
        if len(self._open) > bounds.MAX_DEPTH:
            raise too_deep(element.where)
        self._open[-1][0].children.append(element)
        self._open.append((element, []))

    def text(self, text: str) -> None:
        self._open[-1][1].append(text)

    def end(self, _name: str) -> None:
        element, pieces = self._open.pop()
        element.text = "".join(pieces).strip()

    def doctype(self, _name: str, _system: str | None, _public: str | None, inline: int) -> None:
        if inline:
            self.entity()

    def entity(self, *_details: object) -> None:
        raise broken(
            f"line {self._parser.CurrentLineNumber}",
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
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.text
    parser.StartDoctypeDeclHandler = builder.doctype
    parser.SkippedEntityHandler = builder.entity
    try:
        parser.Parse(_declaration_first(text).encode(errors="replace"), True)
    except expat.ExpatError as error:
        where = f"line {error.lineno}, column {error.offset + 1}"
        raise broken(where, f"This is not valid XML: {expat.ErrorString(error.code)}.") from None
    return builder.document.children[0]


def _declaration_first(text: str) -> str:
    """Move blank lines behind the declaration, where XML allows them and they still count."""
    found = re.match(r"(\s++)(<\?xml[^>]*+>)", text)
    return found[2] + found[1] + text[found.end() :] if found else text
