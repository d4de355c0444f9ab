"""Find a topology's nodes by the names that a file gives them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from sparelight.errors import InvalidError, quote, unknown
from sparelight.formats.columns.vocabulary import loose
from sparelight.formats.syntax.decoding import as_typed
from sparelight.formats.syntax.findings import Warnings

# GNPy calls the elements of the site Turin 'roadm Turin' and 'trx Turin'.
_ELEMENT = re.compile(r"^(?:roadm|trx|transceiver)[ _-]+", re.IGNORECASE)
# Each suggestion compares a name with every node.
_MOST_COMPARISONS = 200_000
# What may stand between the names of a list. Those least likely inside a name come first.
_SEPARATORS = [
    re.compile(pattern)
    for pattern in (
        r"(<?[-=]{0,2}>{1,2}|[\u2192\u2194\u21d2\u27f6\xbb])",
        r"([;|\r\n])",
        r"(,)",
        r"(\s[-\u2013\u2014]{1,2}\s)",
        r"([/\\])",
        r"([-\u2013\u2014]{1,2})",
        r"([:_+])",
        r"(\s+)",
    )
]
_MOST_PIECES_OF_A_NAME = 4
_LONGEST_LIST = 20_000


def split_list(text: str) -> list[str]:
    """Split a list such as 'A > B > C' at the likeliest separator that it has."""
    for separator in _SEPARATORS:
        if separator.search(text):
            return [name for piece in separator.split(text)[::2] if (name := piece.strip())]
    return [text]


def _site(name: str) -> str:
    return loose(_ELEMENT.sub("", name))


class KnownNodes:
    """A name may differ in case, in spacing or by GNPy's prefix, if only one node fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {as_typed(name): name for name in names} | {name: name for name in names}
        self._loose, self._sites = self._unique(loose), self._unique(_site)
        self._unknown: dict[str, str] = {}

    def _unique(self, key: Callable[[str], str]) -> dict[str, str]:
        uses = Counter(map(key, self.names))
        return {key(name): name for name in self.names if uses[key(name)] == 1}

    def find(self, name: str) -> str | None:
        """Return the node that a name means, if there is one."""
        exact = self._exact.get(name) or self._exact.get(as_typed(name))
        return exact or self._loose.get(loose(name)) or self._sites.get(_site(name))

    def listed_in(self, text: str) -> list[str]:
        """Split a list of nodes at whichever separator leaves only nodes. Failing that, return [].

        A name may itself hold the separator, as in 'Aix-en-Provence-Nice'.
        """
        if self.find(text):
            return [text]
        if len(text) <= _LONGEST_LIST:
            for separator in _SEPARATORS:
                pieces = separator.split(text)
                if len(pieces) > 1 and (names := self._joined(pieces)):
                    return names
        return []

    def _joined(self, pieces: list[str]) -> list[str]:
        """Join pieces, between which stand their separators, into the fewest names of nodes."""
        lists: dict[int, list[str]] = {0: []}
        for start in range(0, len(pieces), 2):
            if start not in lists:
                continue
            for end in range(
                start + 2, min(start + 2 * _MOST_PIECES_OF_A_NAME, len(pieces) + 1) + 1, 2
            ):
                name = "".join(pieces[start : end - 1]).strip()
                if end not in lists and self.find(name):
                    lists[end] = [*lists[start], name]
        return lists.get(len(pieces) + 1, [])

    def matched(self, name: str, warnings: Warnings) -> str:
        """As `named`, with a warning if the node is spelled in another way."""
        found = self.named(name)
        if found != name:
            kind = "Names matched to a node by ignoring case and spacing"
            warnings.once(kind, f"{quote(name)} as {quote(found)}")
        return found

    def named(self, name: str) -> str:
        """Return the node that a name means, or refuse the name."""
        if found := self.find(name):
            return found
        if name not in self._unknown:
            may_suggest = len(self._unknown) * len(self.names) < _MOST_COMPARISONS
            self._unknown[name] = unknown("node", name, self.names if may_suggest else ())
        raise InvalidError("unknown_node", self._unknown[name])
