"""Find a topology's nodes by the names that a file gives them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from sparelight.errors import InvalidError, unknown
from sparelight.formats.draft.vocabulary import loose
from sparelight.formats.syntax.decoding import as_typed

# GNPy calls the elements of the site Turin 'roadm Turin' and 'trx Turin'.
_ELEMENT = re.compile(r"^(?:roadm|trx|transceiver)[ _-]+", re.IGNORECASE)
# Each suggestion compares a name with every node.
_MOST_COMPARISONS = 200_000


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
        exact = self._exact.get(name) or self._exact.get(as_typed(name))
        return exact or self._loose.get(loose(name)) or self._sites.get(_site(name))

    def named(self, name: str) -> str:
        if found := self.find(name):
            return found
        if name not in self._unknown:
            may_suggest = len(self._unknown) * len(self.names) < _MOST_COMPARISONS
            self._unknown[name] = unknown("node", name, self.names if may_suggest else ())
        raise InvalidError("unknown_node", self._unknown[name])
