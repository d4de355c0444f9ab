"""Tell a link that is listed once per direction from two parallel links."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable

from sparelight.formats.draft.statements import Draft, DraftLink, Listing
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import ends

_MERGED = (
    "Links listed once per direction, each read as one link "
    "(to keep two parallel links, set the option reverse_links to keep)"
)
_MOST_COMPARISONS = 1_000_000

_Likeness = Callable[[DraftLink], Hashable]


def merge_directions(draft: Draft) -> None:
    """Fold the two directions of each link into one, where the file lists both."""
    choice = draft.options.reverse_links
    if choice == "keep" or (choice is None and draft.listing is Listing.MULTIGRAPH):
        return
    if draft.listing is Listing.UNSTATED:
        _drop_repeats(draft)
    if choice == "merge" or draft.listing is Listing.DIRECTED:
        unpaired = _pair_all(draft, draft.links, _nothing)
        _report_one_way(draft, unpaired if draft.listing is Listing.DIRECTED else [])
        return
    ways = {(link.source, link.target) for link in draft.links}
    if not any((target, source) in ways for source, target in ways):
        return
    cable = _cables(draft, ways)
    if _mostly_mirrored(draft.links, cable):
        _report_one_way(draft, _pair_all(draft, draft.links, cable))
    elif draft.listing is Listing.UNSTATED:
        rest = [link for link in draft.links if not link.one_way]
        one_way = _pair_all(draft, [link for link in draft.links if link.one_way], _nothing)
        rest = _pair(draft, rest + one_way, lambda link: cable(link) or id(link))
        rest = _pair(draft, rest, lambda link: (cable(link), _id(link)))
        _pair(draft, rest, lambda link: (cable(link), link.id, _description(link)))
    _report_opposites(draft, cable)


def _drop_repeats(draft: Draft) -> None:
    """Rows that agree in everything, an id included, state one link."""
    first: dict[Hashable, DraftLink] = {}
    for link in draft.links:
        key = link.id and (link.id, link.source, link.target, *link.cables, _description(link))
        if first.setdefault(key or id(link), link) is not link:
            draft.warnings.count("Links listed twice, each read once", link.where)
    draft.links = list(first.values())


def _report_opposites(draft: Draft, cable: _Likeness) -> None:
    ways = {(link.source, link.target) for link in draft.links}
    for link in draft.links:
        if link.source < link.target and (link.target, link.source) in ways and not cable(link):
            kind = (
                "Opposite links kept as two parallel links, which may protect each other "
                "(if they are one link, set the option reverse_links to merge)"
            )
            draft.warnings.count(kind, _named(draft, link))


def _cables(draft: Draft, ways: set[tuple[str, str]]) -> _Likeness:
    """Cable ids tell links apart only where every link between the two nodes has one."""
    unnamed = {_ends(link) for link in draft.links if not link.cables}
    named = {(link.source, link.target, *link.cables) for link in draft.links}
    for link in draft.links:
        opposed = (link.target, link.source) in ways and _ends(link) not in unnamed
        if opposed and (link.target, link.source, *link.cables) not in named:
            kind = (
                "Opposite links kept apart by their cable ids "
                "(if they are one link, set the option reverse_links to merge)"
            )
            draft.warnings.count(kind, _named(draft, link))
    return lambda link: () if _ends(link) in unnamed else tuple(link.cables)


def _mostly_mirrored(links: list[DraftLink], cable: _Likeness) -> bool:
    counts = Counter((link.source, link.target, cable(link)) for link in links)
    paired = {(a, b, c): min(count, counts[b, a, c]) for (a, b, c), count in counts.items()}
    rows = sum(paired.values())
    # Between just two nodes, a mirror image is no sign of how the file was written.
    return len({key[:2] for key in paired if paired[key]}) > 2 and rows // 2 >= len(links) - rows


def _report_one_way(draft: Draft, links: list[DraftLink]) -> None:
    for link in links:
        kind = "Links listed in one direction only, which now carry both"
        draft.warnings.count(kind, _named(draft, link))


def _ends(link: DraftLink) -> Hashable:
    return frozenset((link.source, link.target))


def _id(link: DraftLink) -> Hashable:
    return link.twin or link.id or id(link)


def _description(link: DraftLink) -> Hashable:
    return frozenset(link.values.items()), frozenset(link.groups)


def _nothing(_link: DraftLink) -> Hashable:
    return None


def _pair_all(draft: Draft, links: list[DraftLink], cable: _Likeness) -> list[DraftLink]:
    """Like with like first, so that each of several parallel links finds its own way back."""
    links = _pair(draft, links, lambda link: (cable(link), _id(link)))
    links = _pair(draft, links, lambda link: (tuple(link.cables), _description(link)))
    ways: defaultdict[Hashable, list[int]] = defaultdict(list)
    choices: list[tuple[int, int]] = []
    for index, link in enumerate(links):
        ways[link.source, link.target, cable(link)].append(index)
        choices += ((other, index) for other in ways[link.target, link.source, cable(link)])
        bounds.at_most(_MOST_COMPARISONS, len(choices), "ways to pair parallel links")
    couples: dict[int, int] = {}
    for a, b in sorted(choices, key=lambda pair: _gap(links[pair[0]], links[pair[1]])):
        if id(links[a]) not in couples and id(links[b]) not in couples:
            couples[id(links[a])] = couples[id(links[b])] = id(links[a])
    return _pair(draft, links, lambda link: couples.get(id(link), id(link)))


def _gap(a: DraftLink, b: DraftLink) -> tuple[bool, bool, float]:
    lengths = a.values.get("length_km", 0) - b.values.get("length_km", 0)
    return a.cables != b.cables, a.groups != b.groups, abs(lengths)


def _pair(draft: Draft, links: list[DraftLink], likeness: _Likeness) -> list[DraftLink]:
    """Fold each link into an earlier, like one that runs the other way. Returns the unpaired."""
    waiting: defaultdict[Hashable, deque[DraftLink]] = defaultdict(deque)
    kept, folded = set(), set()
    for link in links:
        like = likeness(link)
        if partners := waiting.get((link.target, link.source, like)):
            partner = partners.popleft()
            _fold(draft, partner, link)
            kept.add(id(partner))
            folded.add(id(link))
        else:
            waiting[link.source, link.target, like].append(link)
    draft.links = [link for link in draft.links if id(link) not in folded]
    return [link for link in links if id(link) not in kept and id(link) not in folded]


def _fold(draft: Draft, link: DraftLink, reverse: DraftLink) -> None:
    draft.warnings.count(_MERGED, _named(draft, link))
    link.id = link.id or reverse.id
    draft.successors[reverse.id] = link.id
    link.groups += reverse.groups
    link.cables += reverse.cables
    if backwards := reverse.signals.get("signal"):
        link.signals["reverse_signal" if link.signals.get("signal") else "signal"] = backwards
    for name, value in reverse.values.items():
        take_cautious(draft, link, name, value)


def take_cautious(draft: Draft, link: DraftLink, name: str, value: float) -> None:
    """Of a link's value and its other direction's: the least capacity, the most length and risk."""
    if link.values.setdefault(name, value) != value:
        choose, which = (
            (min, "lower") if name in ("fibers", "wavelengths", "mttf_hours") else (max, "higher")
        )
        link.values[name] = choose(link.values[name], value)
        kind = f"Links whose directions differ in {name}, given the {which} value"
        draft.warnings.count(kind, _named(draft, link))


def _named(draft: Draft, link: DraftLink) -> str:
    return ends(draft.nodes[link.source].label, draft.nodes[link.target].label)
