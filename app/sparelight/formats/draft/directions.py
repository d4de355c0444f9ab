"""Tell a link that is listed once per direction from two parallel links."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable

from sparelight.formats.draft.statements import Draft, DraftLink, Listing
from sparelight.formats.syntax.findings import ends

_MERGED = "Links listed once per direction, each read as one link unless reverse_links is keep"


def merge_directions(draft: Draft) -> None:
    choice = draft.options.reverse_links
    if choice == "keep" or (choice is None and draft.listing is Listing.MULTIGRAPH):
        return
    if choice == "merge" or draft.listing is Listing.DIRECTED or _all_mirrored(draft):
        # Like with like first, so that each of several parallel links finds its own way back.
        unpaired = draft.links
        for likeness in (_id, _description, _nothing):
            unpaired = _pair(draft, unpaired, likeness)
        if draft.listing is Listing.DIRECTED:
            for link in unpaired:
                kind = "Links listed in one direction only, which now carry both"
                draft.warnings.count(kind, _named(draft, link))
    elif draft.listing is Listing.UNSTATED:
        _pair(draft, draft.links, lambda link: (link.id, _description(link)))


def _all_mirrored(draft: Draft) -> bool:
    counts = Counter((link.source, link.target) for link in draft.links)
    # Between just two nodes, a mirror image is no sign of how the file was written.
    return len(counts) > 2 and all(counts[b, a] == count for (a, b), count in counts.items())


def _id(link: DraftLink) -> Hashable:
    return link.id or id(link)


def _description(link: DraftLink) -> Hashable:
    return frozenset(link.values.items()), frozenset(link.groups)


def _nothing(_link: DraftLink) -> Hashable:
    return None


def _pair(
    draft: Draft, links: list[DraftLink], likeness: Callable[[DraftLink], Hashable]
) -> list[DraftLink]:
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
    if backwards := reverse.signals.get("signal"):
        link.signals["reverse_signal" if link.signals.get("signal") else "signal"] = backwards
    for name, value in reverse.values.items():
        if link.values.setdefault(name, value) != value:
            # The cautious value: the least capacity, the greatest length and risk.
            choose, which = (min, "lower") if name in ("fibers", "wavelengths") else (max, "higher")
            link.values[name] = choose(link.values[name], value)
            kind = f"Links whose directions differ in {name}, given the {which} value"
            draft.warnings.count(kind, _named(draft, link))


def _named(draft: Draft, link: DraftLink) -> str:
    return ends(draft.nodes[link.source].label, draft.nodes[link.target].label)
