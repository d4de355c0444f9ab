"""Complete an imported topology with whatever the stored one has and the file does not speak of.

A field that a reader has set, to anything but None, counts as stated by the file.
"""

import re
from collections import defaultdict
from typing import Any

from pydantic import BaseModel, ValidationError

from sparelight.errors import invalid_fields
from sparelight.models import FailureRates, Link, ReservedRange, Roadm, Signal, Topology
from sparelight.models.elements import great_circle_km

_COUNTED_IN_SLOTS = {"wavelengths", "reserved", "guard_slots"}


def completed(imported: Topology, stored: Topology) -> Topology:
    """Return the imported topology, with the stored one's values where the file states none.

    The file's lists of nodes and links are whole, and so is its list of risk groups if it has one.
    """
    # Validation writes into the parts that it is given, so it gets only copies.
    imported, stored = imported.model_copy(deep=True), stored.model_copy(deep=True)
    if "grid" in imported.model_fields_set and imported.grid != stored.grid:
        _forget_slots(stored)
    pairs = _paired_links(imported, stored)
    _prefer_stated_lengths(pairs, imported, stored)
    ids_of_file, ids_of_stored = _ids_from_now_on(pairs)
    for topology, ids in ((imported, ids_of_file), (stored, ids_of_stored)):
        _follow_links(topology, ids)

    nodes = {node.name: node for node in stored.nodes}
    groups = {group.id: group for group in stored.risk_groups}
    fields = _overlaid(imported, stored)
    fields["nodes"] = [_overlaid(node, nodes.get(node.name)) for node in imported.nodes]
    fields["links"] = [_overlaid(new, old) | {"id": ids_of_file[new.id]} for new, old in pairs]
    fields["risk_groups"] = [_overlaid(x, groups.get(x.id)) for x in fields["risk_groups"]]
    try:
        return Topology.model_validate(fields)
    except ValidationError as error:
        refusal = invalid_fields(error.errors())
    refusal.detail = f"The file does not fit what is kept of the stored topology: {refusal.detail}"
    raise refusal


def _overlaid(new: BaseModel, old: BaseModel | None) -> dict[str, Any]:
    """The old part's fields, with those that the new part states in their place."""
    if old is None:
        return dict(new)
    fields = dict(old)
    for name in new.model_fields_set:
        value = getattr(new, name)
        if isinstance(value, FailureRates | Roadm | Signal):
            fields[name] = _overlaid(value, fields[name])
        elif value is not None:
            fields[name] = value
    return fields


def _forget_slots(stored: Topology) -> None:
    """A count or a range of slots means something else on another grid."""
    for name in _COUNTED_IN_SLOTS:
        setattr(stored, name, Topology.model_fields[name].get_default())
    for link in stored.links:
        link.wavelengths = None


def _paired_links(imported: Topology, stored: Topology) -> list[tuple[Link, Link | None]]:
    """Each link of the file with its stored self: the one with its id, or else with its ends."""
    by_id = {link.id: link for link in stored.links}
    named = {link.id for link in imported.links}
    by_ends = defaultdict[frozenset[str], list[Link]](list)
    for link in stored.links:
        if link.id not in named:
            by_ends[frozenset((link.source, link.target))].append(link)

    pairs = []
    for new in imported.links:
        old = by_id.get(new.id)
        if old is None and (parallel := by_ends[frozenset((new.source, new.target))]):
            old = parallel.pop(0)
        if old and old.reverse_signal and (old.source, old.target) == (new.target, new.source):
            old.signal, old.reverse_signal = old.reverse_signal, old.signal
        pairs.append((new, old))
    return pairs


def _prefer_stated_lengths(
    pairs: list[tuple[Link, Link | None]], imported: Topology, stored: Topology
) -> None:
    """A length that the reader took from the map does not replace one that somebody gave."""
    new_nodes, old_nodes = ({node.name: node for node in x.nodes} for x in (imported, stored))
    for new, old in pairs:
        if old is None or old.length_km is None:
            continue
        is_from_map = new.length_km == great_circle_km(new_nodes[new.source], new_nodes[new.target])
        was_given = old.length_km != great_circle_km(old_nodes[old.source], old_nodes[old.target])
        if is_from_map and was_given:
            new.length_km = old.length_km


def _ids_from_now_on(
    pairs: list[tuple[Link, Link | None]],
) -> tuple[dict[str, str], dict[str, str]]:
    """Each link's id, by its id in the file and by its stored id. A made-up id gives way."""
    of_file, of_stored = {}, {}
    for new, old in pairs:
        of_file[new.id] = new.id
        if old is None:
            continue
        if new.id != old.id and _has_made_up_id(new):
            of_file[new.id] = old.id
        of_stored[old.id] = of_file[new.id]
    return of_file, of_stored


def _has_made_up_id(link: Link) -> bool:
    [unnamed] = Topology(links=[Link(source=link.source, target=link.target)]).links
    return re.fullmatch(rf"{re.escape(unnamed.id)}(-\d+)?", link.id) is not None


def _follow_links(topology: Topology, ids: dict[str, str]) -> None:
    """Rename the links in risk groups and reserved ranges. One that has lost all its links goes."""

    def renamed(links: list[str]) -> list[str]:
        return [ids[link] for link in links if link in ids]

    def is_left(kept: ReservedRange) -> bool:
        return kept.links is None or bool(kept.links)

    for group in topology.risk_groups:
        group.links = renamed(group.links)
    for kept in topology.reserved:
        if kept.links is not None:
            kept.links = renamed(kept.links)
    # These change the lists in place, since to assign them would mark them as stated.
    topology.risk_groups[:] = [group for group in topology.risk_groups if group.links]
    topology.reserved[:] = filter(is_left, topology.reserved)
