"""Read the topology in a Transport API 2.1 context."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sparelight.errors import quote
from sparelight.formats.columns.vocabulary import link_field
from sparelight.formats.draft.layers import choose_layer
from sparelight.formats.draft.statements import Draft, DraftLink, Listing
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.numbers import is_blank
from sparelight.formats.topologies.yang.tapi_spectrum import Band, band_of, set_grid
from sparelight.formats.topologies.yang.tree import Item, items, leaf, leaves, place_of, unwrap

# The sections of the photonic layer, from the fibre up.
_SECTIONS = ("OTS", "OMS")

_End = tuple[str, str]
"""The uuids of a node and of its edge point."""


class _Point(NamedTuple):
    direction: str = ""
    section: int = len(_SECTIONS)
    band: Band | None = None


class _Link(NamedTuple):
    where: str
    item: Item
    ends: list[_End]


_Points = defaultdict[_End, _Point]


def tapi_topologies(document: Item) -> list[Item]:
    """Those that have links."""
    found = unwrap(document, ("context", "topology-context", "topology"), "link")
    return [each for each in found if any(items(x, "node-edge-point") for x in items(each, "link"))]


def read_tapi(document: Item, draft: Draft) -> None:
    """Add the fibre topology of a TAPI document to a draft."""
    topologies = tapi_topologies(document)
    names = list(map(_name, topologies))
    optical = [_name(each) for each in topologies if any(map(_is_optical, items(each, "link")))]
    topology = topologies[choose_layer(names, optical, draft)]
    draft.warnings.say("TAPI's services, used spectrum and operational states are not imported.")
    points = _add_nodes(topology, draft)
    links = _lowest(list(_links(topology, draft)), points, draft)
    drafted = [_add_link(link, points, draft) for link in links]
    draft.listing = Listing.DIRECTED if all(x.one_way for x in drafted) else Listing.UNSTATED
    _turn_half(drafted, links, points)
    _tidy_risks(drafted, links, draft)
    at_ends = [[band for end in link.ends if (band := points[end].band)] for link in links]
    others = [point.band for point in points.values()] + _interface_bands(document, draft)
    set_grid(list(zip(drafted, at_ends, strict=True)), list(filter(None, others)), draft)


def _name(item: Item) -> str:
    pairs = sorted(items(item, "name"), key=lambda x: "name" not in leaf(x, "value-name").lower())
    return next(filter(None, (leaf(x, "value").strip() for x in pairs)), leaf(item, "uuid"))


def _is_optical(link: Item) -> bool:
    return any("PHOTONIC" in str(layer) for layer in leaves(link, "layer-protocol-name"))


def _add_nodes(topology: Item, draft: Draft) -> _Points:
    points: _Points = defaultdict(_Point)
    for index, node in enumerate(items(topology, "node")):
        where, uuid = place_of(node, f"node.{index}"), leaf(node, "uuid")
        draft.add_node(where, uuid, [("label", _name(node))])
        for point in items(node, "owned-node-edge-point"):
            layers = tuple(map(str, leaves(point, "supported-cep-layer-protocol-qualifier")))
            sections = (i for i, x in enumerate(_SECTIONS) if any(y.endswith(x) for y in layers))
            points[uuid, leaf(point, "uuid")] = _Point(
                leaf(point, "link-port-direction"),
                next(sections, len(_SECTIONS)),
                band_of(point, where, draft),
            )
    return points


def _interface_bands(document: Item, draft: Draft) -> list[Band | None]:
    name = "service-interface-point"
    found = (x for context in unwrap(document, ["context"], name) for x in items(context, name))
    return [band_of(x, place_of(x, f"{name}.{index}"), draft) for index, x in enumerate(found)]


def _links(topology: Item, draft: Draft) -> Iterator[_Link]:
    listed, own = items(topology, "link"), ("", leaf(topology, "uuid"))
    for index, link in enumerate(listed):
        where, points = place_of(link, f"link.{index}"), items(link, "node-edge-point")
        ends = [(leaf(x, "node-uuid"), leaf(x, "node-edge-point-uuid")) for x in points]
        nodes = {node for node, _ in ends}
        if len(ends) < 2 or len(nodes) > 2:
            raise broken(where, f"The link {quote(_name(link))} must join two nodes.")
        if all(x in draft.nodes for x in nodes) or all(
            leaf(x, "topology-uuid") in own for x in points
        ):
            yield _Link(where, link, ends)
        else:
            draft.warnings.count("Links that lead out of the network, which were dropped", where)


def _lowest(links: list[_Link], points: _Points, draft: Draft) -> list[_Link]:
    """A link of a higher layer rides on others, so it could not protect them."""

    def nodes(link: _Link) -> frozenset[str]:
        return frozenset(node for node, _ in link.ends)

    def section(link: _Link) -> int:
        return min(points[end].section for end in link.ends)

    has_optical = any(_is_optical(link.item) for link in links)
    present = {(nodes(link), section(link)) for link in links}
    kept = []
    for link in links:
        is_client = has_optical and not _is_optical(link.item)
        if is_client or any((nodes(link), lower) in present for lower in range(section(link))):
            kind = "Links of a higher layer, which were dropped"
            draft.warnings.count(kind, quote(_name(link.item)))
        else:
            kept.append(link)
    return kept


def _add_link(link: _Link, points: _Points, draft: Draft) -> DraftLink:
    ends = sorted(link.ends, key=lambda end: points[end].direction == "INPUT")
    source = ends[0][0]
    target = next((node for node, _ in ends if node != source), source)
    risks = [x for x in leaves(link.item, "risk-identifier-list") if not is_blank(x)]
    costs = (
        (leaf(cost, "cost-name"), leaf(cost, "cost-value"))
        for cost in items(link.item, "cost-characteristic")
    )
    lengths = [x for x in costs if link_field(x[0]) == "length_km"]
    attributes = [("id", _name(link.item)), ("srlg", risks), *lengths]
    drafted = draft.add_link(link.where, source, target, attributes)
    drafted.one_way = leaf(link.item, "direction") == "UNIDIRECTIONAL"
    if all(point for _, point in ends):
        drafted.twin = frozenset(ends)
    return drafted


def _turn_half(drafted: list[DraftLink], links: list[_Link], points: _Points) -> None:
    """The order of a link's ends means nothing, so two directions may be listed alike."""
    ways: defaultdict[tuple[str, str], list[DraftLink]] = defaultdict(list)
    for each, link in zip(drafted, links, strict=True):
        is_stated = any(points[end].direction in ("INPUT", "OUTPUT") for end in link.ends)
        if each.one_way and not is_stated:
            ways[each.source, each.target].append(each)
    for (source, target), alike in ways.items():
        if (target, source) not in ways:
            for each in alike[1::2]:
                each.source, each.target = target, source


def _tidy_risks(drafted: list[DraftLink], links: list[_Link], draft: Draft) -> None:
    """The model demands a risk of every link, so each may list itself. A node is not a group."""
    uses = Counter(name for each in drafted for name in set(each.groups))
    nodes = {f"node:{node.label}": node for node in draft.nodes.values()}
    for each, link in zip(drafted, links, strict=True):
        itself = {
            name for name in map(draft.name, (each.id, leaf(link.item, "uuid"))) if uses[name] == 1
        }
        for name in nodes.keys() & each.groups:
            nodes[name].failure_weight = 1.0
        each.groups = [name for name in each.groups if name not in itself and name not in nodes]
